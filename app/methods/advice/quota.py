"""A quota year's landings against its TAC, and when earlier seasons say that the fishery must close."""

import calendar
import math
from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from itertools import accumulate
from typing import Literal

import numpy as np
from babel.dates import format_date, get_month_names
from pydantic import Field, computed_field

from app.core.i18n import Text, _, language, ngettext, numeral
from app.core.tables import Column, Style, Table, percent
from app.data import seasons
from app.data.catches import year_ranges
from app.data.observations import Observations
from app.data.seasons import PATTERN_YEARS as PATTERN_YEARS
from app.data.seasons import months_of, season_name
from app.science.results import Array, Result

NEAR = 0.8
# Scaling up from under this share of a season would be guesswork.
LEAST_ELAPSED = 0.05
State = Literal["unknown", "under", "near", "reached"]


class Month(Result):
    """Tonnes. `landed` is null for a month with no report, and `expected` is cumulative."""

    month: int
    landed: float | None
    cumulative: float | None
    expected: float | None


class Forecast(Result):
    """The rest of the year, if it follows the mean season of `pattern_years`. Dates are for `closes_at`."""

    pattern_years: list[int]
    year_total: float
    date_reached: date | None = Field(description="Null if it would not be reached in this quota year.")
    earliest: date | None = Field(description="The earliest date that any one of those years' seasons gives.")
    latest: date | None = Field(description="The latest. Null if under one of them it is not reached.")


class Quota(Result):
    """One quota year's use of its TAC, in tonnes. It is the twelve months from `season_start` of `year`."""

    year: int
    tac: float
    season_start: int = 1
    closing_share: float = Field(1.0, description="The share of the TAC at which the fishery closes.")
    state: State = Field(
        "unknown", description="`reached` is from `closes_at`, and `near` from 80% of it; `unknown` has no landings."
    )
    series: str | None = Field(None, description="The catch series that was counted.")
    landed: float | None = None
    remaining: float | None = Field(None, description="Negative once the TAC is exceeded.")
    share: float | None = Field(None, description="Landings over the TAC. Null for a TAC of zero.")
    complete: bool = Field(False, description="Whether the year is over and its landings are whole.")
    last_month: int | None = None
    month_reached: int | None = None
    months: list[Month] = []
    forecast: Forecast | None = None
    notes: list[Text] = []

    @computed_field(description="The tonnes at which the fishery closes.")  # type: ignore[prop-decorator]
    @property
    def closes_at(self) -> float:
        return closing_tonnes(self.tac, self.closing_share)

    @property
    def name(self) -> str:
        """`2026`, or `2026/27`."""
        return season_name(self.year, self.season_start)


def closing_tonnes(tac: float, closing_share: float) -> float:
    """Rounded, so that 95% of 6,192 t is reached by 5,882.4 t."""
    return float(f"{tac * closing_share:.12g}")


def has_ended(year: int, season_start: int, today: date) -> bool:
    """Whether a quota year is over."""
    return (today.year, today.month) > months_of(year, season_start)[-1]


def counted_series(reported: Mapping[str, object], chosen: str | None) -> str | None:
    """The series that a quota counts. Several are never summed: they may be rival estimates of the same catch."""
    if chosen is not None:
        return chosen if chosen in reported else None
    return next(iter(reported)) if len(reported) == 1 else None


def state_of(landed: float, tac: float) -> State:
    """How far the TAC is used."""
    if landed == 0:
        return "under"
    return "reached" if landed >= tac else "near" if landed >= NEAR * tac else "under"


def track(
    data: Observations,
    *,
    year: int,
    tac: float,
    series: str | None,
    today: date,
    season_start: int = 1,
    closing_share: float = 1.0,
) -> Quota:
    """The landings of a quota year against `tac`. `data` must still have its incomplete years."""
    quota = Quota(year=year, tac=tac, season_start=season_start, closing_share=closing_share)
    spanned = {each for each, _month in months_of(year, season_start)}
    reported = {name: values for name, values in data.catch.items() if spanned & values.keys()}
    name = counted_series(reported, series)
    if name is None:
        quota.notes = _uncounted(year, series, list(reported))
        return quota
    known = seasons.known_months(data, name)
    whole = seasons.whole_seasons(known, season_start)
    if season_start == 1:
        quota.complete = year < today.year and year not in data.incomplete_years
    elif lacking := (spanned & reported[name].keys()) - known.keys():
        said = _(
            "A season is counted from landings by month, and {years} has none that add up to its catch.",
            years=year_ranges(lacking),
        )
        quota.notes.append(said)
        return quota
    else:
        quota.complete = has_ended(year, season_start, today) and year in whole
    months = _reported_months(quota, data.monthly_catch.get(name, {}), today)
    if season_start != 1 and not months and not quota.complete:
        return quota
    landed = reported[name][year] if season_start == 1 else float(f"{sum(months.values()):.12g}")
    quota.series, quota.landed, quota.remaining = name, landed, tac - landed
    quota.state, quota.share = state_of(landed, quota.closes_at), landed / tac if tac else None
    if months and not seasons.adds_up(months, landed):
        quota.notes.append(_("The months of {year} do not add up to its catch, so they are not shown.", year=year))
    elif months:
        _by_month(quota, months)
        if quota.state != "reached" and not quota.complete:
            _forecast(quota, _courses(data, whole, quota), max(months), today)
    return quota


