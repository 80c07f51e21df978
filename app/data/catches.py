"""Choosing the catch history to analyse: one of a stock's series, or a splice of several."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Self

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from app.core.errors import InputError
from app.core.i18n import Text, _
from app.core.validation import Strict, setting
from app.data import seasons
from app.data.observations import Observations
from app.data.public import public

# The settings that name the series, which a comparison of catch scenarios sets by itself.
SERIES_SETTINGS = ("catch_series", "catch_scenario")


@public("source first_year last_year multiplier")
class Splice(Strict):
    """Take `source` times `multiplier` over some years; an open end is the source's own."""

    source: str | None = setting(None, _("Catch series"), _("Needed only when the stock has several."))
    first_year: int | None = setting(None, _("First year"), ge=1000, le=3000)
    last_year: int | None = setting(None, _("Last year"), ge=1000, le=3000)
    multiplier: float = setting(1.0, _("Multiplier"), gt=0, le=1e6)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.first_year and self.last_year and self.first_year > self.last_year:
            raise ValueError(_("the years {a} to {b} are reversed.", a=self.first_year, b=self.last_year))
        return self


@public("catch_series catch_scenario season_start split_yearly_catches")
class CatchChoice(Strict):
    """The settings of every method that reads catches."""

    catch_series: str | None = setting(
        None, _("Catch series"), _("Needed only when the stock has several."), widget="catch_series"
    )
    catch_scenario: list[Splice] | None = setting(
        None, _("Catch scenario"), _("Rows that splice the catch series; later rows win."), advanced=True
    )
    season_start: int = setting(
        1,
        _("First month of the season"),
        _("5 sums the monthly catches from May to April. 1 keeps calendar years."),
        advanced=True,
        ge=1,
        le=12,
    )
    split_yearly_catches: bool = setting(
        False,
        _("Split years that have no months"),
        _("Share their catch between seasons as the nearest years with months do."),
        advanced=True,
    )


@dataclass(frozen=True)
class CatchHistory:
    """Tonnes in consecutive years or seasons, and what a result must say of how they were summed."""

    years: list[int]
    tonnes: NDArray[np.float64]
    notes: Sequence[Text] = ()


def year_ranges(years: Iterable[int]) -> str:
    """Years as people write them: `1975, 1980–1983`."""
    runs = [[year for _i, year in run] for _k, run in groupby(enumerate(sorted(years)), lambda pair: pair[1] - pair[0])]
    return ", ".join(str(run[0]) if len(run) == 1 else f"{run[0]}–{run[-1]}" for run in runs)


def splice(series: Mapping[str, Mapping[int, float]], rows: Sequence[Splice]) -> dict[int, float]:
    """The catches that the rows give. A year that a row claims and its source lacks must come from a later row."""
    spliced: dict[int, float | None] = {}
    for row in rows:
        source = _named(series, row.source)
        first, last = row.first_year or min(source), row.last_year or max(source)
        if first > last:
            raise InputError(
                _("A row of the catch scenario lies outside its source, which has {years}.", years=year_ranges(source))
            )
        spliced |= {year: source[year] * row.multiplier if year in source else None for year in range(first, last + 1)}
    if holes := [year for year in range(min(spliced), max(spliced) + 1) if spliced.get(year) is None]:
        raise InputError(
            _("The catch scenario has no catch for {years}. Add a row that covers them.", years=year_ranges(holes))
        )
    return {year: tonnes for year, tonnes in sorted(spliced.items()) if tonnes is not None}


def stock_catches(data: Observations, choice: CatchChoice, *, min_years: int) -> CatchHistory:
    """The chosen catches of a stock's whole years or, if the choice has a season, of its whole seasons."""
    yearly = data.complete().catch
    if choice.season_start == 1:
        return catch_history(yearly, choice, min_years=min_years)
    summed: dict[str, dict[int, float]] = {}
    notes = [
        _(
            "Catches are summed by seasons that start in {month}. A year stands for the season that starts in it, "
            "in the indices too.",
            month=seasons.MONTHS[choice.season_start],
        )
    ]
    for row in choice.catch_scenario or [Splice()]:
        name = _chosen_name(yearly, row.source or choice.catch_series)
        # Each row splits only its own years, and several rows may take from one series.
        own, said = _by_season(data, name, row, choice)
        summed[name] = own | summed.get(name, {})
        notes += said
    history = catch_history(yearly | summed, choice.model_copy(update={"season_start": 1}), min_years=min_years)
    return replace(history, notes=list(dict.fromkeys(notes)))


