"""The quantities that a table holds, and which of them make the catch."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from app.core.i18n import _
from app.intake import limits, numbers, vocabulary
from app.intake.context import Context
from app.intake.fields import VALUES, Field, coded, of_role
from app.intake.options import EVERY
from app.intake.peers import jabba_topic
from app.intake.questions import UnclearError, choice
from app.intake.roles import CATCH_ROLES
from app.intake.rows import Rows, distinct
from app.intake.sheets import Mask, letters, text_of
from app.intake.trip_columns import counts_animals
from app.intake.units import is_rate, unit_of, units_in
from app.intake.words import any_of, fold, shorten, words

_WEAK = any_of(r"pesos? weights? wt quantidade cantidad quantity qtd volumen? exporta\w+ exports? poids berat")
_LIVE = any_of("live vivo vif round")
_PER_BOAT = any_of(r"(?:/|per|por)_(?:vessel|boat|fisher\w*|barco|buque|nave|embarca\w+|pescador|capita|set|haul|tow)")
BY = re.compile(r"\b(?:por|by|per|par|menurut|segun|segundo) (\w+(?: \w+){0,3})")


@dataclass(eq=False)
class Source:
    """One quantity: a column, the columns of its years or months, or the rows under one label."""

    text: str
    fields: list[Field]
    rows: Mask
    role: str  # as `vocabulary.measure` gives it
    total: bool = False
    given: bool = False
    records: bool = False
    twin: bool = False  # another has the same header
    doubtful: bool = False  # its header may name a place, or another quantity

    @property
    def key(self) -> str:
        """What options call it."""
        return self.text if self.text and not self.twin else letters(self.fields[0].column)

    @property
    def name(self) -> str:
        """The name of its series: its header less a unit."""
        bare = re.sub(r"\s*[(\[]([^)\]]*)[)\]]", lambda m: "" if unit_of(m[0]) or is_rate(m[0]) else m[0], self.text)
        return shorten(bare) or self.role or "catch"

    @property
    def across(self) -> bool:
        """Whether its columns are years or months."""
        return any(field.when for field in self.fields)


def topic(context: Context) -> str:
    """What the titles or the sheet's name say that the table holds."""
    table = context.table
    texts = (" ".join(table.titles), table.header(table.columns[0]), table.sheet.name)
    topics = [vocabulary.topic(text) for text in texts]
    if topics[1] and (
        len(words(texts[1]).split()) > 4 or vocabulary.label(texts[1]) or vocabulary.is_time_word(texts[1])
    ):
        topics[1] = ""
    return next((each for each in topics if each), "") or jabba_topic(table, alone=context.alone)


def find(context: Context, fields: list[Field], rows: Rows) -> list[Source]:
    """Every quantity, with the role that `--column`, its own words or the table's title give it."""
    groups: dict[str, list[Field]] = {}
    for field in of_role(fields, "value"):
        alone = not field.when and (not field.text or len(of_role(fields, "year", "date")) < 2)
        groups.setdefault(f"{field.column}" if alone else f"={fold(field.text)}", []).append(field)
    sources = [_source(group[0].parts, group, rows.kept) for group in groups.values()]
    for by in of_role(fields, "measure")[:1]:
        generic = [each for each in sources if each.role in ("", "value", "catch", "se", "cv") and not each.total]
        if any(each.role not in ("se", "cv") for each in generic):
            factor = rows.labels[by.column]
            sources = [each for each in sources if each not in generic] + [
                _source(
                    (
                        label,
                        *([each.text] if each.role in ("se", "cv") or len(generic) > 1 or unit_of(each.text) else []),
                    ),
                    each.fields,
                    rows.kept & factor.test(lambda cell, label=label: text_of(cell) == label),  # type: ignore[misc]
                )
                for label in distinct(factor, rows.kept)
                for each in generic
            ]
    sources = [
        each for each in sources if any(context.table.sample(field.column) for field in each.fields) or each.role
    ]
    texts = Counter(fold(each.text) for each in sources)
    for each in sources:
        each.twin = texts[fold(each.text)] > 1
    _apply_neighbours(context, fields, sources)
    _apply_topic(topic(context), sources)
    _apply_given(context, sources)
    if len(sources) > limits.SERIES:
        context.fault(None, None, _("there are more than {n} columns of values.", n=limits.SERIES))
    return sources[: limits.SERIES]


