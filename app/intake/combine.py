"""Putting the data of several tables and files together."""

from datetime import date
from typing import Any

from app.core.i18n import Text, _
from app.data import logbooks
from app.data.catches import year_ranges
from app.data.kinds import FAMILIES, KINDS
from app.data.observations import Observations
from app.intake.entries import tidy
from app.intake.rates import units_differ
from app.intake.words import fold, shorten

# A last year's catch as a share of the least of the three before it.
UNFINISHED, SHORT = 0.8, 0.25


def clashes(first: Observations, second: Observations, kind: str, name: str, other: str) -> list[int]:
    """The years in which two series disagree. Different months of one year do not."""
    a, b = getattr(first, kind)[name], getattr(second, kind)[other]
    if kind == "tags":
        return [0] if a != b else []
    if kind == "records":
        return []  # they follow their catch, and each file may bring other months
    if kind == "index" and units_differ(first.index_units.get(name, ""), second.index_units.get(other, "")):
        return sorted(b)
    months = [
        data.monthly_catch.get(key, {}) if kind == "catch" else {} for data, key in ((first, name), (second, other))
    ]
    found = []
    for year in a.keys() & b.keys():
        if year in months[0] and year in months[1]:
            one, two = months[0][year], months[1][year]
            found += [year] * any(one[month] != two[month] for month in one.keys() & two.keys())
        elif a[year] != b[year]:
            found.append(year)
    return sorted(found)


def join(into: Observations, more: Observations, label: str, *, add: bool = False) -> None:
    """Join series of the same name. Where they disagree, the second is kept beside the first under `label`."""
    renamed, indices, logged = dict[str, str](), dict[str, str](), dict[str, str]()
    for kind, followers in FAMILIES.items():
        ours = getattr(into, kind)
        if kind == "records" and add:
            # Sheets of different years are one logbook. Those of one year may be of fleets that are not alike.
            for name, years in more.records.items():
                apart = ours.get(name, {}).keys() & years.keys()
                logged[name] = _free(ours, f"{name} ({shorten(label, 40)})") if apart else name
                _extend(into, more, (kind,), logged[name], name)
            continue
        for name in dict.fromkeys(key for each in (kind, *followers) for key in getattr(more, each)):
            known = [key for each in (kind, *followers) for key in getattr(into, each)]
            target = next((key for key in known if fold(key) == fold(name)), name)
            if add and kind == "catch" and len(ours) == len(more.catch) == 1:
                _add(into, more, next(iter(ours)), name)
                continue
            if add and kind == "index" and target in into.effort and target not in ours and name not in more.index:
                into.effort[target] = _summed(into.effort[target], more.effort.get(name, {}))
                continue
            if target in ours and name in getattr(more, kind) and clashes(into, more, kind, target, name):
                target = _free(ours, f"{name} ({shorten(label, 40)})")
                if kind in ("catch", "index"):
                    into.notes.append(
                        _(
                            "“{name}” is given twice with different values. The second is “{new}”.",
                            name=name,
                            new=target,
                        )
                    )
            renamed |= {name: target} if kind == "catch" else {}
            indices |= {name: target} if kind == "index" else {}
            if kind == "records":
                target = logged[name] = renamed.get(name, target)
            _extend(into, more, (kind, *followers), target, name)
    follow_records(into, more, indices, logged)
    into.incomplete_years = sorted({*into.incomplete_years, *more.incomplete_years})
    into.notes += [note for note in more.notes if note not in into.notes]
    into.cells |= more.cells


def follow_records(into: Observations, more: Observations, indices: dict[str, str], records: dict[str, str]) -> None:
    """Point the origins of the indices that went `into` other data at the names that their records got there."""
    for name, origin in more.index_origin.items():
        if indices.get(name) and records.get(origin.records):
            into.index_origin[indices[name]] = origin.model_copy(update={"records": records[origin.records]})


def drop_samples(logged: Observations, others: list[Observations]) -> None:
    """A logbook's catch is no rival of a larger one from another file: the trips are a sample of that."""
    for name in [name for name in logged.catch if logbooks.is_logbook(logged.records.get(name, {}))]:
        for other, whole in (each for data in others for each in data.catch.items()):
            if share := logbooks.sample_share(logged.catch[name], whole):
                for kind in ("catch", *FAMILIES["catch"]):
                    logged.of(kind).pop(name, None)
                logged.notes = [note for note in logged.notes if note != logbooks.summed_catch_note()]
                logged.notes.append(logbooks.sample_note(other, share))
                break


def _free(taken: dict[str, Any], name: str) -> str:
    return next(each for n in range(1, len(taken) + 2) if (each := name if n == 1 else f"{name} {n}") not in taken)


