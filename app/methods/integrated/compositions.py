"""A stock's lengths, export classes and ages as the model's compositions, with every series accounted for."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from app.core.errors import InputError
from app.core.i18n import Text, _
from app.data.catches import year_ranges
from app.data.grades import WHOLE, canonical
from app.data.observations import Observations, named_survey
from app.methods.cohort.settings import CohortSettings
from app.methods.integrated.biology import Biology
from app.methods.integrated.results import SizeKind, Use
from app.methods.integrated.settings import IntegratedSettings
from app.methods.lengths.samples import pool
from app.science.cohort.classes import class_grams
from app.science.integrated.model import MAX_AGES, Composition, overlap
from app.science.results import Array

# More series of lengths than this are added up, as each fleet brings parameters.
MAX_FLEETS = 4
# Cells are at least this share of L∞ wide, and each tail that holds this share of the animals is one cell.
NARROWEST = 1 / 32
TAIL = 0.002
MIN_CELLS = 3
# Lengths are refused if more than this share is over 3 SDs beyond the largest likely L∞,
MAX_TOO_LONG = 0.02
# or if hardly any animal reaches this share of L∞.
LEAST_REACH = 0.25


@dataclass(frozen=True)
class _Table:
    """Animals by year (rows) and class."""

    kind: SizeKind
    name: str
    years: list[int]
    edges: Array
    counts: Array
    # Whether the counts are of measured animals, and not raised to a catch.
    counted: bool
    survey: bool = False


@dataclass
class Sizes:
    """`fitted` follows `compositions`."""

    compositions: list[Composition] = field(default_factory=list)
    fitted: list[Use] = field(default_factory=list)
    unused: list[Use] = field(default_factory=list)
    notes: list[Text] = field(default_factory=list)

    def leave_out(self, kind: SizeKind, name: str, years: Iterable[int], reason: Text) -> None:
        """Note years that are not fitted, if there are any."""
        if left := sorted(years):
            self.unused.append(Use(kind=kind, name=name, years=left, used=False, finding=reason))


def sizes(data: Observations, settings: IntegratedSettings, biology: Biology, years: Sequence[int]) -> Sizes:
    """Or an `InputError`."""
    found, chosen = Sizes(), _chosen(data, settings)
    kinds: tuple[SizeKind, ...] = ("lengths", "export_classes", "catch_at_age")
    for kind in kinds:
        for name in sorted(data.of(kind).keys() - chosen.of(kind).keys()):
            # Viewers read this, and may not know the exporters.
            shown = "" if kind == "export_classes" else name
            found.leave_out(kind, shown, data.of(kind)[name], _("Left out by the setting “sizes”."))
    by_age = _ages(chosen, biology, found)
    aged = {year for table in by_age for year, row in zip(table.years, table.counts, strict=True) if row.any()}
    for table in [*_lengths(chosen, settings, found), *_classes(chosen, settings, biology, aged, found), *by_age]:
        _add(table, biology, years, found)
    found.compositions = _counted_once(found, len(years))
    found.compositions = _with_catch_shares(found, data)
    return found


def _chosen(data: Observations, settings: IntegratedSettings) -> Observations:
    if settings.sizes is None:
        return data
    kinds = ("lengths", "export_classes", "catch_at_age")
    known = [name for kind in kinds for name in data.of(kind)]
    if unknown := [name for name in settings.sizes if name not in known]:
        raise InputError(
            _("Setting “sizes”: the data have no {names}, only {known}.", names=unknown, known=known or "–")
        )
    kept = {kind: {name: each for name, each in data.of(kind).items() if name in settings.sizes} for kind in kinds}
    return data.model_copy(update=kept)


def _lengths(data: Observations, settings: IntegratedSettings, found: Sizes) -> list[_Table]:
    """Series that share a year are fleets. Those that follow one another are one fleet's files. Surveys stay apart."""
    if not data.lengths:
        return []
    measure = settings.life_history.measure if settings.life_history else None
    # Refuses units and kinds of length that differ between the series.
    pool(data.lengths, measure=measure)
    held = [name for name, each in data.lengths.items() if any(sample.animals() for sample in each.values())]
    for name in sorted(data.lengths.keys() - held):
        found.leave_out("lengths", name, data.lengths[name], _("These years hold no animals."))
    surveys = [name for name in held if (settings.is_survey(name) if name in data.index else named_survey(name))]
    tables = []
    for names in filter(None, ([name for name in held if name not in surveys], surveys)):
        years = [year for name in names for year in data.lengths[name]]
        apart = len(held) <= MAX_FLEETS and len(set(years)) < len(years)
        for series in [[name] for name in names] if apart else [names]:
            each = pool(data.lengths, series=series)
            found.notes += each.notes
            own = each.frequencies
            # Shares say nothing of how many were measured.
            counted = not np.allclose(own.counts.sum(axis=1), 1, atol=0.02)
            tables.append(
                _Table("lengths", ", ".join(series), own.years, own.edges, own.counts, counted, series[0] in surveys)
            )
    return tables


