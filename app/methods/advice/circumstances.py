"""Exceptional circumstances: data that lie outside the range in which a rule was simulated."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Literal, Self

from pydantic import Field

from app.core.i18n import Text, _
from app.core.tables import Cell, Column, Table
from app.methods.mse.results import Evaluation
from app.science.results import Band, Result
from app.science.rounding import three_digits

# The simulated index is relative to its mean in so many of the last historical years.
BASE_YEARS = 3
# A value outside its range is flagged for as long as it is among so many of its series' last years.
RECENT_YEARS = 3
Series = Literal["catch", "index"]
Span = tuple[float, float]


class Flag(Result):
    """One exceptional circumstance."""

    code: Literal["catch_low", "catch_high", "index_low", "index_high", "not_applied", "overdue"]
    year: int
    text: Text


class Ranges(Result):
    """Where 95% of a rule's simulations lay, by year, from the lowest to the highest of the scenarios."""

    catch: dict[int, Span] = Field(description="Tonnes.")
    index: dict[int, Span] = Field(description="Over the index's mean in `base_years`.")
    base_years: list[int]

    @classmethod
    def of(cls, evaluations: Sequence[Evaluation], name: str) -> Self | None:
        """None where the simulated stock was no real one."""
        found = [(each, expected) for each in evaluations if (expected := each.expected_range(name))]
        if not found:
            return None
        # Scenarios that end in other years have an index on another scale.
        base = max(each.history.year[-BASE_YEARS:] for each, _expected in found)
        return cls(
            catch=_widest([(each.years, expected.catch) for each, expected in found]),
            index=_widest([(each.years, own.index) for each, own in found if each.history.year[-1] == base[-1]]),
            base_years=base,
        )


def _widest(bands: Sequence[tuple[Sequence[int], Band]]) -> dict[int, Span]:
    spans: dict[int, Span] = {}
    for years, band in bands:
        for year, low, high in zip(years, band.lower, band.upper, strict=True):
            lowest, highest = spans.get(year, (low, high))
            spans[year] = min(low, lowest), max(high, highest)
    return spans


class Reading(Result):
    """A year's catch in tonnes or its index in its own unit, with the simulated range."""

    series: Series
    year: int
    value: float
    lower: float
    upper: float

    @property
    def is_inside(self) -> bool:
        """The range of a constant catch can be a single number, which rounding must not miss."""
        return self.lower * 0.995 <= self.value <= self.upper * 1.005


def readings(ranges: Ranges, catch: Mapping[int, float], index: Mapping[int, float]) -> list[Reading]:
    """Each value that has arrived since the simulation's start. An index that lacks its base years has no range."""
    base = [index[year] for year in ranges.base_years if year in index]
    scale = fmean(base) if base else 0.0
    series: list[tuple[Series, Mapping[int, float], Mapping[int, Span], float]] = [
        ("catch", catch, ranges.catch, 1.0),
        ("index", index if scale else {}, ranges.index, scale),
    ]
    return [
        Reading(series=name, year=year, value=values[year], lower=factor * low, upper=factor * high)
        for name, values, spans, factor in series
        for year, (low, high) in sorted(spans.items())
        if year in values
    ]


def flags(found: Sequence[Reading]) -> list[Flag]:
    """The recent readings that lie outside their range, newest first."""
    last = {each.series: each.year for each in found}
    outside = [each for each in found if not each.is_inside and each.year > last[each.series] - RECENT_YEARS]
    return [_flag(each) for each in sorted(outside, key=lambda each: -each.year)]


def _flag(reading: Reading) -> Flag:
    values = {name: three_digits(getattr(reading, name)) for name in ("value", "lower", "upper")}
    values["year"] = reading.year
    code = f"{reading.series}_{'low' if reading.value < reading.lower else 'high'}"
    text = {
        "catch_low": _(
            "The catch of {year}, {value:,.12g} t, is below the simulated {lower:,.12g} to {upper:,.12g} t.", **values
        ),
        "catch_high": _(
            "The catch of {year}, {value:,.12g} t, is above the simulated {lower:,.12g} to {upper:,.12g} t.", **values
        ),
        "index_low": _(
            "The index of {year}, {value:,.12g}, is below the simulated {lower:,.12g} to {upper:,.12g}.", **values
        ),
        "index_high": _(
            "The index of {year}, {value:,.12g}, is above the simulated {lower:,.12g} to {upper:,.12g}.", **values
        ),
    }[code]
    return Flag.model_validate({"code": code, "year": reading.year, "text": text})


def table(found: Sequence[Reading]) -> Table:
    """The readings, newest first."""
    names = {"catch": _("Catch (t)"), "index": _("Index")}
    rows: list[list[Cell]] = [
        [
            each.year,
            names[each.series],
            each.value,
            each.lower,
            each.upper,
            _("Inside") if each.is_inside else _("Outside"),
        ]
        for each in sorted(found, key=lambda each: -each.year)
    ]
    columns = [Column(_("Year"), "year"), Column(_("Data"), "text")]
    columns += [*map(Column, (_("Observed"), _("Simulated, from"), _("Simulated, to"))), Column(_("Range"), "text")]
    note = _("The range holds 95% of simulations, so about one value in twenty lies outside it by chance.")
    return Table("circumstances", _("New data against the simulated range"), columns, rows, note)
