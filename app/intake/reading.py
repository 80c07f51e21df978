"""Reading files: decode, find the tables, try each, and put together those that belong together."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import PurePath

from app.core.errors import InputError
from app.core.i18n import Text, _
from app.data.observations import Observations
from app.intake import limits, numbers, vocabulary
from app.intake.attempts import Attempt, attempt, choose, no_match, table_choice
from app.intake.combine import conclude, drop_samples, join
from app.intake.context import Context, NoMatchError
from app.intake.decode import decode
from app.intake.fields import of_role, recognise
from app.intake.json_data import is_json, read_json
from app.intake.layout import find_tables
from app.intake.mapping import TableMapping, table_mapping
from app.intake.options import CHECKS, EVERY, File, ReadOptions
from app.intake.questions import Question, UnclearError, choice
from app.intake.roles import CATCH_ROLES
from app.intake.rows import distinct, select
from app.intake.sheets import Sheet, Table
from app.intake.words import fold, shorten


@dataclass
class Opened:
    """A decoded file, which can be read many times with different options."""

    file: File
    sheets: list[Sheet]
    found: dict[tuple[int, int | None, tuple[int, ...]], list[Table]] = field(default_factory=dict)

    @classmethod
    def of(cls, file: File) -> "Opened":
        """Decode a file."""
        return cls(file, decode(file))

    def tables(self, sheet: Sheet, options: ReadOptions | None = None) -> list[Table]:
        """The tables of a sheet, under the options' header row and without the rows that they leave out."""
        rows = (options.header_row, tuple(options.skip_rows)) if options else (None, ())
        if (key := (id(sheet), *rows)) not in self.found:
            # Each holds what was parsed of the sheet, so only the latest is kept.
            for old in [each for each in self.found if each[0] == id(sheet)]:
                del self.found[old]
            self.found[key] = find_tables(sheet, *rows)
        return self.found[key]


@dataclass
class FileReading:
    """What came of one file. `tried` are all its tables, and `chosen` those that were read."""

    file: File
    options: ReadOptions
    opened: Opened | None = None
    data: Observations = field(default_factory=Observations)
    faults: list[Text] = field(default_factory=list)
    question: Question | None = None
    tried: list[Attempt] = field(default_factory=list)
    chosen: list[Attempt] = field(default_factory=list)


@dataclass
class Reading:
    """What some files hold. With any fault or question, `data` is empty."""

    data: Observations
    files: list[FileReading]
    faults: list[Text]
    questions: list[Question]

    @property
    def mapping(self) -> list[TableMapping]:
        """Every column of the tables that were read, with its role, its unit and the evidence."""
        return [mapping for _name, mapping in self.mapping_by_file]

    @property
    def mapping_by_file(self) -> list[tuple[str, TableMapping]]:
        """The same, each with its file's name."""
        return [
            (one.file.name, table_mapping(each.context)) for one in self.files for each in one.chosen or one.tried[:1]
        ]

    def checked(self) -> "Reading":
        """The reading itself, or the refusal with every fault and question."""
        if len(self.questions) == 1 and not self.faults:
            raise UnclearError(self.questions[0])
        if self.faults or self.questions:
            raise InputError(*self.faults, *(line for question in self.questions for line in question.lines()))
        return self


def read(files: Sequence[File], options: ReadOptions | None = None) -> Reading:
    """The files' data, together. Raises `InputError` with every fault, or with the question and its choices."""
    return examine(files, options).checked()


def examine(files: Sequence[File | Opened], options: ReadOptions | None = None) -> Reading:
    """Like `read`, but faults and questions are returned, with what was understood until then."""
    options = options or ReadOptions()
    if len(files) > limits.FILES:
        raise InputError(_("There are more than {n} files. Send fewer at a time.", n=limits.FILES))
    results = [read_file(file, options, alone=len(files) == 1) for file in files]
    faults = [fault for result in results for fault in result.faults]
    questions = [r.question.model_copy(update={"file": n}) for n, r in enumerate(results) if r.question]
    unused = _unused(results) if all(result.tried for result in results) else []
    unused = unused or [fault for result in results for fault in _contradictions(result)][:1]
    if unused and not (
        questions and any(result.question and not result.chosen for result in results) and len(files) > 1
    ):
        faults, questions = unused, []
    if len(faults) > limits.FAULTS_SHOWN:
        faults = [*faults[: limits.FAULTS_SHOWN], _("There are more faults than these.")]
    data = Observations()
    if not faults and not questions:
        for result in [each for each in results if ("ignore", "sample") not in each.options.roles()]:
            drop_samples(result.data, [each.data for each in results if not each.data.records])
        for result in results:
            join(data, result.data, PurePath(result.file.name).stem)
        conclude(data, judge_years=not any(("ignore", "incomplete") in result.options.roles() for result in results))
    return Reading(data, results, faults, questions)


