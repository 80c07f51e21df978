"""The reader of catches and indices: recognise the columns, choose the rows, reshape and check."""

import re
from collections.abc import Iterable

import numpy as np

from app.core.i18n import Text, _
from app.data import logbooks
from app.data.catches import year_ranges
from app.data.observations import Observations
from app.data.origins import IndexOrigin
from app.intake import lengths, parts, plausibility, subtotals, totals, trips, unused, vocabulary
from app.intake import sources as sourcing
from app.intake.context import Context
from app.intake.entries import Entries, Melter
from app.intake.fields import Field, of_role, recognise
from app.intake.indices import read_indices
from app.intake.numbers import Mark
from app.intake.roles import CATCH_ROLES
from app.intake.rows import select
from app.intake.sheets import text_of
from app.intake.sources import Source
from app.intake.sums import addable, by_month, settle_records
from app.intake.units import unit_of
from app.intake.words import shorten, words

_THOUSANDS = re.compile(r"\d{3}(\.\d+)?")


def read(context: Context) -> Observations | None:
    """The table's series, or nothing if it has no weights, indices or effort by time."""
    fields = recognise(context)
    if not _has_time(context, fields):
        return None
    unused.guess_roles(context, fields, [])
    context.gives_catch = sourcing.topic(context) not in ("index", "se", "cv", "effort")
    rows = select(context, fields)
    context.kept, context.gives_catch = rows.kept, False
    context.roles |= {field.column: "species" for field in of_role(fields, "species")}
    _fault_stray_cells(context, fields)
    unused.ask_about_blocks(context, fields, rows.kept)
    sources = sourcing.find(context, fields, rows)
    unused.guess_roles(context, fields, sources)
    melter, data = Melter(context, fields, rows, sources), Observations()
    measured = lengths.read(melter)
    catches: dict[str, tuple[list[Source], Entries]] = {}
    landed = not measured or any(each.role == "catch" for each in sources)
    for members in (
        sourcing.catches(context, fields, sources)
        if landed and not (context.faults and "length" in context.guessed.values())
        else []
    ):
        context.gives_catch = True
        name = members[0].name if len(members) == 1 and members[0].name not in ("", "value") else "catch"
        name = members[0].key if name in catches else name
        catches[name] = members, _add_catch(melter, name, members, data)
        if not measured and melter.repeated and of_role(fields, "length"):
            measured = lengths.one_by_one(melter)
    data.lengths = {"lengths": measured} if measured else {}
    read_indices(melter, data, catches)
    if not (catches or measured or data.index or data.index_se or data.effort or context.faults):
        context.guessed.clear()
        return None
    _note_times(melter, data)
    for name, (members, entries) in catches.items():
        if not context.faults and (kept := trips.keep(melter, entries)):
            data.records[name] = kept
        if len(members) > 1:
            context.roles |= {field.column: "catch_part" for member in members for field in member.fields}
    if not (catches or measured or context.faults):
        trips.keep_unweighed(melter, data)
    # A table of one row a year may name a vessel too.
    for name in [name for name, years in data.records.items() if any(each.rows > 1 for each in years.values())][:1]:
        data.index_origin = dict.fromkeys(data.index, IndexOrigin(records=name))
    if logbooks.is_summed(data):
        context.note(logbooks.summed_catch_note())
    unused.account(melter, [members for members, _entries in catches.values()])
    for members, entries in catches.values():
        if len(entries) and not context.faults:
            plausibility.check(melter, entries, members)
    return data


def _has_time(context: Context, fields: list[Field]) -> bool:
    """Whether the table has values by year, or is about catches and might only lack the year."""
    values = of_role(fields, "value", "length")
    if not values or of_role(fields, "year", "date", "month") or any(field.when for field in values):
        return bool(values)
    named = any(vocabulary.measure(field.text) == "catch" or field.role == "length" for field in values)
    named |= any(context.columns(role) for role in CATCH_ROLES)
    return bool(context.table.header_rows) and bool(named or context.options.year or sourcing.topic(context) == "catch")


