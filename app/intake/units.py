"""Units of weight, in headers, titles and cells."""

import re
from typing import NamedTuple

from app.intake.words import any_of, fold, words

POUND = 0.00045359237
TONNES = {"t": 1.0, "kg": 0.001, "kt": 1000.0, "lb": POUND}


class Unit(NamedTuple):
    """`tonnes` is the weight of one."""

    name: str
    tonnes: float


_NAMES = {
    Unit("short tons", 2000 * POUND): r"short_tons?",
    Unit("long tons", 2240 * POUND): r"long_tons?",
    Unit("kt", 1000.0): r"kt ktons? kilotonn?e?s? [kq]u?ilotoneladas?",
    Unit("t", 1.0): r"metric_tonn?e?s? toneladas?(?:_metricas?)? tonn?e?s? tonelaje tonnage tns? tm mt tlw t",
    Unit("kg", 0.001): r"kgs? kgr kilos? quilos? [kq]u?ilogram\w*",
    Unit("lb", POUND): r"lbs? pounds? libras?",
    Unit("g", 1e-6): r"grams? gramas? gramos? g",
}
_PATTERNS = {unit: any_of(names) for unit, names in _NAMES.items()}
ANY_UNIT = any_of(" ".join(_NAMES.values()))
_THOUSAND = r"mil miles milhar(?:es)? millares thousands? thous ths 1_?000_?s? 000_?s? 10_3 103 k"
_MILLION = r"milhao milhoes millon(?:es)? millions? 1_?000_?000 10_6 106"
_MULTIPLES = {1e6: any_of(_MILLION), 1e3: any_of(_THOUSAND)}
MULTIPLE = any_of(f"{_MILLION} {_THOUSAND}")
_PER = re.compile(r" (?:/|per|por) (?!ano|year|yr|a\b|y\b|mes|month|anio|safra|season|temporada)")
_LEAD = re.compile(rf"(?:\b(?:em|en|in|unidades?|units?)|{MULTIPLE.pattern})(?: de| of)? $")


_JUST_BEFORE = re.compile(rf"{MULTIPLE.pattern}(?: de| of)? $")
_JUST_AFTER = re.compile(rf" (?:x {MULTIPLE.pattern}|(?:(?:in|em|en) )?{MULTIPLE.pattern}(?= \d|$))")


def _multiple(said: str) -> float:
    return next((factor for factor, pattern in _MULTIPLES.items() if pattern.search(said)), 1.0)


def units_in(text: str, *, prose: bool = False) -> list[Unit]:
    """The units of weight that a text states. In `prose`, such as a title, a lone letter needs brackets or an "in"."""
    said, found = words(text), []
    for match in ANY_UNIT.finditer(said):
        before, after = said[: match.start()], said[match.end() :]
        bracketed = re.search(rf"[(\[,:–-]\s*{match[0]}\.?\s*(?:[)\]]|$)", fold(text))
        if len(match[0]) == 1 or match[0] in ("mt", "tm", "tn"):
            lone = prose or match[0] == "g" or after.strip()[:1].isdigit()
            if lone and not bracketed and not _LEAD.search(before):
                continue
        if before.endswith(("/ ", "per ")) or (_PER.match(after) and (not prose or after.startswith(" /"))):
            continue
        unit = next(unit for unit, pattern in _PATTERNS.items() if pattern.fullmatch(match[0]))
        if prose:
            near = [found for found in (_JUST_BEFORE.search(before), _JUST_AFTER.match(after)) if found]
            if not near and re.search(r"(?<!\d)\d{1,3} $", before):
                continue  # a weight that the title mentions, as in "fish over 5 kg"
            times = _multiple(" | ".join(each[0] for each in near))
        else:
            times = 100.0 if re.search(r"(?<!\d )(?<!\d)100 $", before) else _multiple(said)
        found.append(unit if times == 1 else Unit(f"{times:,.0f} {unit.name}", unit.tonnes * times))
    if not found and not prose and not ANY_UNIT.search(said):
        brackets = " ".join(re.findall(r"[(\[](.*?)[)\]]", text))
        if (times := _multiple(words(brackets))) > 1:
            found.append(Unit(f"{times:,.0f} t", times))
    return list({unit.tonnes: unit for unit in found}.values())


def unit_of(text: str) -> Unit | None:
    """The one unit that a header or cell states."""
    found = units_in(text)
    return found[0] if len(found) == 1 else None


def is_rate(text: str) -> bool:
    """Whether a text has a weight per something other than time's calendar, such as kg/day."""
    said = words(text)
    return any(_PER.match(said[match.end() :]) for match in ANY_UNIT.finditer(said))
