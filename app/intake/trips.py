"""Trips, tows and sets: each one's catch is counted once, and their rows are kept."""

from dataclasses import replace

import numpy as np

from app.core.i18n import _
from app.data import records
from app.data.observations import Observations
from app.data.records import Role
from app.intake import numbers, vocabulary, zeros
from app.intake.entries import Entries, Melter, groups
from app.intake.fields import LABELS, Field, of_role
from app.intake.questions import UnclearError, choice
from app.intake.rates import effort_unit
from app.intake.sheets import Floats, Ints, Mask, as_slice, text_of
from app.intake.sources import Source
from app.intake.sums import labels_of, varies_within
from app.intake.trip_columns import counts_animals, role_of
from app.intake.words import any_of, shorten, words

SAMPLED_ROWS = 20_000  # in a longer list, repeats are first looked for in some of its days
MOST_KEPT_COLUMNS = 30
_OF_TRIP = any_of(r"trips? viagem viaje mare[ae] sortie haul lance tow set total\w*")


def once_per_trip(melter: Melter, entries: Entries, members: list[Source]) -> Entries:
    """A trip's total that stands on the row of each measured fish, grade or buyer is counted once."""
    context, source = melter.context, members[0]
    lengths = labels_of(melter, entries, "length").values()
    if context.waived("trip_totals") or not (melter.records or lengths) or not _has_repeats(entries):
        return entries
    named = labels_of(melter, entries, "record")
    timed = [entries.year, entries.month, entries.fine, entries.source]
    # A column that numbers the fish would make each row a trip of its own.
    trips = [codes for codes in named.values() if groups(*timed, codes).max() + 1 < len(entries)]
    if not lengths and (len(trips) < len(named) or not (named or _OF_TRIP.search(words(source.text)))):
        return entries
    # Where no column names the trip, its port and gear stand in for that.
    others = labels_of(melter, entries, "species", "within", *([] if trips else ["part"]))
    trip = groups(*timed, *trips, *others.values())
    weight = groups(trip, np.unique(entries.value, return_inverse=True)[1])
    several = np.bincount(trip, entries.value > 0) > 1
    firsts = np.sort(np.unique(weight, return_index=True)[1])
    constant = int((several & (np.bincount(trip[firsts]) == 1)).sum())
    measured = any(varies_within(weight, codes) for codes in lengths)
    halved = 2 * np.count_nonzero(entries.value[firsts]) <= np.count_nonzero(entries.value)
    always = constant == several.sum() > 0
    # Two trips of one day are told apart by their totals.
    sure = measured and (always or (halved and melter.daily and not trips))
    sure |= always and constant > 1 and bool(_OF_TRIP.search(words(source.text)))
    doubted = not source.records and ((measured and halved) or constant >= max(2, 0.8 * several.sum()))
    if not (sure or context.waived("repeats")):
        if not doubted:
            return entries
        choices = [
            choice(_("It is the trip's total: count it once"), column=["ignore=repeats"]),
            choice(_("They are separate landings: add them up"), column=["ignore=trip_totals"]),
        ]
        context.ask(_("“{name}” is the same on all rows of a trip. What is it?", name=source.key), choices)
    context.note(_("“{name}” is repeated on the rows of each trip, and was counted once.", name=source.key))
    melter.records = True
    return entries.take(firsts)


