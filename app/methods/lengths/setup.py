"""The samples set against the life history: the classes to fit, the refusals and the warnings."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from app.core.errors import InputError
from app.core.i18n import Text, _
from app.data.catches import year_ranges
from app.data.observations import Observations
from app.methods.lengths.samples import Pooled, pool
from app.methods.lengths.settings import LengthsSettings, Species, species
from app.methods.mortality.life_history import MEASURES
from app.science.lengths import fit
from app.science.lengths.classes import Frequencies, covering, merged_width, overlaps, quantile
from app.science.lengths.doubt import NODES

MIN_ANIMALS = 100
# Classes from 0 to L∞: more are merged, and fewer hide the shape that the fit reads.
MOST_CLASSES, FEWEST_CLASSES = 150, 10
# Shares of a sample beyond the largest that the life history allows: a warning, and a refusal.
SOME_BEYOND, MOST_BEYOND = 0.01, 0.5
# The share of a sample by which the animals over L∞ may exceed those that the fit expects.
EXCESS_OVER_LINF = 0.03
# Of L∞. Large animals under the first are in another unit, and under the second they may be a nursery's.
TINY, SMALL = 0.15, 0.35
# One animal this many times L∞ is a slip of the pen.
GIANT = 2


@dataclass(frozen=True)
class Setup:
    """`classes` reach the largest animal that any draw of the life history allows."""

    species: Species
    pooled: Pooled
    classes: Frequencies
    notes: list[Text]

    @property
    def linf(self) -> float:
        """In centimetres."""
        return float(self.species.biology.linf)

    @property
    def large(self) -> float:
        """The length that 95% of all animals are under."""
        return quantile(self.classes.midpoints, self.classes.counts.sum(axis=0), 0.95)


def build(data: Observations, settings: LengthsSettings) -> Setup:
    """What to fit, or an `InputError`."""
    animal = species(settings)
    pooled = pool(data.lengths, series=settings.series, measure=animal.measure)
    given, linf = pooled.frequencies, float(animal.biology.linf)
    _check_unit(given, animal)
    check_size(settings.legal_size, linf)
    notes = [*pooled.notes, *animal.notes]
    width = merged_width(given.width, linf / MOST_CLASSES)
    if width > given.width:
        notes.append(_("The fit used classes of {width:g} cm.", width=width))
    longest = animal.doubt.applied(animal.biology, NODES[-1], 0, 0).longest
    last = given.edges[np.flatnonzero(given.counts.any(axis=0))[-1] + 1]
    edges = covering(given.edges[0], max(longest, last), width=width, through=given.edges[0])
    counts = given.counts @ overlaps(given.edges[:-1], given.width, edges)
    if settings.measured:
        counts *= settings.measured / counts.sum(axis=1, keepdims=True)
    return Setup(animal, pooled, Frequencies(given.years, edges, counts), notes)


def check_size(legal_size: float | None, linf: float) -> None:
    """Refuse a minimum size that hardly any animal reaches."""
    if legal_size and legal_size >= linf:
        sizes = {"size": legal_size, "linf": linf}
        raise InputError(_("The minimum size ({size:g} cm) must be under L∞ ({linf:.4g} cm), in centimetres.", **sizes))


def _check_unit(given: Frequencies, animal: Species) -> None:
    linf, total = float(animal.biology.linf), given.counts.sum(axis=0)
    way_out = _(
        "Check the samples' unit (mm or cm), that L∞ is in centimetres, and that both are the same kind of length."
    )
    if quantile(given.midpoints, total, 1 - MOST_BEYOND) > animal.biology.longest:
        middle = quantile(given.midpoints, total, 0.5)
        fault = _("Half of the lengths are over {length:.4g} cm, but L∞ is {linf:.4g} cm.", length=middle, linf=linf)
        raise InputError(fault, way_out)
    if (large := quantile(given.midpoints, total, 0.95)) < TINY * linf:
        fault = _("Nearly all lengths are under {length:.4g} cm, but L∞ is {linf:.4g} cm.", length=large, linf=linf)
        raise InputError(fault, way_out)


def enough(setup: Setup) -> np.typing.NDArray[np.bool]:
    """For each year, whether a status may rest on its sample."""
    return np.asarray(setup.classes.counts.sum(axis=1).round(6) >= MIN_ANIMALS)


def too_long(setup: Setup, fits: fit.Fits) -> np.typing.NDArray[np.bool]:
    """For each year, whether more animals are beyond L∞ than the life history can explain."""
    classes = setup.classes
    expected = Frequencies(classes.years, classes.edges, fits.shares + 1e-300).share_above(setup.linf)
    beyond = classes.counts[:, classes.edges[:-1] >= setup.species.biology.longest].sum(axis=1)
    excess = classes.share_above(setup.linf) - expected
    return np.asarray((beyond > SOME_BEYOND * classes.counts.sum(axis=1)) | (excess > EXCESS_OVER_LINF))


def warnings(setup: Setup, fits: fit.Fits) -> Iterator[Text]:
    """From the gravest."""
    classes, linf = setup.classes, setup.linf

    def years(chosen: np.typing.NDArray[np.bool]) -> str:
        return year_ranges(year for year, is_chosen in zip(classes.years, chosen, strict=True) if is_chosen)

    yield from setup.species.warnings
    if (long := too_long(setup, fits)).any():
        yield _(
            "In {years}, up to {share:.0%} of the animals are longer than L∞ ({linf:.4g} cm), which is more than it "
            "allows. If L∞ is too low, or is another kind of length, the stock looks better than it is.",
            years=years(long),
            share=float(classes.share_above(linf)[long].max()),
            linf=linf,
        )
    if (giants := classes.counts @ (classes.edges[:-1] >= GIANT * linf) > 0).any():
        yield _("The lengths of {years} include some over twice L∞. Look for a typing error.", years=years(giants))
    if setup.large < SMALL * linf:
        yield _(
            "Nearly all animals are under {length:.4g} cm, and L∞ is {linf:.4g} cm. If the gear or the ground holds "
            "only the young, or the lengths are of another kind, the stock looks worse than it is.",
            length=setup.large,
            linf=linf,
        )
    if (few := ~enough(setup)).any():
        yield _(
            "Too few animals were measured in {years}: a year needs {n}, and is better with 1,000. If the counts are "
            "percentages, give the setting “measured”.",
            years=years(few),
            n=MIN_ANIMALS,
        )
    if classes.width * FEWEST_CLASSES > linf:
        yield _("Classes of {width:g} cm are too wide for this animal. Measure it more finely.", width=classes.width)
    if (late := fits.estimates[:, 0] > fit.HIGH_SELECTION * linf).any():
        yield _(
            "In {years} the gear seems to take only animals near L∞, which says little of fishing.", years=years(late)
        )
    if (hard := fits.estimates[:, 2] > fit.HIGH_F_OVER_M).any():
        yield _(
            "In {years} fishing seems over five times natural mortality. A gear that misses the large animals, or too "
            "high an L∞, would look the same.",
            years=years(hard),
        )


def kind_note(setup: Setup, stated: bool) -> Text:
    """Which length is meant, and whether the samples and the life history were seen to agree on it."""
    kind, units = setup.pooled.measure, setup.pooled.units
    if kind and stated and setup.species.measure:
        return _("The samples (in {units}) and the life history both give {kind}.", units=units, kind=MEASURES[kind])
    if kind and stated:
        return _(
            "The samples (in {units}) give {kind}. The life history does not say which length it gives: check that it "
            "is the same, and state it there.",
            units=units,
            kind=MEASURES[kind],
        )
    return _(
        "The samples (in {units}) do not say which length was measured. It was taken to be that of the life history.",
        units=units,
    )