def _by_season(data: Observations, name: str, row: Splice, choice: CatchChoice) -> tuple[dict[int, float], list[Text]]:
    """One series by season, and what was assumed or left out within the row's years."""
    start, known, totals = choice.season_start, seasons.known_months(data, name), data.complete().catch[name]
    first, last = row.first_year or min(totals) - 1, row.last_year or max(totals) + 1
    notes, shares = [], {year: seasons.pattern(known, year) for year in totals if year not in known}
    if lacking := [year for year in shares if first <= year <= last + 1]:
        values = {"name": name, "years": year_ranges(lacking)}
        if not any(shares.values()):
            message = _(
                "“{name}” has no whole year of monthly catches, so it cannot be summed by season. "
                "Add its months, or set “season_start” to 1.",
                name=name,
            )
            raise InputError(message)
        if not choice.split_yearly_catches:
            message = _(
                "“{name}” has no months that add up to its catch in {years}, so it cannot be summed by season. "
                "Add them, or set “split_yearly_catches” to share those years as the nearest ones are.",
                **values,
            )
            raise InputError(message)
        known |= {year: {m: totals[year] * each for m, each in enumerate(shares[year] or (), 1)} for year in lacking}
        notes.append(
            _("“{name}” has no months in {years}. They were split as the nearest years with months.", **values)
        )
    whole, fished = seasons.whole_seasons(known, start), seasons.seasons_fished(known, start)
    if partial := [seasons.season_name(each, start) for each in sorted(fished - whole.keys()) if first <= each <= last]:
        notes.append(_("Only part of these seasons is known, so they are left out: {seasons}.", seasons=partial))
    # A season that lies mostly outside the data must not pass for a year without fishing.
    summed = {each: sum(tonnes) for each, tonnes in whole.items() if each in fished or {each, each + 1} <= known.keys()}
    if not summed:
        raise InputError(_("“{name}” has no whole season. Add its months, or set “season_start” to 1.", name=name))
    return summed, notes


def catch_history(series: Mapping[str, Mapping[int, float]], choice: CatchChoice, *, min_years: int) -> CatchHistory:
    """The chosen catches, refused if they have a gap, are too few or are all zero."""
    if choice.season_start != 1:
        raise InputError(_("This analysis cannot sum catches by season. Set “season_start” to 1."))
    if choice.catch_scenario:
        rows = [row.model_copy(update={"source": row.source or choice.catch_series}) for row in choice.catch_scenario]
        catches: Mapping[int, float] = splice(series, rows)
    else:
        catches = _named(series, choice.catch_series)
    years = list(range(min(catches), max(catches) + 1))
    faults = []
    if missing := [year for year in years if year not in catches]:
        faults.append(
            _(
                "The catch is missing for {years}. Every year needs one: enter it, or 0 if nothing was caught.",
                years=year_ranges(missing),
            )
        )
    if len(years) < min_years:
        faults.append(
            _(
                "Too few years of catch: {n} ({years}). This method needs at least {least}.",
                n=len(catches),
                years=year_ranges(catches),
                least=min_years,
            )
        )
    if not any(catches.values()):
        faults.append(_("The catches are all zero ({years}), so there is nothing to assess.", years=year_ranges(years)))
    if faults:
        raise InputError(*faults)
    return CatchHistory(years, np.array([catches[year] for year in years], dtype=float))


def _named(series: Mapping[str, Mapping[int, float]], name: str | None) -> Mapping[int, float]:
    return series[_chosen_name(series, name)]


def _chosen_name(series: Mapping[str, Mapping[int, float]], name: str | None) -> str:
    names = [key for key, values in series.items() if values]
    if not names:
        raise InputError(_("The data have no catches. Add a column of catches by year."))
    if name is None and len(names) > 1:
        raise InputError(_("There are several catch series: {names}. Choose one with “catch_series”.", names=names))
    if name is not None and name not in names:
        raise InputError(_("There is no catch series “{name}”. The choices are: {names}.", name=name, names=names))
    return name or names[0]
