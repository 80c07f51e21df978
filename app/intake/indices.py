"""Abundance indices, their standard errors, and CPUE from effort."""

import math
import re
from collections.abc import Container

import numpy as np

from app.core.i18n import _
from app.data.observations import Observations, Yearly
from app.intake import limits, vocabulary
from app.intake.dates import LAST_YEAR
from app.intake.entries import Entries, Melter, groups, tidy
from app.intake.fields import of_role
from app.intake.numbers import Mark
from app.intake.questions import choice
from app.intake.rates import effort_unit, index_unit
from app.intake.sheets import Ints, text_of
from app.intake.sources import Source
from app.intake.sums import addable, ask_about_labels, labels_of, once, settle_records, varies_within
from app.intake.totals import finest
from app.intake.trip_columns import GRADE
from app.intake.words import any_of, fold, shorten, words

# Catch rates are 0 where nobody fished, and SPiCT and CMSY++ write 0 for no value.
_NEVER_ZERO = any_of(r"[cl]pue\w* cpu[ae]? bt obs_?i rendim\w+ rates? / per por")
_STANDARDISED = any_of(r"standardi[sz]ed std padroniza\w+ e?standariza\w+ glm")


def read_indices(melter: Melter, data: Observations, catches: dict[str, tuple[list[Source], Entries]]) -> None:
    """Add the table's indices to `data`: those that it states, or else those that its effort gives."""
    context = melter.context
    indices, efforts = ([each for each in melter.sources if each.role == role] for role in ("index", "effort"))
    efforts = [each for each in efforts if vocabulary.says_effort(each.text) or each.given] or efforts
    if any(_STANDARDISED.search(words(each.text)) for each in indices):
        # The nominal series is the same information again.
        indices = [each for each in indices if each.given or "nominal" not in words(each.text)]
    stated = {source: _measured(melter, source) for source in indices}
    finer = any(len(entries) > len(entries.years()) for entries in stated.values())
    if efforts and catches and finer and not any(each.given for each in indices):
        # The ratio of the sums weighs each row by its effort, which a mean of ratios does not.
        context.roles = {c: role for c, role in context.roles.items() if role != "index"}
        stated = {}
    names: dict[Source, dict[str, str]] = {}
    for source, entries in stated.items():
        for label, values in _series(melter, source, entries).items():
            name = _joined(source.name, label)
            name += f" ({source.fields[0].column + 1})" * (name in data.index)
            data.index[name], names.setdefault(source, {})[label] = values, name
            _keep_unit(data, name, index_unit(source.text))
            _keep_timing(melter, source, entries, data, name)
    for source in (each for each in melter.sources if each.role in ("se", "cv")):
        _add_errors(melter, source, names, data)
    if not data.index:
        _add_effort(melter, efforts, catches, data)
    if len(data.index) > limits.SERIES:
        context.fault(None, None, _("there are more than {n} indices. Choose rows with --where.", n=limits.SERIES))


def _keep_unit(data: Observations, name: str, unit: str) -> None:
    if unit:
        data.index_units[name] = unit


def _keep_timing(melter: Melter, source: Source, entries: Entries, data: Observations, name: str) -> None:
    """SPiCT writes an index's time of year as the decimals of its year. A whole year states none."""
    time = melter.clock(source.fields[0]).column
    if time is None or len(entries) > len(entries.years()):
        return
    cells = map(text_of, melter.rows.labels[time].take(entries.row).cells)
    decimals = [re.fullmatch(r"\d{4}(?:[.,](\d+))?", cell) for cell in cells]
    fractions = [float(f"0.{found[1] or 0}") for found in decimals if found]
    if all(decimals) and any(fractions):
        data.index_timing[name] = timing = round(float(np.mean(fractions)), 3)
        if max(fractions) - min(fractions) > 0.25:
            text = _("The time of year of “{name}” varies. Its mean was taken: {timing:g}.", name=name, timing=timing)
            melter.context.note(text)


def _joined(name: str, label: str) -> str:
    return shorten(label if label and name == "index" else f"{name} {label}")


def _may_be_zero(source: Source) -> bool:
    return bool(vocabulary.SURVEY.search(words(source.text)) or not _NEVER_ZERO.search(words(source.text)))


