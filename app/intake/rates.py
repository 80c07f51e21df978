"""The unit that an index is stated in, and whether two spellings are one unit."""

import re

from app.intake.units import ANY_UNIT, is_rate, unit_of
from app.intake.words import any_of, shorten, words

_EFFORTS = {
    "day": any_of(r"days? dias? d jornadas?"),
    "hour": any_of(r"hours? horas? hrs? h"),
    "hook": any_of(r"hooks? anzol anzois anzuelos?"),
    "trip": any_of(r"trips? viagem viagens viajes? mareas? salidas? saidas?"),
    "haul": any_of(r"hauls? lances? sets? tows? caladas?"),
    "trap": any_of(r"traps? pots? covos? trampas? nasas?"),
    "dive": any_of(r"dives? mergulhos?"),
}
_SPELLINGS = _EFFORTS | {"/": any_of("per por"), "1000": any_of("1_000 mil thousands?"), "": any_of("of de in em en")}
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")


def index_unit(header: str) -> str:
    """`kg/day` in `CPUE (kg/day)`, or nothing."""
    for inside in _BRACKETS.findall(header):
        if unit_of(f"({inside})") or re.search(r"[a-z] (/|per|por) ", words(inside)):
            return shorten(inside)
    weight = ANY_UNIT.search(words(header))
    return shorten(words(header)[weight.start() :]) if weight and is_rate(header) else ""


def effort_unit(header: str) -> str:
    """The unit of the CPUE that an effort gives: `t/days` for `Effort (days)`, or nothing."""
    for text in _BRACKETS.findall(header):
        if any(pattern.search(words(text)) for pattern in _EFFORTS.values()):
            return shorten(f"t/{text}")
    named = [found[0] for pattern in _EFFORTS.values() if (found := pattern.search(words(header)))]
    return f"t/{' '.join(named)}" if named else ""


def units_differ(one: str, other: str) -> bool:
    """Whether both are stated, and are not the same unit in other words."""
    return bool(one and other) and _plain(one) != _plain(other)


def _plain(unit: str) -> list[str]:
    said = ANY_UNIT.sub(lambda found: weight.name if (weight := unit_of(f"({found[0]})")) else found[0], words(unit))
    for plain, pattern in _SPELLINGS.items():
        said = pattern.sub(plain, said)
    return said.split()
