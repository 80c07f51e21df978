"""Laying new data over a stock's: which series each one continues, and what results."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher
from typing import Annotated

from pydantic import Field, StringConstraints

from app.core.i18n import Text, _
from app.core.validation import Strict
from app.data import logbooks, recaptures
from app.data.kinds import FAMILIES, KINDS, SERIES
from app.data.observations import Observations
from app.intake import vocabulary
from app.intake.combine import follow_records, incomplete_note, pair_effort
from app.intake.dates import timeless
from app.intake.entries import tidy
from app.intake.rates import units_differ
from app.intake.words import fold, shorten
from app.methods.cpue.index import adopted
from app.subjects.records.datasets import completeness, overlaps
from app.subjects.records.datasets.changes import by_year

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
    overlap: dict[Annotated[str, StringConstraints(pattern=r"^([0-9]{4}|tags)$")], recaptures.Answer] = Field(
        {},
        description="For a year of which the file has some months and the stock only a total, or for `tags` that are "
        "stored with other dates: keep what is stored, replace it, or add to it.",
    )
    again: bool = Field(False, description="Apply the file even though it was confirmed before.")

    def plus(self, other: "Decisions") -> "Decisions":
        """These decisions and later ones, which win."""
        merged = {name: getattr(self, name) | getattr(other, name) for name in ("series", "complete", "overlap")}
        return self.model_copy(update=other.model_dump(exclude_unset=True) | merged)


@dataclass(frozen=True)
class Match:
    """Where one series of an upload goes: `target` is empty to leave it out, and None while that is a question."""

    kind: str
    name: str
    target: str | None
    existing: list[str] = field(default_factory=list)
    # Where its unit keeps it from a stored index: the question, and a name to add it under.
    question: Text | None = None
    new_name: str = ""
    # Why it is left out, where nobody asked for that.
    note: Text | None = None

    @property
    def key(self) -> str:
        """Its name in `Decisions.series`."""
        return f"{self.kind}/{self.name}"


def names(data: Observations, kind: str) -> list[str]:
    """The series of a kind, with those that so far have only errors or effort."""
    return data.names(kind)


def match(
    current: Observations, new: Observations, given: Mapping[str, str], earlier: Mapping[str, str | None] | None = None
) -> list[Match]:
    """The target of every new series: as `given`, as chosen `earlier` for this layout, or by name and values."""
    matches = []
    for kind in FAMILIES:
        # A standardised index is made here, and no file continues it.
        existing = [name for name in names(current, kind) if kind != "index" or name not in adopted(current)]
        targets = dict[str, str | None]()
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
        for name in names(new, kind):
            found = Match(kind, name, targets[name], existing)
            matches.append(found if kind != "index" or found.key in given else _in_its_unit(current, new, found))
    logged = {each.name: each.target for each in matches if each.kind == "records"}
    return [
        _unless_sample(current, new, each, logged[each.name])
        if each.kind == "catch" and each.name in logged and each.key not in given
        else each
        for each in matches
    ]


def _unless_sample(current: Observations, new: Observations, found: Match, records: str | None) -> Match:
    """The catch of a logbook that holds only some of the trips must not replace or continue the fishery's."""
    if logbooks.is_logbook(new.records[found.name]):
        trips = new.catch[found.name] | logbooks.tonnes(current.records.get(records or "", {}))
        for name in [found.target] if found.target in current.catch else current.catch:
            if name and (share := logbooks.sample_share(trips, current.catch[name])):
                return replace(found, target="", note=logbooks.sample_note(name, share))
    return found


def _in_its_unit(current: Observations, new: Observations, found: Match) -> Match:
    """An index in another unit would read as a change in abundance, so it is a question unless its values agree."""
    name, target = found.name, found.target or ""
    if not (name in new.index | new.effort and target in current.index | current.effort):
        return found
    old, sent = current.index.get(target, {}), new.index.get(name, {})
    same = [math.isclose(old[year], sent[year], rel_tol=0.01) for year in old.keys() & sent.keys()]
    stored, stated = current.index_units.get(target, ""), new.index_units.get(name, "")
    differs = units_differ(stored, stated) if stored and stated else _derived(current, target) != _derived(new, name)
    if not differs or sum(same) > max(1, len(same) / 2):
        return found
    question = _(
        "“{name}” ({unit}) may not be in the unit of the stored “{target}” ({stored}). "
        "Does it continue that series, or is it a new one?",
        name=name,
        unit=_unit(new, name),
        target=target,
        stored=_unit(current, target),
    )
    taken = set(map(fold, found.existing))
    tried = (name, f"{name} ({shorten(stated or str(min(sent or new.effort[name])), 30)})")
    return Match(found.kind, name, None, found.existing, question, next((n for n in tried if fold(n) not in taken), ""))


def _derived(data: Observations, name: str) -> bool:
    """Whether an index's latest value is a catch over an effort."""
    effort = data.effort.get(name, {})
    return max(data.index.get(name, {}) | effort, default=0) in effort


def _unit(data: Observations, name: str) -> str:
    return data.index_units.get(name) or (_("catch over effort") if _derived(data, name) else _("no stated unit"))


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
    if kind == "tags" and (met := [each for each in free if recaptures.share_tags(current.tags[each], new.tags[name])]):
        return met[0] if len(met) == 1 else None
    if kind == "records":
        columns = _columns(new, name)
        same_log = [each for each in free if _alike(name, each, kind) or _columns(current, each) == columns]
        return same_log[0] if len(same_log) == len(new.records) == 1 else name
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


def _columns(data: Observations, records: str) -> set[str]:
    return set(map(fold, data.records[records][max(data.records[records])].units))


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