def _fault_stray_cells(context: Context, fields: list[Field]) -> None:
    """Values that no header covers are a shifted row or a mistyped year, and must not be passed over."""
    table, values = context.table, of_role(fields, "value")
    if not table.header_rows or context.kept is None:
        return
    last = max((column for column in table.columns if table.header(column)), default=0)
    dated = [field.column for field in values if field.when and field.when.year]
    for field in fields if table.sheet.separator == "," else []:
        if vocabulary.REMARKS.search(words(table.header(field.column))) and any(
            v.column == field.column - 1 for v in values
        ):
            # An unquoted 1,234 leaves 1 as the value and 234 as its remark.
            split = table.column(field.column).test(lambda cell: bool(_THOUSANDS.fullmatch(str(cell))))
            text = _("“{cell}” looks like the end of the number before it. Put that number in quotes.", cell="")
            context.faults_at(split & context.kept, field.column, text)
    named = {column for _role, header in context.options.roles() for column in table.find(header)}
    for field in (field for field in values if field.column not in named):
        if field.column == last + 1 and table.sheet.separator and table.sheet.length(table.header_rows[-1]) <= last + 1:
            text = _(
                "the row has more cells than the header, so “{cell}” has no column. Correct the row.",
                cell="",
            )
            context.faults_at(table.column(field.column).test(bool) & context.kept, field.column, text)
        elif len(dated) > 1 and dated[0] < field.column <= dated[-1] + 1 and not field.when:
            header = table.header(field.column)
            filled = bool(table.sample(field.column)) and field.column < dated[-1]
            if (sum(map(str.isdigit, header)) > 1 and len(header) < 8) or (not header and filled):
                context.fault(
                    None, field.column, _("“{cell}” stands among the years but is not one.", cell=shorten(header))
                )


def _add_catch(melter: Melter, name: str, members: list[Source], data: Observations) -> Entries:
    context = melter.context
    melter.allow_units(members)
    subtotals.mark_unlabelled(melter, members)
    every = melter.melt(members, _("the catch"), weights=True)
    entries = totals.finest(melter, every.known())
    if not context.faults and len(entries):
        settle_records(melter, entries)
        entries = _without_repeats(melter, entries, members)
    entries = addable(melter, entries, members)
    for alone in _checked_columns(melter, entries, members) if not context.faults else []:
        context.note(_("The table has only a total for {years}, which was used.", years=year_ranges(alone.years())))
        entries = Entries(*(np.concatenate([getattr(entries, key), getattr(alone, key)]) for key in vars(entries)))
    if not len(entries):
        return entries
    data.catch[name] = entries.by_year()
    if not any(each.season for each in melter.periods) and (months := by_month(entries)):
        data.monthly_catch[name] = months
    estimated = set(entries.take(entries.mark == Mark.ESTIMATED).years())
    estimated |= {each.year for each in melter.periods if each.provisional} & set(data.catch[name])
    if estimated:
        data.estimated_catch[name] = sorted(estimated)
        context.note(_("The catch is marked as estimated or provisional in {years}.", years=year_ranges(estimated)))
    if (entries.mark == Mark.NIL).any():
        at = int((entries.mark == Mark.NIL).argmax())
        mark = text_of(context.table.cell(int(entries.row[at]), int(entries.column[at])))
        context.note(_("“{mark}” was read as no catch (0).", mark=mark))
    # In a grid of months, an empty cell is a month without fishing.
    monthly = any(field.when and field.when.month for member in members for field in member.fields)
    unknown = every.take(every.mark == Mark.MISSING if monthly else np.isnan(every.value))
    if partly := set(unknown.years()) & set(data.catch[name]):
        context.note(partly_known(partly))
    _flag_short_quarters(melter, entries, data)
    _flag_remarks(melter, entries, data)
    return entries