def _source(parts: tuple[str, ...], fields: list[Field], rows: Mask) -> Source:
    # An upper cell that lists several quantities is a title.
    own = [part for part in parts[:-1] if vocabulary.topic(part) != "mixed"] + list(parts[-1:])
    text = " ".join(own)
    total = bool(vocabulary.TOTAL.search(words(text))) or any(map(vocabulary.is_total, own))
    total |= words(text).startswith(("all ", "todos ", "todas ")) and vocabulary.is_total(text.partition("(")[0])
    return Source(text, fields, rows, vocabulary.measure(text), total and not vocabulary.FISH.search(words(text)))


def _apply_neighbours(context: Context, fields: list[Field], sources: list[Source]) -> None:
    """Correct the roles that a header suggests alone, by the columns and titles around it."""
    codes, roles = coded(fields), {source.role for source in sources}
    named = any(source.role == "catch" and not source.total and source.fields[0] not in codes for source in sources)
    surveyed = any(vocabulary.measure(field.text) == "index" for field in of_role(fields, "kind"))
    about = vocabulary.topic(" ".join(context.table.titles))
    for source in sources:
        if source.fields[0] in codes and source.role in ("catch", "count", "other") and not named:
            source.role = ""
        elif source.role == "other" and "" in roles and not named and vocabulary.may_be_name(source.text):
            source.role, source.doubtful = "", True
        elif source.role == "value" and surveyed and not named:
            source.role = "index"
        elif source.role == "catch" and len(sources) == 1:
            # "Tonnes" is of whatever the title says, and "Catch" is in whatever the title counts.
            bare = not vocabulary.CATCH.search(words(source.text))
            if (bare and about in ("other", "index")) or (about == "count" and not unit_of(source.text)):
                source.role = "other"


def _apply_topic(about: str, sources: list[Source]) -> None:
    if not any(source.role == "catch" and not source.total for source in sources):
        for source in sources:
            # Beside Trawl, Traps is a gear and not a count of effort.
            gear = source.role == "effort" and vocabulary.is_part(source.text) and len(words(source.text).split()) == 1
            beside = any(not each.role and vocabulary.is_part(each.text) for each in sources)
            source.role = "" if gear and (beside or about in ("index", "se", "cv")) else source.role
    weighed = any(source.role == "catch" and unit_of(source.text) for source in sources)
    plain = any(source.role == "catch" and not vocabulary.qualifier(source.text) for source in sources)
    for source in sources:
        if weighed and words(source.text) == "pesos":
            source.role = "money"
        elif plain and source.role == "catch" and _PER_BOAT.search(words(source.text)):
            source.role = "other"
    roles = {source.role for source in sources}
    for source in sources:
        open_ = source.role in ("", "value")
        if about in ("se", "cv") and (open_ or source.role == "index") and not {"catch", "se", "cv"} & roles:
            source.role = about
        elif open_ and about in ("index", "effort", "money", "count", "other") and not unit_of(source.text):
            if about not in roles or (about == "index" and "catch" not in roles):
                source.role = about
        elif source.role == "value" and "catch" in roles:
            source.role = "other"
        elif source.role == "se" and "index" not in roles and vocabulary.is_part(source.text) and "" in roles:
            source.role = ""  # Sergipe, or the south-east


def matching(context: Context, sources: list[Source], header: str) -> list[Source]:
    """The sources that a `--column` header names: one, several joined by +, or with * all that have no other role."""
    if header == EVERY:
        return [each for each in sources if each.role in ("", "value", "catch") and not each.total]
    columns = context.table.find(header)
    tests: list[Callable[[Source], bool]] = [
        lambda source: fold(header) == fold(source.text),
        lambda source: fold(header) == fold(source.name),
        lambda source: any(field.column in columns for field in source.fields),
    ]
    found = next((found for test in tests if (found := list(filter(test, sources)))), [])
    if found or "+" not in header:
        return found
    parts = [matching(context, sources, part.strip()) for part in header.split("+")]
    return [source for part in parts for source in part] if all(parts) else []


