"""An adopted rule: its terms, and the TACs that it gives as the years' data arrive. Weights are tonnes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from statistics import median
from typing import Any, NamedTuple

from pydantic import Field

from app.core.errors import CardumeError, InputError
from app.core.i18n import Text, _
from app.core.validation import parse
from app.data.catches import CatchChoice, stock_catches
from app.data.observations import Observations
from app.data.public import public
from app.data.seasons import for_analysis
from app.methods.advice import circumstances, years
from app.methods.advice.circumstances import Flag, Ranges, Reading
from app.methods.advice.years import recent_enough
from app.methods.base import Source
from app.methods.mse import assessment, tac
from app.methods.mse.results import TacResult
from app.methods.mse.settings import TacSettings
from app.science.results import Result
from app.science.rounding import three_digits


@public("name title interval sets_tac warnings cautions")
class Terms(Result):
    """What was adopted. Nothing that is edited later changes it."""

    name: str
    title: Text
    interval: int = Field(description="The years for which a TAC stands.")
    sets_tac: bool = Field(description="False for a rule that limits only effort, sizes or months.")
    warnings: list[Text] = []
    cautions: list[Text] = []
    needs_assessment: bool = False
    follows_index: bool = False
    settings: dict[str, Any] = Field({}, description="Those of `tac`.")
    seed: int = 1
    ranges: Ranges | None = None


@public("year last_year tac data_year")
class Period(Result):
    """A TAC, the years for which it stands, and the last year of the catches, or for ICES of the index."""

    year: int
    last_year: int
    tac: float
    data_year: int
    # Of any data that it read.
    latest_year: int | None = Field(None, exclude_if=lambda year: year is None)


class Kept(Result):
    """What an ICES rule sets when it is first applied, and the index that gives those values their unit."""

    values: dict[str, float] = Field(description="Settings of `tac`.")
    index_series: str | None = None
    index: dict[int, float] = {}

    def settings(self, index: Mapping[int, float]) -> dict[str, float]:
        """The values for an index that may since have been rescaled, as a new standardisation or unit does."""
        scale = self.scale(index)
        factors = {"index_trigger": scale, "harvest_rate": 1 / scale}
        return {name: value * factors.get(name, 1) for name, value in self.values.items()}

    def scale(self, index: Mapping[int, float]) -> float:
        """The median ratio of the index to what it was, which correcting a few years does not move."""
        ratios = [index[year] / value for year, value in self.index.items() if value and index.get(year)]
        return median(ratios) if ratios else 1.0


@public("data_year season_start periods exceptional")
class State(Result):
    """A rule after one version of the data."""

    # That of the last catch.
    data_year: int | None = None
    season_start: int = 1
    periods: list[Period] = []
    exceptional: bool = False
    flags: list[Flag] = []
    readings: list[Reading] = []
    notes: list[Text] = []
    kept: Kept | None = None
    # That behind the first TAC, which a rule that is set once goes on using.
    first_depletion: float | None = None
    # Behind the last period.
    calculation: TacResult | None = None

    def period_for(self, year: int) -> Period | None:
        """The last that starts by that year. It may have run out."""
        return next((each for each in reversed(self.periods) if each.year <= year), None)


@dataclass(frozen=True)
class Record:
    """What else is known of the stock: its `assessment`, and the tonnes that were `advised` and `decided`, by year."""

    today: date
    due: int
    season_start: int = 1
    assessment: Source | None = None
    advised: Mapping[int, float] = field(default_factory=dict)
    decided: Mapping[int, float] = field(default_factory=dict)


def year_to_advise(data_year: int, due: int) -> int:
    """The year that is due or, as for an assessment, the one after data that are too old or too new for it."""
    return due if data_year < due and recent_enough(data_year, due) else data_year + 1


class Reach(NamedTuple):
    """The last year of the catches, of the series that drives a rule, and of any that it reads."""

    catch: int
    driver: int
    latest: int


def _reach(terms: Terms, data: Observations, index: Mapping[int, float], catch_year: int) -> Reach:
    """ICES's rules go by the index, and read it and the lengths beyond the last catch."""
    if not terms.follows_index:
        return Reach(catch_year, catch_year, catch_year)
    measured = (year for series in data.lengths.values() for year in series)
    return Reach(catch_year, max(index, default=catch_year), max([catch_year, *index, *measured]))


def next_year(periods: Sequence[Period], reach: Reach, interval: int, record: Record) -> int | None:
    """The year for which these data set a TAC, or None while the last one stands.

    Revised data work the last TAC out again, and so do new years until its quota year has begun.
    """
    year = year_to_advise(reach.catch, record.due)
    last = next((each for each in reversed(periods) if each.data_year <= reach.driver), None)
    if last is None:
        return year
    begun = (record.today.year, record.today.month) >= (last.year, record.season_start)
    if not begun and reach.catch < last.year:
        return last.year
    if reach.driver == last.data_year:
        return last.year if reach.latest <= (last.latest_year or last.data_year) else None
    due = year > last.last_year or reach.driver >= last.data_year + interval
    return max(year, last.last_year + 1) if due else None


