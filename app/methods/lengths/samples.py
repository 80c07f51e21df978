"""A stock's length samples as one table of counts in centimetres, for every method that reads lengths."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from app.core.errors import InputError
from app.core.i18n import Text, _
from app.data.catches import year_ranges
from app.data.lengths import LengthSample, LengthUnit, Measure
from app.methods.mortality.life_history import MEASURES
from app.science.lengths.classes import Frequencies, covering, merged_width, overlaps, quantile
from app.science.results import Array

CM: dict[LengthUnit, float] = {"mm": 0.1, "cm": 1.0, "in": 2.54}
# Finer classes add time and no information.
MAX_CLASSES = 400
# The large animals of two samples of one species are never this many times apart, and those of mm and cm always are.
_UNIT_SLIP = 5


@dataclass(frozen=True)
class Pooled:
    """The counts, the kind of length if anything states it, the series and units behind them, and what was done."""

    frequencies: Frequencies
    measure: Measure | None
    series: list[str]
    units: list[LengthUnit]
    notes: list[Text]


@dataclass(frozen=True)
class _Sample:
    series: str
    year: int
    given: LengthSample
    lower: Array
    width: float
    counts: Array

    @property
    def place(self) -> Text:
        return _("“{name}” in {year}", name=self.series, year=self.year)

    @property
    def large(self) -> float:
        return quantile(self.lower + self.width / 2, self.counts, 0.95)


def pool(
    lengths: Mapping[str, Mapping[int, LengthSample]], *, series: Sequence[str] = (), measure: Measure | None = None
) -> Pooled:
    """Add up the `series` (by default all) by year, on the widest classes that any sample has.

    `measure` is the life history's kind of length. Refuses mixed kinds, and a unit that must be misstated.
    """
    if unknown := [name for name in series if name not in lengths]:
        raise InputError(
            _("There are no lengths named “{name}”. The choices are: {names}.", name=unknown[0], names=list(lengths))
        )
    names = list(dict.fromkeys(series or lengths))
    every = [_in_cm(name, year, sample) for name in names for year, sample in sorted(lengths[name].items())]
    samples = [each for each in every if each.counts.any()]
    if not samples:
        raise InputError(_("The length samples hold no animals. Add counts by length and year."))
    measure = _one_measure(samples, measure)
    _check_units(samples)
    edges, notes = _common_edges(samples)
    years = sorted({each.year for each in samples})
    counts, split = np.zeros((len(years), len(edges) - 1)), set()
    for each in samples:
        shares = overlaps(each.lower, each.width, edges)
        counts[years.index(each.year)] += each.counts @ shares
        if (shares[each.counts > 0].max(axis=1) < 1).any():
            split.add(each.year)
    if split:
        notes.append(
            _(
                "The length classes of {years} straddle the common ones, so their animals were shared out by overlap.",
                years=year_ranges(split),
            )
        )
    if empty := {each.year for each in every} - set(years):
        notes.append(_("The length samples of {years} hold no animals, and were left out.", years=year_ranges(empty)))
    if len(names) > 1:
        notes.append(_("The lengths of {names} were added up by year, animal for animal.", names=names))
    units = list(dict.fromkeys(each.given.unit for each in samples))
    return Pooled(Frequencies(years, edges, counts), measure, names, units, notes)


def _in_cm(name: str, year: int, sample: LengthSample) -> _Sample:
    lower, counts = np.array(sorted(sample.counts.items()), dtype=float).T
    return _Sample(name, year, sample, lower * CM[sample.unit], sample.width * CM[sample.unit], counts)


def _one_measure(samples: Sequence[_Sample], wanted: Measure | None) -> Measure | None:
    stated = [(each.given.measure, each.place) for each in samples if each.given.measure]
    if not stated:
        return wanted
    first, place = stated[0]
    for kind, other in stated:
        if kind != first:
            raise InputError(
                _(
                    "The lengths are of two kinds: {one} for {first}, and {other} for {second}. "
                    "Convert them to one kind, or use one series.",
                    one=MEASURES[first],
                    first=place,
                    other=MEASURES[kind],
                    second=other,
                )
            )
    if wanted not in (None, first):
        raise InputError(
            _(
                "The samples give {measured}, and the life history gives {wanted}. Convert the life history's lengths "
                "to the kind that was measured, and state that kind.",
                measured=MEASURES[first],
                wanted=MEASURES[wanted or first],
            )
        )
    return first


def _check_units(samples: Sequence[_Sample]) -> None:
    short, long = min(samples, key=lambda each: each.large), max(samples, key=lambda each: each.large)
    if long.large > _UNIT_SLIP * short.large:
        raise InputError(
            _(
                "The lengths seem to be in mixed units: large animals measure {short:.3g} cm for {first}, and "
                "{long:.3g} cm for {second}. Upload the wrong one again with its unit, mm or cm.",
                short=short.large,
                first=short.place,
                long=long.large,
                second=long.place,
            )
        )


def _common_edges(samples: Sequence[_Sample]) -> tuple[Array, list[Text]]:
    widest = max(samples, key=lambda each: (round(each.width, 6), each.year))
    low, high = min(each.lower[0] for each in samples), max(each.lower[-1] + each.width for each in samples)
    width = merged_width(widest.width, (high - low) / MAX_CLASSES)
    edges = covering(low, high, width=width, through=widest.lower[0])
    # No class reaches below 0: the grid then starts there instead.
    edges = edges if edges[0] >= 0 else covering(low, high, width=width, through=0)
    regrouped = any(not np.isclose(each.width, width) for each in samples)
    return edges, [_("The lengths were regrouped into classes of {width:g} cm.", width=width)] if regrouped else []
