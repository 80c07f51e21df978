"""What `mse` and `tac` return."""

from typing import Literal

from app.core.i18n import Text
from app.data.public import public
from app.methods.mse.parts import Biology, Fleet, Observation
from app.methods.mse.rules import Objective, Rule, Tunable
from app.methods.mse.settings import MeasureSettings
from app.methods.results import Check
from app.science.mse.procedures import IcesRule
from app.science.mse.results import Effects, Expected, Metrics, Performance, Projection, ReferencePoints
from app.science.results import Band, Estimate, Result
from app.science.tac.inputs import TacInputs

Stress = Literal["worse_data", "overage", "low_recruitment"]
# The years in which the cost of a measure is counted.
FIRST_YEARS = 3


@public("title sets interval")
class Described(Result):
    """A procedure in words, and what its advice sets."""

    title: Text
    sets: Literal["tac", "effort", "reference"]
    # Years between updates, where the procedure has its own.
    interval: int | None = None


class Frozen(Result):
    """What ICES's rules set when first applied, and must be given in later years. Each is a setting of its name."""

    index_trigger: float | None = None
    length_at_capture: float | None = None
    reference_length: float | None = None
    harvest_rate: float | None = None


class Calculation(Frozen):
    """One of ICES's rules on the real data, unrounded, in tonnes and cm. What the rule does not use is None."""

    rule: IcesRule
    # A. With `product` and the harvest rate, it is dead catch where discards survive.
    previous: float
    previous_is: Literal["advice", "tac", "catch"]
    index_year: int
    recent_index: float | None
    earlier_index: float | None
    r: float | None
    length_year: int | None
    mean_length: float | None
    f: float | None
    index: float
    b: float
    reference_years: list[int]
    m: float
    product: float
    capped: bool
    advice: float
    discard_rate: float
    discard_survival: float
    landings: float
    # From the whole previous advice, as a share.
    change: float | None
    cautions: list[Text] = []


@public("min_size closed_months performance effects spawners first_landings later_landings landings")
class Measure(Result):
    """A rule against no change. Spawners and landings are means over simulations, as ratios to those with no change."""

    min_size: float | None
    closed_months: list[int]
    performance: Performance
    effects: Effects
    # In the last third of the projection, as are `later_landings`.
    spawners: float
    # In the `FIRST_YEARS`.
    first_landings: float
    later_landings: float
    landings: list[float]


@public("assumed unchanged cut size closure grid sentences notes")
class Measures(Result):
    """A cut in effort, and the minimum size and the closed season that leave as many spawners; None if none does."""

    assumed: MeasureSettings
    unchanged: Measure
    cut: Measure
    size: Measure | None
    closure: Measure | None
    # Today's effort under each minimum size with each closed season, from none of either.
    grid: list[Measure] = []
    sentences: list[Text]
    notes: list[Text] = []


@public("year catch depletion real_catch resized_catch catch_ratio unreached")
class Past(Result):
    """The simulated history. Without an assessment, years count from 1 and catch is a share of unfished biomass."""

    year: list[int]
    catch: Band
    depletion: Band
    real_catch: list[float] | None = None
    resized_catch: Band | None = None
    # The total of the simulated catches over that of the real ones.
    catch_ratio: Estimate | None = None
    # Simulations that no catchability takes to their depletion. They are kept, as near to it as they come.
    unreached: int = 0


@public("life_history fleet observation")
class Model(Result):
    """The operating model as it was run, with every default filled in."""

    life_history: Biology
    fleet: Fleet
    observation: Observation


@public("multiplier met sentence by value")
class Tuning(Result):
    """Where the objectives on safety are met "never" or "always", the rule keeps its own value."""

    multiplier: float
    met: Literal["just", "never", "always"]
    sentence: Text
    by: Tunable = "multiplier"
    # Of a control that was tuned: the size in cm, the number of months, or the cap.
    value: float | None = None


@public("title description performance")
class StressResult(Result):
    """The same procedures on the same draws, with one thing made worse."""

    title: Text
    description: Text
    performance: dict[str, Performance]


@public("performance projections first_catch robustness effects expected")
class Outlook(Result):
    """How each procedure does in one simulated stock."""

    performance: dict[str, Performance]
    projections: dict[str, Projection]
    # The median catch of the first projected year, in the unit of `reference_points.msy`.
    first_catch: dict[str, float]
    robustness: dict[Stress, StressResult] = {}
    # Where any rule has a control.
    effects: dict[str, Effects] = {}
    # With an assessment.
    expected: dict[str, Expected] = {}