def _reported_months(quota: Quota, monthly: seasons.Months, today: date) -> dict[int, float]:
    """Tonnes by the month's place in the quota year, from 1."""
    dates = dict(enumerate(months_of(quota.year, quota.season_start), 1))
    months = {at: monthly[year][month] for at, (year, month) in dates.items() if month in monthly.get(year, {})}
    if quota.complete:
        return months
    # Offices fill the months to come with zeros, and the passing of time does not make reports of them.
    last = max((at for at, each in months.items() if each), default=0)
    if last and any(at > last and dates[at] < (today.year, today.month) for at in months):
        quota.notes.append(_("The zeros after {month} are not taken as reports.", month=month_name(dates[last][1])))
    return {at: each for at, each in months.items() if at <= last}


def _uncounted(year: int, series: str | None, names: list[str]) -> list[Text]:
    if not names:
        return []
    if series is None:
        said = _(
            "Several series have a catch for {year}: {names}. Adopt the advice again, naming the one that counts.",
            year=year,
            names=names,
        )
        return [said]
    return [_("The quota counts “{series}”, but {year} is only in: {names}.", series=series, year=year, names=names)]


def _by_month(quota: Quota, months: Mapping[int, float]) -> None:
    names = dict(enumerate((month for _year, month in months_of(quota.year, quota.season_start)), 1))
    last, totals = max(months), list(accumulate(months.get(at, 0.0) for at in names))
    quota.last_month = names[last]
    quota.months = [
        Month(month=names[at], landed=months.get(at), cumulative=total if at <= last else None, expected=None)
        for at, total in enumerate(totals, 1)
    ]
    if quota.state == "reached":
        reached = (at for at, total in enumerate(totals, 1) if total and total >= quota.closes_at)
        quota.month_reached = names[next(reached, last)]
    if gaps := [month_name(names[at]) for at in range(1, last) if at not in months]:
        quota.notes.append(_("Nothing is reported for {months}, which counts as no landings.", months=gaps))


def _courses(data: Observations, whole: Mapping[int, list[float]], quota: Quota) -> dict[int, Array]:
    """The share that each of the latest whole seasons had landed after 0 to 12 months."""
    earlier = [year for year, tonnes in whole.items() if year < quota.year and any(tonnes)]
    if quota.season_start == 1:
        earlier = [year for year in earlier if year not in data.incomplete_years]
    return {year: np.cumsum([0.0, *whole[year]]) / sum(whole[year]) for year in earlier[-PATTERN_YEARS:]}


def _forecast(quota: Quota, earlier: Mapping[int, Array], reported: int, today: date) -> None:
    if not earlier:
        quota.notes.append(_("No earlier year has landings by month, so no date can be expected."))
        return
    elapsed = float(reported)
    if months_of(quota.year, quota.season_start)[reported - 1] == (today.year, today.month):
        elapsed += today.day / calendar.monthrange(today.year, today.month)[1] - 1
    mean = _course(quota, np.mean(list(earlier.values()), axis=0), elapsed)
    if mean is None:
        quota.notes.append(_("The season has hardly begun, so no date can be expected yet."))
        return
    own = [course for season in earlier.values() if (course := _course(quota, season, elapsed)) is not None]
    dates = [_crossing(quota, course) for course in (mean, *own)]
    reached = [each for each in dates if each]
    quota.forecast = Forecast(
        pattern_years=list(earlier),
        year_total=float(mean[-1]),
        date_reached=dates[0],
        earliest=min(reached, default=None),
        latest=max(reached) if len(reached) == len(dates) else None,
    )
    if dates[0] and dates[0] < today:
        quota.notes.append(_("That date has passed, so the TAC may be reached already. Add the later landings."))
    for at in range(math.floor(elapsed), 12):
        quota.months[at].expected = float(mean[at + 1])


def _course(quota: Quota, season: Array, elapsed: float) -> Array | None:
    """Cumulative landings under one season."""
    share = float(np.interp(elapsed, np.arange(13), season))
    return season * quota.landed / share if quota.landed and share >= LEAST_ELAPSED else None