def _has_repeats(entries: Entries) -> bool:
    """Whether a tenth of the weights come again on their day."""
    if len(entries) > SAMPLED_ROWS:
        days = entries.fine[[len(entries) * part // 7 for part in (1, 3, 6)]]
        entries = entries.take(np.flatnonzero(np.logical_or.reduce([entries.fine == day for day in days])))
    entries = entries.take(entries.value > 0)
    same = groups(entries.year, entries.month, entries.fine, np.unique(entries.value, return_inverse=True)[1])
    return bool(same.max(initial=-1) + 1 < 0.9 * len(entries))


def keep(melter: Melter, entries: Entries, main: str = "catch", role: Role = "catch") -> dict[int, records.Records]:
    """Each trip's value as the column `main`, with its month, its effort and the other columns that describe it."""
    context, table = melter.context, melter.context.table
    if not melter.records or not len(entries) or any(field.when for field in of_role(melter.fields, "value")):
        return {}
    if entries.source.any():
        first, position = np.unique(entries.row, return_index=True, return_inverse=True)[1:]
        entries = replace(entries.take(first), value=np.bincount(position, entries.value).astype(float))
    rows = np.zeros(len(table), dtype=bool)
    rows[entries.row] = True
    described = {field.column: _role(melter, field) for field in melter.fields if field.column != entries.column[0]}
    fields = [f for f in melter.fields if f.column in described and _describes(melter, f, described[f.column])]
    # Columns that are understood come before the limit.
    fields = sorted(sorted(fields, key=lambda f: not described[f.column])[:MOST_KEPT_COLUMNS], key=lambda f: f.column)
    efforts = [field for field in fields if described[field.column] == "effort"]
    _note_doubtful_effort(melter, bool(efforts))
    used = [field for field in efforts if context.roles.get(field.column) == "effort"]
    effort = next(iter(used or (efforts if len(efforts) == 1 else [])), None)
    trips = zeros.by_trip(melter, entries, _numbers(melter, effort, rows) if effort else None)
    entries, spent = trips.entries, trips.effort
    at = as_slice(entries.row) if (np.diff(entries.row) > 0).all() else entries.row
    columns: dict[str, records.Values] = {main: entries.value}
    units, roles = {"catch": "t"}, {main: role}
    if entries.month.any():
        columns["month"] = np.where(entries.month > 0, entries.month, np.nan)
    for field in [f for f in fields if described[f.column] not in (None, "rate") or trips.is_described_by(melter, f)]:
        name, own = "effort" if field is effort else shorten(table.name(field.column)), described[field.column]
        if name in columns or (values := spent if field is effort else _values(melter, field, own, rows, at)) is None:
            continue
        columns[name] = values
        units[name] = effort_unit(field.text).removeprefix("t/") if own == "effort" else ""
        roles |= {name: own} if own else {}
        if field.role in ("value", "ignore") and field.column not in context.roles:
            context.roles[field.column] = "covariate"
    return records.by_year(entries.year, columns, units, roles)


def _note_doubtful_effort(melter: Melter, has_effort: bool) -> None:
    """Efforts such as 2:30 or "3 h" are labels to the reader, and a column of their units is not applied."""
    context = melter.context
    for field in melter.fields:
        if field.role == "value" or "effort" not in (vocabulary.measure(field.text), role_of(field.text)):
            continue
        if has_effort and vocabulary.UNIT.search(words(field.text)):
            cells = context.table.column(field.column).take(melter.rows.kept).folded().cells
            if len(units := [shorten(text_of(cell)) for cell in cells if not numbers.is_empty(cell)]) > 1:
                text = _(
                    "The efforts are in several units ({units}), and were added as they stand. "
                    "Convert them to one unit.",
                    units=units[:5],
                )
                context.note(text)
        elif not has_effort and field.role in LABELS:
            labels = map(text_of, context.table.sample(field.column))
            if odd := [each for each in labels if each[0].isdigit() and numbers.parse(each)[2] == numbers.Mark.BAD]:
                text = _(
                    "“{name}” was not read as an effort, since “{cell}” is not a plain number.",
                    name=field.text,
                    cell=shorten(odd[0]),
                )
                context.note(text)


def keep_unweighed(melter: Melter, data: Observations) -> None:
    """The records of a logbook that has no weights, but one column of catch rates, or of animals beside an effort."""
    rates = [each for each in melter.sources if each.role == "index"]
    counts = [each for each in melter.sources if each.role == "number"]
    counts = counts or [each for each in melter.sources if each.role == "count" and counts_animals(each.text)]
    counts = counts if any(each.role == "effort" for each in melter.sources) and not rates else []
    if not melter.records or len(rates or counts) != 1:
        return
    (source,) = rates or counts
    entries = melter.melt([source], _("the catch")).known()
    entries = entries.take(melter.rows.totals[entries.row] == 0)
    if melter.context.faults or len(entries) == len(entries.years()):
        return
    if kept := keep(melter, entries, shorten(source.text), "rate" if rates else "number"):
        data.records[source.name or "records"] = kept
    if kept and counts:
        melter.context.roles[source.fields[0].column] = "covariate"
        # Effort alone would be set against the whole fishery's tonnes.
        data.effort, data.index_units = {}, {}


def _role(melter: Melter, field: Field) -> Role | None:
    if field.column in melter.context.columns("vessel"):
        return "vessel"
    measured = next((each.role for each in melter.sources if field in each.fields), "")
    if measured in ("effort", "index"):
        return "effort" if measured == "effort" else "rate"
    role = role_of(field.text)
    return None if role in ("effort", "position") and field.role != "value" else role


def _describes(melter: Melter, field: Field, role: Role | None) -> bool:
    context = melter.context
    if field.column in context.columns("ignore") or context.roles.get(field.column) in ("catch", "total"):
        return False
    if field.role == "value":
        other = context.roles.get(field.column) is None and bool(field.text)
        return bool(role) or (other and vocabulary.measure(field.text) not in ("money", "catch", "index", "count"))
    if field.role not in ("part", "record", "unknown", "kind", "within", "species"):
        return field.role == "ignore" and role not in (None, "trip")
    # A number of its own for each row describes nothing.
    sample = context.table.sample(field.column)
    return role == "vessel" or len(sample) < 400 or len(set(sample)) < len(sample) - 2


def _numbers(melter: Melter, field: Field, rows: Mask) -> Floats | None:
    try:
        return melter.numbers(field.column, rows).values
    except UnclearError:
        melter.context.note(
            _("“{name}” was not kept with the trips, since its decimal mark is not clear.", name=field.text)
        )
        return None


def _values(melter: Melter, field: Field, role: Role | None, rows: Mask, at: Ints | slice) -> records.Values | None:
    # A vessel's number is a name.
    if field.role == "value" and role not in ("vessel", "skipper", "area", "gear", "target"):
        return None if (values := _numbers(melter, field, rows)) is None else values[at]
    factor = melter.rows.labels.get(field.column) or melter.context.table.column(field.column).folded()
    empty = np.array([numbers.is_empty(cell) for cell in factor.cells])
    codes = np.where(empty, -1, np.arange(len(empty)))[factor.codes] if empty.any() else factor.codes
    return records.Factor(codes[at], list(map(text_of, factor.cells)))
