"""Length frequencies: counted by class, down or across, or measured one by one."""

import re
from dataclasses import replace

import numpy as np

from app.core.i18n import _
from app.data.catches import year_ranges
from app.data.lengths import Label, LengthSample, LengthUnit, Measure
from app.intake import numbers, vocabulary
from app.intake.entries import Entries, Melter, groups, tidy
from app.intake.fields import LABELS, Field, of_role
from app.intake.length_words import CLASS, SMALL_LENGTH, mentions_length
from app.intake.numbers import Mark, Spelled
from app.intake.options import EVERY
from app.intake.questions import UnclearError, choice
from app.intake.roles import LENGTH_UNITS
from app.intake.sheets import Cell, Factor, Floats, Ints, text_of
from app.intake.sources import Source
from app.intake.sums import ask_about_labels, labels_of
from app.intake.totals import finest
from app.intake.units import unit_of
from app.intake.words import any_of, shorten, words

LONGEST_CM = 700  # a basking shark is longer, and is not assessed from its lengths
_FEWEST_TO_SHOW_ROUNDING = 5
_COUNT = re.compile(r"(n|no|nr|nb|num|numero|nombre|jumlah|f)|.*\b(freq|fre[ck]u|effecti|count|numbers|ekor)\w*.*")
_MIDPOINT = any_of(r"mid\w* marca cent(?:er|re|ro)\w* ponto_medio milieu tengah")
_LOWER = any_of(r"lower inferi\w+ from desde")
_OF_CATCH = any_of(
    r"catch\w* captur\w+ land\w+ desemb\w+ debarq\w+ produ\w+ tangkapan trips? viagem viaje mare[ae] haul"
)
_MEASURES: dict[Measure, re.Pattern[str]] = {
    "fork": any_of(r"fork furcal horquilla fourche cagak fl lf cf lh"),
    "carapace": any_of(r"carapac\w+ cefalotora\w+ cephalothora\w+ caparazon karapas cl lc cc"),
    "tail": any_of(r"tails? cauda cola abdom\w+ queue"),
    "mantle": any_of("mantle manto manteau mantel"),
    "standard": any_of("standard padrao estandar sl"),
    "total": any_of("total totale tl lt ct"),
}
_TYPED_UNIT = re.compile(r"(?i)(?<=\d) ?([cm]m)\b")
_OPEN_END = re.compile(r"^[>≥]|\+$")
_UNITS: dict[str, LengthUnit] = {"cm": "cm", "mm": "mm", "in": "in"}


def read(melter: Melter) -> dict[int, LengthSample]:
    """The table's lengths by year. Its counts and the weights of its sampled animals are then no catch."""
    if across := _classes_across(melter):
        entries = _counted(melter, across)
        cells = [each.fields[0].parts[-1] for each in across]
        header = " ".join([*across[0].fields[0].parts, melter.context.table.header(melter.context.table.columns[0])])
        return _samples(melter, entries, _lower_ends(cells)[entries.source], cells, entries.source, header, None)
    field = next(iter(of_role(melter.fields, "length")), None)
    if field is None or _is_yearly(melter, field):
        return {}
    weights = [each for each in melter.sources if _is_weight(melter, each)]
    catches = [each for each in weights if _is_catch(melter, each)]
    counts = _count_columns(melter, weights)
    if not counts and catches:
        return {}
    for each in weights:
        each.role = each.role if each in catches else "sample"
    if not counts:
        return one_by_one(melter)
    entries, factor = _counted(melter, counts), melter.context.table.column(field.column)
    melter.context.respelled[field.column] = _spelled_classes(factor, field.text)
    ends = melter.numbers(field.column, melter.rows.kept)
    lengths = np.where((ends.marks <= Mark.ESTIMATED) & (ends.values >= 0), ends.values, np.nan)[entries.row]
    unread = np.unique(entries.row[np.isnan(lengths) & (entries.value > 0)])
    melter.context.faults_at(unread, field.column, _("“{cell}” is not a length or a class such as 20-22.", cell=""))
    known = ~np.isnan(lengths)
    entries, cells = entries.take(known), list(map(text_of, factor.cells))
    return _samples(melter, entries, lengths[known], cells, factor.codes[entries.row], field.text, field)


