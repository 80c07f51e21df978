"""Which columns become terms of the model, and why the others do not."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from app.core.errors import InputError
from app.core.i18n import Text, _
from app.data.records import Factor, Role, as_factor
from app.methods.cpue.logbook import Choice, Logbook, measured, numbers
from app.methods.cpue.results import Form, title_of
from app.science.cpue.design import Ints, Mask, Term
from app.science.results import Array

BANDS = 8
# A column of more different numbers than this is cut into bands, unless they are codes.
MOST_PLAIN_NUMBERS = 12
# What a column needs to be proposed. Only the vessels may have more levels.
MOST_PROPOSED_LEVELS = 200
MOST_EMPTY_SHARE = 0.2
FEWEST_PER_LEVEL = 3
# The levels of all factors but the largest, and those times the largest's: both are held as dense matrices.
MOST_DENSE_LEVELS = 1500
MOST_DENSE_CELLS = 30_000_000

# The roles that are proposed, in the order of the steps, with the most columns of each.
_PROPOSED: dict[Role | None, int] = {
    "vessel": 1,
    "skipper": 1,
    "vessel_size": 2,
    "gear": 2,
    "target": 1,
    "area": 3,
    "position": 2,
    "depth": 1,
    "month": 1,
    "time_of_day": 1,
    None: 4,
}
# A role that is proposed only for want of another.
_STANDS_IN: dict[Role | None, Role] = {"skipper": "vessel", "vessel_size": "vessel", "position": "area"}


@dataclass(frozen=True)
class Variable:
    """A column as a term. Row i has the level `labels[codes[i]]`, or none at -1. A linear term also has `values`."""

    name: str
    role: Role | None
    form: Form
    codes: Ints
    labels: Sequence[str]
    values: Array | None = None

    def levels(self, rows: Mask) -> Term:
        """As a factor of some rows."""
        return Term.factor(self.codes[rows])

    def term(self, rows: Mask) -> Term:
        """As it enters the model."""
        return self.levels(rows) if self.values is None else Term.linear(self.values[rows])


def _banded(values: Array, edges: Sequence[float] | None) -> tuple[Ints, list[str]]:
    known = values[~np.isnan(values)]
    if not len(known):
        return np.full(len(values), -1), []
    if edges is None:
        # Rounded to a hundredth of the range, as a person would.
        digits = 1 - int(np.floor(np.log10(np.ptp(known) or 1)))
        quantiles = np.quantile(known, np.arange(1, BANDS) / BANDS).round(digits)
        edges = [edge for edge in np.unique(quantiles).tolist() if edge > known.min()] or [known.max()]
    labels = [
        f"< {edges[0]:g}",
        *(f"{a:g}–{b:g}" if a >= 0 else f"{a:g} … {b:g}" for a, b in pairwise(edges)),
        f"≥ {edges[-1]:g}",
    ]
    return np.where(np.isnan(values), -1, np.searchsorted(edges, values, side="right")), labels


def _in_natural_order(factor: Factor) -> tuple[Ints, list[str]]:
    def key(code: int) -> list[str]:
        return [part.zfill(12) if part.isdecimal() else part for part in re.split(r"(\d+)", factor.levels[code])]

    order = sorted(range(len(factor.levels)), key=key)
    return np.append(np.argsort(order), -1)[factor.codes], [factor.levels[code] for code in order]


def _factor(book: Logbook, choice: Choice, name: str) -> Variable:
    values, role = book.columns[name], choice.columns[name]
    if name in choice.bands:
        return Variable(name, role, "bands", *_banded(numbers(book.columns, name), choice.bands[name]))
    if isinstance(values, Factor) and role in ("depth", "position", "vessel_size"):
        values = values if (found := measured(values)) is None else found
    if isinstance(values, Factor):
        return Variable(name, role, "factor", *_in_natural_order(values))
    distinct = np.unique(values[~np.isnan(values)])
    coded = role in (None, "trip", "day") and (distinct % 1 == 0).all() and len(distinct) <= MOST_PROPOSED_LEVELS
    if len(distinct) > MOST_PLAIN_NUMBERS and not coded:
        return Variable(name, role, "bands", *_banded(values, None))
    factor = as_factor(values)
    return Variable(name, role, "factor", factor.codes.astype(np.intp), factor.levels)


def _linear(book: Logbook, choice: Choice, name: str) -> Variable:
    values = numbers(book.columns, name)
    return Variable(name, choice.columns[name], "linear", *_banded(values, None), values)


def variables(book: Logbook, choice: Choice) -> tuple[list[Variable], dict[str, Text]]:
    """The terms after the year, and the reason for each column that is none."""
    linear = [_linear(book, choice, name) for name in choice.linear]
    others = [name for name in choice.columns if name not in (*choice.linear, choice.effort)]
    if choice.factors is not None:
        left = {name: _("It is not among the settings.") for name in others if name not in choice.factors}
        return [*(_factor(book, choice, name) for name in choice.factors), *linear], left
    factors, unused = [], dict[str, Text]()
    for name, found in _proposals(book, choice, others):
        if isinstance(found, Variable):
            factors.append(found)
        else:
            unused[name] = found
    return [*factors, *linear], unused


def _proposals(book: Logbook, choice: Choice, names: list[str]) -> Iterator[tuple[str, Variable | Text]]:
    taken, order, positive = Counter[Role | None](), list(_PROPOSED), book.rate > 0
    for name in sorted(names, key=lambda n: order.index(choice.columns[n]) if choice.columns[n] in order else 99):
        role = choice.columns[name]
        if role == "effort":
            yield name, _("It is another measure of effort.")
        elif role not in _PROPOSED or (
            role is None and not isinstance(book.columns[name], Factor) and name not in choice.bands
        ):
            yield name, _("Nothing in its header says that it changes how easily fish are caught.")
        elif taken[role] >= _PROPOSED[role] or (role in _STANDS_IN and taken[_STANDS_IN[role]]):
            yield name, _("Another column of its kind was taken.")
        else:
            found = _factor(book, choice, name)
            # A column of many names, under a header that is not understood, may be the vessels.
            many = role in ("vessel", "skipper") or (role is None and not (taken["vessel"] or taken["skipper"]))
            reason = _objection(found, book.years, positive, many=many)
            taken[role] += reason is None
            taken["vessel"] += reason is None and role is None and len(found.labels) > MOST_PROPOSED_LEVELS
            yield name, reason or found


def _objection(found: Variable, years: Ints, positive: Mask, *, many: bool) -> Text | None:
    rows = positive & (found.codes >= 0)
    whole_years = np.count_nonzero(np.bincount(years[rows])) == np.count_nonzero(np.bincount(years[positive]))
    if rows.sum() < (1 - MOST_EMPTY_SHARE) * positive.sum() or not whole_years or not rows.any():
        return _("It is empty in too many records, or in a whole year.")
    term, year = found.levels(rows), Term.factor(years[rows])
    if term.size == 1:
        return _("It is the same in every record with a catch.")
    if rows.sum() < FEWEST_PER_LEVEL * term.size or (term.size > MOST_PROPOSED_LEVELS and not many):
        return _("It has too many levels for these records.")
    if found.role is None and (term.is_within(year) or year.is_within(term)):
        return _("It changes with the year, whose effect it would take away.")
    return None


def without_repeats(chosen: list[Variable], positive: Mask) -> tuple[list[Variable], dict[str, Text]]:
    """Less the terms that say nothing beyond another, as a port that never changes within a vessel."""
    terms, unused = {each.name: each.term(positive) for each in chosen}, dict[str, Text]()
    for name, term in reversed(list(terms.items())):
        finer = (other for other, own in terms.items() if other != name and own.size >= term.size)
        if term.size == 1 and (term.values is None or np.ptp(term.values) == 0):
            unused[name] = _("It is the same in every record with a catch.")
        elif within := next((other for other in finer if term.is_within(terms[other])), None):
            unused[name] = _("It never changes within “{name}”, which accounts for it.", name=title_of(within))
        else:
            continue
        del terms[name]
    *rest, largest = [0, *sorted(term.size for term in terms.values())]
    if sum(rest) > MOST_DENSE_LEVELS or sum(rest) * largest > MOST_DENSE_CELLS:
        second = sorted(terms, key=lambda name: terms[name].size)[-2]
        raise InputError(
            _(
                "“{name}” has {n:,} levels, which is too many beside the other factors. Group them, or leave it out "
                "of the setting “factors”.",
                name=title_of(second),
                n=terms[second].size,
            )
        )
    return [each for each in chosen if each.name in terms], unused