def given_catches(context: Context) -> list[tuple[str, str]]:
    """The `--column` options that name a catch. `--where species=X` does too, where species are columns."""
    named = [(role, header) for role, header in context.options.roles() if role in CATCH_ROLES]
    conditions = [each for each in context.options.conditions() if each.keep and not context.table.find(each.column)]
    species = [
        each for each in conditions if vocabulary.label(each.column) == "species" and context.table.find(each.value)
    ]
    context.used |= {each.column for each in species}
    return named + [("catch", each.value) for each in species]


def _apply_given(context: Context, sources: list[Source]) -> None:
    roles = sorted([*context.options.roles(), *given_catches(context)], key=lambda pair: pair[1] == EVERY)
    about = topic(context)
    elsewhere = about if context.options.adds_sheets() and about not in ("", "catch", "mixed") else None
    for role, header in roles:
        for source in matching(context, sources, header) if role in (*VALUES, "ignore") else []:
            context.used.add(header)
            # Among several sheets, the column of that name on a sheet of effort is that catch's effort.
            if not (role in CATCH_ROLES and source.role == elsewhere):
                source.role = "catch" if role in CATCH_ROLES else role
            source.given = True
            source.records |= role == "records"
    for role in ("index", "effort"):
        if any(source.given and source.role == role for source in sources):
            for source in sources:
                source.role = "other" if source.role == role and not source.given else source.role


def catches(context: Context, fields: list[Field], sources: list[Source]) -> list[list[Source]]:
    """The catch series, each as the sources that add up to it. Asks when the table does not say."""
    given = [
        (role, [s for s in matching(context, sources, header) if s.role == "catch"])
        for role, header in given_catches(context)
    ]
    added = [source for source in sources if any(role == "catch_part" and source in group for role, group in given)]
    groups = [*(group for role, group in given if role != "catch_part"), added]
    if any(groups):
        return list({tuple(map(id, group)): group for group in groups if group}.values())
    totals = [each for each in sources if each.total and each.role in ("", "catch")]
    named = [each for each in sources if each.role == "catch" and not each.total]
    loose = [each for each in sources if each.role in ("", "value") and not each.total]
    # A table of many stocks has columns that only some of them fill.
    named = [each for each in named if len(named) == 1 or _is_filled(context, each)] or named
    if any(each.across for each in (*named, *loose)):
        named, loose = [each for each in named if each.across], [each for each in loose if each.across]
    loose = [each for each in loose if each.text or each.across or len(loose) == 1 or not context.table.header_rows]
    plain = [each for each in named if not vocabulary.qualifier(each.text)]
    parted = all(vocabulary.is_part(each.text) for each in named)
    pool = named + [
        each
        for each in loose
        if not named or (not plain and (unit_of(each.text) or (parted and vocabulary.is_part(each.text))))
    ]
    # Years that only another heading has may be more of the same series.
    years = {year for each in pool for year in _years(each)}
    pool += [each for each in loose if each not in pool and each.across and not years & _years(each)]
    others = {each.role for each in sources}
    if not named and others & {"index", "se", "cv", "effort"} and topic(context) not in ("catch", "mixed"):
        pool = [each for each in pool if unit_of(each.text) or _names_catch(each) or "effort" in others]
    if totals and (not pool or ("discards" in others and len(pool) == 1)):
        pool, totals = totals, []
    if not pool:
        return []
    context.gives_catch = True
    if len(pool) == 1:
        rival = any(vocabulary.CATCH.search(words(each.text)) for each in totals) and not pool[0].across
        rival |= bool(totals) and any(unit_of(each.text) for each in loose if each not in pool)
        if not rival and (named or pool[0].total or _is_evidently_catch(context, fields, pool[0])):
            return [pool]
    elif (named or totals or _are_weights(context, fields, pool[0])) and _are_parts(context, pool):
        return [pool]
    elif len(named) == len(pool) and not totals and (rivals := _rivals(pool, "discards" in others)):
        return [[each] for each in rivals]
    counted = any(each.role == "number" or counts_animals(each.text) for each in sources)
    weighed = named or totals or any(unit_of(each.text) or _names_catch(each) for each in pool)
    if counted and "effort" in others and of_role(fields, "record") and not weighed:
        # A logbook that counts its catch has other numbers too.
        return []
    choices = [choice(each.key, column=[f"catch={each.key}"]) for each in (*pool, *totals)]
    if len(pool) > 1:
        choices.append(choice(_("All of them, added up"), column=[f"catch={EVERY}"]))
    if not named and not totals:
        choices.append(choice(_("None: they are abundance indices"), column=[f"index={EVERY}"]))
        choices.append(choice(_("None: they are standard errors of indices"), column=[f"se={EVERY}"]))
    raise UnclearError(context.question(_("which column holds the catch of this stock?"), choices))