def one_by_one(melter: Melter) -> dict[int, LengthSample]:
    """Each row is an animal. Its class is as wide as the precision of the measurements."""
    context, (field,) = melter.context, of_role(melter.fields, "length")
    factor = context.table.column(field.column)
    bare = [_TYPED_UNIT.sub("", cell) if isinstance(cell, str) else cell for cell in factor.cells]
    if bare != factor.cells:
        context.respelled[field.column] = Spelled.of(Factor(bare, factor.codes))
    every = melter.melt(
        [Source(field.text, [field], melter.rows.kept & (melter.rows.totals == 0), "length")], _("the length")
    )
    entries = every.take(every.value > 0)
    if len(entries) <= len(entries.years()) and field.column not in context.columns("length"):
        context.roles.pop(field.column)
        return {}
    keys = labels_of(melter, entries, *LABELS, "record").values()
    listed = groups(entries.year, entries.month, entries.fine, *keys).max(initial=-1) + 1 == len(entries)
    others = [each for each in melter.sources if each.role not in ("ignore", "index", "effort") and not each.given]
    steps = np.diff(entries.value)
    if listed and others and len(entries) > 5 and np.isclose(steps, np.median(steps)).mean() > 0.7:
        # Each class stands once and in order, so these are no single animals.
        choices = [
            choice(_("“{name}” counts animals", name=each.key), column=[f"number={each.key}"]) for each in others
        ]
        choices += [choice(_("“{name}” is the catch", name=each.key), column=[f"catch={each.key}"]) for each in others]
        choices.append(choice(_("Each row is one animal"), column=[f"ignore={each.key}" for each in others]))
        context.ask(
            _("the rows are classes of “{name}”. Which column says how many each has?", name=field.text), choices
        )
    lengths = np.round(entries.value, 1)
    # Millimetres are often read off a board marked in whole or half centimetres.
    coarse = (10.0, 5.0) if len(np.unique(lengths)) >= _FEWEST_TO_SHOW_ROUNDING else ()
    width = next(step for step in (*coarse, 1.0, 0.5, 0.1) if np.allclose(lengths / step, np.round(lengths / step)))
    context.note(_("Each of {n:,} rows was read as one measured animal.", n=len(entries)))
    if unmeasured := len(every) - len(entries):
        context.note(_("Rows with no length, or a length of 0, were left out: {n:,}.", n=unmeasured))
    ones = replace(entries, value=np.ones(len(entries)))
    return _by_year(melter, ones, np.maximum(lengths - width / 2, 0), width, "midpoint", field.text, field)


def _is_yearly(melter: Melter, field: Field) -> bool:
    """One row a year holds a summary of lengths, such as their mean."""
    if not of_role(melter.fields, "year") or field.column in melter.context.columns("length"):
        return False
    years = melter.clock(field).year[melter.rows.kept & (melter.rows.totals == 0)]
    if len(years) > len(np.unique(years)):
        return False
    melter.context.guessed.pop(field.column)
    return True


def _is_weight(melter: Melter, source: Source) -> bool:
    if source.role not in ("catch", "", "value"):
        return False
    named = vocabulary.WEIGHT.search(words(source.text)) or unit_of(source.text) or of_role(melter.fields, "unit")
    stated = (source.role == "catch" or source.across) and (melter.context.options.unit or melter.context.stated_unit())
    return bool(source.given or named or stated or (source.role == "catch" and of_role(melter.fields, "record")))


def _is_catch(melter: Melter, source: Source) -> bool:
    """Whether weights beside lengths are those of a trip or a class, and not of the animal."""
    unit = unit_of(source.text)
    large = unit is not None and unit.tonnes >= 0.1
    return bool(source.given or source.across or large or _OF_CATCH.search(words(source.text))) and not re.search(
        r"sampl|[am]+[ou]e?str|echantil", words(source.text)
    )


def _count_columns(melter: Melter, weights: list[Source]) -> list[Source]:
    context = melter.context
    if given := [each for each in melter.sources if each.role == "number"]:
        return given
    open_ = [each for each in melter.sources if each not in weights and not each.given]
    coded = [
        Source(field.text, [field], melter.rows.kept, "count")
        for field in of_role(melter.fields, "ignore")
        if _COUNT.fullmatch(words(field.text)) and field.column not in context.columns("ignore")
    ]
    named = [
        each
        for each in (*open_, *coded)
        if (each.role in ("count", "catch") or _COUNT.fullmatch(words(each.text)))
        and "%" not in each.text
        and not _numbers_animals(melter, each)
    ]
    found = (
        [each for each in open_ if each.across]
        or named
        or [each for each in open_ if not each.role and vocabulary.is_part(each.text)]
    )
    found = (
        [each for each in found if not each.total] or found or [each for each in open_ if each.total and not each.role]
    )
    if len(found) > 1 and not all(vocabulary.is_part(each.text) or each.across for each in found):
        choices = [choice(each.key, column=[f"number={each.key}"]) for each in found]
        choices.append(choice(_("All of them, added up"), column=[f"number={each.key}" for each in found]))
        context.ask(_("several columns count animals. Which gives the length frequencies?"), choices)
    return found


