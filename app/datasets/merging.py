"""Laying new data over a stock's: which series each one continues, and what results."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from difflib import SequenceMatcher
from typing import Annotated, Any

from pydantic import Field, StringConstraints

from app.datasets.changes import by_year, tag_key
from app.i18n import Text, _
from app.intake import vocabulary
from app.intake.combine import FAMILIES, incomplete_note, pair_effort, short_last_year
from app.intake.dates import timeless
from app.intake.entries import tidy
from app.intake.words import fold
from app.observations import Observations
from app.validation import Strict

SeriesName = Annotated[str, StringConstraints(strip_whitespace=True, max_length=120, pattern=r"^[^\x00-\x1f]*$")]


class Decisions(Strict):
    """How an upload enters the stock's data, where the default is not wanted."""

    series: dict[str, SeriesName] = Field(
        {},
        description="For each KIND/NAME in the file, such as catch/Landings, the stock's series that it goes into: "
        "an existing name to update it, a new one to add a rival, or an empty one to leave it out.",
    )
    replace: bool = Field(False, description="Also remove the years that the file lacks from the series that it has.")
    complete: dict[int, bool] = Field({}, description="Years that are, or are not, complete enough to be assessed.")
    again: bool = Field(False, description="Apply the file even though it was confirmed before.")

    def plus(self, other: "Decisions") -> "Decisions":
        """These decisions and later ones, which win."""
        merged = {"series": self.series | other.series, "complete": self.complete | other.complete}
        return self.model_copy(update=other.model_dump(exclude_unset=True) | merged)


@dataclass(frozen=True)
class Match:
    """Where one series of an upload goes: `target` is empty to leave it out, and None while that is a question."""

    kind: str
    name: str
    target: str | None
    existing: list[str] = field(default_factory=list)

    @property
    def key(self) -> str:
        """Its name in `Decisions.series`."""
        return f"{self.kind}/{self.name}"


def names(data: Observations, kind: str) -> list[str]:
    """The series of a kind, with those that so far have only errors or effort."""
    return list(dict.fromkeys(name for each in (kind, *FAMILIES[kind]) for name in getattr(data, each)))


def match(
    current: Observations, new: Observations, given: Mapping[str, str], earlier: Mapping[str, str | None] | None = None
) -> list[Match]:
    """The target of every new series: as `given`, as chosen `earlier` for this layout, or by name and values."""
    matches = []
    for kind in FAMILIES:
        existing, targets = names(current, kind), dict[str, str | None]()
        by_fold = {fold(name): name for name in existing}
        for name in names(new, kind):
            key = f"{kind}/{name}"
            if key in given:
                targets[name] = by_fold.get(fold(given[key]), given[key])
            elif earlier and key in earlier and earlier[key] in (None, "", *existing):
                targets[name] = earlier[key]
            elif fold(name) in by_fold:
                targets[name] = by_fold[fold(name)]
        for name in [name for name in names(new, kind) if name not in targets]:
            free = [each for each in existing if each not in targets.values()]
            targets[name] = _likely(current, new, kind, name, free)
        matches += [Match(kind, name, targets[name], existing) for name in names(new, kind)]
    return matches


def _likely(current: Observations, new: Observations, kind: str, name: str, free: list[str]) -> str | None:
    values, shared, agreeing = by_year(new, kind, name), {}, []
    for other in free:
        old = by_year(current, kind, other)
        shared[other] = [year for year in old.keys() & values.keys() if old[year] or values[year]]
        same = sum(old[year] == values[year] for year in shared[other])
        if same > len(shared[other]) / 2 and (same > 1 or not isinstance(values[shared[other][0]], float)):
            agreeing.append(other)
    if len(agreeing) == 1:
        return agreeing[0]
    if kind not in ("catch", "index", "catch_at_age"):
        return name
    alike = [other for other in free if _alike(name, other, kind)]
    if len(alike) == 1 and sum(_alike(each, alike[0], kind) for each in names(new, kind)) == 1:
        return alike[0]
    if kind == "index" and name not in new.index:
        # Errors alone can only belong to an index that is there.
        return name if name in new.effort or not free else free[0] if len(free) == 1 else None
    # A catch that goes on where another ends may be that series under another name.
    return None if kind != "index" and (alike or not all(shared.values())) else name


def _alike(name: str, other: str, kind: str) -> bool:
    """Whether two headers differ only in their wording, as `Captura` and `Landings (t)` do."""
    if kind == "index" and (vocabulary.measure(name) != "index" or vocabulary.measure(other) != "index"):
        return timeless(name).replace(" ", "") == timeless(other).replace(" ", "") != ""
    a, b = (vocabulary.qualifier(timeless(each)) for each in (name, other))
    if kind == "index" and not a and not b:
        return bool(re.search("[cl]pue", fold(name))) == bool(re.search("[cl]pue", fold(other)))
    if ("export" in fold(name)) != ("export" in fold(other)) or re.findall(r"\d+", a) != re.findall(r"\d+", b):
        return False
    return a == b or (min(len(a), len(b)) > 5 and SequenceMatcher(None, a, b).ratio() > 0.88)


