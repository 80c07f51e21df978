"""Reading files and data frames."""

import json
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Protocol

from pydantic import PrivateAttr

from app.core.errors import InputError
from app.core.i18n import _
from app.core.tables import Table
from app.data.observations import Observations
from cardume import _display, _frames

if TYPE_CHECKING:
    import polars

    from app.intake import ReadOptions
    from app.intake.mapping import TableMapping


class Frame(Protocol):
    """A pandas or Polars data frame."""

    @property
    def columns(self) -> Any: ...


Readable = str | PathLike[str] | Frame
Pairs = Mapping[str, object] | Sequence[str]


class Data(Observations):
    """A stock's data. `catch` and `index` hold values by series and year; `notes` say what reading assumed."""

    _mapping: Sequence[tuple[str, "TableMapping"]] = PrivateAttr(())

    @property
    def tables(self) -> list[str]:
        """The names that `table` takes. `mapping` says how each column was read."""
        return list(self._tables())

    def table(self, name: str | None = None) -> "polars.DataFrame":
        """One table of the data; by default the first, which has the yearly series."""
        return _frames.frame(_display.named(self._tables(), name))

    def to_dict(self) -> dict[str, Any]:
        """What `cardume read --json` prints."""
        return self.model_dump(mode="json")

    def _tables(self) -> dict[str, Table]:
        from app.data.tabulate import tables
        from app.intake.mapping import listing

        found = tables(self)
        if self._mapping:
            found.insert(1, listing(self._mapping))
        return {table.name: table for table in found}

    def __eq__(self, other: object) -> bool:
        # A saved run keeps the data, and not how they were read.
        return isinstance(other, Observations) and dict(self) == dict(other)

    def __repr__(self) -> str:
        return f"<cardume.Data: {', '.join(sorted(self.kinds()))}>"

    __str__ = __repr__

    def _repr_html_(self) -> str:
        from app.data.tabulate import exact

        return _display.html(_("Data"), self.notes, map(exact, self._tables().values()), figures=())


def read(
    *sources: Readable | Sequence[Readable],
    sheet: str | None = None,
    table: int | None = None,
    header_row: int | None = None,
    skip_rows: Iterable[int] | str = (),
    where: Pairs = (),
    column: Pairs = (),
    column_unit: Pairs = (),
    unit: Literal["t", "kg", "kt", "lb"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    year: int | None = None,
) -> Data:
    """What the files and data frames hold, together. The options are those of `cardume read`.

    `where={"species": "Pargo"}` keeps rows, and `column={"catch": "Landings"}` says what a column is. A value may be a
    list. Whatever is wrong or ambiguous raises `InputError`, which names the place and the option that settles it.
    """
    from app import intake
    from app.core.validation import parse

    options: dict[str, object] = {"sheet": sheet, "table": table, "header_row": header_row, "year": year}
    options |= {"unit": unit, "decimal": decimal, "skip_rows": _list(skip_rows)}
    options |= {"where": _pairs(where), "column": _pairs(column), "column_unit": _pairs(column_unit)}
    chosen = parse(intake.ReadOptions, options)
    each = [one for source in sources for one in (source if isinstance(source, list | tuple) else [source])]
    if not each:
        raise InputError(_("Name at least one file or data frame to read."))
    files = [
        intake.File.at(path_of(one)) if isinstance(one, str | PathLike) else _frames.opened(one, f"frame {number}")
        for number, one in enumerate(each, 1)
    ]
    found = intake.examine(files, chosen)
    if found.faults or found.questions:
        raise InputError(*found.faults, *(line for question in found.questions for line in question.lines(_keywords)))
    data = as_data(found.data)
    data._mapping = found.mapping_by_file
    return data


def as_data(observations: Observations) -> Data:
    """The same observations, with tables."""
    data = Data.model_construct(observations.model_fields_set, **dict(observations))
    data._mapping = getattr(observations, "_mapping", ())
    return data


def path_of(given: str | PathLike[str]) -> Path:
    """The path, in which `~` is the home folder."""
    return Path(given).expanduser()


def _list(given: object) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _pairs(given: Pairs) -> list[str]:
    if not isinstance(given, Mapping):
        return _list(given)
    return [f"{key}={value}" for key, values in given.items() for value in _list(values)]


def _keywords(options: "ReadOptions") -> str:
    """An answer to a question, as it is typed into `read`."""
    given = options.given()
    for name in given.keys() & {"where", "column", "column_unit"}:
        pairs: dict[str, list[str]] = {}
        for key, _sign, value in (each.partition("=") for each in given[name]):
            pairs.setdefault(key, []).append(value)
        given[name] = {key: values if len(values) > 1 else values[0] for key, values in pairs.items()}
    if options.skip_rows:
        given["skip_rows"] = options.skipped()
    return ", ".join(f"{name}={json.dumps(value, ensure_ascii=False)}" for name, value in given.items())
