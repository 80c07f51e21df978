"""What the usual assessment reports beyond the shared biomass result."""

from typing import Literal

from app.core.i18n import Text
from app.data.public import public
from app.methods.biomass.result import BiomassResult
from app.science.assessment.advice import AssessmentAdvice
from app.science.biomass.status import LIKELY
from app.science.results import Estimate, Quadrant, Result

Verdict = Quadrant | Literal["uncertain"]
Trust = Literal["good", "fair", "poor"]


def side(probability: float) -> bool | None:
    """True or False if that is at least two-thirds likely."""
    return True if probability >= LIKELY else False if 1 - probability >= LIKELY else None


@public("kind name title used years finding b_over_bmsy p_overfished weight", codes=("integrated", "cohort", "lengths"))
class Evidence(Result):
    """One series. `finding` is what it says by itself, or why it was not used."""

    kind: Literal["catch", "survey", "cpue", "sizes"]
    name: str
    # For people, where `name` is that of an analysis.
    title: Text | None = None
    used: bool
    years: list[int]
    finding: Text
    # In the last catch year, from the catches and this series alone.
    b_over_bmsy: Estimate | None = None
    p_overfished: float | None = None
    # For an index, the share of the draws that come from a fit with it. Under 1, it conflicts with another.
    # For the age-structured model, the share that come from it.
    weight: float | None = None


@public("value label recommended_catch p_overfished")
class Option(Result):
    """One answer to a question, as the setting's value, and about what a run with it would give."""

    value: bool | str | list[str]
    label: Text
    recommended_catch: float
    p_overfished: float


@public("question assumed options swing", verbatim="code")
class Assumption(Result):
    """A default that stands in for knowledge. `code` is the setting that replaces it."""

    code: str
    question: Text
    assumed: Text
    options: list[Option]
    # From the lowest of the options' and this run's catches to the highest, as a share of the highest.
    swing: float


@public("text", verbatim="code")
class Remark(Result):
    """`code` is stable."""

    code: str
    text: Text


@public("verdict overfished overfishing trust evidence assumptions given cautions further_data")
class Answer(Result):
    """How the stock is, how sure that is, and what would make it surer."""

    verdict: Verdict
    # Each half of the verdict, or None if neither side is two-thirds likely.
    overfished: bool | None
    overfishing: bool | None
    trust: Trust
    evidence: list[Evidence]
    # From the one that moves the advice most.
    assumptions: list[Assumption]
    # What it was told, and what the analysis of the sizes takes as given.
    given: list[Text] = []
    # `diagnostics.warnings` has their texts too.
    cautions: list[Remark]
    # From the data that would help most.
    further_data: list[Remark]

    @property
    def sizes(self) -> Evidence | None:
        """The analysis of the sizes that counts, if one does."""
        return next((each for each in self.evidence if each.kind == "sizes" and each.used), None)


@public("times values", index="name")
class ScaledIndex(Result):
    """An index scaled to lie on the median of B/B_MSY. Times are years with their fraction."""

    name: str
    times: list[float]
    values: list[float]


@public("advice answer indices")
class AssessmentResult(BiomassResult):
    """The usual assessment."""

    advice: AssessmentAdvice
    answer: Answer
    indices: list[ScaledIndex]
