"""The records of trips, tows or sets: columns of a year each, packed so that a million rows stay a few megabytes.

The columns `catch` (tonnes), `effort` and `month` have those names. Any other has its header, and may have a role.
"""

import hashlib
import io
import json
import unicodedata
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal, Self
from zipfile import BadZipFile

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field, model_validator

from app.core.errors import InputError
from app.core.i18n import _
from app.core.tables import Cell, Column, Table

MOST_UNPACKED_BYTES = 2**30

# What a column says of each record. `number` counts the animals, and `rate` is a catch per unit of effort.
Role = Literal[
    "catch",
    "number",
    "rate",
    "effort",
    "month",
    "day",
    "vessel",
    "skipper",
    "vessel_size",
    "trip",
    "area",
    "position",
    "depth",
    "gear",
    "target",
    "time_of_day",
]
Roles = Mapping[str, Role]
_NAMED: tuple[Role, ...] = ("catch", "effort", "month")


@dataclass(frozen=True)
class Factor:
    """A column of words: each row's position in `levels`, or -1 where it is empty."""

    codes: NDArray[np.integer[Any]]
    levels: Sequence[str]


# Numbers are NaN where they are empty.
Values = NDArray[np.float64] | Factor


class Records(BaseModel):
    """One year's rows."""

    model_config = ConfigDict(extra="forbid", frozen=True, ser_json_bytes="base64", val_json_bytes="base64")

    rows: int = Field(ge=1)
    units: dict[str, str] = Field(description="Every column, with its unit if it has one.")
    roles: dict[str, Role] = Field({}, description="What the columns are, where that is known.")
    tonnes: float | None = Field(None, description="The sum of the catches.")
    vessels: int | None = Field(None, description="How many vessels are behind its catch rate, if a column names them.")
    sha256: str = Field(description="Of `content`.")
    content: bytes | None = Field(None, repr=False, description="An .npz file of the columns, compressed with zlib.")

    @model_validator(mode="after")
    def _intact(self) -> Self:
        if self.content is not None and hashlib.sha256(self.content).hexdigest() != self.sha256:
            raise ValueError(_damaged())
        return self

    # With or without their content, these are the same records.
    def __eq__(self, other: object) -> bool:
        same = ("sha256", "units", "roles")
        return isinstance(other, Records) and all(getattr(self, name) == getattr(other, name) for name in same)

    def __hash__(self) -> int:
        return hash(self.sha256)

    @classmethod
    def of(cls, columns: Mapping[str, Values], units: Mapping[str, str], roles: Roles | None = None) -> Self:
        """Pack columns of one length."""
        arrays: dict[str, Any] = {}
        for number, values in enumerate(columns.values()):
            if isinstance(values, Factor):
                values = _compact(values)
                arrays[f"levels{number}"] = np.frombuffer(json.dumps(values.levels).encode(), np.uint8)
                arrays[f"column{number}"] = values.codes
            else:
                arrays[f"column{number}"], arrays[f"scale{number}"] = _whole_numbers(np.asarray(values, np.float64))
        buffer = io.BytesIO()
        np.savez(buffer, allow_pickle=False, **arrays)
        # Looking only for runs is three times as quick, and rows of trips have little else in common.
        packer = zlib.compressobj(1, strategy=zlib.Z_RLE)
        content = packer.compress(buffer.getbuffer()) + packer.flush()
        known: dict[str, Role] = {**{name: name for name in _NAMED}, **(roles or {})}
        known, catch = {name: known[name] for name in columns if name in known}, columns.get("catch")
        return cls(
            rows=len(arrays["column0"]),
            units={name: units.get(name, "") for name in columns},
            roles=known,
            tonnes=float(f"{np.nansum(catch):.12g}") if isinstance(catch, np.ndarray) else None,
            vessels=_vessels(columns, known),
            sha256=hashlib.sha256(content).hexdigest(),
            content=content,
        )

    def packed(self) -> bytes:
        """The content, which an outline of the data lacks."""
        if self.content is None:
            raise InputError(_damaged())
        return self.content

    def columns(self) -> dict[str, Values]:
        """Unpack the rows."""
        try:
            unpacked = zlib.decompressobj().decompress(self.packed(), MOST_UNPACKED_BYTES)
            with np.load(io.BytesIO(unpacked), allow_pickle=False) as arrays:
                return {name: self._column(arrays, number) for number, name in enumerate(self.units)}
        except (zlib.error, BadZipFile, KeyError, ValueError, TypeError, EOFError):
            raise InputError(_damaged()) from None

    def _column(self, arrays: Mapping[str, NDArray[Any]], number: int) -> Values:
        values = arrays[f"column{number}"].reshape(self.rows)
        if f"levels{number}" not in arrays:
            return np.asarray(values / arrays.get(f"scale{number}", 1.0), np.float64)
        return Factor(values.astype(np.int32), json.loads(arrays[f"levels{number}"].tobytes()))


