"""`cardume token` and `cardume user`."""

from typing import Annotated

import typer

from app.accounts.caller import Role
from app.commands._installation import DataDir, transaction

commands, token, user = typer.Typer(), typer.Typer(), typer.Typer()
commands.add_typer(token, name="token", help="Manage API tokens.")
commands.add_typer(user, name="user", help="Manage users.")


@token.command("create")
def create_token(
    role: Annotated[Role, typer.Option()],
    name: Annotated[str, typer.Option(help="What records of its actions will show.")] = "API token",
    data_dir: DataDir = None,
) -> None:
    """Print a new token, and nothing else."""
    from app.accounts import service

    with transaction(data_dir) as session:
        secret = service.create_token(session, role=role, name=name)
    typer.echo(secret)


@user.command("create")
def create_user(
    email: Annotated[str, typer.Option()],
    name: Annotated[str, typer.Option()],
    role: Annotated[Role, typer.Option()],
    data_dir: DataDir = None,
) -> None:
    """Add a user, asking for the password."""
    from app.accounts import service

    password = typer.prompt("Password", hide_input=True, confirmation_prompt=True)
    with transaction(data_dir) as session:
        service.create_user(session, email=email, name=name, password=password, role=role)