def _measured(melter: Melter, source: Source) -> Entries:
    """The values of an index. A survey that found nothing is 0, but zeros before its first value are padding."""
    entries = melter.melt([source], _("the index")).known()
    melter.records |= melter.daily
    if melter.records:
        return entries
    entries = entries.take(entries.mark != Mark.NIL)
    first = entries.year[entries.value > 0].min(initial=LAST_YEAR + 1)
    kept = (entries.value > 0) | ((entries.year >= first) & _may_be_zero(source))
    if years := entries.take(~kept).years():
        text = _("The index “{name}” is 0 in {years}, which was read as no value.", name=source.name, years=years)
        melter.context.note(text)
    if years := entries.take(kept & (entries.value == 0)).years():
        melter.context.note(
            _(
                "The index “{name}” is 0 in {years}. If it was not measured then, leave the cells empty.",
                name=source.name,
                years=years,
            )
        )
    return entries.take(kept)


def _series(melter: Melter, source: Source, entries: Entries) -> dict[str, Yearly]:
    """Indices are never added: each fleet or area is a series, and the months of a year are averaged."""
    context = melter.context
    whole = melter.rows.totals[entries.row] > 0
    if whole.any() and not whole.all():
        context.note(_("Of the index “{name}”, only the rows of totals were read.", name=source.name))
        entries = entries.take(whole)
    if not len(entries):
        return {}
    alike = not varies_within(entries.year, np.unique(entries.value, return_inverse=True)[1])
    if alike and len(entries) > len(entries.years()):
        return {"": entries.take(np.unique(entries.year, return_index=True)[1]).by_year()}
    labels = {} if melter.records else labels_of(melter, entries, "part", "kind", "species", "measure")
    unknown = {} if melter.records else labels_of(melter, entries, "unknown", "species_group")
    labels |= {column: codes for column, codes in unknown.items() if varies_within(entries.year, codes)}
    # A spring and an autumn survey see different parts of the stock.
    seasons = {c: v for c, v in labels_of(melter, entries, "within").items() if _are_seasons(melter, c)}
    labels |= {} if melter.records else seasons
    zeros = source.role == "index" and _may_be_zero(source)
    group, found = groups(np.zeros_like(entries.row), *labels.values()), {}
    for number in range(min(int(group.max()), limits.SERIES) + 1):
        own = entries.take(group == number)
        if not melter.records:
            within = labels_of(melter, own, "within").values()
            own = once(melter, own, groups(own.year, own.month, own.fine, *within), [source], adds=False)
        counts = np.bincount(own.year)
        if counts.max() > 1:
            context.note(_("“{name}” has several values in a year. Their plain mean was taken.", name=source.name))
        label = " ".join(text_of(melter.rows.labels[column][int(own.row[0])]) for column in labels)
        if values := {year: tidy(total / counts[year]) for year, total in own.by_year().items() if total > 0 or zeros}:
            found[label] = values
    return found


def _are_seasons(melter: Melter, column: int) -> bool:
    return bool(vocabulary.SEASON.search(words(melter.context.table.header(column))))


def _add_errors(melter: Melter, source: Source, names: dict[Source, dict[str, str]], data: Observations) -> None:
    context, column = melter.context, source.fields[0].column
    own = vocabulary.qualifier(source.text)
    same = [index for index in names if vocabulary.qualifier(index.text) == own]
    before = [index for index in same or names if index.fields[0].column <= column]
    index = next(iter(before[-1:] or same or (list(names) if len(names) == 1 else [])), None)
    if index is None and any(each.role not in ("se", "cv") for each in melter.sources):
        return
    if index and own and not same and len(names) > 1 and index.fields[0].column != column - 1:
        return
    if vocabulary.CATCH.search(words(source.text)) and not same:
        return
    entries = melter.melt([source], _("the standard error")).known()
    entries = entries.take(entries.mark != Mark.NIL)
    if (
        len(entries) > len(entries.years())
        and index
        and list(names[index]) == [""]
        and varies_within(entries.year, entries.fine)
    ):
        context.roles.pop(column)
        return
    for label, values in _series(melter, source, entries).items():
        name = (
            names[index].get(label) if index else _joined(source.name if source.name != source.role else "index", label)
        )
        if name:
            data.index_se[name] = _on_log_scale(melter, source, name, values, data.index.get(name))


def _on_log_scale(melter: Melter, source: Source, name: str, values: Yearly, index: Yearly | None) -> Yearly:
    note = melter.context.note
    values = {year: value for year, value in values.items() if index is None or year in index}
    large = bool(values) and float(np.median(list(values.values()))) > 1.5
    if source.role == "cv":
        scale = 100 if large or "%" in source.text else 1
        note(_("The CVs of “{name}” were converted to standard errors of its logarithm.", name=name))
        values = {year: value / scale for year, value in values.items()}
    elif large and index and "log" not in fold(source.text):
        note(
            _("The errors of “{name}” are too large for a log scale, so they were taken to be in its unit.", name=name)
        )
        values = {year: value / index[year] for year, value in values.items() if index[year]}
    else:
        return values
    return {year: tidy(math.sqrt(math.log1p(cv**2))) for year, cv in values.items()}


