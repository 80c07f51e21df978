"""`cardume serve` and `cardume worker`."""

from typing import Annotated

import typer

from app.commands._installation import DataDir, transaction

commands = typer.Typer()


@commands.command()
def serve(
    demo: Annotated[bool, typer.Option("--demo", help="Load and assess the example stocks.")] = False,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=1, max=65535)] = 8000,
    data_dir: DataDir = None,
) -> None:
    """Serve the pages and the API."""
    import uvicorn

    from app import settings, subjects
    from app.accounts.service import create_setup_link
    from app.main import create_app
    from app.schema import open_database

    configured = settings.load(data_dir=data_dir)
    database = open_database(configured)
    with database.session() as session:
        secret = create_setup_link(session)
        for room in subjects.rooms("demo") if demo else []:
            room.load(session)
    base = (configured.public_url or f"http://{'localhost' if host in ('0.0.0.0', '::') else host}:{port}").rstrip("/")
    typer.echo(f"Cardume is at {base}")
    if secret:
        typer.echo(f"Create the first administrator with this one-time link: {base}/setup/{secret}")
    # The access log is off because it would record one-time links.
    uvicorn.run(create_app(configured, database), host=host, port=port, access_log=False, timeout_graceful_shutdown=10)


@commands.command()
def worker(
    check: Annotated[bool, typer.Option("--check", help="Only check that the database and broker answer.")] = False,
    data_dir: DataDir = None,
) -> None:
    """Execute runs from the Celery queue at CARDUME_BROKER_URL."""
    from app import settings
    from app.errors import InputError
    from app.i18n import _
    from app.schema import open_database
    from worker.broker import check_broker, consume

    configured = settings.load(data_dir=data_dir)
    if not configured.broker_url:
        raise InputError(_("Set CARDUME_BROKER_URL to use workers. Without it, “cardume serve” executes runs itself."))
    database = open_database(configured)
    if check:
        check_broker(configured)
    else:
        consume(configured, database)


@commands.command()
def migrate(data_dir: DataDir = None) -> None:
    """Bring the database to this release's schema. The other commands also do so when they start."""
    with transaction(data_dir):
        typer.echo("The database is up to date.")
