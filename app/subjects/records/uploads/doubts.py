"""What a manager should look at before confirming: values far outside the history, revisions and short years."""

from statistics import median
from typing import Literal

from pydantic import BaseModel, Field

from app.core.i18n import Text, _, ngettext
from app.data import logbooks
from app.data.catches import year_ranges
from app.data.observations import CAUGHT, Observations, Yearly
from app.intake.series import partly_known
from app.methods.cpue.index import adopted, stale_note
from app.subjects.records.datasets.changes import Difference
from app.subjects.records.datasets.merging import Match

FAR = 8
# Abundance moves less than catches do, so an index with a history of some length is held closer to it.
FAR_INDEX, LONG_HISTORY = 3, 5
LOW_LAST_YEAR = 0.4


class Doubt(BaseModel):
    """A warning. It never stops a confirmation."""

    kind: Literal[
        "outlier", "revised", "removed", "incomplete", "low_last_year", "new_series", "partial_sum", "sample", "stale"
    ]
    text: Text
    year: int | None = Field(None, description="The year that `complete` can take in or leave out.")


def doubts(current: Observations, merged: Observations, difference: Difference, matches: list[Match]) -> list[Doubt]:
    """The warnings about one upload."""
    touched: dict[tuple[str, str], dict[str, list[int]]] = {}
    for change in difference.changes:
        if change.kind != "monthly_catch":
            touched.setdefault((change.kind, change.series), {}).setdefault(change.how, []).append(change.year)
    found = []
    for (kind, name), years in touched.items():
        if kind in ("catch", "index") and name in getattr(merged, kind):
            fresh = [*years.get("added", []), *years.get("changed", [])]
            rivals = next(iter(current.catch.values()), {}) if kind == "catch" else {}
            found += _far(kind, name, getattr(merged, kind)[name], getattr(current, kind).get(name, rivals), fresh)
        # A year that was known to be incomplete is expected to grow.
        revised = set(years.get("changed", [])) - set(current.incomplete_years)
        # So is every year of an index that is fitted again.
        if revised and kind not in ("index_se", "effort") and not (kind == "index" and name in adopted(merged)):
            text = ngettext(
                "A past year of “{name}” is revised: {years}.",
                "{n} past years of “{name}” are revised: {years}.",
                len(revised),
                name=name,
                years=year_ranges(revised),
            )
            found.append(Doubt(kind="revised", text=text))
        if removed := set(years.get("removed", [])):
            text = _("Values of “{name}” are removed in {years}.", name=name, years=year_ranges(removed))
            found.append(Doubt(kind="removed", text=text))
    for each in matches:
        if each.note:
            found.append(Doubt(kind="sample", text=each.note))
        added = each.existing and each.target not in each.existing and each.target in merged.names(each.kind)
        if each.kind in ("catch", "index") and added:
            text = _("“{name}” is added as a new series, beside {others}.", name=each.target, others=each.existing)
            found.append(Doubt(kind="new_series", text=text))
    partial = partly_known([]).template, logbooks.summed_catch_note().template
    found += [Doubt(kind="partial_sum", text=note) for note in merged.notes if note.template in partial]
    found += [Doubt(kind="stale", text=note) for note in merged.notes if note.template == stale_note("", "").template]
    return found + _last_years(merged, difference)


def _far(kind: str, name: str, series: Yearly, history: Yearly, fresh: list[int]) -> list[Doubt]:
    """Fresh values against the stored history or, for a new series, against the years around each."""
    high, low, ratios = [], [], []
    far = FAR_INDEX if kind == "index" and len(history) >= LONG_HISTORY else FAR
    for year in [year for year in fresh if series.get(year)]:
        around = [value for other, value in series.items() if 0 < abs(other - year) <= 3 and value > 0]
        usual = [value for value in history.values() if value > 0] or (around if len(around) > 1 else [])
        if usual and series[year] > far * max(usual):
            high.append(year)
            ratios.append(series[year] / median(usual))
        elif usual and series[year] < min(usual) / (far if history else FAR**2):
            low.append(year)
            ratios.append(median(usual) / series[year])
    texts = []
    if high:
        text = _(
            "“{name}” in {years} is far above its history, by up to {ratio:,.0f} times.",
            name=name,
            years=year_ranges(high),
            ratio=max(ratios),
        )
        texts.append(_("{warning} Are these kilograms, read as tonnes?", warning=text) if kind == "catch" else text)
    if low:
        text = _("“{name}” in {years} is far below its history.", name=name, years=year_ranges(low))
        texts.append(_("{warning} Is the unit or the decimal mark right?", warning=text))
    return [Doubt(kind="outlier", text=text) for text in texts]


def _last_years(merged: Observations, difference: Difference) -> list[Doubt]:
    fresh = {change.year for change in difference.changes if change.kind in CAUGHT}
    caught = {change.year for change in difference.changes if change.kind == "catch"}
    found = {}
    for series in merged.catch.values():
        last = max(series)
        before = [series[year] for year in range(last - 3, last) if year in series]
        if last in caught and len(before) > 1 and series[last] < LOW_LAST_YEAR * min(before):
            text = _(
                "The catch of {year} is far below the years before. If the year is not whole, leave it out.", year=last
            )
            found[last] = Doubt(kind="low_last_year", text=text, year=last)
    for year in set(merged.incomplete_years) & (fresh | set(difference.now_incomplete)):
        text = _("{year} looks incomplete. It will be kept, but left out of assessments.", year=year)
        found[year] = Doubt(kind="incomplete", text=text, year=year)
    return list(found.values())
