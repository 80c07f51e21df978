"""The read options that every command on spreadsheets shares."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.cli._terminal import read_settings

if TYPE_CHECKING:
    from app.data.observations import Observations
    from app.intake import File, ReadOptions


def _option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text)


@dataclass(frozen=True)
class Flags:
    """The read options as they were typed. Each is a list, so that one given twice is not dropped."""

    sheet: Annotated[list[str] | None, _option("--sheet", "NAME", "The sheet to read; several are added up.")] = None
    table: Annotated[list[int] | None, _option("--table", "N", "The table on the sheet, from 1.")] = None
    where: Annotated[list[str] | None, _option("--where", "COLUMN=VALUE", "Keep only these rows.")] = None
    column: Annotated[list[str] | None, _option("--column", "ROLE=HEADER", "Say what a column is.")] = None
    column_unit: Annotated[list[str] | None, _option("--column-unit", "HEADER=UNIT", "A column's unit.")] = None
    header_row: Annotated[list[int] | None, _option("--header-row", "N", "The header's row; 0 for none.")] = None
    skip_rows: Annotated[list[str] | None, _option("--skip-rows", "5,9-12", "Rows to leave out.")] = None
    unit: Annotated[list[str] | None, _option("--unit", "t|kg|kt|lb", "The unit of the weights.")] = None
    decimal: Annotated[list[str] | None, _option("--decimal", "point|comma", "The decimal mark.")] = None
    year: Annotated[list[int] | None, _option("--year", "YYYY", "The year of a sheet that states none.")] = None

    def options(self) -> "ReadOptions":
        """The flags as checked options."""
        from app.intake import ReadOptions

        return ReadOptions.gathered(
            {each.name: values for each in fields(Flags) if (values := getattr(self, each.name))}
        )


@dataclass(frozen=True)
class IndexFlags(Flags):
    """The read options of a command that uses the indices, which may then come from a logbook's model."""

    standardise: Annotated[
        bool, typer.Option("--standardise", help="Take the trips' standardised CPUE as the index, not the raw one.")
    ] = False
    cpue_settings: Annotated[
        str | None, _option("--cpue-settings", "JSON|@FILE", "Like --standardise, with these settings of cpue.")
    ] = None


def with_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of a command's keyword-only parameter `flags` in its place."""
    own = inspect.signature(command)
    kind = own.parameters["flags"].annotation
    flags = inspect.signature(kind).parameters

    @wraps(command)
    def gathering(**given: Any) -> None:
        typed = kind(**{name: given.pop(name) for name in flags})
        command(**given, flags=typed)

    parameters = list(own.parameters.values())
    at = list(own.parameters).index("flags")
    parameters[at : at + 1] = [each.replace(kind=each.KEYWORD_ONLY) for each in flags.values()]
    gathering.__signature__ = own.replace(parameters=parameters)  # type: ignore[attr-defined]
    return gathering


def open_file(path: Path) -> "File":
    """A file on disk, as intake takes it."""
    from app.intake import File

    return File.at(path)


def read_paths(paths: Sequence[Path], flags: Flags) -> "Observations":
    """What the files hold, together."""
    from app.intake import read

    data = read([open_file(path) for path in paths], flags.options()).data
    if isinstance(flags, IndexFlags) and (flags.standardise or flags.cpue_settings):
        from app.methods.cpue.index import standardised

        return standardised(data, read_settings(flags.cpue_settings or "{}", "--cpue-settings"))
    return data
