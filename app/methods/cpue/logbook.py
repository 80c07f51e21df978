"""The records that a job names: each one's catch rate, and the columns that describe it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from app.core.errors import InputError
from app.core.i18n import _
from app.data import logbooks, records
from app.data.catches import year_ranges
from app.data.observations import Observations
from app.data.records import Factor, Records, Role, Values, with_role
from app.intake.words import fold
from app.methods.cpue.settings import CpueSettings
from app.science.cpue.design import Ints
from app.science.results import Array

MIN_YEARS = 2
_MEASURE = re.compile(r"(-?[0-9]{1,15}(?:\.[0-9]+)?) ?([a-z]{0,8})")


@dataclass(frozen=True)
class Choice:
    """The settings as the columns' own names. It is made without unpacking a record."""

    series: str
    # Every column that can be a term, with its role.
    columns: Mapping[str, Role | None]
    caught: str
    effort: str | None
    # Other columns of effort, if nobody chose among them.
    rival_efforts: list[str]
    factors: list[str] | None
    linear: list[str]
    bands: dict[str, list[float]]
    # Headers that were spelled otherwise in some years, with the name that they go by.
    renamed: dict[str, str]


@dataclass(frozen=True)
class Logbook:
    """`rate` is NaN where the catch or the effort is unknown."""

    years: Ints
    rate: Array
    columns: dict[str, Values]


def choose(data: Observations, settings: CpueSettings) -> Choice:
    """What the settings name, or an `InputError`."""
    series = _series(data, settings.records)
    years = data.records[series]
    if len(years) < MIN_YEARS:
        raise InputError(
            _("The records are all of {years}. An index needs at least two whole years.", years=year_ranges(years))
        )
    roles, renamed = _columns(years)
    known = {name: role for name, role in roles.items() if role}
    caught = next(iter(with_role(known, "catch", "number", "rate")), None)
    if caught is None:
        raise InputError(_("The records “{name}” have no column of catches. Upload their file again.", name=series))
    efforts = sorted(with_role(known, "effort"), key=lambda name: name != "effort") * (known[caught] != "rate")
    effort = _named(roles, "effort", settings.effort) if settings.effort else next(iter(efforts), None)
    if effort is None:
        caught = next(iter(with_role(known, "rate")), caught)
    columns = {name: role for name, role in roles.items() if name != caught and role not in ("catch", "rate")}
    factors = None if settings.factors is None else [_named(columns, "factors", name) for name in settings.factors]
    linear = [_named(columns, "linear", name) for name in settings.linear]
    given = [*(factors or ()), *linear]
    if twice := [name for name in given if given.count(name) > 1]:
        raise InputError(_("“{name}” is among the terms twice. Keep one.", name=twice[0]))
    bands = {_named(columns, "bands", name): edges for name, edges in settings.bands.items()}
    rivals = [] if settings.effort or effort == "effort" else efforts[1:]
    return Choice(series, columns, caught, effort, rivals, factors, linear, bands, renamed)


def _series(data: Observations, name: str | None) -> str:
    if name is None:
        names = [key for key, years in data.records.items() if logbooks.is_logbook(years)] or list(data.records)
        if len(names) > 1:
            raise InputError(_("There are several series of records: {names}. Choose one with “records”.", names=names))
        return names[0]
    if name not in data.records:
        raise InputError(
            _("There are no records “{name}”. The choices are: {names}.", name=name, names=list(data.records))
        )
    return name


def _columns(series: Mapping[int, Records]) -> tuple[dict[str, Role | None], dict[str, str]]:
    """A header that a later file spells otherwise, or that alone has an earlier one's role, continues that column."""
    roles: dict[str, Role | None] = {}
    renamed: dict[str, str] = {}
    for each in series.values():
        for name in [name for name in each.units if name not in roles and name not in renamed]:
            role, gone = each.roles.get(name), [old for old in roles if old not in each.units]
            same = [old for old in gone if fold(old) == fold(name)]
            same = same or [old for old in gone if roles[old] == role and role in ("vessel", "gear")]
            if len(same) == 1:
                renamed[name] = same[0]
            else:
                roles[name] = role
    return roles, renamed


def _named(columns: Mapping[str, Role | None], place: str, name: str) -> str:
    by_header = [each for each in columns if fold(each) == fold(name)]
    found = [name] if name in columns else by_header or [each for each, role in columns.items() if role == name]
    if len(found) != 1:
        raise InputError(
            _(
                "Setting “{place}”: the records have no column “{name}”. The choices are: {names}.",
                place=place,
                name=name[:80],
                names=list(columns) or "–",
            )
        )
    return found[0]


def load(data: Observations, choice: Choice) -> Logbook:
    """Unpack the records."""
    series = {
        year: each.model_copy(update={"units": _renamed(each.units, choice.renamed)})
        for year, each in sorted(data.records[choice.series].items())
    }
    years, columns = records.unpack(series)
    rate = numbers(columns, choice.caught)
    if choice.effort:
        effort = numbers(columns, choice.effort)
        rate = rate / np.where(effort > 0, effort, np.nan)
    rate = np.where(np.isfinite(rate) & (rate >= 0), rate, np.nan)
    return Logbook(years.astype(np.intp), rate, {name: _folded(columns[name]) for name in choice.columns})


def _renamed(units: dict[str, str], names: Mapping[str, str]) -> dict[str, str]:
    found = {names.get(name, name): unit for name, unit in units.items()}
    return found if len(found) == len(units) else units


def numbers(columns: Mapping[str, Values], name: str) -> Array:
    """A column as numbers, though it may have been kept as codes."""
    values = columns[name]
    if not isinstance(values, Factor):
        return values
    if (found := measured(values)) is None:
        raise InputError(_("“{name}” holds words, and numbers are needed. Use it as a factor.", name=name))
    return found


def measured(factor: Factor) -> Array | None:
    """Its numbers, if every level is one, with no unit or all with the same, as `45 m`."""
    read = [found for level in factor.levels if (found := _MEASURE.fullmatch(level))]
    if len(read) < len(factor.levels) or len({each[2] for each in read} - {""}) > 1:
        return None
    return np.array([*(float(each[1]) for each in read), np.nan], dtype=float).take(factor.codes)


def _folded(values: Values) -> Values:
    """Files of different years may spell one boat with other capitals, accents or a final stop."""
    if not isinstance(values, Factor):
        return values
    first: dict[str, int] = {}
    same = [first.setdefault(fold(level).rstrip(".,; "), code) for code, level in enumerate(values.levels)]
    return values if len(first) == len(same) else Factor(np.array([*same, -1])[values.codes], values.levels)