def _without_repeats(melter: Melter, entries: Entries, members: list[Source]) -> Entries:
    """The entries that hold each catch once, checked against the table's own totals."""
    once = parts.counted_once(melter, entries, members)
    counted, dropped = np.zeros((2, len(melter.context.table)), dtype=bool)
    if melter.rows.totals.any() or not once.all():
        counted[entries.row[once]], dropped[entries.row[~once]] = True, True
    melter.wholes = set() if once.all() else set(entries.source.tolist()) - set(entries.source[once].tolist())
    entries = entries.take(once)
    if melter.context.kept is not None:
        # For the preview: totals that were only checked, and rows that repeat others, are not among those read.
        melter.context.kept = melter.context.kept & (counted | ~(dropped | (melter.rows.totals > 0)))
    for member in members:
        totals.check_rows(melter, member, counted, dropped & ~counted)
    if not melter.context.faults:
        subtotals.ask_below_total(melter, entries)
    each_once = trips.once_per_trip(melter, subtotals.without_running_sums(melter, entries, members), members)
    melter.repeated = len(each_once) < len(entries)
    return each_once


def partly_known(years: Iterable[int]) -> Text:
    """The note on sums that lack some of their parts."""
    return _("Some parts of the catch of {years} are unknown; the others were added up.", years=year_ranges(years))


def _checked_columns(melter: Melter, entries: Entries, members: list[Source]) -> list[Entries]:
    """Check the columns of totals. They are this catch's own only if it takes in every column that they add."""
    found, wholes = [], [member for at, member in enumerate(members) if at in melter.wholes]
    members = [member for member in members if member not in wholes]
    for total in melter.sources:
        if total.total and total.role in ("", "catch") and total not in members:
            added = [each for each in melter.sources if each.role in ("", "catch", "value") and not each.total]
            added = [
                each for each in added if each not in wholes and (each.across or not any(m.across for m in members))
            ]
            if sum(len(each.fields) for each in added) > 1 and all(each in added for each in members):
                ours = len(added) == len(members) and _same_unit(total, members)
                alone = totals.check_column(melter, entries, total, added, ours=ours)
                found += [alone] if alone is not None and len(alone) else []
    return found[:1]


def _same_unit(total: Source, members: list[Source]) -> bool:
    return len({unit.tonnes for each in (total, *members) if (unit := unit_of(each.text))}) < 2


def _flag_short_quarters(melter: Melter, entries: Entries, data: Observations) -> None:
    """A last year with fewer quarters than every year before it. Months are judged once all files are together."""
    if (entries.month.any() and data.monthly_catch) or melter.daily:
        return
    within = [melter.rows.labels[field.column].codes[entries.row] for field in of_role(melter.fields, "within")[:1]]
    part = within[0] if within else entries.fine + entries.month
    counts = [len(np.unique(part[entries.year == year])) for year in entries.years()[-6:]]
    # Earlier years may each be one figure.
    if counts[-1] < min((count for count in counts[:-1] if count > 1), default=0) and counts[-2] > 1:
        data.incomplete_years.append(entries.years()[-1])


def _flag_remarks(melter: Melter, entries: Entries, data: Observations) -> None:
    """The last years, if a remark on each of their rows says that they are partial or only projected."""
    for field in of_role(melter.fields, "remark", "unknown", "kind", "flag") if not melter.daily else []:
        factor = melter.context.table.column(field.column)
        for year in reversed(entries.years()[1:]):
            remarks = factor.take(entries.row[entries.year == year]).cells
            if not all(vocabulary.says_partial(text_of(remark), year) for remark in remarks):
                break
            data.incomplete_years.append(year)


def _note_times(melter: Melter, data: Observations) -> None:
    context, periods = melter.context, melter.periods
    if seasons := [each.year for each in periods if each.season]:
        season = f"{max(seasons)}/{(max(seasons) + 1) % 100:02}"
        context.note(_("Each season is given its first year: {season} is {year}.", season=season, year=max(seasons)))
    if short := [each.year for each in periods if each.short_year]:
        context.note(_("Years written with two digits were read as {years}.", years=year_ranges(set(short))))
    years = {year for series in data.catch.values() for year in series}
    starred = any(vocabulary.says_partial(note, max(years, default=0)) for note in context.table.footnotes)
    data.incomplete_years += [
        each.year
        for each in periods
        if each.year in years and (each.partial or (starred and each.remark and each.year == max(years)))
    ]