def _damaged() -> str:
    return _("The records of trips are damaged or were left out. Upload their file again.")


def with_role(roles: Roles, *wanted: Role) -> list[str]:
    """The columns of these roles, those of the first role first."""
    return [name for role in wanted for name, own in roles.items() if own == role]


def _vessels(columns: Mapping[str, Values], roles: Roles) -> int | None:
    """A catch rate comes only from the rows that have an effort, so where any has one, those alone count."""
    if not (named := with_role(roles, "vessel") or with_role(roles, "skipper")):
        return None
    rows = np.ones(len(as_factor(columns[named[0]]).codes), dtype=bool)
    efforts = sorted(with_role(roles, "effort"), key=lambda name: name != "effort")
    if isinstance(caught := next(map(columns.get, with_role(roles, "catch", "number", "rate")), None), np.ndarray):
        rows &= caught > 0
    if isinstance(effort := next(map(columns.get, efforts), None), np.ndarray) and (rows & (effort > 0)).any():
        rows &= effort > 0
    return min(filter(None, (_count_names(as_factor(columns[name]), rows) for name in named)), default=0)


def _count_names(factor: Factor, rows: NDArray[np.bool_]) -> int:
    """Capitals, accents and punctuation make no new name."""
    used = np.flatnonzero(np.bincount(factor.codes[rows].astype(np.intp) + 1)[1:])
    names = (unicodedata.normalize("NFKD", factor.levels[code]).casefold() for code in used.tolist())
    return len({"".join(filter(str.isalnum, name)) for name in names})


def _whole_numbers(values: NDArray[np.float64]) -> tuple[NDArray[Any], float]:
    """Numbers of few decimals as small integers, with the power of ten that they are to be divided by."""
    for scale in (10.0**power for power in range(8)):
        # The first rows rule out most scales.
        if all(np.allclose(each * scale, np.rint(each * scale), rtol=1e-14, atol=0) for each in (values[:50], values)):
            whole = np.rint(values * scale)
            if (most := np.abs(whole).max(initial=0)) < 2**31:
                return whole.astype(np.min_scalar_type(-int(most) - 1)), scale
    return values, 1.0


def _compact(factor: Factor) -> Factor:
    """With only the levels in use, sorted, so that the same rows give the same bytes whatever file held them."""
    used = np.flatnonzero(np.bincount(factor.codes.astype(np.intp) + 1)[1:]).tolist()
    levels = sorted({factor.levels[code] for code in used})
    position = {level: number for number, level in enumerate(levels)}
    # The last entry is what -1 finds.
    recode = np.full(len(factor.levels) + 1, -1, np.min_scalar_type(-len(levels) - 1))
    recode[used] = [position[factor.levels[code]] for code in used]
    return Factor(recode[factor.codes], levels)


def _take(columns: Mapping[str, Values], rows: NDArray[Any] | slice) -> dict[str, Values]:
    return {name: Factor(v.codes[rows], v.levels) if isinstance(v, Factor) else v[rows] for name, v in columns.items()}


