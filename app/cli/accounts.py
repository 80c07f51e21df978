"""`cardume token` and `cardume user`."""

from typing import TYPE_CHECKING, Annotated

import typer

from app.cli._installation import DataDir, transaction
from app.cli._terminal import print_tables
from app.core.errors import InputError
from app.core.i18n import _
from app.platform.caller import CONSOLE, Role

if TYPE_CHECKING:
    from sqlalchemy.orm import Session

    from app.subjects.admin.accounts.models import User

commands, token, user = typer.Typer(), typer.Typer(), typer.Typer()
commands.add_typer(token, name="token", help="Manage API tokens.")
commands.add_typer(user, name="user", help="Manage users.")

Stocks = Annotated[list[str] | None, typer.Option("--stock", help="Limit access to this slug. Repeat it for more.")]
Email = Annotated[str, typer.Option(help="The address that the user signs in with.")]


@token.command("create")
def create_token(
    role: Annotated[Role, typer.Option(help="What is allowed.")],
    name: Annotated[str, typer.Option(help="What records of its actions will show.")] = "API token",
    stocks: Stocks = None,
    expires_in_days: Annotated[int | None, typer.Option(help="By default it lasts until it is revoked.")] = None,
    data_dir: DataDir = None,
) -> None:
    """Print a new token, and nothing else."""
    from app.subjects.admin.accounts import service

    with transaction(data_dir) as session:
        secret = service.create_token(session, role=role, name=name, stocks=stocks, days=expires_in_days)
    typer.echo(secret)


@token.command("list")
def list_tokens(data_dir: DataDir = None) -> None:
    """List all tokens, without their secrets."""
    from app.subjects.admin.accounts import listings

    with transaction(data_dir) as session:
        print_tables([listings.of_tokens(session, CONSOLE)])


@token.command("revoke")
def revoke_token(
    token_id: Annotated[int, typer.Argument(metavar="ID", min=1, max=2**31 - 1)], data_dir: DataDir = None
) -> None:
    """Stop a token for good."""
    from app.subjects.admin.accounts import tokens

    with transaction(data_dir) as session:
        name = tokens.revoke(session, CONSOLE, token_id).name
    typer.echo(_("The token “{name}” is revoked.", name=name))


@user.command("create")
def create_user(
    email: Email,
    name: Annotated[str, typer.Option(help="What records of their actions will show.")],
    role: Annotated[Role, typer.Option(help="What is allowed.")],
    stocks: Stocks = None,
    invite: Annotated[bool, typer.Option("--invite", help="Print a link instead of asking for a password.")] = False,
    data_dir: DataDir = None,
) -> None:
    """Add a user."""
    from app.subjects.admin.accounts import service

    password = None if invite else typer.prompt(_("Password"), hide_input=True, confirmation_prompt=True)
    with transaction(data_dir) as session:
        added = service.create_user(session, email=email, name=name, password=password, role=role, stocks=stocks)
        said = _link(session, added) if invite else _("“{email}” can now sign in.", email=added.email)
    typer.echo(said)


@user.command("list")
def list_users(data_dir: DataDir = None) -> None:
    """List all users."""
    from app.subjects.admin.accounts import listings

    with transaction(data_dir) as session:
        print_tables([listings.of_users(session, CONSOLE)])


@user.command("change")
def change_user(
    email: Email,
    role: Annotated[Role | None, typer.Option(help="What is allowed.")] = None,
    stocks: Stocks = None,
    all_stocks: Annotated[bool, typer.Option("--all-stocks", help="Lift the limit to some stocks.")] = False,
    active: Annotated[
        bool | None, typer.Option("--enable/--disable", show_default=False, help="Disabling ends all access.")
    ] = None,
    unlink: Annotated[bool, typer.Option("--unlink", help="Forget their single sign-on account.")] = False,
    data_dir: DataDir = None,
) -> None:
    """Change a user's role or stocks, or disable them."""
    from app.subjects.admin.accounts import listings, service, users

    if stocks and all_stocks:
        raise InputError(_("Give either --stock or --all-stocks."))
    changes = users.UserChange(role=role, active=active, single_sign_on=False if unlink else None)
    if stocks or all_stocks:
        changes.stocks = stocks or None
    with transaction(data_dir) as session:
        users.change(session, CONSOLE, service.user_named(session, email), changes)
        listing = listings.of_users(session, CONSOLE)
    print_tables([listing])


@user.command("reset")
def reset_password(email: Email, data_dir: DataDir = None) -> None:
    """Print a one-time link with which a user chooses a new password."""
    from app.subjects.admin.accounts import service

    with transaction(data_dir) as session:
        link = _link(session, service.user_named(session, email))
    typer.echo(link)


def _link(session: "Session", person: "User") -> str:
    from app.platform import settings
    from app.subjects.admin.accounts import links

    base = settings.load().public_url
    if base is None:
        typer.echo(_("CARDUME_PUBLIC_URL is not set. Correct the link if the server is at another address."), err=True)
    secret, _until = links.create_password_link(session, CONSOLE, person)
    return f"{(base or 'http://127.0.0.1:8000').rstrip('/')}/password/{secret}"
