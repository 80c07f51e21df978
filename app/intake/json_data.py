"""Data as JSON, in the shape that `cardume read --json` and the API give."""

import json
import re
from collections.abc import Iterator
from typing import Any

from app.core.errors import InputError
from app.core.i18n import Text, _
from app.core.validation import parse
from app.data.kinds import KINDS, SERIES
from app.data.observations import NESTED, YEARLY, Observations
from app.intake import limits
from app.intake.dates import FIRST_YEAR, LAST_YEAR
from app.intake.numbers import LARGEST
from app.intake.options import File
from app.intake.words import shorten


def is_json(file: File) -> bool:
    """Whether the file is a JSON object."""
    return bool(re.match(rb'\s*\{\s*["}]', file.content[:200]))


def read_json(file: File) -> Observations:
    """The data, checked as a spreadsheet's are."""
    try:
        given = json.loads(file.content)
        json.dumps(given, ensure_ascii=False).encode()
    except (ValueError, RecursionError) as error:
        raise InputError(
            _("{place}: this is not valid JSON ({cause}).", place=shorten(file.name), cause=error)
        ) from None
    # Notes describe an earlier reading, and messages are never taken from users.
    data = parse(Observations, {key: value for key, value in given.items() if key not in ("notes", "cells")})
    for kind in SERIES:
        setattr(data, kind, {name: series for name, series in getattr(data, kind).items() if series})
    for name, years in data.monthly_catch.items():
        sums = {year: sum(months.values()) for year, months in years.items()}
        data.catch[name] = dict(sorted((sums | data.catch.get(name, {})).items()))
    data.estimated_catch = {name: years for name, years in data.estimated_catch.items() if name in data.catch}
    indices = data.index | data.effort
    data.index_units = {name: shorten(unit) for name, unit in data.index_units.items() if name in indices}
    data.index_timing = {name: timing for name, timing in data.index_timing.items() if name in indices}
    data.index_origin = {name: origin for name, origin in data.index_origin.items() if name in data.index}
    if faults := [_("{place}: {fault}", place=place, fault=fault) for place, fault in _faults(data)]:
        raise InputError(*faults[: limits.FAULTS_SHOWN])
    if not any(getattr(data, kind) for kind in SERIES):
        raise InputError(_("{place}: there are no series in it.", place=shorten(file.name)))
    return data


def check_values(data: Observations) -> None:
    """Refuse yearly values that a program has set, and that no file could have given."""
    faults = [
        _("{place}: {fault}", place=f"{kind}.{shorten(name)}.{year}", fault=fault)
        for kind in YEARLY
        for name, series in data.of(kind).items()
        for year, value in series.items()
        if (fault := value_fault(kind, year, value))
    ]
    if faults:
        raise InputError(*faults[: limits.FAULTS_SHOWN])


def value_fault(kind: str, year: int, value: float) -> Text | None:
    """What is wrong with one value, if anything."""
    if not FIRST_YEAR <= year <= LAST_YEAR:
        return _("{year} is not a year between {first} and {last}.", year=year, first=FIRST_YEAR, last=LAST_YEAR)
    if value != value:
        return _("the value is not a number. Leave it out if it is unknown.")
    if value < 0:
        return _("the value is negative ({value:g}). Correct it, or leave it out if it is unknown.", value=value)
    if value == 0 and kind == "effort":
        return _("the value must be above 0. Leave it out if it is unknown.")
    return None if value < LARGEST else _("the value is too large to be true ({value:g}).", value=value)


def _faults(data: Observations) -> Iterator[tuple[str, Text]]:
    for kind in SERIES:
        named: dict[str, Any] = getattr(data, kind)
        if len(named) > limits.SERIES:
            yield kind, _("there are more than {n} series.", n=limits.SERIES)
        for name, series in named.items():
            if not name or name != shorten(name, 120):
                yield kind, _("a series needs a name of one line, with at most 120 characters.")
            for year, held in series.items() if kind != "tags" else ():
                place = f"{kind}.{shorten(name)}.{year}"
                for value in held.values() if kind in NESTED else [KINDS[kind].shape.total(held)]:
                    if fault := value_fault(kind, year, value):
                        yield place, fault
                if kind in NESTED and not held:
                    yield place, _("the year has no values. Leave it out.")
                elif kind == "catch_at_age" and min(held) < 0:
                    yield place, _("an age is negative.")
                elif kind == "monthly_catch" and not (set(held) <= set(range(1, 13))):
                    yield place, _("months are numbered from 1 to 12.")
                elif (
                    kind == "monthly_catch"
                    and abs(sum(held.values()) - (total := data.catch[name][year])) > 1e-6 * total
                ):
                    yield place, _("the months do not add up to the year's catch.")
    for name, tags in data.tags.items():
        for tag in tags:
            inside = max(abs(tag.release_lat), abs(tag.recapture_lat)) <= 90
            if not (inside and abs(tag.release_lon) <= 180 and abs(tag.recapture_lon) <= 180):
                yield f"tags.{shorten(name)}.{shorten(tag.tag)}", _("a position is not on the globe.")
