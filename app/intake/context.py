"""What every reader of a table works with: the options, and the ways to parse, note, fault and ask."""

import re
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NoReturn

import numpy as np

from app.core.i18n import Text, _
from app.intake import limits, vocabulary
from app.intake.cells import NOTE
from app.intake.dates import MONTHS, Period, are_seasons, month_of, period, years_in
from app.intake.numbers import Decimal, Mark, Numbers, Spelled
from app.intake.options import EVERY, ReadOptions
from app.intake.questions import Choice, Question, UnclearError, choice
from app.intake.sheets import Factor, Ints, Mask, Table, text_of
from app.intake.units import TONNES, Unit, lone_multiple, unit_of, units_in
from app.intake.words import fold, shorten, words


class NoMatchError(Exception):
    """The table has a column that `--where` names, but no row with the value."""

    def __init__(self, column: str, value: str, labels: list[str]) -> None:
        self.column, self.value, self.labels = column, value, labels


def unit_choices() -> list[Choice]:
    """The answers to "which unit?"."""
    names = {"t": _("Tonnes"), "kg": _("Kilograms"), "kt": _("Thousands of tonnes"), "lb": _("Pounds")}
    return [choice(name, unit=unit) for unit, name in names.items()]


@dataclass
class Context:
    """The reading of one table. Faults are collected, so that all are reported together; a question ends it."""

    table: Table
    options: ReadOptions
    alone: bool = True  # no other file is read with this one
    notes: list[Text] = field(default_factory=list)
    faults: list[Text] = field(default_factory=list)
    faulty: list[tuple[int | None, int | None]] = field(default_factory=list)  # their rows and columns
    assumed: list[Question] = field(default_factory=list)  # questions that have a stated default
    roles: dict[int, str] = field(default_factory=dict)  # the columns that were used, for the preview
    guessed: dict[int, str] = field(default_factory=dict)  # roles that hold unless the reading shows better
    units: dict[int, str] = field(default_factory=dict)  # by column
    evidence: dict[int, Text] = field(default_factory=dict)  # why a column has its role, or has none
    kept: Mask | None = None  # the rows that were used
    used: set[str] = field(default_factory=set)  # the names and headers of options that applied here
    remedy: Question | None = None  # a way past the faults, other than correcting the file
    respelled: dict[int, Spelled] = field(default_factory=dict)  # columns whose cells lost a typed unit
    gives_catch: bool = False
    unit_assumed: bool = False
    totals_checked: int = 0
    totals_wrong: int = 0

    def note(self, message: Text) -> None:
        """Say what was assumed, converted or left out."""
        if message not in self.notes:
            self.notes.append(message)

    def fault(self, row: int | None, column: int | None, message: Text) -> None:
        """Refuse the file, and go on looking. The message follows the place, so it starts in lower case."""
        if len(self.faults) <= limits.FAULTS_SHOWN:
            fault = _("{place}: {fault}", place=self.table.place(row, column), fault=message)
            if fault not in self.faults:
                self.faults.append(fault)
                self.faulty.append((row, column))

    def sort_faults(self) -> None:
        """Put the faults in the order of the sheet, in which they will be corrected."""
        places = {
            fault: (row or 0, column or 0) for fault, (row, column) in zip(self.faults, self.faulty, strict=False)
        }
        self.faults.sort(key=lambda fault: places.get(fault, (0, 0)))

    def faults_at(self, rows: Mask | Ints, column: int, message: Text) -> None:
        """The same fault in several cells. The message's `{cell}` becomes the text of each."""
        for row in (np.flatnonzero(rows) if rows.dtype == bool else rows)[: limits.FAULTS_SHOWN + 1].tolist():
            cell = shorten(text_of(self.table.cell(row, column)), 40)
            self.fault(row, column, Text(message.template or "", message.values | {"cell": cell}))

    def question(
        self, text: Text, choices: Iterable[Choice], row: int | None = None, at: int | None = None
    ) -> Question:
        """A question about the table, or about its cell in `row` and column `at`."""
        return Question(text=_("{place}: {fault}", place=self.table.place(row, at), fault=text), choices=list(choices))

    def ask(self, text: Text, choices: Iterable[Choice], row: int | None = None, at: int | None = None) -> NoReturn:
        """Stop until the question is answered."""
        raise UnclearError(self.question(text, choices, row, at))

    def columns(self, role: str) -> list[int]:
        """The columns that `--column` gives this role."""
        found = []
        for given, header in self.options.roles():
            if given == role and (columns := self.table.find(header)):
                self.used.add(header)
                found += columns
        return found

    def given_unit(self, column: int, among: Container[str]) -> str | None:
        """The unit that `--column-unit` gives a column, if it is among these."""
        for header, unit in self.options.units():
            if unit in among and (header == EVERY or column in self.table.find(header)):
                self.used.add(header)
                return unit
        return None

    def waived(self, check: str) -> bool:
        """Whether a check is turned off, as by `--column ignore=totals`."""
        return ("ignore", check) in self.options.roles()

    def where(self, filled: dict[int, Factor] | None = None, but: Container[int] = ()) -> Mask:
        """The rows that `--where` keeps, `but` for some columns. Values given for one column are alternatives."""
        wanted: dict[tuple[int, bool], list[str]] = {}
        for name, value, keep in self.options.conditions():
            for column in self.table.find(name)[:1]:
                self.used.add(name)
                if column not in but:
                    wanted.setdefault((column, keep), []).append(value)
        kept = np.ones(len(self.table), dtype=bool)
        for (column, keep), values in sorted(wanted.items(), key=lambda item: not item[0][1]):
            labels = (filled or {}).get(column) or self.table.column(column)
            keys = [fold(text_of(cell)) for cell in labels.cells]
            match = np.zeros_like(kept)
            for value in values:
                own = np.array([value == EVERY or key == fold(value) for key in keys], dtype=bool)[labels.codes]
                if keep and not (own & kept).any():
                    there = [text_of(cell) for cell in labels.take(kept).folded().cells if cell is not None]
                    raise NoMatchError(self.table.name(column), value, there)
                match |= own
            kept &= match if keep else ~match
        return kept

    def _spelled(self, column: int) -> Spelled:
        if column in self.respelled:
            return self.respelled[column]
        if ("spelled", column) not in self.table.memo:
            self.table.memo["spelled", column] = Spelled.of(self.table.column(column))
        spelled: Spelled = self.table.memo["spelled", column]
        return spelled

    def numbers(
        self,
        columns: Sequence[int],
        rows: Mask | None = None,
        *,
        default: Decimal | None = None,
        beside: Sequence[int] = (),
    ) -> dict[int, Numbers]:
        """The numbers of columns that are written alike, for every row of the table.

        Only `rows` can raise the question of 1.234; `default` answers it when no cell does. Columns `beside` may settle
        it too. Nothing is faulted.
        """
        spelled = {column: self._spelled(column) for column in columns}
        proofs = {column: each.evidence() for column, each in spelled.items()}
        everywhere = set().union(*proofs.values())
        read = {}
        for column, each in spelled.items():
            proved = proofs[column] or everywhere
            if not proved and len(each.unclear()) and not self.options.decimal:
                proved = set().union(*(self._spelled(other).evidence() for other in beside))
            decimal = self.options.decimal or (next(iter(proved)) if len(proved) == 1 else None)
            if self.options.decimal and len(proofs[column]) == 1 and decimal not in proofs[column]:
                # The option answers a question about another column, and this one is written the other way.
                others = [self._spelled(other) for other in beside if other != column]
                if any(len(other.unclear()) and not other.evidence() for other in others):
                    decimal = next(iter(proofs[column]))
            if decimal and not self.options.decimal and not proofs[column] and each.contradicts(decimal):
                decimal = None
            if decimal is None and len(each.unclear()):
                unclear = np.isin(each.factor.codes, each.unclear()) & (True if rows is None else rows)
                if unclear.any():
                    decimal = self._settle(each, column, int(unclear.argmax()), default, mixed=bool(proved))
            if (key := ("numbers", column, decimal, column in self.respelled)) not in self.table.memo:
                self.table.memo[key] = each.read(decimal)
            read[column] = self.table.memo[key]
        return read

    def _settle(self, spelled: Spelled, column: int, row: int, default: Decimal | None, *, mixed: bool) -> Decimal:
        table, code = self.table, spelled.factor.codes[row]
        english = vocabulary.is_english([table.header(each) for each in table.columns])
        settled = default or ("point" if table.sheet.separator == "," and english else None)
        if settled and not mixed and not spelled.contradicts(settled):
            if default or spelled.point[code] < spelled.comma[code]:
                mark = {"point": _("a point"), "comma": _("a comma")}[settled]
                self.note(_("No number shows which the decimal mark is. It was taken to be {mark}.", mark=mark))
            return settled
        readings = {"point": spelled.point[code], "comma": spelled.comma[code]}
        choices = [
            choice(_("About {n:.0f}, with decimals", n=n) if n < 1000 else _("{n:.0f}, a whole number", n=n), decimal=d)
            for d, n in readings.items()
        ]
        low, high = sorted(readings.values())
        text = _(
            "does “{cell}” mean {high:.0f}, or about {low:.0f} with decimals? Nothing else in the table settles it.",
            cell=text_of(spelled.factor[row]),
            low=low,
            high=high,
        )
        raise UnclearError(self.question(text, choices, row, column))

    def check(self, numbers: Numbers, column: int, rows: Mask, what: Text) -> None:
        """Fault the cells of `rows` that are not numbers or are negative. `what` is such as "the catch"."""
        bad = _("{what} is not a number (“{cell}”). Correct it, or leave the cell empty if it is unknown.", **_of(what))
        low = _("{what} is negative ({cell}). Correct it, or leave the cell empty if it is unknown.", **_of(what))
        self.faults_at(rows & (numbers.marks == Mark.BAD), column, bad)
        self.faults_at(rows & (numbers.values < 0), column, low)

    def periods(self, column: int, *, serials: bool = True) -> tuple[list[Period | None], bool]:
        """The time in each distinct cell of a column, and whether the order of day and month is known."""
        cells = self.table.column(column).cells
        given = next(
            (first for first, role in ((False, "date_dmy"), (True, "date_mdy")) if column in self.columns(role)), None
        )
        if ("periods", column, given, serials) not in self.table.memo:
            seasons = are_seasons(cells)
            dmy = [period(cell, seasons=seasons, serials=serials) for cell in cells]
            # A day over 12 cannot be a month, so it needs no second reading.
            mdy = [
                first
                if not isinstance(cell, str) or cell[:4].isdigit() or (first and not first.day)
                else None
                if first and first.day > 12 and cell[:2] == str(first.day) and not any(map(str.isalpha, cell[:6]))
                else period(cell, month_first=True, serials=serials)
                for cell, first in zip(cells, dmy, strict=True)
            ]
            lead = dmy.count(None) - mdy.count(None)
            known = given is not None or lead != 0 or dmy == mdy
            self.table.memo["periods", column, given, serials] = (
                (mdy if given or (given is None and lead > 0) else dmy),
                known,
            )
        found: tuple[list[Period | None], bool] = self.table.memo["periods", column, given, serials]
        return found

    def dates(self, columns: Sequence[int], rows: Mask | None = None) -> dict[int, list[date | None]]:
        """A full date for each row, in columns that are written alike. A filled cell of `rows` with none is a fault."""
        factors = {column: self.table.column(column) for column in columns}
        cells = [cell for factor in factors.values() for cell in factor.cells]
        dmy, mdy = ([period(cell, month_first=first, serials=True) for cell in cells] for first in (False, True))
        if self.columns("date_dmy") or self.columns("date_mdy"):
            month_first = bool(self.columns("date_mdy"))
        elif dmy != mdy and dmy.count(None) == mdy.count(None):
            cell = next(cell for cell, a, b in zip(cells, dmy, mdy, strict=True) if a != b)
            column = next(column for column, factor in factors.items() if cell in factor.cells)
            text = _("does “{cell}” have the day or the month first?", cell=text_of(cell))
            self.ask(text, self.order_choices(column), self.table.cells(column).index(cell), column)
        else:
            month_first = mdy.count(None) < dmy.count(None)
        days = {
            cell: date(found.year, found.month, found.day) if found and found.day else None
            for cell, found in zip(cells, mdy if month_first else dmy, strict=True)
        }
        for column, factor in factors.items():
            bad = factor.test(lambda cell: cell is not None and days[cell] is None) & (True if rows is None else rows)
            self.faults_at(bad, column, _("“{cell}” is not a date. Write it as 2020-03-31.", cell=""))
        return {column: [days[cell] for cell in self.table.cells(column)] for column in columns}

    def order_choices(self, column: int) -> list[Choice]:
        """The answers to "day or month first?"."""
        name = self.table.name(column)
        return [
            choice(_("Day first"), column=[f"date_dmy={name}"]),
            choice(_("Month first"), column=[f"date_mdy={name}"]),
        ]

    def stated_unit(self, header: str = "") -> Unit | None:
        """The unit in a header, or else in the text around it. Two in one place are a question."""
        titles = [title for title in self.table.titles if vocabulary.measure(title) in ("", "catch")]
        own = lone_multiple(header)
        times = own or max(map(lone_multiple, titles), default=0)
        unit = (None if own else unit_of(header)) or self._unit_around()
        if not times or (unit and (unit.name[0].isdigit() or unit.name == "kt")):
            return unit
        if not unit and not self.options.unit:
            self._assume(Unit("t", 1.0).times(times).name)
        return (unit or Unit("t", 1.0)).times(times)

    def _assume(self, name: Text | str) -> None:
        self.note(_("No unit is stated, so the weights were taken as {unit}.", unit=name))
        text = _("no unit is stated, so the weights are read as {unit}. Is that right?", unit=name)
        asked = self.question(text, unit_choices())
        self.assumed += [asked] * (asked not in self.assumed)

    def _unit_around(self) -> Unit | None:
        table = self.table
        corner = [table.header(table.columns[0])]
        edges = [text_of(table.cell(row, table.columns[0])) for row in {0, max(len(table) - 2, 0), len(table) - 1}]
        totals = [text for text in (*map(table.header, table.columns), *edges) if vocabulary.is_total(text)]
        for texts in (table.titles, corner, totals, [table.sheet.name], table.footnotes, table.heading):
            found = list({unit.tonnes: unit for text in texts for unit in units_in(text, prose=True)}.values())
            if len(found) > 1 and not self.options.unit:
                names = [unit.name for unit in found]
                self.ask(
                    _("the text names several units ({units}). Which are the weights in?", units=names), unit_choices()
                )
            if found:
                return found[0]
        return None

    def unit(self, header: str = "", *, default: str = "t") -> float:
        """Tonnes per unit of the weights under a header: from `--unit`, else as stated, else `default` with a note."""
        stated, given = self.stated_unit(header), self.options.unit
        unit = Unit(given, TONNES[given]) if given else stated or Unit(default, TONNES[default])
        if given and stated and stated.tonnes != unit.tonnes:
            self.note(
                _(
                    "The file says {stated}, but the weights were read as {given}, as asked.",
                    stated=stated.name,
                    given=given,
                )
            )
        if not given and not stated:
            for title in self.table.titles:
                for said in re.findall(r"(?:\(|\b(?:em|en|in) )(\w+)\)?$", title, re.IGNORECASE):
                    if vocabulary.names_container(said):
                        self.fault(None, None, _("“{cell}” is not a unit of weight, such as kg or t.", cell=said))
            if named := re.search(r"(?<!\d )\b(kg|lbs?)\b", words(self.table.sheet.file)):
                text = _("only the file's name gives a unit ({unit}). Which are the weights in?", unit=named[0])
                self.ask(text, unit_choices())
            self.unit_assumed = True
            self._assume({"t": _("tonnes"), "kg": _("kilograms")}.get(default, default))
        elif unit.tonnes != TONNES[default]:
            self.note(_("The weights were converted from {unit} to {to}.", unit=unit.name, to=default))
        return unit.tonnes

    def year(self) -> Period:
        """The year of a table whose rows and columns state none: from `--year`, its title or its sheet's name."""
        table = self.table
        if self.options.year:
            return Period(self.options.year, 0 if table.sheet.name.isdecimal() else month_of(table.sheet.name))
        titles = " | ".join(title for title in table.titles if not NOTE.match(fold(title)))
        found = years_in(titles)
        named = [each for each in [period(table.sheet.name)] if each and each.year] or years_in(table.sheet.name)
        agreed = [each for each in named if not found or each.year in [other.year for other in found]]
        if len(stated := agreed if named else found) == 1:
            months = {MONTHS[w] for w in words(f"{titles} {table.sheet.name}").split() if len(w) > 3 and w in MONTHS}
            month = stated[0].month or month_of(table.sheet.name) * (not table.sheet.name.isdecimal())
            stated = [stated[0]._replace(month=month or (months.pop() if len(months) == 1 else 0))]
            self.note(
                _(
                    "{place}: the year {year} comes from the title or the sheet's name.",
                    place=table.place(),
                    year=stated[0].year,
                )
            )
            return stated[0]
        now = date.today().year
        years = [each.year for each in (*found, *named, *years_in(table.sheet.file.replace("_", " ")))]
        choices = [choice(str(year), year=year) for year in dict.fromkeys([*years, now, now - 1, now - 2])]
        raise UnclearError(self.question(_("the table states no year. Which year is it for?"), choices))


def _of(what: Text) -> dict[str, object]:
    return {"what": what, "cell": ""}