def by_year(
    years: NDArray[Any], columns: Mapping[str, Values], units: Mapping[str, str], roles: Roles | None = None
) -> dict[int, Records]:
    """A series of records from its columns and each row's year."""
    if (years[1:] < years[:-1]).any():
        order = np.argsort(years.astype(np.int16), kind="stable")
        years, columns = years[order], _take(columns, order)
    edges = [0, *(np.flatnonzero(years[1:] != years[:-1]) + 1).tolist(), len(years)]
    return {int(years[a]): Records.of(_take(columns, slice(a, b)), units, roles) for a, b in pairwise(edges) if b > a}


def as_factor(values: Values) -> Factor:
    """Numbers as levels, from the lowest up."""
    if isinstance(values, Factor):
        return values
    known = np.unique(values[~np.isnan(values)])
    return Factor(np.where(np.isnan(values), -1, np.searchsorted(known, values)), [f"{each:.15g}" for each in known])


def _stacked(parts: Sequence[tuple[int, Mapping[str, Values]]]) -> dict[str, Values]:
    """Several sets of rows as one. A column that a set lacks is empty there, and numbers beside words become words."""
    found: dict[str, Values] = {}
    for name in dict.fromkeys(name for _rows, columns in parts for name in columns):
        pieces = [columns[name] if name in columns else np.full(rows, np.nan) for rows, columns in parts]
        if len(numbers := [each for each in pieces if not isinstance(each, Factor)]) == len(pieces):
            found[name] = np.concatenate(numbers)
            continue
        codes, levels = [], list[str]()
        for factor in map(as_factor, pieces):
            codes.append(np.where(factor.codes < 0, -1, factor.codes.astype(np.int32) + len(levels)))
            levels += factor.levels
        found[name] = _compact(Factor(np.concatenate(codes), levels))
    return found


def unpack(series: Mapping[int, Records]) -> tuple[NDArray[np.int64], dict[str, Values]]:
    """Each row's year, and the columns of all years: the reverse of `by_year`."""
    for name in {name for each in series.values() for name in each.units}:
        _one_unit(name, *series.values())
    years = np.repeat(list(series), [each.rows for each in series.values()])
    return years, _stacked([(each.rows, each.columns()) for each in series.values()])


def _one_unit(name: str, *records: Records) -> str:
    stated = sorted({each.units.get(name, "") for each in records} - {""})
    if len(stated) > 1:
        raise InputError(
            _("The records give “{name}” in several units: {units}. Upload them all in one.", name=name, units=stated)
        )
    return stated[0] if stated else ""


def join(stored: Records, sent: Records) -> Records:
    """One year's records. As with the catch, a file for some months leaves the months before and after them alone."""
    if stored == sent or not ("month" in stored.units and "month" in sent.units):
        return sent
    old, new = stored.columns(), sent.columns()
    before, now = old["month"], new["month"]
    if isinstance(before, Factor) or isinstance(now, Factor) or np.isnan(now).all():
        return sent
    kept = np.flatnonzero((before < np.nanmin(now)) | (before > np.nanmax(now)))
    if not len(kept):
        return sent
    units = {name: _one_unit(name, stored, sent) for name in stored.units | sent.units}
    return Records.of(_stacked([(len(kept), _take(old, kept)), (sent.rows, new)]), units, stored.roles | sent.roles)


def tables(named: Mapping[str, Mapping[int, Records]]) -> list[Table]:
    """How many rows each year has, and which columns. The rows themselves are never shown."""
    heads = [Column(_("Series"), "text"), Column(_("Year"), "year"), Column(_("Records"), "integer")]
    rows: list[list[Cell]] = [
        [name, year, each.rows, ", ".join(each.units)]
        for name, series in named.items()
        for year, each in series.items()
    ]
    return [Table("records", _("Trips, tows or sets"), [*heads, Column(_("Columns"), "text")], rows)]
