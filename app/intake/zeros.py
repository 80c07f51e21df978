"""One record for each trip of a logbook that has a row for each species or grade: 0 if it caught only others."""

from dataclasses import dataclass, replace

import numpy as np

from app.core.i18n import ngettext
from app.intake.entries import Entries, Melter, groups
from app.intake.fields import Field, of_role
from app.intake.rows import follows
from app.intake.sheets import Floats, Ints
from app.intake.sums import labels_of, varies_within
from app.intake.trip_columns import GRADE, role_of
from app.intake.words import words


@dataclass(frozen=True)
class Trips:
    """An entry and an effort for each record. Where several rows made one, `rows` are all those, with their `trip`."""

    entries: Entries
    effort: Floats | None
    rows: Ints | None = None
    trip: Ints | None = None

    def is_described_by(self, melter: Melter, field: Field) -> bool:
        """Whether a column is about the trips, and not about each species or grade."""
        if self.rows is None or self.trip is None:
            return True
        return field.role != "species" and follows(
            melter.context.table.column(field.column).codes[self.rows], self.trip
        )


def by_trip(melter: Melter, entries: Entries, effort: Floats | None) -> Trips:
    """The records, from the entries of one catch and the effort on every row of the table."""
    unchanged = Trips(entries, None if effort is None else effort[entries.row])
    roles = {field.column: role_of(field.text) for field in of_role(melter.fields, "record", "part", "unknown")}
    roles |= {field.column: None for field in of_role(melter.fields, "species") if role_of(field.text) != "target"}
    roles |= dict.fromkeys(melter.context.columns("vessel"), "vessel")
    roles |= dict.fromkeys(melter.context.columns("trip"), "trip")
    # What a trip aimed at says nothing of what it failed to catch.
    species = [field for field in of_role(melter.fields, "species", "species_group") if role_of(field.text) != "target"]
    grades = [field for field in of_role(melter.fields, "part") if GRADE.search(words(field.text))]
    # A list of landings with no effort does not say that a boat fished where it could have caught this species.
    named = {"trip"} if effort is None else {"trip", "vessel", "skipper"}
    if not (species or grades) or not named.intersection(roles.values()):
        return unchanged
    both = _with_other_species(melter, entries, species)
    kinds = [melter.rows.labels[field.column].codes[both.row] for field in (*species, *grades)]
    if len(both) == len(entries) and not any(varies_within(both.year, codes) for codes in kinds):
        return unchanged
    labels = labels_of(melter, both, "record", "part", "unknown", "within", "species")
    trip = groups(both.year, both.month, both.fine, *(v for c, v in labels.items() if roles.get(c, "within")))
    spent = None
    if effort is not None:
        # The effort may stand on the trip's first row only. Rows that state another are other tows.
        spent, most = effort[both.row], np.full(trip.max() + 1, np.nan)
        np.fmax.at(most, trip, spent)
        spent = np.where(np.isnan(spent), most[trip], spent)
        trip = groups(trip, np.unique(spent, return_inverse=True)[1])
    record = _records(trip, groups(trip, *kinds), len(entries))
    first = np.unique(record, return_index=True)[1]
    sums = np.bincount(record, both.value).astype(float)
    # A trip whose weight of this species is unknown is no zero.
    first = first[~np.isnan(sums[record[first]])]
    if zeros := int((first >= len(entries)).sum()):
        melter.context.note(
            ngettext(
                "{n:,} trip caught only other species, and is kept as a catch of 0 for the catch rates.",
                "{n:,} trips caught only other species, and are kept as catches of 0 for the catch rates.",
                zeros,
            )
        )
    first = first[np.argsort(both.row[first])]
    return Trips(
        replace(both.take(first), value=sums[record[first]]), None if spent is None else spent[first], both.row, trip
    )


def _records(trip: Ints, kind: Ints, own: int) -> Ints:
    """A number for each record. A trip's rows are one, unless a species comes twice among the first `own` of them."""
    twice = np.zeros(trip.max() + 1, dtype=bool)
    twice[trip[:own][np.bincount(kind[:own])[kind[:own]] > 1]] = True
    known = np.bincount(trip[:own], minlength=len(twice)) > 0
    # Other rows of a trip that has a known weight add nothing, so they join any one of its records.
    record = np.where(twice[trip], len(twice) + np.arange(len(trip)), trip)
    one = np.zeros(len(twice), np.intp)
    one[trip[:own]] = record[:own]
    record[own:] = np.where(known[trip[own:]], one[trip[own:]], trip[own:])
    return record


def _with_other_species(melter: Melter, entries: Entries, species: list[Field]) -> Entries:
    """The entries, then those years' rows of other species as 0, and of this one with no weight as NaN."""
    context, rows = melter.context, melter.rows
    time = melter.clock(next(field for field in melter.fields if field.column == entries.column[0]))
    any_species = context.where(rows.labels, but=[field.column for field in species])
    more = any_species & (rows.totals == 0) & ~rows.aside & np.isin(time.year, entries.years())
    more[entries.row] = False
    at = np.flatnonzero(more)
    value, none = np.where(context.where(rows.labels)[at], np.nan, 0.0), np.zeros(len(at), np.intp)
    others = Entries(at, none, none, time.year[at], time.month[at], time.fine[at], value, none.astype(np.int8))
    return Entries(*(np.concatenate([getattr(entries, name), getattr(others, name)]) for name in vars(entries)))
