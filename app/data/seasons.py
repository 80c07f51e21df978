"""Seasons: twelve months from any month on. A season has the number of the year in which it starts."""

import math
from collections.abc import Mapping

from app.core.i18n import Text, _
from app.data.observations import Observations

# Tonnes by year and month.
Months = Mapping[int, Mapping[int, float]]
# Seasons shift, so only so many years show a fishery's pattern.
PATTERN_YEARS = 5
MONTHS: dict[int, Text] = dict(
    enumerate(
        (
            *(_("January"), _("February"), _("March"), _("April"), _("May"), _("June")),
            *(_("July"), _("August"), _("September"), _("October"), _("November"), _("December")),
        ),
        1,
    )
)


def months_of(season: int, start: int) -> list[tuple[int, int]]:
    """The calendar year and month of each of a season's months."""
    return [(season + passed // 12, passed % 12 + 1) for passed in range(start - 1, start + 11)]


def season_name(season: int, start: int) -> str:
    """`2026` for a calendar year, and else `2026/27`."""
    return str(season) if start == 1 else f"{season}/{(season + 1) % 100:02}"


def for_analysis(data: Observations) -> Observations:
    """The data without their incomplete years. The months of those stay, since they may end a whole season."""
    return data.complete().model_copy(update={"monthly_catch": data.monthly_catch}) if data.incomplete_years else data


def adds_up(months: Mapping[int, float], total: float) -> bool:
    """Whether a year's months account for its catch, but for rounding."""
    return math.isclose(sum(months.values()), total, rel_tol=0.005)


def known_months(data: Observations, name: str) -> dict[int, dict[int, float]]:
    """The months whose catch is known, in the years whose months add up.

    A whole year has all twelve. An incomplete one has those from its first report to its last landings.
    """
    totals, monthly, known = data.catch.get(name, {}), data.monthly_catch.get(name, {}), {}
    for year in sorted({*totals, *monthly}):
        months = monthly.get(year, {})
        if year in totals and not adds_up(months, totals[year]):
            continue
        if year in data.incomplete_years:
            last = max((month for month, tonnes in months.items() if tonnes), default=0)
            known[year] = {month: months.get(month, 0.0) for month in range(min(months, default=1), last + 1)}
        elif year in totals:
            known[year] = {month: months.get(month, 0.0) for month in range(1, 13)}
    return known


def pattern(known: Months, year: int) -> list[float] | None:
    """Each calendar month's mean share of the catch, in the whole years nearest to `year`."""
    whole = [each for each, months in known.items() if len(months) == 12 and any(months.values())]
    nearest = [known[each] for each in sorted(whole, key=lambda each: abs(each - year))[:PATTERN_YEARS]]
    if not nearest:
        return None
    return [sum(each[month] / sum(each.values()) for each in nearest) / len(nearest) for month in range(1, 13)]


def whole_seasons(known: Months, start: int) -> dict[int, list[float]]:
    """The tonnes of each month, from `start` on, in every season that lacks no month in which the fishery lands."""
    seasons = {}
    for season in sorted({year - before for year in known for before in (0, 1)}):
        tonnes = {month: known.get(year, {}).get(month) for year, month in months_of(season, start)}
        if lacking := [month for month, each in tonnes.items() if each is None]:
            usual = pattern(known, season)
            if usual is None or any(usual[month - 1] for month in lacking):
                continue
        seasons[season] = [each or 0.0 for each in tonnes.values()]
    return seasons


def seasons_fished(known: Months, start: int) -> set[int]:
    """The seasons that have any landings, whole or not."""
    return {year - (month < start) for year, months in known.items() for month, tonnes in months.items() if tonnes}