def read_file(given: File | Opened, options: ReadOptions, *, alone: bool) -> FileReading:
    """Read one file, which is `alone` or one of several that share the options."""
    file = given if isinstance(given, File) else given.file
    result = FileReading(file, options.plus(file.options) if file.options else options)
    try:
        if is_json(file):
            idle = result.options.with_column("incomplete", role="")
            if alone and idle.given():
                text = _(
                    "{place}: JSON data are read as they are. Leave out {flags}.",
                    place=shorten(file.name),
                    flags=idle.flags(),
                )
                raise InputError(text)
            result.data = read_json(file)
            return result
        result.opened = opened = Opened.of(file) if isinstance(given, File) else given
        result.tried = [
            attempt(table, result.options, alone=alone) for table in _tables(opened, result.options, alone=alone)
        ]
        result.chosen = choose(result.tried, result.options)
        if not result.chosen:
            result.question = None if any(each.no_match for each in result.tried) else _role_question(result)
            raise InputError(*(no_match(result.tried) if any(e.no_match for e in result.tried) else _nothing(result)))
    except UnclearError as error:
        result.question = error.question
    except InputError as error:
        result.faults = list(error.messages)
    for each in result.chosen:
        result.faults += each.context.faults
        result.question = result.question or each.question
        if each.data and not each.failed:
            each.data.notes += each.context.notes
            label = each.table.sheet.name if each.table.number == 1 and each.table.sheet.name else each.table.caption
            join(result.data, each.data, label, add=result.options.adds_sheets())
    if result.opened and result.chosen:
        result.data.notes += _table_notes(result, result.opened)
    return result


def _tables(opened: Opened, options: ReadOptions, *, alone: bool) -> list[Table]:
    name, sheets = shorten(opened.file.name), [sheet for sheet in opened.sheets if not sheet.hidden] or opened.sheets
    if options.sheet not in (None, EVERY) and (alone or any(sheet.name for sheet in sheets)):
        by_name, asked = {fold(sheet.name): sheet for sheet in opened.sheets}, options.sheet or ""
        keys = [fold(asked)] if fold(asked) in by_name else list(dict.fromkeys(map(fold, asked.split("+"))))
        sheets = [by_name[key] for key in keys] if set(keys) <= by_name.keys() else []
        if not sheets and not any(sheet.name for sheet in opened.sheets):
            raise InputError(_("{place}: a text file has no sheets. Leave out --sheet.", place=name))
        if not sheets:
            names = [shorten(sheet.name) for sheet in opened.sheets]
            text = _(
                "{place}: there is no sheet “{sheet}”. The sheets are: {names}.",
                place=name,
                sheet=options.sheet,
                names=names,
            )
            raise InputError(text)
    tables = [table for sheet in sheets for table in opened.tables(sheet, options) if table.number]
    headed = [table for table in tables if table.header_rows]
    tables = headed or tables
    if options.table is None or not tables or (not alone and len(tables) == 1):
        return tables
    if wanted := [table for table in tables if table.number == options.table]:
        return wanted
    text = _("{place}: {fault}", place=name, fault=_("there is no table {n}. Which one is it?", n=options.table))
    raise UnclearError(Question(text=text, choices=[table_choice(table) for table in tables]))


def _nothing(result: FileReading) -> list[Text]:
    name = shorten(result.file.name)
    if not result.tried:
        return [
            _(
                "{place}: no table with rows of numbers was found. It needs a header, and years with catches under it. "
                "If it is there, give its header's row with --header-row.",
                place=name,
            )
        ]
    return [
        _(
            "{place}: no catches by weight, indices or other known data were found in {area}, whose headers are: "
            "{headers}. If they are there, name them with --column year=HEADER and --column catch=HEADER.",
            place=each.table.place(),
            area=each.table.area,
            headers=_headers([each.table]),
        )
        for each in result.tried[:5]
    ]


def _role_question(result: FileReading) -> Question | None:
    """Where nothing was recognised, any column of numbers that is not money or a count may be the catch."""
    if len(result.tried) != 1 or any(
        role in (*CATCH_ROLES, "index", "length") for role, _header in result.options.roles()
    ):
        return None
    context = result.tried[0].context
    fields, table = recognise(context), context.table
    names = [
        table.name(field.column)
        for field in of_role(fields, "value", "ignore")
        if field.column not in context.columns("ignore")
        and not field.when
        and vocabulary.measure(field.text) not in ("money", "count")
        and any(numbers.parse(cell)[2] == numbers.Mark.VALUE for cell in table.sample(field.column))
    ]
    if not names or not of_role(fields, "year", "date"):
        return None
    choices = [choice(name, column=[f"catch={name}"]) for name in names]
    choices += [choice(_("“{name}” is an abundance index", name=name), column=[f"index={name}"]) for name in names]
    if any(vocabulary.measure(field.text) == "count" for field in fields):
        choices += [choice(_("“{name}” is a length", name=name), column=[f"length={name}"]) for name in names]
    return context.question(_("which column holds the catch of this stock?"), choices)


def _headers(tables: list[Table]) -> list[str]:
    names = list(dict.fromkeys(shorten(table.name(column), 40) for table in tables for column in table.columns))
    return names[:40] + ["…"] * (len(names) > 40)


