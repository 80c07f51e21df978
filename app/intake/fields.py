"""What each column of a table is: a time, a label or values."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from app.intake import numbers, vocabulary
from app.intake.cells import is_text
from app.intake.context import Context
from app.intake.dates import Period, are_seasons, is_time, month_of, period, short_years, without_years, years_in
from app.intake.length_words import CLASS, SMALL_LENGTH, is_length
from app.intake.roles import OFFERED
from app.intake.sheets import SECTION, Cell, Table, text_of
from app.intake.units import ANY_UNIT, typed_unit, unit_of
from app.intake.words import words

TIMES = ("year", "date", "month", "within")
LABELS = ("species", "species_group", "part", "kind", "unknown", "measure", "length")
VALUES = ("catch", "catch_part", "number", "weight", "records", "index", "effort", "se", "cv")
_GIVEN = {"date_dmy": "date", "date_mdy": "date", "stock": "species", "group": "part"}
_GIVEN |= {"trip": "record", "vessel": "record"}
_WHOLE_YEAR = re.compile(r"(fiscal|fishing|calendar|financial) year|ano (fiscal|de pesca|pesquero)")
_CURRENCY = r"(?:[A-Z]{0,2}[$€£]|USD|EUR|BRL|S/\.?)"
_AMOUNT = re.compile(rf"-?{_CURRENCY}\s*[-\d.,\s]+|[-+]?[\d.,\s]+(?:{_CURRENCY}|%)")
_GRADES = {"G", "S", "XL"}
_LATIN = re.compile(r"[A-Z][a-z]+(us|a|is|um|es|on|ops|ys|er) [a-z]{4,}")


@dataclass
class Field:
    """A column. For values, `parts` is the header less its year and month, which are in `when`."""

    column: int
    role: str  # one of TIMES or LABELS, or record, unit, flag, remark, ignore or value
    parts: tuple[str, ...] = ()
    when: Period | None = None

    @property
    def text(self) -> str:
        """The header on one line."""
        return " ".join(self.parts)


def of_role(fields: Sequence[Field], *roles: str) -> list[Field]:
    """The fields with any of these roles."""
    return [field for field in fields if field.role in roles]


def recognise(context: Context) -> list[Field]:
    """Every column's role: as given with `--column`, else from its header and its cells."""
    table, given = context.table, dict[int, str]()
    for role, _header in context.options.roles():
        if role in (*OFFERED, "stock", "weight"):
            given |= dict.fromkeys(context.columns(role), "value" if role in VALUES else _GIVEN.get(role, role))
    key = ("fields", *given.items())
    if key not in table.memo:
        columns = [*([SECTION] if table.sections else []), *table.columns]
        fields = [Field(c, given.get(c) or _role(table, c), _parts(table, c)) for c in columns]
        _find_years(table, fields, given)
        for field in coded(fields):
            if field.role == "ignore" and field.column not in given:
                field.role = "value"
        _times_across(table, fields)
        _one_of_each(fields, given)
        table.memo[key] = fields
    found: list[Field] = table.memo[key]
    return found


def coded(fields: Sequence[Field]) -> list[Field]:
    """Several columns headed by codes of states or areas, among which NO and CT are no words."""
    run = [field for field in of_role(fields, "value", "ignore") if re.fullmatch("(?!ID)[A-Z]{1,2}", field.text)]
    plain = [field for field in run if field.role == "value" and not vocabulary.measure(field.text)]
    return run if len(plain) >= 3 and len(plain) > len(run) / 2 else []


def _parts(table: Table, column: int) -> tuple[str, ...]:
    return () if column == SECTION else tuple(" ".join(text_of(cell).split()) for cell in table.headers[column])


def _share(cells: Sequence[Cell], test: Callable[[Cell], object]) -> float:
    return sum(count for cell, count in Counter(cells).items() if test(cell)) / len(cells) if cells else 0.0


