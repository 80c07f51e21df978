"""The `cardume` command. Each module of `app.commands` adds its own commands and loads its libraries when run."""

import pkgutil
import sys
from importlib import import_module

import typer

from app import __version__, commands
from app.errors import AnalysisError, CardumeError


def _version(asked: bool) -> None:
    if asked:
        typer.echo(__version__)
        raise typer.Exit


def build() -> typer.Typer:
    """The command with all its subcommands."""
    cli = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

    @cli.callback()
    def cardume(
        version: bool = typer.Option(False, "--version", callback=_version, is_eager=True, help="Print the version."),
    ) -> None:
        """Stock status and catch limits from landings spreadsheets."""

    for module in pkgutil.iter_modules(commands.__path__):
        if not module.name.startswith("_"):
            cli.add_typer(import_module(f"{commands.__name__}.{module.name}").commands)
    return cli


def main(arguments: list[str] | None = None) -> None:
    """Run the command. Refused input ends with status 2 and a failed analysis with 1, never with a traceback."""
    try:
        build()(arguments, prog_name="cardume")
    except CardumeError as error:
        typer.echo(str(error), err=True)
        sys.exit(1 if isinstance(error, AnalysisError) else 2)