def _numbers_animals(melter: Melter, source: Source) -> bool:
    """Whether a column such as No. runs 1, 2, 3, and so names each animal."""
    values = np.array([numbers.parse(cell)[0] for cell in melter.context.table.cells(source.fields[0].column)[:200]])
    return len(values) > 2 and not source.across and bool((np.diff(values) == 1).mean() > 0.7)


def _classes_across(melter: Melter) -> list[Source]:
    context, table = melter.context, melter.context.table
    found = [
        each
        for each in melter.sources
        if not each.across and each.fields[0].parts and CLASS.fullmatch(each.fields[0].parts[-1])
    ]
    if ("length", EVERY) in context.options.roles():
        _fault_lost_classes(melter, found)
        return found
    if len(found) < 5 or of_role(melter.fields, "length") or any(each.given for each in found):
        return []
    steps = np.diff(_lower_ends([each.fields[0].parts[-1] for each in found]))
    steps *= np.sign(steps[0])
    if steps.min() <= 0 or np.isclose(steps, steps.min()).mean() < 0.7 or context.options.unit or context.stated_unit():
        return []
    about = " ".join([*table.titles, table.sheet.name, table.header(table.columns[0]), found[0].text])
    if not mentions_length(about) and not found[0].text.lower().startswith("l"):
        choices = [
            choice(_("They are classes of length"), column=[f"length={EVERY}"]),
            choice(_("They are parts of the catch: add them up"), column=[f"catch={EVERY}"]),
        ]
        context.ask(
            _("the headers run from {first} to {last}. What are they?", first=found[0].key, last=found[-1].key), choices
        )
    _fault_lost_classes(melter, found)
    return found


def _fault_lost_classes(melter: Melter, found: list[Source]) -> None:
    """A class whose header or cells cannot be read must not go missing from among the others."""
    context = melter.context
    for field in of_role(melter.fields, "value", "unknown", "part", "kind") if found else []:
        header = field.parts[-1] if field.parts else ""
        if field.column in context.columns("ignore") or field.when or not re.match(r"[\d<≤>≥]", header):
            continue
        if not CLASS.fullmatch(header):
            context.fault(None, field.column, _("“{cell}” is not a length or a class such as 20-22.", cell=header))
        elif field.role != "value":
            rows = melter.rows.kept
            context.check(melter.numbers(field.column, rows), field.column, rows, _("the number"))


def _counted(melter: Melter, sources: list[Source]) -> Entries:
    for each in sources:
        each.role = "number"
    entries = finest(melter, melter.melt(sources, _("the number")).known())
    ask_about_labels(melter, entries)
    if names := [
        melter.context.table.name(c) for c in labels_of(melter, entries, "part", "kind", "unknown", "measure")
    ]:
        melter.context.note(_("Rows that differ by {names} were added up.", names=names))
    labels = labels_of(melter, entries, *LABELS, "record", "within", chosen=True).values()
    alike = groups(entries.year, entries.month, entries.fine, entries.source, *labels)
    if len(twice := entries.year[np.bincount(alike)[alike] > 1]):
        text = _(
            "In {years}, a class is listed more than once with nothing to tell the rows apart. They were added up.",
            years=year_ranges(set(twice.tolist())),
        )
        melter.context.note(text)
    return entries


def _lower_end(cell: Cell) -> Cell:
    return found[1] if isinstance(cell, str) and (found := CLASS.fullmatch(cell)) else cell


def _spelled_classes(factor: Factor, header: str) -> Spelled:
    """The lower ends, as numbers. 11.455 has decimals where no animal is that many thousands long."""
    spelled = Spelled.of(Factor(list(map(_lower_end, factor.cells)), factor.codes))
    longest = LONGEST_CM if "cm" in words(header).split() else 10 * LONGEST_CM
    if (np.fmax(spelled.point, spelled.comma)[spelled.unclear()] > longest).any():
        smaller = np.fmin(spelled.point, spelled.comma)
        return replace(spelled, point=smaller, comma=smaller)
    return spelled


def _lower_ends(headers: list[str]) -> Floats:
    return np.array([float(text_of(_lower_end(header)).replace(",", ".")) for header in headers])


def _check_widths(melter: Melter, classes: dict[str, float], width: float) -> None:
    """A sample has one width, so the animals of a wider class would all seem to be at its lower end."""
    context, spans = melter.context, {}
    for label, lower in classes.items():
        if (found := CLASS.fullmatch(label)) and found[2]:
            spans[label] = min((end for end in numbers.parse(found[2])[:2] if end >= lower), default=lower) - lower
        elif _OPEN_END.search(label):
            context.note(
                _("The class “{name}” has no upper end. It was taken to be as wide as the others.", name=label)
            )
    if spans and max(spans.values()) > 1.02 * width:
        text = _(
            "the classes differ in width or overlap, as “{name}” does. Regroup them into classes of one width.",
            name=max(spans, key=lambda label: abs(spans[label] - float(np.median(list(spans.values()))))),
        )
        context.fault(None, None, text)