def merge(
    current: Observations, new: Observations, matches: list[Match] | None = None, decisions: Decisions | None = None
) -> Observations:
    """`current` with the years of `new` in place of its own. Without `matches`, series go by their names."""
    decisions = decisions or Decisions()
    if matches is None:
        matches = [Match(kind, name, name) for kind in FAMILIES for name in names(new, kind)]
    merged = current.model_copy(update={"tags": {}}).model_copy(deep=True)
    merged.tags = dict(current.tags)
    flagged = [incomplete_note(year) for year in new.incomplete_years]
    merged.notes = [note for note in new.notes if note not in flagged]
    merged.cells |= new.cells
    for each in matches:
        if not each.target:
            continue
        if decisions.replace and each.name in getattr(new, each.kind):
            for kind in (each.kind, *FAMILIES[each.kind]):
                getattr(merged, kind).pop(each.target, None)
        {"catch": _catch, "index": _index, "tags": _tags}.get(each.kind, _plain)(
            merged, new, each.kind, each.name, each.target
        )
    follow_catches(
        current, merged, {each.target for each in matches if each.kind == "index" and each.name in new.index}
    )
    pair_effort(merged)
    merged.incomplete_years = _incomplete(current, new, merged, decisions)
    return tidied(merged)


def tidied(data: Observations) -> Observations:
    """Without empty series, and with notes that fit the incomplete years."""
    for kind in (kind for leader, followers in FAMILIES.items() for kind in (leader, *followers)):
        setattr(data, kind, {name: series for name, series in getattr(data, kind).items() if series})
    years = {year for kind in ("catch", "index") for series in getattr(data, kind).values() for year in series}
    data.incomplete_years = sorted(years.intersection(data.incomplete_years))
    notes: list[Text] = [note for note in data.notes if note.template != incomplete_note(0).template]
    data.notes = notes + [incomplete_note(year) for year in data.incomplete_years]
    return data


def _plain(merged: Observations, new: Observations, kind: str, name: str, target: str) -> None:
    held: dict[str, Any] = getattr(merged, kind)
    held[target] = dict(sorted((held.get(target, {}) | getattr(new, kind).get(name, {})).items()))


def _tags(merged: Observations, new: Observations, _kind: str, name: str, target: str) -> None:
    sent = set(map(tag_key, new.tags[name]))
    merged.tags[target] = [tag for tag in merged.tags.get(target, []) if tag_key(tag) not in sent] + new.tags[name]


def _index(merged: Observations, new: Observations, _kind: str, name: str, target: str) -> None:
    for year, value in new.index.get(name, {}).items():
        # The error and the effort of a value do not hold for the one that replaces it.
        if merged.index.get(target, {}).get(year, value) != value:
            merged.index_se.get(target, {}).pop(year, None)
            merged.effort.get(target, {}).pop(year, None)
    for year, spent in new.effort.get(name, {}).items():
        if name not in new.index and merged.effort.get(target, {}).get(year, spent) != spent:
            merged.index.get(target, {}).pop(year, None)
    for kind in ("index", "index_se", "effort"):
        _plain(merged, new, kind, name, target)


def _catch(merged: Observations, new: Observations, _kind: str, name: str, target: str) -> None:
    totals, months = dict(merged.catch.get(target, {})), dict(merged.monthly_catch.get(target, {}))
    for year, tonnes in new.catch[name].items():
        if sent := new.monthly_catch.get(name, {}).get(year):
            # A file for some months leaves the months before and after them alone.
            kept = {month: t for month, t in months.get(year, {}).items() if not min(sent) <= month <= max(sent)}
            months[year] = dict(sorted((kept | sent).items()))
            tonnes = tidy(sum(months[year].values())) if kept else tonnes
            if kept:
                merged.notes.append(_("The stored months of {year} that the file lacks were kept.", year=year))
            if year in totals and abs(tonnes - totals[year]) <= 1e-9 * tonnes:
                tonnes = totals[year]
        elif totals.get(year) != tonnes:
            months.pop(year, None)
        totals[year] = tonnes
    merged.catch[target], merged.monthly_catch[target] = dict(sorted(totals.items())), dict(sorted(months.items()))
    estimated = set(merged.estimated_catch.get(target, [])) - set(new.catch[name])
    merged.estimated_catch[target] = sorted(estimated | set(new.estimated_catch.get(name, [])))


def follow_catches(before: Observations, after: Observations, except_: set[str | None] | None = None) -> None:
    """A CPUE that was a catch over its effort is worked out again when that catch changes."""
    for name in after.effort.keys() & before.index.keys() - (except_ or set()):
        for year, spent in before.effort.get(name, {}).items():
            for series, old in before.catch.items():
                new = after.catch.get(series, {}).get(year)
                derived = (
                    year in old and abs(old[year] / spent - before.index[name].get(year, 0)) <= 1e-9 * old[year] / spent
                )
                if derived and new != old[year] and year in after.index.get(name, {}) and year in after.effort[name]:
                    if new:
                        after.index[name][year] = tidy(new / after.effort[name][year])
                    else:
                        del after.index[name][year]


def _incomplete(current: Observations, new: Observations, merged: Observations, decisions: Decisions) -> list[int]:
    """Years are judged again only where their catch changed, so that a manager's word stands."""
    verdicts: dict[int, list[bool]] = {}
    for name, series in merged.catch.items():
        months = merged.monthly_catch.get(name, {})
        for year in [year for year, tonnes in series.items() if current.catch.get(name, {}).get(year) != tonnes]:
            if year in months:
                doubted = year == max(series) or year in current.incomplete_years
                short = doubted and short_last_year(months, year) is not None
            else:
                short = year in new.incomplete_years or year == max(series) == date.today().year
            # A whole year in a rival series does not complete the first one's.
            rival = name not in current.catch and year in current.incomplete_years
            verdicts.setdefault(year, []).append(short or rival)
    judged = {year: not any(short) for year, short in verdicts.items()}
    complete = dict.fromkeys(current.incomplete_years, False) | judged | decisions.complete
    return sorted(year for year, whole in complete.items() if not whole)