def _role(table: Table, column: int) -> str:
    parts = _parts(table, column)
    header, last = " ".join(parts), parts[-1] if parts else ""
    cells = [cell for cell in table.sample(column) if not (isinstance(cell, str) and vocabulary.is_total(cell))]
    if re.search(r"\b(assessment|version|publication|report) ?year", words(header)):
        return "kind"
    filled = [cell for cell in cells if not numbers.is_empty(cell)]
    measured_length = column != SECTION and is_length(header) and _are_lengths(header, cells)
    # Beside a length, mm is millimetres and not a month, and 19.5 is no day of May.
    if measured_length and not (vocabulary.YEAR.search(words(header)) or vocabulary.DATE.search(words(header))):
        return "length"
    role = _time_role(last, filled) or (_time_role(header, filled) if header != last else "")
    if role == "year" and _years_across(table) and not any(map(is_time, cells)):
        # The word names the years to its right, not the labels under it.
        role, header, last = _time_role("", filled), "", ""
    if role:
        return role
    said = vocabulary.label(last) or vocabulary.label(header)
    symbols = all(isinstance(cell, str) and len(cell) < 4 and not cell.strip("0").isdigit() for cell in cells)
    if said == "flag" and (set(cells) <= {0.0, "...", "E", "F"} or _are_flags(cells, symbols)):
        return "flag"
    said = said if said != "flag" else "part" if "flag" in words(header) else ""
    if measured_length:
        return "length"
    dated = column != SECTION and any(map(is_time, table.headers[column]))
    numeric = _share(cells, lambda cell: numbers.parse(cell)[2] != numbers.Mark.BAD) >= 0.5 or not cells
    # "40 kg" is a weight under a header of catch, and a grade under any other.
    numeric |= vocabulary.says_catch(header) and _share(cells, typed_unit) >= 0.5
    if column == table.columns[0] and words(header) in ("index", "idx") and _counts_rows(table, column):
        return "ignore"
    if numeric and _numbers_cruises(table, column, cells):
        return "record"
    if not said and "fao" in words(header).split() and _are_codes(cells):
        return "species"
    if column != SECTION and (numeric or dated):
        if dated or not vocabulary.is_code(last):
            return "value"
        return said if said in ("species", "species_group", "part", "record") else "ignore"
    if words(header) in ("name", "nome", "nombre", "nom", "nama") and not _share(
        cells, lambda c: vocabulary.is_part(text_of(c))
    ):
        return "species_group"
    if column != SECTION and _share(cells, lambda cell: _AMOUNT.fullmatch(text_of(cell))) > 0.5:
        return "ignore"
    measured = vocabulary.measure(header) in ("catch", "index", "effort") and column > table.columns[0]
    if measured and not said and (unit_of(header) or not vocabulary.qualifier(header)):
        return "value"
    # Under a header of its own, P among G and M is a grade, not a mark for provisional.
    symbols &= (
        column > table.columns[0]
        and not vocabulary.measure(header)
        and (len(header) < 3 or all(map(numbers.flag, cells)) or not _GRADES & set(cells))
    )
    return _label_role(said, [text_of(cell) for cell in dict.fromkeys(cells)], symbols)


def _are_lengths(header: str, cells: list[Cell]) -> bool:
    """Without a unit, a few sizes are commercial grades."""
    sized = _share(cells, lambda cell: numbers.parse(cell)[2] != numbers.Mark.BAD or CLASS.fullmatch(text_of(cell)))
    graded = vocabulary.PARTS.search(words(header)) and not SMALL_LENGTH.search(words(header))
    return sized > 0.7 and len(set(cells)) > (5 if graded else 0)


def _numbers_cruises(table: Table, column: int, cells: list[Cell]) -> bool:
    """Whether whole numbers under the bare word for a survey say which one it was, as they do if they repeat."""
    bare = vocabulary.SURVEY.fullmatch(words(table.header(column)))
    if not bare or not cells or not all(text_of(cell).isdecimal() for cell in cells):
        return False
    dates = [c for c in table.columns if c != column and vocabulary.is_time_word(table.header(c))]
    return bool(dates) and (
        column < dates[0] or any(vocabulary.label(table.header(c)) == "record" for c in table.columns)
    )


def _one_of_each(fields: list[Field], given: dict[int, str]) -> None:
    """Of several columns of units, lengths or species, find the one that is about the catch."""
    for role in ("unit", "length"):
        rivals = of_role(fields, role)
        rivals.sort(
            key=lambda f: (
                f.column not in given,
                not vocabulary.CATCH.search(words(f.text)),
                role == "unit" and bool(vocabulary.UNIT.sub("", vocabulary.qualifier(f.text)).strip()),
            )
        )
        for field in rivals[1:]:
            field.role = "ignore"
    species = of_role(fields, "species")
    aimed = [field for field in species if vocabulary.TARGET.search(words(field.text)) and field.column not in given]
    for field in aimed if len(aimed) < len(species) else []:
        field.role = "part"


def _counts_rows(table: Table, column: int) -> bool:
    cells = [text_of(cell) for cell in table.cells(column)[:50]]
    return any(cells == [str(start + row) for row in range(len(cells))] for start in (0, 1))