def unsettled(
    current: Observations, new: Observations, matches: list[Match], decisions: Decisions
) -> list[overlaps.Overlap]:
    """The overlaps that have no answer. Until they do, `merge` keeps what is stored."""
    targeted = [] if decisions.replace else matches
    found = [one for m in targeted if m.target for one in overlaps.find(current, new, m.kind, m.name, m.target)]
    return [each for each in found if each.key not in decisions.overlap]


def merge(
    current: Observations, new: Observations, matches: list[Match] | None = None, decisions: Decisions | None = None
) -> Observations:
    """`current` with the years of `new` in place of its own. Without `matches`, series go by their names."""
    decisions = decisions or Decisions()
    if matches is None:
        matches = [Match(kind, name, name) for kind in FAMILIES for name in names(new, kind)]
    if not decisions.replace:
        new = _settled(current, new, matches, decisions)
    merged = current.model_copy(update={"tags": {}}).model_copy(deep=True)
    merged.tags = dict(current.tags)
    flagged = [incomplete_note(year) for year in new.incomplete_years]
    merged.notes = [note for note in new.notes if note not in flagged]
    if samples := [each.note for each in matches if each.note]:
        merged.notes = [note for note in merged.notes if note != logbooks.summed_catch_note()] + samples
    merged.cells |= new.cells
    for each in matches:
        if not each.target:
            continue
        if decisions.replace and each.name in getattr(new, each.kind):
            for kind in (each.kind, *FAMILIES[each.kind]):
                getattr(merged, kind).pop(each.target, None)
        if each.kind == "tags":
            stored, answer = merged.tags.get(each.target, []), decisions.overlap.get(overlaps.TAGS, "keep")
            merged.tags[each.target] = recaptures.joined_tags(stored, new.tags[each.name], answer)
        else:
            {"catch": _catch, "index": _index}.get(each.kind, _plain)(merged, new, each.kind, each.name, each.target)
    indices, records = ({m.name: m.target or "" for m in matches if m.kind == kind} for kind in ("index", "records"))
    follow_records(merged, new, indices, records)
    follow_catches(
        current, merged, {each.target for each in matches if each.kind == "index" and each.name in new.index}
    )
    pair_effort(merged)
    merged.incomplete_years = completeness.incomplete(current, new, merged, decisions.complete)
    return tidied(merged)


def _settled(current: Observations, new: Observations, matches: list[Match], decisions: Decisions) -> Observations:
    """`new`, with what was decided in place of the months that meet a stored total."""
    answers: dict[int, recaptures.Answer] = {}
    settled = new.model_copy(update={"tags": {}}).model_copy(deep=True)
    settled.tags = new.tags
    for name, target in [(each.name, each.target) for each in matches if each.kind == "catch" and each.target]:
        for year in overlaps.part_years(current, new, name, target):
            if (answer := decisions.overlap.get(str(year), "keep")) == "replace":
                continue
            answers[year] = answer
            del settled.monthly_catch[name][year]
            sent = settled.catch[name].pop(year)
            if answer == "add":
                settled.catch[name][year] = tidy(current.catch[target][year] + sent)
    # The index of those months shares the fate of their catch.
    for name, target in [(each.name, each.target) for each in matches if each.kind == "index" and each.target]:
        old, spent = current.index.get(target, {}), current.effort.get(target, {})
        index, effort = settled.index.get(name, {}), settled.effort.get(name, {})
        for year in answers.keys() & old.keys():
            if answers[year] == "keep":
                for values in (index, effort, settled.index_se.get(name, {})):
                    values.pop(year, None)
            elif year in spent and year in effort and year in index:
                caught, effort[year] = old[year] * spent[year] + index[year] * effort[year], spent[year] + effort[year]
                index[year] = tidy(caught / effort[year])
    return settled


def tidied(data: Observations) -> Observations:
    """Without empty series, and with notes that fit the incomplete years."""
    for kind in (kind for leader, followers in FAMILIES.items() for kind in (leader, *followers)):
        setattr(data, kind, {name: series for name, series in getattr(data, kind).items() if series or series == 0})
    indices = data.index | data.effort
    for kind in (kind for kind in FAMILIES["index"] if kind not in SERIES):
        setattr(data, kind, {name: stated for name, stated in data.of(kind).items() if name in indices})
    years = data.caught_years().union(*data.index.values())
    data.incomplete_years = sorted(years.intersection(data.incomplete_years))
    notes: list[Text] = [note for note in data.notes if note.template != incomplete_note(0).template]
    data.notes = notes + [incomplete_note(year) for year in data.incomplete_years]
    return data


def _plain(merged: Observations, new: Observations, kind: str, name: str, target: str) -> None:
    for each in (kind, *FAMILIES[kind]):
        held, sent = merged.of(each), new.of(each)
        if name in sent:
            held[target] = KINDS[each].shape.merge(held.get(target), sent[name])


def _index(merged: Observations, new: Observations, _kind: str, name: str, target: str) -> None:
    for year, value in new.index.get(name, {}).items():
        # The error and the effort of a value do not hold for the one that replaces it.
        if merged.index.get(target, {}).get(year, value) != value:
            merged.index_se.get(target, {}).pop(year, None)
            merged.effort.get(target, {}).pop(year, None)
    for year, spent in new.effort.get(name, {}).items():
        if name not in new.index and merged.effort.get(target, {}).get(year, spent) != spent:
            merged.index.get(target, {}).pop(year, None)
    _plain(merged, new, "index", name, target)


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
    """A CPUE that was a catch over its effort is worked out again when that catch changes, unless trips gave it."""
    for name in after.effort.keys() & before.index.keys() - (except_ or set()):
        logged = after.records.get(origin.records, {}) if (origin := after.index_origin.get(name)) else {}
        for year, spent in [each for each in before.effort.get(name, {}).items() if each[0] not in logged]:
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