@public(
    "simulations interval aavy_limit years procedures ranking frontier tac unavailable reference_points history "
    "operating_model rules tuning resized checks notes needs measures tac_years"
)
class Evaluation(Outlook):
    """An operating model, and all that was found in it."""

    simulations: int
    interval: int
    aavy_limit: float
    years: list[int]
    procedures: dict[str, Described]
    # By `pnof`, then `pmsy`.
    ranking: list[str]
    # The procedures that no other beats on both `pnof` and `pmsy`.
    frontier: list[str]
    # Today's TAC in tonnes, on the real data; empty without an assessment.
    tac: dict[str, Estimate] = {}
    unavailable: dict[str, Text] = {}
    reference_points: ReferencePoints
    history: Past
    operating_model: Model
    # As they were run, with tuned multipliers.
    rules: list[Rule] = []
    tuning: dict[str, Tuning] = {}
    # The stock sized to the real catches, where the one sized to the assessment's k matches them poorly.
    resized: Outlook | None = None
    checks: list[Check] = []
    notes: list[Text] = []
    # The data that the stock would need to follow a procedure from year to year. None of these is recommended.
    needs: dict[str, Text] = {}
    measures: Measures | None = None
    # As in `TacResult`.
    ices: dict[str, Calculation] = {}
    frozen: Frozen = Frozen()
    tac_years: dict[str, int] = {}

    def tac_year(self, name: str) -> int:
        """The year that a procedure's TAC is for."""
        return self.tac_years.get(name, self.years[0])

    def outlooks(self) -> list[Outlook]:
        """The simulated stocks in which an objective must hold."""
        return [self, self.resized] if self.resized else [self]

    def expected_range(self, name: str) -> Expected | None:
        """The catch and the index that a procedure led to in any of those stocks. The medians are the first's."""
        found = [each.expected[name] for each in self.outlooks() if name in each.expected]

        def widest(bands: list[Band]) -> Band:
            lower = [min(year) for year in zip(*(each.lower for each in bands), strict=True)]
            upper = [max(year) for year in zip(*(each.upper for each in bands), strict=True)]
            return Band(median=bands[0].median, lower=lower, upper=upper)

        if not found:
            return None
        return Expected(catch=widest([each.catch for each in found]), index=widest([each.index for each in found]))


@public("objectives standing frontier met recommended tac robust sentences cautions needs")
class Verdict(Result):
    """The procedures that meet the objectives in every scenario, best yield first, and the one to choose."""

    objectives: list[Objective]
    # Each metric at its lowest over scenarios and stock sizes, safest first; and those unbeaten on these figures.
    standing: dict[str, Metrics]
    frontier: list[str]
    met: list[str]
    recommended: str | None = None
    # Its TAC in the scenario that gives the lowest.
    tac: Estimate | None = None
    # Those of `met` that also do so in every test of robustness; None if there were none.
    robust: list[str] | None = None
    sentences: list[Text]
    cautions: list[Text] = []
    # Why a procedure cannot be recommended, whatever its performance: it has no TAC today, or lacks yearly data.
    needs: dict[str, Text] = {}


@public("verdict")
class MseResult(Evaluation):
    """An evaluation, judged against the objectives."""

    verdict: Verdict


@public("year last_catch tac unavailable procedures inputs cv warnings notes tac_years")
class TacResult(Result):
    """Catch limits in tonnes for `year`, and what each remaining procedure lacks."""

    year: int
    last_catch: float
    tac: dict[str, Estimate]
    unavailable: dict[str, Text]
    procedures: dict[str, Described]
    inputs: TacInputs
    cv: float
    warnings: list[Text] = []
    notes: list[Text] = []
    # By ICES's name for the rule. They hold values of the index and of lengths, so they stay private.
    ices: dict[str, Calculation] = {}
    frozen: Frozen = Frozen()
    # The limits that are for another year, as the usual assessment's is when the data are old.
    tac_years: dict[str, int] = {}

    def tac_year(self, name: str) -> int:
        """The year that a procedure's TAC is for."""
        return self.tac_years.get(name, self.year)
