"""The `cardume` command. Each module here adds its own commands and loads its libraries when run."""

import codecs
import gc
import io
import sys
from collections.abc import Callable
from contextlib import ExitStack

import typer

from app import __version__
from app.cli import (
    accounts,
    audit,
    backup,
    batch,
    biology,
    compile,
    decisions,
    documents,
    export,
    publish,
    read,
    rebuild,
    rerun,
    run,
    serve,
    stocks,
)
from app.core.errors import AnalysisError, CardumeError, InputError
from app.core.i18n import _, offered, speaking


def _version(asked: bool) -> None:
    if asked:
        typer.echo(__version__)
        raise typer.Exit


def build(speak: Callable[[str], object] = lambda _code: None) -> typer.Typer:
    """The command with all its subcommands. `speak` is told the language that was asked for."""
    cli = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

    @cli.callback()
    def cardume(
        version: bool = typer.Option(False, "--version", callback=_version, is_eager=True, help="Print the version."),
        language: str = typer.Option(
            "en", envvar="CARDUME_LANGUAGE", metavar="pt|es|en", help="Of results and errors."
        ),
    ) -> None:
        """Stock status and catch limits from landings spreadsheets."""
        if (code := offered(language)) is None:
            raise InputError(_("--language: “{given}” is not one of pt, es and en.", given=language))
        speak(code)

    for group in (
        accounts,
        audit,
        backup,
        batch,
        biology,
        compile,
        decisions,
        documents,
        export,
        publish,
        read,
        rebuild,
        rerun,
        run,
        serve,
        stocks,
    ):
        cli.add_typer(group.commands)
    return cli


def main(arguments: list[str] | None = None) -> None:
    """Run the command. Refused input ends with status 2 and a failed analysis with 1, never with a traceback."""
    # A large file makes millions of objects that all stay, and the default would walk through them again and again.
    gc.set_threshold(50_000)
    # Piped output on Windows is cp1252, which has no Greek letters.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and codecs.lookup(stream.encoding).name != "utf-8":
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    with ExitStack() as stack:
        try:
            build(lambda code: stack.enter_context(speaking(code)))(arguments, prog_name="cardume")
        except CardumeError as error:
            typer.echo(str(error), err=True)
            sys.exit(1 if isinstance(error, AnalysisError) else 2)