def _samples(
    melter: Melter, entries: Entries, lengths: Floats, cells: list[str], codes: Ints, header: str, field: Field | None
) -> dict[int, LengthSample]:
    """Counts by class. A label is a midpoint if the header says so, or if it lies halfway between round edges.

    Each entry has its length, and the position of its label in `cells`.
    """
    if not len(entries):
        return {}
    labels = np.unique(np.round(lengths, 4))
    steps = np.diff(labels)
    width = tidy(round(float(steps.min()), 4)) if len(steps) else 1.0
    if not np.allclose(steps / width, np.round(steps / width), atol=0.02):
        width = float(np.gcd.reduce(np.round(steps * 10_000).astype(np.int64))) / 10_000
    filled, first = np.unique(codes[entries.value > 0], return_index=True)
    classes = dict(zip((cells[code] for code in filled), lengths[entries.value > 0][first].tolist(), strict=True))
    _check_widths(melter, classes, width if len(steps) else np.inf)
    ranges = any(found and found[2] for found in map(CLASS.fullmatch, cells))
    said, halfway = words(header), np.allclose(labels / width % 1, 0.5)
    middle = not ranges and not _LOWER.search(said) and bool(_MIDPOINT.search(said) or halfway)
    if not (ranges or _LOWER.search(said) or _MIDPOINT.search(said)):
        melter.context.note(
            _("The lengths were taken as the midpoints of their classes.")
            if middle
            else _("The lengths were taken as the lower edges of their classes.")
        )
    edges = lengths - middle * width / 2
    labelled: Label = "midpoint" if middle else "lower_edge"
    # A class around 0 has no lower edge, and no animals.
    return _by_year(melter, entries.take(edges >= 0), edges[edges >= 0], width, labelled, header, field)


def _by_year(
    melter: Melter, entries: Entries, edges: Floats, width: float, labelled: Label, header: str, field: Field | None
) -> dict[int, LengthSample]:
    unit = _unit(melter, header, field, float(edges[entries.value > 0].max(initial=0)))
    about = words(" ".join([header, *melter.context.table.titles]))
    measure = next(
        (name for name, pattern in _MEASURES.items() if pattern.search(about if name != "total" else words(header))),
        None,
    )
    classes, position = np.unique(np.round(edges, 4), return_inverse=True)
    found = {}
    for year in entries.years():
        own = entries.year == year
        counts, listed = np.bincount(position[own], entries.value[own]), np.unique(position[own]).tolist()
        if counts.any():
            by_edge = {tidy(classes[at]): tidy(counts[at]) for at in listed}
            found[year] = LengthSample(unit=unit, measure=measure, width=width, counts=by_edge, labelled=labelled)
    if field:
        melter.context.roles[field.column], melter.context.units[field.column] = "length", unit
    return found


def _unit(melter: Melter, header: str, field: Field | None, longest: float) -> LengthUnit:
    context, table = melter.context, melter.context.table
    kept = melter.rows.kept
    cells = table.column(field.column).take(kept).cells if field else [*map(table.header, table.columns)]
    typed = {unit.lower() for cell in cells if isinstance(cell, str) for unit in _TYPED_UNIT.findall(cell)}
    columns = [
        text_of(c) for each in of_role(melter.fields, "unit") for c in table.column(each.column).take(kept).cells
    ]
    own = typed | {unit for text in columns for unit in SMALL_LENGTH.findall(words(text))}
    if len(own) > 1 or (own and len(own | set(SMALL_LENGTH.findall(words(header)))) > 1):
        context.fault(None, None, _("some lengths are in cm and others in mm. Convert them to one unit."))
        return "cm"
    if given := context.given_unit(field.column if field else table.columns[-1], LENGTH_UNITS):
        return _UNITS[given]
    for texts in ([header, *typed], columns, table.titles, table.footnotes):
        stated = {found for text in texts for found in SMALL_LENGTH.findall(words(text))}
        stated |= {"in" for text in texts if re.search(r"\binch|\(in\)", text.lower())}
        if len(stated) == 1 and (stated != {"cm"} or longest <= LONGEST_CM):
            return _UNITS[stated.pop()]
        if stated:
            break
    name, labels = table.name(field.column) if field else EVERY, (_("Centimetres"), _("Millimetres"), _("Inches"))
    choices = [choice(label, column_unit=[f"{name}={unit}"]) for unit, label in zip(LENGTH_UNITS, labels, strict=True)]
    raise UnclearError(
        context.question(
            _(
                "the lengths under “{name}” reach {longest:g}. Which unit are they in?",
                name=shorten(header),
                longest=longest,
            ),
            choices,
        )
    )
