"""Which of a stock's series strangers may see, and under which names."""

import hmac
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from pydantic import BaseModel

from app.core.i18n import _
from app.data import logbooks, public
from app.data.kinds import FAMILIES, KINDS, REMARKS
from app.data.observations import CAUGHT, Observations

# The kinds whose series can be named for the public, and those of which only the sum can be public.
SUMMED = tuple(kind for kind in FAMILIES if KINDS[kind].public == "summed")
NAMEABLE = tuple(kind for kind in FAMILIES if KINDS[kind].audience == "public" and kind not in SUMMED)
# A difference this close to a withheld series gives it away, rounding and all.
_CLOSE = 0.005


class Inventory(BaseModel):
    """What has to be known of all of a stock's data versions to say what is public. Keys are KIND/NAME."""

    # The first version that had the series, and the last: None while it is current.
    spans: dict[str, tuple[int, int | None]] = {}
    # Summed kinds in which, for some year, the sum of several series is just one of them.
    lone: list[str] = []
    # Named series that are withheld all the same, each with the series that it would give away.
    revealing: dict[str, str] = {}
    # Series of which some version has a year that comes from too few vessels. Earlier versions stay readable.
    few_vessels: list[str] = []

    def updated(self, data: Observations, version: int, names: Mapping[str, str]) -> Self:
        """The inventory once `data` are the current version and `names` the public names."""
        current = [f"{kind}/{name}" for kind in (*NAMEABLE, *SUMMED) for name in data.names(kind)]
        spans = {key: (first, version - 1 if last is None else last) for key, (first, last) in self.spans.items()}
        now = {key: (spans.get(key, (version,))[0], None) for key in current}
        counts = {kind: Counter(year for series in data.of(kind).values() for year in series) for kind in SUMMED}
        lone = [kind for kind in SUMMED if len(data.of(kind)) > 1 and 1 in counts[kind].values()]
        few = sorted({*self.few_vessels, *logbooks.of_few_vessels(data)})
        return type(self)(spans=spans | now, lone=lone, revealing=dict(_revealing(data, names)), few_vessels=few)

    def names(self, kind: str, version: int | None = None) -> list[str]:
        """The series that a version may have had; by default the current one."""
        return [
            key.partition("/")[2]
            for key, (first, last) in self.spans.items()
            if key.startswith(f"{kind}/")
            and (last is None if version is None else first <= version <= (last or version))
        ]

    def only(self, kind: str) -> str | None:
        """The kind's one current series, unless it ever stood beside another, and so may be just a part."""
        own = {key: span for key, span in self.spans.items() if key.startswith(f"{kind}/")}
        current = [key for key, (_first, last) in own.items() if last is None]
        if len(current) != 1 or any(last and last >= own[current[0]][0] for _first, last in own.values()):
            return None
        return current[0]