def _is_filled(context: Context, source: Source) -> bool:
    factors = (context.table.column(field.column).take(source.rows) for field in source.fields)
    return any(
        numbers.parse(cell)[2] not in (numbers.Mark.BLANK, numbers.Mark.MISSING)
        for each in factors
        for cell in each.cells
    )


def _years(source: Source) -> set[int]:
    return {field.when.year for field in source.fields if field.when}


def _names_catch(source: Source) -> bool:
    return bool(vocabulary.FISH.search(words(source.text)))


def _are_weights(context: Context, fields: list[Field], source: Source) -> bool:
    said = topic(context) in ("catch", "mixed") or context.options.unit or units_in(source.text)
    return bool(said or of_role(fields, "unit") or context.stated_unit())


def _is_evidently_catch(context: Context, fields: list[Field], source: Source) -> bool:
    """Whether a lone column with no telling header can only be the catch."""
    if _are_weights(context, fields, source):
        return True
    if source.across or source.role == "value" or _names_catch(source) or of_role(fields, "species"):
        context.note(
            _("{place}: nothing says what the values are. They were read as catches.", place=context.table.place())
        )
        return True
    return False


def _are_parts(context: Context, pool: list[Source]) -> bool:
    """Whether the columns are the ports, fleets or the like of one catch."""
    if any(each.doubtful for each in pool):
        return False
    names = [
        vocabulary.qualifier(each.text) if each.role else vocabulary.qualifier(each.text) or words(each.text)
        for each in pool
    ]
    if not all(names) or len(set(names)) < len(names) or (any(map(_names_catch, pool)) and len(_varying(names)) > 0):
        return False
    own = _own_words(names)
    if all(vocabulary.is_part(name) or vocabulary.REST.search(name) for name in own):
        return True
    above = " ".join(pool[0].fields[0].parts[:-1])
    by = " ".join(BY.findall(words(" ".join(context.table.titles)))) + " " + words(above)
    columns = " ".join(words(context.table.header(c)) for c in context.table.columns if c < pool[0].fields[0].column)
    said = {found for found in vocabulary.PARTS.findall(by) if found[:4] not in columns}
    return bool(said) and (not vocabulary.SPECIES.search(by) or bool(vocabulary.SPECIES.search(columns)))


def _own_words(names: list[str]) -> list[str]:
    """The names without the words that all of them share, unless those say what they are."""
    shared = set.intersection(*(set(name.split()) for name in names))
    shared = {word for word in shared if not vocabulary.PARTS.search(word)}
    return [" ".join(word for word in name.split() if word not in shared) for name in names]


def _varying(names: list[str]) -> list[str]:
    """The species that some columns name and others do not."""
    kept = [name for name in _own_words(names) if vocabulary.FISH.search(name)]
    return kept or ([] if all(map(vocabulary.is_part, _own_words(names))) else names)


def _rivals(pool: list[Source], discards: bool) -> list[Source]:
    """Columns that each claim to be the catch. Nothing if they may be different species."""
    if any(map(_names_catch, pool)) or any(
        len(each.fields[0].parts) > 1 and vocabulary.qualifier(each.text) for each in pool
    ):
        return []
    strong = [
        each
        for each in pool
        if vocabulary.CATCH.search(_WEAK.sub("", words(each.text))) or _LIVE.search(words(each.text))
    ]
    pool = (discards and [each for each in pool if vocabulary.says_catch(each.text)]) or strong or pool
    units = [unit.tonnes for each in pool if (unit := unit_of(each.text))]
    if len(set(units)) == len(pool) and not any(vocabulary.qualifier(each.text) for each in pool):
        return [pool[units.index(min(units))]]  # one weight in several units: the smallest is rounded least
    return pool if len({fold(each.text) for each in pool}) == len(pool) else []