def _extend(into: Observations, more: Observations, kinds: tuple[str, ...], target: str, name: str) -> None:
    for kind in kinds:
        ours, new = getattr(into, kind), getattr(more, kind).get(name)
        if new is None:
            continue
        if kind == "monthly_catch":
            old = ours.get(target, {})
            ours[target] = dict(
                sorted((old | {y: dict(sorted((old.get(y, {}) | new[y]).items())) for y in new}).items())
            )
            into.catch[target] |= {year: tidy(sum(ours[target][year].values())) for year in old.keys() & new.keys()}
        elif kind == "estimated_catch":
            ours[target] = sorted({*ours.get(target, []), *new})
        else:
            ours[target] = new if kind == "tags" else KINDS[kind].shape.merge(ours.get(target), new)


def _summed(a: dict[int, float], b: dict[int, float]) -> dict[int, float]:
    return {key: tidy(a.get(key, 0) + b.get(key, 0)) for key in sorted(a | b)}


def _add(into: Observations, more: Observations, target: str, name: str) -> None:
    ours, theirs = into.monthly_catch.pop(target, {}), more.monthly_catch.get(name, {})
    whole = (into.catch[target].keys() - ours.keys()) | (more.catch[name].keys() - theirs.keys())
    if months := {
        year: _summed(ours.get(year, {}), theirs.get(year, {})) for year in sorted(ours | theirs) if year not in whole
    }:
        into.monthly_catch[target] = months
    into.catch[target] = _summed(into.catch[target], more.catch[name])
    _extend(into, more, ("estimated_catch",), target, name)


def short_last_year(months: dict[int, dict[int, float]], last: int) -> int | None:
    """The month in which the last year ends, if that is earlier than in each of the five years before."""
    ends = {
        year: max((month for month, value in values.items() if value > 0), default=0) for year, values in months.items()
    }
    usual = min((end for year, end in ends.items() if last - 5 <= year < last and end), default=12)
    return ends[last] if 0 < ends.get(last, 0) < usual else None


def conclude(data: Observations, *, judge_years: bool = True) -> None:
    """What only shows when all is together: effort that meets its catch, gaps, and an incomplete last year."""
    _pair_errors(data)
    pair_effort(data)
    for name, series in data.catch.items():
        if gaps := set(range(min(series), max(series))) - set(series):
            data.notes.append(_("“{name}” has no value for {years}.", name=name, years=year_ranges(gaps)))
        months = data.monthly_catch.get(name, {})
        if short_last_year(months, max(series)):
            data.incomplete_years.append(max(series))
        elif max(series) not in months:
            _judge_last_year(data, series)
        starts = [min(values) for values in months.values()]
        if min(series) in months and len(starts) > 2 and starts[0] > max(starts[1:]) + 1:
            data.notes.append(
                _("The first year, {year}, starts only in month {month}.", year=min(series), month=starts[0])
            )
    data.incomplete_years = sorted(set(data.incomplete_years)) if judge_years else []
    data.notes += [incomplete_note(year) for year in data.incomplete_years]


def _judge_last_year(data: Observations, catch: dict[int, float]) -> None:
    """A yearly table cannot tell a collapse from the first months of a year, unless the year is still running."""
    *earlier, last = (catch[year] for year in sorted(catch)[-4:])
    if max(catch) == date.today().year and last < UNFINISHED * min(earlier, default=0):
        data.incomplete_years.append(max(catch))
    elif len(earlier) == 3 and last < SHORT * min(earlier) and max(catch) not in data.incomplete_years:
        text = _(
            "The catch of {year} is far below those before it. If that year is not whole, leave it out.",
            year=max(catch),
        )
        data.notes.append(text)


def pair_effort(data: Observations) -> None:
    """Effort that came without its catch gives an index with the only catch series."""
    for name, effort in data.effort.items() if len(data.catch) == 1 else ():
        (tonnes,), known = data.catch.values(), data.index.get(name, {})
        if index := {y: tidy(tonnes[y] / spent) for y, spent in effort.items() if tonnes.get(y) and y not in known}:
            data.index[name] = dict(sorted((known | index).items()))
            data.notes.append(_("The index “{name}” is the catch in tonnes over the effort.", name=name))


def incomplete_note(year: int) -> Text:
    """Why a year is in the data and not in the assessment."""
    return _("{year} looks incomplete. It is kept, but left out of assessments.", year=year)


def _pair_errors(data: Observations) -> None:
    """Standard errors from a table of their own go to the only index, whatever their column is called."""
    orphans = [name for name in data.index_se if name not in data.index]
    if len(orphans) == len(data.index_se) == len(data.index) == 1:
        data.index_se = {next(iter(data.index)): data.index_se[orphans[0]]}
    elif orphans:
        data.notes.append(_("These standard errors have no index of the same name here: {names}.", names=orphans))