def _add_effort(
    melter: Melter, efforts: list[Source], catches: dict[str, tuple[list[Source], Entries]], data: Observations
) -> None:
    context = melter.context
    members = {
        vocabulary.qualifier(m.text): (entries, n) for group, entries in catches.values() for n, m in enumerate(group)
    }
    paired = [each for each in efforts if _fleet(each, members)]
    if not paired and (len(efforts) > 1 or (efforts and len(catches) > 1)):
        if len(efforts) > 1:
            choices = [choice(each.key, column=[f"effort={each.key}"]) for each in efforts]
            context.assumed.append(
                context.question(_("several columns measure effort. Which should give the CPUE?"), choices)
            )
        context.note(
            _("It is not clear which effort goes with which catch, so no CPUE was made. Name them with --column.")
        )
        return
    for source in paired or efforts:
        effort = melter.melt([source], _("the effort")).known()
        effort = finest(melter, effort.take(effort.value > 0))
        name = f"cpue {_fleet(source, members)}" if paired else "cpue"
        if not len(effort):
            continue
        if not catches:
            settle_records(melter, effort)
            ask_about_labels(melter, effort)
            data.effort[name] = addable(melter, effort, [source]).by_year()
            _keep_unit(data, name, effort_unit(source.text))
            continue
        caught, position = members[_fleet(source, members)] if paired else (next(iter(catches.values()))[1], 0)
        caught = caught.take(caught.source == position) if paired else caught
        together = _keys(melter, caught, effort)
        # A catch without effort would raise the CPUE, and effort without a catch would lower it.
        both = caught.take(np.isin(together[0], together[1])), effort.take(np.isin(together[1], together[0]))
        if lacking := sorted(
            set(caught.take(~np.isin(together[0], together[1]) & (caught.value > 0)).years()) & set(both[0].years())
        ):
            context.note(_("Some rows of {years} have no effort. Their catch is not in the CPUE.", years=lacking))
        tonnes, spent = both[0].by_year(), _once_per_trip(melter, both[1]).by_year()
        if index := {year: tidy(tonnes[year] / spent[year]) for year in spent if tonnes[year] > 0}:
            data.index[name], data.effort[name] = index, {year: spent[year] for year in index}
            _keep_unit(data, name, effort_unit(source.text))
            context.note(_("The index “{name}” is the catch in tonnes over “{effort}”.", name=name, effort=source.key))
            if any(vocabulary.names_gear(context.table.header(c)) for c in labels_of(melter, effort, "part")):
                context.note(_("The effort of all fleets and gears was added up, though it may not be alike."))


def _fleet(effort: Source, catches: Container[str]) -> str:
    """The words that an effort shares with one of the catches, with or without its unit in brackets."""
    names = (vocabulary.qualifier(text) for text in (effort.text, re.sub(r"\(.*?\)", " ", effort.text)))
    return next((name for name in names if name in catches), "")


def _once_per_trip(melter: Melter, effort: Entries) -> Entries:
    """Effort that is repeated on the row of each species or grade was spent only once."""
    trips = labels_of(melter, effort, "part", "record", "within")
    kinds = labels_of(melter, effort, "species", "species_group", "unknown")
    kinds |= {c: trips.pop(c) for c in list(trips) if GRADE.search(words(melter.context.table.header(c)))}
    if not kinds or (melter.daily and not of_role(melter.fields, "record")):
        return effort
    trip = groups(effort.year, effort.month, effort.fine, *trips.values())
    first = np.unique(trip, return_index=True)[1]
    if (effort.value != effort.value[first][trip]).any() or not any(varies_within(trip, c) for c in kinds.values()):
        return effort
    melter.context.note(_("The effort is repeated on the rows of each species or grade, and was counted once."))
    return effort.take(first)


def _keys(melter: Melter, caught: Entries, effort: Entries) -> tuple[Ints, Ints]:
    """What joins a catch to its effort: its row, or its time and labels where each has its own rows."""
    both = Entries(*(np.concatenate([getattr(caught, name), getattr(effort, name)]) for name in vars(caught)))
    if of_role(melter.fields, "measure") or len(of_role(melter.fields, "year")) > 1:
        labels = labels_of(melter, both, "part", "unknown", "species", "within")
        key = groups(both.year, both.month, both.fine, *labels.values())
    else:
        key = (both.row * 4096 + both.year) * 13 + both.month
    return key[: len(caught)], key[len(caught) :]
