"""The index in sentences and tables."""

import math
from collections.abc import Mapping
from statistics import geometric_mean

from app.core.i18n import Text, _
from app.core.tables import Cell, Column, Table
from app.data.catches import year_ranges
from app.data.observations import Yearly
from app.data.series_tables import year_table
from app.methods.cpue.results import CpueResult, TermResult, title_of
from app.methods.cpue.settings import MODELS

# The least shift of the raw catch rate that is worth a sentence, and the most such sentences.
LEAST_SHIFT, MOST_REASONS = 1.05, 3
_END_YEARS = 3

LIMITS = _(
    "The errors treat records as independent, and each vessel's skill and gear as unchanging, so they are too small. "
    "The assessment adds its own."
)


def _change(series: Yearly, ends: tuple[list[int], list[int]]) -> float:
    early, late = (geometric_mean(series[year] for year in years) for years in ends)
    return late / early - 1


def change(result: CpueResult) -> tuple[Text, Text]:
    """How the index and the raw catch rate moved, between the means of their first and their last years."""
    years = sorted(result.index)
    count = max(1, min(_END_YEARS, len(years) // 3))
    ends = years[:count], years[-count:]
    own, raw = _change(result.index, ends), _change(result.raw, ends)
    span = {"first": year_ranges(ends[0]), "last": year_ranges(ends[1]), "change": abs(own)}
    return (
        _("The standardised index fell by {change:.0%} from {first} to {last}.", **span)
        if own < 0
        else _("The standardised index rose by {change:.0%} from {first} to {last}.", **span),
        _("The raw catch rate fell by {change:.0%}.", change=-raw)
        if raw < 0
        else _("The raw catch rate rose by {change:.0%}.", change=raw),
    )


def _causes(term: TermResult) -> tuple[Text, Text]:
    """What lowered the raw catch rate, and what raised it."""
    year = term.shift.year
    match term.role:
        case "vessel" if term.shift.newcomers:
            return _("Weaker boats joined after {year}", year=year), _("Better boats joined after {year}", year=year)
        case "vessel" | "vessel_size":
            return (
                _("The weaker boats did more of the fishing after {year}", year=year),
                _("The better boats did more of the fishing after {year}", year=year),
            )
        case "area" | "position":
            return (
                _("Fishing moved to poorer grounds after {year}", year=year),
                _("Fishing moved to richer grounds after {year}", year=year),
            )
        case "depth":
            return (
                _("Fishing moved to poorer depths after {year}", year=year),
                _("Fishing moved to richer depths after {year}", year=year),
            )
        case "month":
            return (
                _("Fishing moved to poorer months after {year}", year=year),
                _("Fishing moved to better months after {year}", year=year),
            )
    other = _("The mix of “{name}” changed after {year}", name=title_of(term.name), year=year)
    return other, other


def reasons(result: CpueResult) -> list[Text]:
    """Why the raw catch rate differs from the index, the largest cause first."""
    found = []
    for term in sorted(result.terms, key=lambda each: -abs(math.log(each.shift.ratio)))[:MOST_REASONS]:
        ratio, (down, up) = term.shift.ratio, _causes(term)
        if ratio >= LEAST_SHIFT:
            found.append(_("{cause}, which raised the raw catch rate by {change:.0%}.", cause=up, change=ratio - 1))
        elif ratio <= 1 / LEAST_SHIFT:
            found.append(_("{cause}, which lowered the raw catch rate by {change:.0%}.", cause=down, change=1 - ratio))
    if not result.terms:
        return [_("The model has no factor besides the year, so nothing was taken out.")]
    return found or [_("No factor shifted the size of the catches by as much as {change:.0%}.", change=LEAST_SHIFT - 1)]


def choices(result: CpueResult) -> list[Text]:
    """The model and its terms, and why they were chosen."""
    values = {"model": MODELS[result.model], "n": result.records, "share": 1 - result.positive / result.records}
    found = [_("Model: {model}, fitted to {n:,} records, of which {share:.1%} have no catch.", **values)]
    if "model" in result.proposed:
        found.append(
            _("It was chosen because no year has many zeros.")
            if result.model == "lognormal"
            else _("It was chosen because of those zeros: it models the chance of a catch as well as its size.")
        )
    if names := [title_of(each.name) for each in result.terms]:
        found.append(
            _("The factors were proposed from the columns: {names}.", names=names)
            if "factors" in result.proposed
            else _("The effects taken out are those of: {names}.", names=names)
        )
    return found


def sentences(result: CpueResult) -> list[Text]:
    """The answer, its reasons and its warnings."""
    return [*change(result), *reasons(result), *choices(result), *result.warnings, *result.notes, LIMITS]


def tables(result: CpueResult) -> list[Table]:
    """The index and the steps; and in detail the influences, the levels and the columns that were not used."""
    columns: list[tuple[Column, Mapping[int, float]]] = [
        (Column(_("Standardised index"), "ratio"), result.index),
        (Column(_("Standard error of its logarithm")), result.se),
        (Column(_("Raw catch rate"), "ratio"), result.raw),
        *((Column(MODELS[name], "ratio"), each.index) for name, each in result.models.items() if name != result.model),
        (Column(_("Records"), "integer"), result.records_by_year),
        (Column(_("With no catch"), "percent"), result.zero_share),
    ]
    unused: list[list[Cell]] = [[title_of(each.name), each.reason] for each in result.unused]
    by_year = year_table(
        "influence", _("Influence by year"), [(Column(title_of(t.name), "ratio"), t.influence) for t in result.terms]
    )
    found = [
        year_table("index", _("The index by year"), columns, _("Each index is scaled to a mean of 1.")),
        _steps(result),
        Table(
            "unused", _("Columns that were not used"), [Column(_("Column"), "text"), Column(_("Why"), "text")], unused
        ),
        Table(by_year.name, by_year.title, by_year.columns, by_year.rows, detail=True),
        _levels(result),
    ]
    return [table for table in found if table.rows]


def _steps(result: CpueResult) -> Table:
    heads = [
        Column(_("Term added"), "text"),
        Column(_("Levels"), "integer"),
        Column(_("Deviance explained"), "percent"),
    ]
    yearly = max(result.index) - min(result.index) < len(result.index)
    trend = Column(_("Trend"), unit=_("% a year") if yearly else _("% from one index value to the next"))
    heads += [Column("AIC", "integer"), Column(_("Mean influence"), "percent"), trend]
    rows: list[list[Cell]] = []
    for step, term in zip(result.steps, [None, *result.terms], strict=True):
        levels = (len(term.levels) or None) if term else len(result.index)
        moved = [term.overall, 100 * term.trend] if term else [None, None]
        rows.append([title_of(step.term), levels, step.deviance_share, step.aic, *moved])
    return Table(
        "steps", _("What each term explains"), heads, rows, _("In the lognormal model of the positive catches.")
    )


def _levels(result: CpueResult) -> Table:
    heads = [Column(_("Factor"), "text"), Column(_("Level"), "text"), Column(_("Records"), "integer")]
    heads += [Column(_("Effect"), "ratio"), Column(_("Standard error of its logarithm"))]
    rows: list[list[Cell]] = [
        [title_of(term.name), level.name, level.records, level.effect, level.se]
        for term in result.terms
        for level in term.levels
    ]
    note = _("An effect multiplies the size of a catch, against the average record.")
    return Table("levels", _("The effect of each level"), heads, rows, note, detail=True)