def _are_codes(cells: list[Cell]) -> bool:
    """Whether the cells are FAO's three letters for a species."""
    return _share(cells, lambda cell: re.fullmatch("[A-Z]{3}", text_of(cell))) > 0.8


def _are_flags(cells: list[Cell], symbols: bool) -> bool:
    """Whether a column called Flag or Status qualifies the values, and does not name a country or a part."""
    return (symbols and not any(re.fullmatch("[A-Za-z]{3}|[A-Z]{2}", str(cell)) for cell in cells)) or (
        _share(cells, is_text) > 0.5 and any(map(numbers.flag, cells))
    )


def _are_times(cells: list[Cell]) -> bool:
    return _share(cells, lambda c: (p := period(c, serials=True) or period(c, month_first=True)) and p.year) >= 0.5


def _time_role(header: str, cells: list[Cell]) -> str:
    said = words(header)
    if (
        not vocabulary.is_time_word(header)
        or ANY_UNIT.search(said.removesuffix(" t"))
        or re.search(r"\b(per|por|par)\b", said)
    ):
        if vocabulary.WITHIN_YEAR.fullmatch(said):
            return "date" if _are_times(cells) else "within"
        return "month" if _share(cells, lambda cell: month_of(cell) and is_text(cell)) >= 0.8 else ""
    bare = len(said.split()) == 1
    if _are_times(cells) and (
        bare or vocabulary.measure(header) not in ("money", "other") or vocabulary.YEAR.search(said)
    ):
        yearly = vocabulary.YEAR.search(said) or vocabulary.SEASON.search(said)
        return "year" if yearly and not vocabulary.MONTH.search(said) and not vocabulary.DATE.search(said) else "date"
    if _share(cells, month_of) >= 0.5 and (vocabulary.MONTH.search(said) or _share(cells, is_text) > 0.5):
        return "month"
    if vocabulary.SEASON.search(said) and are_seasons(cells):
        return "year"
    if (bare and vocabulary.YEAR.match(said)) or (_WHOLE_YEAR.fullmatch(said) and short_years(cells)):
        return "year"
    if bare and (
        vocabulary.WITHIN_YEAR.match(said)
        or said.startswith(("period", "season", "temporada", "time", "saison", "musim"))
    ):
        return "within"
    return ("month" if vocabulary.MONTH.match(said) else "date") if bare and cells else ""


def _label_role(said: str, labels: list[str], symbols: bool) -> str:
    def share(test: Callable[[str], object]) -> float:
        return sum(bool(test(label)) for label in labels) / len(labels) if labels else 0.0

    if said not in ("", "kind"):
        return said
    # Codes such as IND or N spell quantities by chance, unless the header says that the column names them.
    worded = said == "kind" or any(
        len(label) > 3 and vocabulary.measure(label) not in ("", "other") for label in labels
    )
    measures = [vocabulary.measure(label) for label in labels]
    fish = share(lambda label: vocabulary.FISH.search(words(label)) or _LATIN.fullmatch(label))
    stated = share(lambda label: vocabulary.measure(label) not in ("", "other"))
    bare = share(lambda label: not vocabulary.qualifier(label) and not vocabulary.CATCH.search(words(label)))
    if bare == 1 and share(unit_of) == 1:
        return "unit"
    if fish >= 0.25 and stated <= 0.5:
        return "species"
    if worded and stated and len(labels) <= 60 and (stated >= 0.3 or {"index", "effort"} & set(measures)):
        return "measure"
    lone = symbols and not said and all(len(label) == 1 or not label.isalpha() for label in labels)
    if lone and any(map(numbers.flag, labels)) and not {"M", "F"} <= set(labels):
        return "flag"
    return said or ("part" if share(vocabulary.is_part) >= 0.5 and not fish else "unknown")


def _years_across(table: Table) -> bool:
    return sum(any((p := period(cell)) and p.year for cell in header) for header in table.headers.values()) > 1


def _find_years(table: Table, fields: list[Field], given: dict[int, str]) -> None:
    """Settle which columns give the time: those that were named, or else one that holds years or dates."""
    if {"year", "date"} & set(given.values()):
        for field in of_role(fields, "year", "date"):
            if field.column not in given and (field.role in given.values() or "date" in given.values()):
                field.role = "ignore"
    if of_role(fields, "year", "date"):
        return
    if _years_across(table):
        return
    for field in fields:
        cells = [cell for cell in table.sample(field.column) if not vocabulary.is_total(text_of(cell))]
        if field.column in given or field.role not in ("value", "unknown", "part", "ignore"):
            continue
        if field.role == "value" and vocabulary.measure(field.text) and field.column != table.columns[0]:
            continue
        seasons = are_seasons(cells)
        times = [p for c in cells if (p := period(c, seasons=seasons) or period(c, month_first=True)) and p.year]
        years = sorted({time.year for time in times})
        plain = not any(time.month or time.season for time in times)
        dense = bool(years) and years[0] >= 1800 and years[-1] - years[0] < 3 * len(years) + 5
        if times and len(times) >= 0.7 * len(cells) and (not plain or (dense and not unit_of(field.text))):
            field.role = "year" if plain else "date"
            return