def _crossing(quota: Quota, course: Array) -> date | None:
    """The day on which a course closes the fishery, with each month's landings spread evenly over its days."""
    at = int(np.searchsorted(course, quota.closes_at * (1 - 1e-12)))
    if at > 12:
        return None
    year, month = months_of(quota.year, quota.season_start)[at - 1]
    part = (quota.closes_at - course[at - 1]) / (course[at] - course[at - 1])
    day = math.ceil(round(part * calendar.monthrange(year, month)[1], 6))
    return date(year, month, 1) + timedelta(days=max(day, 1) - 1)


def month_name(month: int, width: Literal["wide", "abbreviated"] = "wide") -> str:
    """In the reader's language."""
    return str(get_month_names(width, locale=language())[month])


def tonnes(value: float) -> Text:
    """A decided amount with all its digits: a TAC of 12,250 t must never read as 12,200 t."""
    return numeral(value, ",.12g")


def rounded_tonnes(value: float) -> Text:
    """Landings, to the tonne unless they are few."""
    return tonnes(round(value, 0 if abs(value) >= 100 else 2))


def weight_style(values: Iterable[float | None]) -> Style:
    """Whole tonnes for a column, unless its amounts are small and have fractions."""
    return "ratio" if any(value and value < 100 and value != round(value) for value in values) else "integer"


def _day(day: date) -> str:
    return format_date(day, "d MMMM y" if language() == "en" else "long", locale=language())


def sentences(quota: Quota) -> list[Text]:
    """How much is used, and what is expected."""
    early = quota.closing_share < 1
    said = []
    if early:
        values = {"share": 100 * quota.closing_share, "closing": tonnes(quota.closes_at)}
        said.append(_("The fishery closes at {share:g}% of the TAC, which is {closing} t.", **values))
    if quota.landed is None:
        return [*(quota.notes or [_("No landings are reported for {year} yet.", year=quota.name)]), *said]
    if quota.month_reached and quota.tac:
        month = month_name(quota.month_reached)
        said.append(
            _("That was reached in {month}.", month=month)
            if early
            else _("The TAC was reached in {month}.", month=month)
        )
    return [
        _use(quota, quota.landed),
        *said,
        *(_expectation(quota.forecast, early=early) if quota.forecast else []),
        *quota.notes,
    ]


def _use(quota: Quota, landed: float) -> Text:
    values: dict[str, object] = {"year": quota.name, "landed": rounded_tonnes(landed), "tac": tonnes(quota.tac)}
    if quota.share is None:
        return _("Landings in {year} are {landed} t, under a TAC of zero.", **values)
    values["share"] = used(quota.share)
    if quota.complete or not quota.last_month:
        return _("Landings in {year} are {landed} t: {share} of the TAC of {tac} t.", **values)
    values["month"] = month_name(quota.last_month)
    if quota.season_start == 1:
        return _("Landings to {month} {year} are {landed} t: {share} of the TAC of {tac} t.", **values)
    return _("Landings in the {year} season, to {month}, are {landed} t: {share} of the TAC of {tac} t.", **values)


def used(share: float) -> str:
    """A share of a TAC. Rounding never makes one that is nearly reached, or just exceeded, look exactly met."""
    return ">100%" if 1 < share < 1.005 else percent(share)


def _expectation(forecast: Forecast, *, early: bool) -> list[Text]:
    total = tonnes(float(f"{forecast.year_total:.3g}"))
    if forecast.date_reached and early:
        said = [_("At this pace, it will close about {day}.", day=_day(forecast.date_reached))]
    elif forecast.date_reached:
        said = [_("At this pace, the TAC will be reached about {day}.", day=_day(forecast.date_reached))]
    elif early:
        said = [_("At this pace, it will stay open and land about {total} t.", total=total)]
    else:
        said = [_("At this pace, the year will end near {total} t, under the TAC.", total=total)]
    said.append(
        ngettext(
            "This follows the season of {n} earlier year.",
            "This follows the mean season of {n} earlier years.",
            len(forecast.pattern_years),
        )
    )
    if forecast.earliest and not forecast.latest:
        said.append(_("Under one of those seasons, it could be reached by {day}.", day=_day(forecast.earliest)))
    elif forecast.earliest and forecast.latest and forecast.earliest < forecast.latest:
        dates = {"first": _day(forecast.earliest), "last": _day(forecast.latest)}
        said.append(_("Each season by itself gives a date from {first} to {last}.", **dates))
    return said


def months_table(quota: Quota) -> Table:
    """The year by month."""
    style = weight_style([quota.landed])
    titles = (_("Landed"), _("Landed so far"), _("Expected so far"))
    columns = [Column(_("Month"), "text"), *(Column(title, style, "t") for title in titles)]
    rows = [[month_name(each.month), each.landed, each.cumulative, each.expected] for each in quota.months]
    return Table("quota", _("Landings by month in {year}", year=quota.name), columns, rows)