def _ages(data: Observations, biology: Biology, found: Sizes) -> list[_Table]:
    rows = [(y, age, n) for each in data.catch_at_age.values() for y, row in each.items() for age, n in row.items()]
    if any(age < 1 and number for _year, age, number in rows):
        found.notes.append(_("The catch of animals younger than {age} was left out.", age=1))
    rows = [row for row in rows if row[1] >= 1]
    if not rows:
        return []
    years, first = sorted({row[0] for row in rows}), min(row[1] for row in rows)
    oldest = max(min(max(row[1] for row in rows), biology.max_age, MAX_AGES), first)
    counts = np.zeros((len(years), oldest - first + 1))
    for year, age, number in rows:
        counts[years.index(year), min(age, oldest) - first] += number
    if len(data.catch_at_age) > 1:
        found.notes.append(_("The ages of {names} were added up by year.", names=list(data.catch_at_age)))
    edges, counted = np.arange(first, oldest + 2.0), bool((counts == counts.round()).all() and counts.max() > 1)
    return [_Table("catch_at_age", ", ".join(data.catch_at_age), years, edges, counts, counted)]


def _classes(
    data: Observations, settings: IntegratedSettings, biology: Biology, aged: set[int], found: Sizes
) -> list[_Table]:
    """All exporters together. A class's bounds become lengths by W = a L^b, and its kg animals by its mean weight."""
    rows = [
        (y, name, kg) for each in data.export_classes.values() for y, row in each.items() for name, kg in row.items()
    ]
    twice = _("These years have catch at age, which is the same catch. It is not counted twice.")
    found.leave_out("export_classes", "", {row[0] for row in rows} & aged, twice)
    rows = [(year, canonical(name), kg) for year, name, kg in rows if year not in aged]
    if not rows:
        return []
    report = CohortSettings() if settings.preset else None
    classes = settings.classes or (report.classes if report else None)
    if classes is None or "weight_a" in biology.assumed:
        reason = _("Export classes need their bounds (the setting “classes”) and weight at length, or the preset.")
        found.leave_out("export_classes", "", {row[0] for row in rows}, reason)
        return []
    ratio, known = (
        settings.tail_ratio or (report.tail_ratio if report else 1.0),
        {canonical(c.name): c for c in classes},
    )
    names, years = sorted({row[1] for row in rows}), sorted({row[0] for row in rows})
    whole_kg = []
    for name in names:
        size = known.get(name) or known.get(name.removesuffix(WHOLE))
        if size is None:
            message = _(
                "The class “{name}” is unknown. Correct it, or add it to the setting “classes”, which has: {known}.",
                name=name,
                known=[each.name for each in classes],
            )
            raise InputError(message)
        # A class of whole animals that has no definition of its own is the tail class of the same name.
        graded = 1.0 if name in known and name.endswith(WHOLE) else ratio
        whole_kg.append(class_grams(size.lower, size.mean, size.upper, settings.class_unit) / graded / 1000)
    numbers = np.zeros((len(years), len(names)))
    for year, name, kg in rows:
        column = names.index(name)
        numbers[years.index(year), column] += kg / (1.0 if name.endswith(WHOLE) else ratio) / whole_kg[column][1]
    bounds = ((np.array(whole_kg)[:, ::2] / biology.typical("weight_a")) ** (1 / biology.typical("weight_b"))).round(3)
    edges = np.unique(bounds)
    spread = np.hstack([overlap(each, edges) for each in bounds])
    return [_Table("export_classes", "", years, edges, numbers @ spread.T, counted=False)]


def _add(table: _Table, biology: Biology, years: Sequence[int], found: Sizes) -> None:
    totals, seen = table.counts.sum(axis=1), np.array(table.years)
    inside = (seen >= years[0]) & (seen <= years[-1])
    outside = _("The catches cover only {years}.", years=year_ranges(years))
    found.leave_out(table.kind, table.name, seen[~inside].tolist(), outside)
    found.leave_out(table.kind, table.name, seen[inside & (totals == 0)].tolist(), _("These years hold no animals."))
    rows = inside & (totals > 0)
    if not rows.any():
        return
    by: Literal["length", "age"] = "age" if table.kind == "catch_at_age" else "length"
    animals = totals[rows] if table.counted else np.full(rows.sum(), np.inf)
    made = Composition(by, table.edges, seen[rows] - years[0], table.counts[rows] / totals[rows, None], animals)
    if by == "length":
        _check_growth(made, table, biology)
        made = _regrouped(made, biology)
    if made.shares.shape[1] < MIN_CELLS:
        few = _("There are fewer than {n} classes, which show no shape.", n=MIN_CELLS)
        found.leave_out(table.kind, table.name, seen[rows].tolist(), few)
        return
    found.compositions.append(replace(made, catch_share=0.0) if table.survey else made)
    found.fitted.append(
        Use(kind=table.kind, name=table.name, years=seen[rows].tolist(), used=True, finding=_("Fitted."))
    )


