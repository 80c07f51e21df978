"""What the age-structured model reports beyond the shared biomass result."""

from typing import Literal

from app.core.i18n import Text, _
from app.data.catches import year_ranges
from app.data.public import public
from app.methods.biomass.result import BiomassResult
from app.science.integrated.fits import Pull, SampleFit
from app.science.results import Band, Estimate, Result

SizeKind = Literal["lengths", "export_classes", "catch_at_age"]
KINDS: dict[str, Text] = {
    "lengths": _("Lengths"),
    "export_classes": _("Export classes"),
    "catch_at_age": _("Catch at age"),
    "index": _("Index"),
}


@public("kind name")
class Named(Result):
    """One series. The export classes are those of all exporters together, and have no name."""

    kind: Literal[SizeKind, "index"]
    name: str = ""

    def title(self) -> Text:
        """For people. A name that only repeats the kind is left out."""
        if self.name.lower() in ("", self.kind.replace("_", " ")):
            return KINDS[self.kind]
        return _("{kind} “{name}”", kind=KINDS[self.kind], name=self.name)


@public("years used finding")
class Use(Named):
    """Some years of a series. `finding` says why they were not used."""

    years: list[int]
    used: bool
    finding: Text

    def words(self) -> Text:
        """As a note."""
        values = {"series": self.title(), "years": year_ranges(self.years), "reason": self.finding}
        return _("Not used: {series}, {years}. {reason}", **values)


@public("fit")
class CompositionFit(Named):
    """The fit to one series of sizes or ages."""

    fit: SampleFit


@public("years observed expected", index="name")
class IndexFit(Result):
    """In the index's own unit. The band is that of q V, without observation error."""

    name: str
    years: list[int]
    observed: list[float]
    expected: Band


@public("pull")
class SeriesPull(Named):
    """Which way some years of a series pull the last depletion."""

    pull: Pull


@public("selected")
class Selectivity(Named):
    """One fleet's chance of being caught, by length."""

    selected: Band


@public("lengths mature fleets")
class ByLength(Result):
    """Selectivity against maturity. Lengths are cm."""

    lengths: list[float]
    mature: list[float]
    fleets: list[Selectivity]


@public("label unit estimate prior", verbatim="name")
class Parameter(Result):
    """`prior` is None for what is derived, and has no width for what was fixed."""

    name: str
    label: Text
    unit: Text | None = None
    estimate: Estimate
    prior: Estimate | None = None


@public("code depletion b_over_bmsy msy text")
class Alternative(Result):
    """The last year's medians under another assumption, from short chains or, with no deviations, the mode."""

    code: Literal["dome", "logistic", "no_deviations"]
    depletion: float
    b_over_bmsy: float
    msy: float
    text: Text


@public("provisional attempts parameters recruits deviations by_length class_fits indices alternatives dome")
class IntegratedResult(BiomassResult):
    """An age-structured assessment. A provisional one has `diagnostics.converged` false, whatever its chains did."""

    provisional: bool
    attempts: int
    parameters: list[Parameter]
    # Thousands of animals of age 1, and the log of their number over the curve's, by catch year.
    recruits: Band
    deviations: Band
    by_length: ByLength
    indices: list[IndexFit]
    alternatives: list[Alternative]
    # The last depletion if selectivity were a dome, where it was taken as logistic.
    dome: Estimate | None
    # The sum of all exporters' classes is public, so its fit stands apart from those to lengths and ages.
    class_fits: list[CompositionFit]
    sample_fits: list[CompositionFit] = []
    pulls: list[SeriesPull] = []
    used: list[Use] = []
    # Those of the notes that an assessment built on this run repeats.
    assumed: list[Text] = []