def _unused(results: list[FileReading]) -> list[Text]:
    """An option that names no column of any table is a mistake, not something to pass over."""
    tried = [each for result in results for each in result.tried]
    used = {name for each in tried for name in each.context.used} | {EVERY, *CHECKS}
    names = [each.column for result in results for each in result.options.conditions()]
    names += [header for result in results for _role, header in result.options.roles()]
    names += [header for result in results for header, _unit in result.options.units()]
    tables = [each.table for each in tried]
    waiting = any(each.question for each in tried)
    return [
        _("There is no column “{name}”. The columns are: {headers}.", name=shorten(name), headers=_headers(tables))
        for name in dict.fromkeys(names)
        if name not in used and not any(table.find(name) for table in tables) and not (waiting and "+" in name)
    ]


def _contradictions(result: FileReading) -> list[Text]:
    """A column that the options give two roles or two units."""
    same = dict.fromkeys(CATCH_ROLES, "catch") | {"stock": "species", "date_dmy": "date", "date_mdy": "date"}
    faults = []
    for table in (each.table for each in result.chosen or result.tried):
        roles = [(header, same.get(role, role), role) for role, header in result.options.roles()]
        for pairs in (roles, [(header, unit, unit) for header, unit in result.options.units()]):
            said: dict[int, dict[str, str]] = {}
            for header, meaning, typed in pairs:
                for column in table.find(header):
                    said.setdefault(column, {})[meaning] = typed
            faults += [
                _("“{name}” is given as both {these}. Keep one.", name=table.name(column), these=list(each.values()))
                for column, each in said.items()
                if len(each) > 1
            ]
    return faults


def _table_notes(result: FileReading, opened: Opened) -> list[Text]:
    """Say which tables were read where there was a choice, and which numbers were passed over."""
    notes, chosen = [], [each.table for each in result.chosen]
    if len(result.tried) > 1:
        places = [_("{place} ({area})", place=table.sheet.name or table.caption, area=table.area) for table in chosen]
        notes.append(_("Of {n} tables, these were read: {places}.", n=len(result.tried), places=places[:30]))
    adding = dict.fromkeys(each.table.sheet.name for each in result.chosen if each.context.gives_catch)
    if len(adding) > 1 and result.options.adds_sheets():
        notes.append(_("The catches of the sheets {names} were added up.", names=list(adding)[:30]))
    for sheet in dict.fromkeys(table.sheet for table in chosen):
        if loose := [table.area for table in opened.tables(sheet, result.options) if not table.number]:
            notes.append(
                _(
                    "{place}: the numbers in {areas} have no header, and were not read.",
                    place=sheet.place(),
                    areas=loose[:5],
                )
            )
    for header, unit in result.options.units():
        units = [each.context.units.get(column) for each in result.chosen for column in each.table.find(header)]
        if units and unit not in units:
            notes.append(_("The unit {unit} does not apply to “{name}”, and was not used.", unit=unit, name=header))
    if not result.options.sheet and (hidden := [shorten(sheet.name) for sheet in opened.sheets if sheet.hidden]):
        notes.append(_("Hidden sheets were not read: {names}.", names=hidden))
    return notes


def read_stocks(file: File, options: ReadOptions | None = None) -> dict[str, Observations | InputError]:
    """Each stock of a file that stacks several, or what is wrong with it. A file of one stock gives one entry."""
    opened, options = Opened.of(file), options or ReadOptions()
    stocks: dict[str, ReadOptions] = {}
    for table in _tables(opened, options, alone=True):
        fields = recognise(Context(table, options))
        named = of_role(fields, "species") or of_role(fields, "species_group")
        if not named:
            continue
        every = options.plus(ReadOptions(where=[f"{table.name(each.column)}={EVERY}" for each in named]))
        try:
            rows = select(Context(table, _open(options, every)), fields)
        except NoMatchError:
            continue
        names = {each.column: distinct(rows.labels[each.column], rows.kept & (rows.totals == 0)) for each in named}
        column = max(names, key=lambda column: len(names[column]))
        others = [each for each in options.where if column not in table.find(each.partition("=")[0].rstrip("!"))]
        for name in filter(None, names[column]):
            stocks.setdefault(name, options.model_copy(update={"where": [*others, f"{table.name(column)}={name}"]}))
    if not stocks:
        return {PurePath(file.name).stem: examine([opened], options).checked().data}
    found: dict[str, Observations | InputError] = {}
    for name, own in stocks.items():
        try:
            found[name] = examine([opened], own).checked().data
        except InputError as error:
            found[name] = error
    return found


def _open(options: ReadOptions, every: ReadOptions) -> ReadOptions:
    """The options with every species allowed, in the columns for which they do not choose some."""
    chosen = {fold(each.column) for each in options.conditions() if each.keep}
    extra = [each for each in every.where if each not in options.where and fold(each.partition("=")[0]) not in chosen]
    return options.plus(ReadOptions(where=extra))
