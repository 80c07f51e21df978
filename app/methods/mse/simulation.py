"""From settings to the simulated stocks that procedures are tried on."""

from dataclasses import replace

from app.core.i18n import Text, _
from app.methods.mse.assessment import Assessment
from app.methods.mse.conditioning import RAISED_MAX_F, condition
from app.methods.mse.settings import MseSettings
from app.science.mse.checks import cap_binds, catch_match
from app.science.mse.sampling import OperatingModel
from app.science.mse.simulator import Simulator


def _simulator(model: OperatingModel, settings: MseSettings) -> Simulator:
    return Simulator.of(model, interval=settings.interval, aavy_limit=settings.aavy_limit, last_tac=settings.last_tac)


def simulate(settings: MseSettings, assessment: Assessment | None, seed: int) -> tuple[Simulator, list[Text]]:
    """The history, and what was assumed. A short-lived or hard-fished assessed stock gets a higher cap on F."""
    model, notes = condition(settings, assessment, seed)
    simulator = _simulator(model, settings)
    if not (model.assessed and settings.fleet.max_f is None and model.max_f < RAISED_MAX_F and cap_binds(simulator)):
        return simulator, notes
    raised = _(
        "The cap on F was raised from {old:g} to {new:g}, which this stock's depletion or F_MSY calls for.",
        old=model.max_f,
        new=RAISED_MAX_F,
    )
    return _simulator(replace(model, max_f=RAISED_MAX_F), settings), [*notes, raised]


def resized(simulator: Simulator, settings: MseSettings) -> Simulator | None:
    """The stock sized to the real catches, where the one sized to the assessment's k matches them poorly."""
    assessed = simulator.model.assessed
    if (
        not assessed
        or assessed.match_catches
        or assessed.ages
        or catch_match(simulator, assessed.catches)[0] == "close"
    ):
        return None
    return _simulator(replace(simulator.model, assessed=replace(assessed, match_catches=True)), settings)