def apply(terms: Terms, state: State, data: Observations, record: Record) -> State:
    """The state after `data`. A rule that needs an assessment keeps its TAC until the record has one."""
    data, new = (
        for_analysis(data),
        state.model_copy(update={"flags": [], "readings": [], "season_start": record.season_start}),
    )
    if terms.sets_tac and terms.needs_assessment and record.assessment is None:
        new.flags = [each for each in state.flags if each.code == "not_applied"]
    try:
        settings = _settings(terms, record)
        choice = CatchChoice.model_validate(settings.model_dump(include=set(CatchChoice.model_fields)))
        history = stock_catches(data, choice, min_years=1)
        index = data.index.get(settings.index_series or "", {})
        if terms.ranges:
            catches = dict(zip(history.years, history.tonnes.tolist(), strict=True))
            new.readings = circumstances.readings(terms.ranges, catches, index)
        if not terms.needs_assessment or record.assessment:
            new.data_year = record.assessment.outcome.result.status.year if record.assessment else history.years[-1]
            reach = _reach(terms, data, index, new.data_year)
            if terms.sets_tac and (year := next_year(state.periods, reach, terms.interval, record)):
                used = record.assessment.data if record.assessment else data
                limit = _work_out(terms, new, settings, used, record, year)
                years_of = {
                    "last_year": year + terms.interval - 1,
                    "data_year": reach.driver,
                    "latest_year": reach.latest,
                }
                new.periods = [
                    *(each for each in state.periods if each.year < year),
                    Period(year=year, tac=limit, **years_of),
                ]
    except CardumeError as error:
        text = _("The rule cannot be applied to the current data. {why}", why=error.messages[0])
        new.flags = [Flag(code="not_applied", year=record.due, text=text)]
    new.flags += circumstances.flags(new.readings)
    new.exceptional = bool(new.flags)
    return new


def _settings(terms: Terms, record: Record) -> TacSettings:
    """A rule that builds on an assessment takes that one's catches."""
    given = record.assessment.settings.model_dump(include=set(CatchChoice.model_fields)) if record.assessment else {}
    return parse(TacSettings, terms.settings | given)


def previous_advice(year: int, periods: Sequence[Period], record: Record) -> float | None:
    """The latest advice on record before a year: the rule's own where it gave one, whatever TAC was decided."""
    return _latest_before(year, {**record.advised, **_by_year([each for each in periods if each.year < year])})


def _by_year(periods: Sequence[Period]) -> dict[int, float]:
    return {year: each.tac for each in periods for year in range(each.year, each.last_year + 1)}


def _latest_before(year: int, tonnes: Mapping[int, float]) -> float | None:
    last = max((each for each in tonnes if each < year), default=None)
    return None if last is None else tonnes[last]


def _work_out(
    terms: Terms, state: State, settings: TacSettings, data: Observations, record: Record, year: int
) -> float:
    """The TAC of a year. The state gets its calculation, and the values to keep."""
    earlier, index = (
        [each for each in state.periods if each.year < year],
        data.index.get(settings.index_series or "", {}),
    )
    given: dict[str, float | None] = dict(state.kept.settings(index)) if state.kept else {}
    last = {
        "previous_advice": previous_advice(year, earlier, record),
        "last_tac": _latest_before(year, {**_by_year(earlier), **record.decided}),
    }
    for name, tonnes in last.items():
        if tonnes is not None:
            # After a closure there is no share of the last figure to take, so the formulas start from the catches.
            given[name] = tonnes or None
    if given.get("previous_advice", settings.previous_advice) != settings.previous_advice:
        # They were a part of another advice.
        given["previous_discards"] = None
    if earlier and not settings.first_depletion:
        given["first_depletion"] = state.first_depletion
    source = record.assessment
    if source and years.reaches(source.outcome.result, year):
        source = replace(source, outcome=years.advised_for(source.outcome, year))
    # Without a choice of its own, `tac` takes the assessment's catches and its advice.
    settings = settings.model_copy(update=given | (dict(CatchChoice()) if source else {}))
    result = tac.limits(settings, data, assessment.read(source) if source else None, terms.seed).result
    if terms.name not in result.tac:
        raise InputError(result.unavailable[terms.name])
    limit = result.tac[terms.name].median
    limit = float(round(limit)) if result.ices and limit >= 100 else three_digits(limit)
    if not earlier:
        state.first_depletion = result.inputs.depletion
    state.calculation, state.notes = result, list(result.warnings)
    if state.kept and not math.isclose(scale := state.kept.scale(index), 1):
        state.notes.append(
            _(
                "The index is {scale:.3g} times what it was, so the kept trigger and harvest rate were converted.",
                scale=scale,
            )
        )
    if result.ices:
        kept = state.kept or Kept(values={}, index_series=settings.index_series, index=dict(index))
        found = Kept(values=result.frozen.model_dump(exclude_none=True), index=dict(index)).settings(kept.index)
        state.kept = kept.model_copy(update={"values": found | kept.values})
    return limit
