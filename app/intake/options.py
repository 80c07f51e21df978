"""What a reader is given: files, and the choices that settle what a file leaves open."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any, Literal, NamedTuple

from pydantic import field_validator

from app.core.errors import InputError
from app.core.i18n import _
from app.core.validation import Strict, parse, setting
from app.intake.roles import GIVEN, LENGTH_UNITS, WEIGHT_UNITS
from app.intake.words import fold

EVERY = "*"
# What `--column ignore=...` may turn off.
CHECKS = (
    "totals",
    "parts",
    "subtotals",
    "nesting",
    "breakdowns",
    "same_sheets",
    "repeats",
    "trip_totals",
    "incomplete",
    "remarked_units",
    "size",
    "jumps",
    "sample",
)
MOST_SKIPPED = 10_000
_LISTS = ("where", "column", "column_unit", "skip_rows")


class Condition(NamedTuple):
    """One `--where`: rows whose `column` has `value`, or with `keep` false those that do not."""

    column: str
    value: str
    keep: bool


class ReadOptions(Strict):
    """The same choices in the command line, the API and the page."""

    sheet: str | None = setting(
        None, _("Sheet"), _("The sheet's name, A+B to add up some, or * for all."), max_length=2000
    )
    table: int | None = setting(None, _("Table"), _("Counted from 1 on its sheet."), ge=1)
    where: list[str] = setting(
        [], _("Keep only rows where"), _("COLUMN=VALUE, COLUMN!=VALUE, or COLUMN=* to add up all."), max_length=200
    )
    column: list[str] = setting([], _("Columns"), _("ROLE=HEADER, such as catch=Landings."), max_length=200)
    unit: Literal["t", "kg", "kt", "lb"] | None = setting(None, _("Unit of the weights"))
    decimal: Literal["point", "comma"] | None = setting(None, _("Decimal mark"))
    year: int | None = setting(None, _("Year"), _("For a sheet that states none."), ge=1500, le=2100)
    column_unit: list[str] = setting(
        [], _("Units of columns"), _("HEADER=UNIT or YEARS=UNIT, such as Landings=kg or 2003-2010=lb."), max_length=200
    )
    header_row: int | None = setting(None, _("Header row"), _("Its number on the sheet, or 0 for none."), ge=0)
    skip_rows: list[int] = setting([], _("Rows to leave out"), _("Their numbers on the sheet, such as 5, 9-12."))

    @field_validator("where", "column", "column_unit")
    @classmethod
    def _pairs(cls, given: list[str]) -> list[str]:
        for each in given:
            if "=" not in each or not each.partition("=")[0].strip():
                raise ValueError(_("“{given}” must have the form NAME=VALUE.", given=each[:80]))
        return list(dict.fromkeys(given))

    @field_validator("column")
    @classmethod
    def _known_roles(cls, given: list[str]) -> list[str]:
        for role in (fold(each.partition("=")[0]) for each in given):
            if role not in GIVEN and role != "cpue":
                raise ValueError(_("“{role}” is not a role. The roles are: {roles}.", role=role[:80], roles=GIVEN))
        return given

    @field_validator("column_unit")
    @classmethod
    def _known_units(cls, given: list[str]) -> list[str]:
        known = (*WEIGHT_UNITS, *LENGTH_UNITS)
        for unit in (fold(each.rpartition("=")[2]) for each in given):
            if unit not in known:
                raise ValueError(_("{given} is not one of {choices}.", given=unit[:80], choices=known))
        return given

    @field_validator("skip_rows", mode="before")
    @classmethod
    def _row_ranges(cls, given: object) -> object:
        if not isinstance(given, str | int | list | tuple):
            return given
        rows: set[int] = set()
        for each in ",".join(map(str, given if isinstance(given, list | tuple) else [given])).split(","):
            found = re.fullmatch(r"([1-9][0-9]{0,7})(?:-([1-9][0-9]{0,7}))?", each.replace(" ", ""))
            span = range(int(found[1]), int(found[2] or found[1]) + 1) if found else range(0)
            if each.strip() and not span:
                raise ValueError(_("“{given}” must be a row's number, or a range such as 9-12.", given=each[:80]))
            rows.update(span[: MOST_SKIPPED + 1])
            if len(rows) > MOST_SKIPPED:
                raise ValueError(_("at most {n:,} rows can be left out. Choose rows with --where.", n=MOST_SKIPPED))
        return sorted(rows)

    @classmethod
    def gathered(cls, given: Mapping[str, Sequence[object]]) -> "ReadOptions":
        """From every value that was typed for each option. Sheets are added up; other single choices must agree."""
        values: dict[str, object] = {}
        for name, each in given.items():
            distinct = list(dict.fromkeys(each))
            if name in _LISTS:
                values[name] = distinct
            elif name == "sheet" and distinct:
                values[name] = "+".join(map(str, distinct))
            elif len(distinct) > 1:
                flag = f"--{name.replace('_', '-')}"
                raise InputError(
                    _("{flag} is given twice ({values}). Keep one.", flag=flag, values=list(map(str, distinct)))
                )
            elif distinct:
                values[name] = distinct[0]
        return parse(cls, values)

    def conditions(self) -> list[Condition]:
        """`where`, taken apart."""
        pairs = (each.partition("=") for each in self.where)
        return [Condition(a.removesuffix("!").strip(), b.strip(), not a.endswith("!")) for a, _sign, b in pairs]

    def roles(self) -> list[tuple[str, str]]:
        """`column`, as roles and headers."""
        pairs = (each.partition("=") for each in self.column)
        return [(fold(role).replace("cpue", "index"), header.strip()) for role, _sign, header in pairs]

    def given(self) -> dict[str, Any]:
        """Only the choices that were made."""
        return self.model_dump(exclude_defaults=True)

    def adds_sheets(self) -> bool:
        """Whether `sheet` asks for several, with * or as A+B."""
        return self.sheet == EVERY or "+" in (self.sheet or "")

    def units(self) -> list[tuple[str, str]]:
        """`column_unit`, as headers or years, and units."""
        return [(name.strip(), fold(unit)) for name, _sign, unit in (each.rpartition("=") for each in self.column_unit)]

    def plus(self, other: "ReadOptions") -> "ReadOptions":
        """These choices and further ones, which win."""
        lists = {name: list(dict.fromkeys(getattr(self, name) + getattr(other, name))) for name in _LISTS}
        return self.model_copy(update=other.given() | lists)

    def with_column(self, name: str, *, role: str | None = None, unit: str | None = None) -> "ReadOptions":
        """The choices with a column's role or unit replaced. An empty one is left to the reader again."""
        column, column_unit = self.column, self.column_unit
        if role is not None:
            column = [each for each in column if fold(each.partition("=")[2]) != fold(name)]
            column += [f"{role}={name}"] * bool(role)
        if unit is not None:
            column_unit = [each for each in column_unit if fold(each.rpartition("=")[0]) != fold(name)]
            column_unit += [f"{name}={unit}"] * bool(unit)
        return parse(ReadOptions, self.given() | {"column": column, "column_unit": column_unit})

    def flags(self) -> str:
        """The choices as they are typed on the command line."""
        given = self.given() | ({"skip_rows": self.skipped()} if self.skip_rows else {})
        pairs = [(n, str(v)) for n, each in given.items() for v in (each if isinstance(each, list) else [each])]
        return " ".join(f"--{n.replace('_', '-')} " + (v if v.isalnum() else f'"{v}"') for n, v in pairs)

    def skipped(self) -> str:
        """`skip_rows` as it is typed, such as 5,9-12."""
        numbered = enumerate(sorted(self.skip_rows))
        runs = [[row for _n, row in run] for _gap, run in groupby(numbered, lambda each: each[1] - each[0])]
        return ",".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


@dataclass(frozen=True)
class File:
    """An upload or a file on disk. Its content decides the format. `options` hold for this file alone."""

    name: str
    content: bytes
    options: ReadOptions | None = None

    @classmethod
    def at(cls, path: Path) -> "File":
        """A file on disk."""
        try:
            return cls(path.name, path.read_bytes())
        except OSError as error:
            raise InputError(_("Cannot read “{path}”: {cause}.", path=path, cause=error.strerror)) from None