def _revealing(data: Observations, names: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """The named parts that, taken from a named total, leave a series that is not named."""
    for kind in (kind for kind in NAMEABLE if kind in CAUGHT):
        shape = KINDS[kind].shape
        totals = {f"{kind}/{n}": {y: shape.total(held) for y, held in s.items()} for n, s in data.of(kind).items()}
        named = [key for key in totals if key in names]
        unnamed = [key for key in totals if key not in names]
        for whole in named if unnamed else ():
            others = [key for key in named if key != whole]
            for parts in filter(None, (others, *([each] for each in others))):
                rest = {y: v - sum(totals[each].get(y, 0) for each in parts) for y, v in totals[whole].items()}
                if given := next((key for key in unnamed if _mostly_equal(totals[key], rest)), None):
                    yield from ((each, given) for each in parts)


def _mostly_equal(a: Mapping[int, float], b: Mapping[int, float]) -> bool:
    same = [math.isclose(value, b[year], rel_tol=_CLOSE) for year, value in a.items() if value and year in b]
    return sum(same) > len(same) / 2


@dataclass(frozen=True)
class Publication:
    """What a stock's manager has made public. `names` gives a public name for each KIND/NAME."""

    names: Mapping[str, str]
    inventory: Inventory
    simulated: bool
    # Keeps anyone from testing a guess against a stand-in.
    secret: str

    @cached_property
    def _series(self) -> dict[str, str | None]:
        """Every series that the stock ever had, with its public name if it has one."""
        found: dict[str, str | None] = {
            key: None if key in self.inventory.revealing else self.names.get(key)
            for key in self.inventory.spans
            if key.partition("/")[0] in NAMEABLE
        }
        for kind in NAMEABLE:
            if (total := KINDS[kind].total) and (key := self.inventory.only(kind)):
                found[key] = self.names.get(key, None if key in self.inventory.few_vessels else str(total))
        # A manager may name a total of so few vessels, as that of a few exporters, but never their catch rate.
        found |= {key: None for key in self.inventory.few_vessels if not KINDS[key.partition("/")[0]].total}
        return found

    @cached_property
    def _public(self) -> dict[str, str]:
        others = {key: name for key, name in self.names.items() if key.partition("/")[0] not in KINDS}
        return {key.partition("/")[2]: name for key, name in (others | self._series).items() if name}

    @cached_property
    def _withheld(self) -> dict[str, str]:
        """A stand-in for the name of each series that is not public."""
        keys = [key.partition("/") for key in self.inventory.spans if not self._series.get(key)]
        return {
            name: str(_("Unnamed series {n}", n=number))
            for number, (_kind, _slash, name) in enumerate(keys, 1)
            if name not in self._public
        }

    def fingerprint(self) -> str:
        """Changes whenever what is public does."""
        state = sorted(self.names.items()), self.inventory.model_dump_json(), self.simulated
        return hmac.new(self.secret.encode(), repr(state).encode(), "sha256").hexdigest()

    def series(self, kind: str, name: str) -> str | None:
        """A series' public name, if it has one."""
        return self._series.get(f"{kind}/{name}")

    def is_withheld(self, name: str) -> bool:
        """Whether a series of this name is not public."""
        return name in self._withheld

    def words(self, text: str) -> str:
        """The text if it is the program's or was named for the public, and else a stand-in that is always the same."""
        if public.is_code(text):
            return text
        if known := self._public.get(text) or self._withheld.get(text):
            return known
        if public.is_plain(text):
            return text
        # The program adds such endings to the labels of steps.
        head, bracket, ending = text.rpartition(" (")
        if bracket and public.is_code(ending.removesuffix(")")):
            return self.words(head) + bracket + ending
        return str(_("Unnamed {code}", code=hmac.new(self.secret.encode(), text.encode(), "sha256").hexdigest()[:5]))

    def shows_sum(self, kind: str, version: int | None = None) -> bool:
        """Whether a summed kind is public. The sums of two versions with different series would give those away."""
        same = self.inventory.names(kind, version) == self.inventory.names(kind)
        return same and (kind not in self.inventory.lone or f"{kind}/" in self.names)

    def withheld(self, kind: str, version: int | None = None) -> list[str]:
        """The series of a version, by default the current one, that are public neither by name nor in a sum."""
        names = self.inventory.names(kind, version)
        if kind in SUMMED:
            return [] if self.shows_sum(kind, version) else names
        return [name for name in names if not self.series(kind, name)]

    def withholds_catches(self) -> bool:
        """Whether any version has a part of the fishing that is not public, so that some results may not be."""
        versions = {first for first, _last in self.inventory.spans.values()}
        return any(self.withheld(kind, version) for kind in CAUGHT for version in versions)

    def data(self, stored: Mapping[str, Any], version: int) -> dict[str, Any]:
        """The public part of a stored data version."""
        shown = {name: stored[name] for name, audience in REMARKS.items() if audience == "public" and name in stored}
        for kind, entry in KINDS.items():
            leader, named = entry.follows or kind, stored.get(kind)
            if entry.audience != "public" or not named or (entry.reveals and self.withheld(entry.reveals, version)):
                continue
            if leader in NAMEABLE:
                shown[kind] = {key: series for name, series in named.items() if (key := self.series(leader, name))}
            elif entry.pooled and self.shows_sum(kind, version):
                shown[kind] = {
                    name: {year: {self.words(part): v for part, v in parts.items()} for year, parts in series.items()}
                    for name, series in entry.pooled(named).items()
                }
        return shown
