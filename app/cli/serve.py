"""`cardume serve`, `worker` and `migrate`."""

import gc
import socket
from pathlib import Path
from typing import Annotated, Any

import typer

from app.cli._installation import DataDir, transaction
from app.core.errors import ConflictError, InputError
from app.core.i18n import _

commands = typer.Typer()


@commands.command()
def serve(
    demo: Annotated[bool, typer.Option("--demo", help="Load and assess the example stocks.")] = False,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port to listen on.")] = 8000,
    data_dir: DataDir = None,
) -> None:
    """Serve the pages and the API."""
    import uvicorn

    from app.main import create_app, load_examples
    from app.platform import logs, settings
    from app.platform.schema import open_database
    from app.subjects.admin.accounts.service import create_setup_link
    from app.subjects.admin.accounts.settings import AccessSettings

    configured, access = settings.load(data_dir=data_dir), AccessSettings.load()
    logs.configure(configured.log_level, configured.log_format)
    _check_port(host, port)
    database = open_database(configured)
    with database.session() as session:
        secret = create_setup_link(session)
        if demo:
            load_examples(session)
    base = (configured.public_url or f"http://{'localhost' if host in ('0.0.0.0', '::') else host}:{port}").rstrip("/")
    typer.echo(f"Cardume is at {base}")
    if secret:
        typer.echo(f"Create the first administrator with this one-time link: {base}/setup/{secret}")
    # Uvicorn's access log is off because it would record one-time links.
    options: dict[str, Any] = {"access_log": False, "log_config": None, "timeout_graceful_shutdown": 10}
    app = create_app(configured, database, access)
    # All that is loaded by now stays, so the collector need not walk through it in the middle of requests.
    gc.collect()
    gc.freeze()
    uvicorn.run(app, host=host, port=port, **options)


def _check_port(host: str, port: int) -> None:
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except OSError as error:
        cause = str(error.strerror).partition(" (while")[0].rstrip(".")
        raise InputError(
            _(
                "Cannot listen on {address}: {cause}. Choose another --host or --port.",
                address=f"{host}:{port}",
                cause=cause,
            )
        ) from None


@commands.command()
def worker(
    check: Annotated[bool, typer.Option("--check", help="Only check that a worker on this host is alive.")] = False,
    data_dir: DataDir = None,
) -> None:
    """Execute runs, woken by Celery at CARDUME_BROKER_URL."""
    from app.platform import logs, settings

    configured = settings.load(data_dir=data_dir)
    if not configured.broker_url:
        raise InputError(_("Set CARDUME_BROKER_URL to use workers. Without it, “cardume serve” executes runs itself."))
    if check:
        _check_worker(data_dir)
        return
    from app.platform.schema import open_database
    from worker.broker import consume

    logs.configure(configured.log_level, configured.log_format)
    consume(configured, open_database(configured))


def _check_worker(data_dir: Path | None) -> None:
    from app.subjects.admin.operations import service

    with transaction(data_dir) as session:
        hosts = {each.name.rpartition(":")[0] for each in service.workers(session) if each.alive}
    if socket.gethostname() not in hosts:
        raise ConflictError(_("No worker on “{host}” has reported lately.", host=socket.gethostname()))


@commands.command()
def migrate(data_dir: DataDir = None) -> None:
    """Bring the database to this release's schema. The other commands also do so when they start."""
    with transaction(data_dir):
        typer.echo("The database is up to date.")