def _times_across(table: Table, fields: list[Field]) -> None:
    """Move the years and months in headers to `when`."""
    initials = _month_initials(fields)
    values = of_role(fields, "value")
    cells = [cell for field in values for cell in table.headers.get(field.column, ())]
    seasons, rows_have_years = are_seasons(cells), bool(of_role(fields, "year", "date"))
    numbered = [month_of(field.parts[-1]) for field in values if field.parts and field.parts[-1].isdecimal()]
    counted = len(numbered) >= 12 and numbered[:12] == list(range(1, 13))
    split = {field.column: [_split(cell, seasons, counted) for cell in table.headers[field.column]] for field in values}
    for column, month in initials.items():
        split[column][-1] = Period(month=month), ""
    months = len({time.month for pairs in split.values() for time, _rest in pairs if time.month}) > 1
    for field in values:
        when, parts = Period(), []
        for original, (time, rest) in zip(field.parts, split[field.column], strict=True):
            if (time.year and rows_have_years) or (time.month and not time.year and not months):
                parts.append(original)
                continue
            when = Period(*(new or old for new, old in zip(time, when, strict=True)))  # type: ignore[arg-type]
            # X before a year is R's doing, and X alone is a region.
            parts += [rest] if rest and (not _only_time(rest) or original == "X") else []
        field.parts, field.when = tuple(parts), when if when != Period() else None
    _ignore_spans(values)


def _month_initials(fields: list[Field]) -> dict[int, int]:
    """The month of each column in a run headed J, F, M and so on. They are values, whatever S or N may mean alone."""
    letters = "".join(field.parts[-1] if field.parts and len(field.parts[-1]) == 1 else " " for field in fields)
    months = {}
    for run in re.finditer("[JE]FMAMJJASOND", letters, re.IGNORECASE):
        for month, field in enumerate(fields[run.start() : run.end()], 1):
            field.role, months[field.column] = "value", month
    return months


def _ignore_spans(values: list[Field]) -> None:
    """A quarter beside its months, or 2019-2020 beside both years, repeats them."""
    times = {(field.text, *field.when[:2]) for field in values if field.when and not any(field.when[2:5])}
    for field in values:
        if when := field.when:
            months = when.part and any((field.text, when.year, month) in times for month in range(1, 13))
            if months or (when.season and {(field.text, when.year + n, 0) for n in (0, 1)} <= times):
                field.role = "ignore"


def _only_time(text: str) -> bool:
    return bool(
        re.fullmatch(r"(anos?|years?|mes|meses|months?|periodos?|annees?|mois|tahun|bulan|y|x)", words(text))
    ) or not words(text)


def _split(cell: Cell, seasons: bool, counted: bool) -> tuple[Period, str]:
    """The time in one header cell, and its other words."""
    text = " ".join(text_of(cell).split())
    time = period(cell, seasons=seasons) or period(cell, month_first=True)
    if time and not (time.remark and (vocabulary.measure(time.remark) or vocabulary.FISH.search(words(time.remark)))):
        # 2021.6 in a row of years is a slip, not a time of the year.
        return (Period(), text) if isinstance(cell, float) and time.part else (time, "")
    if counted and text.isdecimal():
        return Period(month=month_of(text)), ""
    if quarter := re.fullmatch(
        r"(?:q|t|trim\w*|quarter|sem\w*) ([1-4])|([1-4]) (?:(?:o|er|do|ro|to|st|nd|rd|th) )?(?:trim|sem|q)\w*",
        words(text),
    ):
        return Period(part=int(quarter[1] or quarter[2])), ""
    spaced = text.replace("_", " ")
    years = years_in(spaced)
    when, rest = (years[0], without_years(spaced)) if len(years) == 1 else (Period(), text)
    tokens = re.split(r"[\s_/-]+", rest)
    named = [token for token in tokens if not token.isdecimal() and month_of(token)]
    if len(named) == 1 and not vocabulary.qualifier(other := rest.replace(named[0], "", 1).strip(" _/-")):
        return when._replace(month=month_of(named[0])), other
    return when, rest