def _check_growth(made: Composition, table: _Table, biology: Biology) -> None:
    linf = biology.typical("linf")
    longest = biology.priors["linf"].at(2) * (1 + 3 * biology.typical("cv"))
    too_long = 1 - np.interp(longest, made.edges, np.cumsum([0, *np.average(made.shares, 0, made.effective)]))
    place = _("“{name}”", name=table.name) if table.name else _("the export classes")
    if too_long > MAX_TOO_LONG:
        raise InputError(
            _(
                "In {place}, {share:.0%} of the animals are over {longest:.3g} cm, a length that growth to an L∞ of "
                "{linf:.3g} cm cannot produce. Check the unit (mm or cm), the kind of length, the species and L∞.",
                place=place,
                share=too_long,
                longest=longest,
                linf=linf,
            )
        )
    if (reach := made.quantile(0.99)) < LEAST_REACH * linf:
        raise InputError(
            _(
                "In {place}, hardly any animal reaches a length of {reach:.3g} cm, but L∞ is {linf:.3g} cm. "
                "Check the unit of the lengths, and that L∞ is in cm.",
                place=place,
                reach=reach,
                linf=linf,
            )
        )


def _regrouped(made: Composition, biology: Biology) -> Composition:
    """Whole classes joined into fewer cells, with open tails. Animals under age 1 fall in the first."""
    linf, k, t0, cv = map(biology.typical, ("linf", "k", "t0", "cv"))
    low = max(made.quantile(TAIL), -linf * math.expm1(-k * max(1.5 - t0, 0)) * (1 - 2.5 * cv))
    high = min(made.quantile(1 - TAIL), biology.priors["linf"].at(1) * (1 + 2.5 * cv))
    edges = [made.edges[made.edges <= low].max(initial=made.edges[0])]
    for edge in made.edges:
        if edges[-1] <= high and edge - edges[-1] >= NARROWEST * linf * 0.999:
            edges.append(edge)
    # Whatever lies above the last edge that was kept is one more cell.
    if len(edges) == 1 or edges[-1] < made.edges[-1]:
        edges.append(edges[-1] + max(NARROWEST * linf, float(np.diff(edges)[-1:].sum())))
    onto = np.array(edges)
    return replace(made, edges=onto, shares=made.shares @ overlap(made.edges, onto).T)


def _counted_once(found: Sizes, years: int) -> list[Composition]:
    """Lengths, classes and ages of one year's catch are the same animals. Together they count as the largest does."""
    pairs = list(zip(found.fitted, found.compositions, strict=True))
    worth = {use.kind: np.zeros(years) for use in found.fitted}
    for use, each in pairs:
        worth[use.kind][each.years] += each.effective if each.catch_share else 0
    by_kind = np.array([np.zeros(years), *worth.values()])
    twice = np.count_nonzero(by_kind, axis=0) > 1
    if not twice.any():
        return found.compositions
    weights = np.divide(by_kind.max(axis=0), by_kind.sum(axis=0), out=np.ones(years), where=twice)
    shared = {year for use, each in pairs for year, both in zip(use.years, twice[each.years], strict=True) if both}
    found.notes.append(
        _(
            "The sizes and ages of {years} describe the same catch, so they count as one sample.",
            years=year_ranges(shared),
        )
    )
    return [replace(each, weights=weights[each.years]) if each.catch_share else each for each in found.compositions]


def _with_catch_shares(found: Sizes, data: Observations) -> list[Composition]:
    """Fleets count by their catches where each has a series of the same name, and else equally. A survey takes none."""
    pairs = list(zip(found.fitted, found.compositions, strict=True))
    fleets = [use.name for use, each in pairs if each.by == "length"]
    fishing = [use.name for use, each in pairs if each.by == "length" and each.catch_share]
    if fleets and not fishing:
        found.notes.append(_("The only lengths are a survey's, so the fishery was taken to select the same sizes."))
        fishing = fleets
    if len(fleets) < 2:
        return [replace(each, catch_share=1.0) for each in found.compositions]
    tonnes = {name: sum(data.catch.get(name, {}).values()) for name in fishing}
    weights = tonnes if all(tonnes.values()) else dict.fromkeys(fishing, 1.0)
    shares = {name: weights.get(name, 0.0) / sum(weights.values()) for name in fleets}
    said = [_("{name}: {share:.0%}", name=name or _("Export classes"), share=share) for name, share in shares.items()]
    found.notes.append(
        _("Each series of sizes has its own selectivity. Their shares of the fishing: {shares}.", shares=said)
    )
    return [replace(each, catch_share=shares[use.name]) if each.by == "length" else each for use, each in pairs]
