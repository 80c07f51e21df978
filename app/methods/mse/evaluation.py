"""A whole management strategy evaluation: condition, simulate, tune, try each procedure, and summarise."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from app.core.i18n import Text, _
from app.methods.base import Outcome, Progress
from app.methods.mortality.plausibility import explaining
from app.methods.mse import age_structured, checks, controls, ices, monitoring, own_data, simulation, tac
from app.methods.mse.assessment import Assessment
from app.methods.mse.measures import Preview
from app.methods.mse.parts import PRESET_NAMES, PRESETS, Biology, Fleet, Observation
from app.methods.mse.procedures import PROCEDURES, ices_procedures
from app.methods.mse.results import Evaluation, Model, MseResult, Outlook, Past, Stress, StressResult
from app.methods.mse.rules import chosen
from app.methods.mse.settings import MseSettings
from app.methods.mse.tuning import tune, tuned
from app.methods.mse.verdict import judge
from app.science.mse import metrics
from app.science.mse.checks import catch_ratio, misses
from app.science.mse.dynamics import CATCH, SPAWNING
from app.science.mse.parts import Span, ends, middle
from app.science.mse.procedures import Procedure
from app.science.mse.results import ReferencePoints
from app.science.mse.sampling import OperatingModel
from app.science.mse.simulator import Simulator
from app.science.results import Array, Estimate


def evaluate(
    settings: MseSettings, assessment: Assessment | None, seed: int, progress: Progress = lambda _share, _doing: None
) -> Outcome[MseResult]:
    """The result, and each simulation's reference points and metrics."""
    progress(0, _("Simulating the history"))
    settings = age_structured.with_life_history(settings, assessment)
    simulator, notes = simulation.simulate(settings, assessment, seed)
    model, bases = simulator.model, monitoring.bases_for(settings, assessment)
    found = checks.plausible(settings, assessment)
    with explaining(check.finding for check in found):
        found += [checks.depletion_reached(simulator), checks.overfishing_possible(simulator)]
    resized = simulation.resized(simulator, settings)
    if assessment:
        found += [checks.history_matches(simulator, assessment.catches), checks.converged(assessment)]
        found += checks.resized_matches(resized, assessment.catches) if resized else []

    rules, tuning = list(settings.rules), {}
    for number, rule in enumerate(rules):
        if rule.tune:
            progress(0.1 + 0.1 * number / len(rules), _("Tuning {name}", name=rule.name))
            tuning[rule.name] = tune([resized, simulator] if resized else [simulator], rule, settings.objectives, bases)
            rules[number] = tuned(rule, tuning[rule.name])
    procedures = chosen(settings.procedures, rules, bases)
    notes += [*controls.notes(rules, simulator), *_notes(procedures, settings, assessment)]

    span = 0.4 if resized else 0.8
    outlook, scores = _outlook(
        simulator, settings, procedures, lambda share, doing: progress(0.2 + span * share, doing)
    )
    performance = outlook.performance
    today = None
    if assessment:
        options = ices.options_of(settings, assessment.data)
        real = chosen(settings.procedures, rules, PROCEDURES | ices_procedures(options))
        today = tac.today(settings, real, assessment, seed)
        notes += [*today.notes, *tac.ices_cautions(today)]
        notes += monitoring.length_notes(today.ices["rfb"], options, simulator) if "rfb" in today.ices else []
    first_year = assessment.years[-1] + 1 if assessment else model.historical_years + 1
    per_simulation = simulator.reference_points()
    evaluation = Evaluation(
        simulations=settings.simulations,
        interval=settings.interval,
        aavy_limit=settings.aavy_limit,
        years=list(range(first_year, first_year + settings.years)),
        procedures=tac.described(procedures),
        **dict(outlook),
        ranking=metrics.ranking(performance),
        frontier=metrics.frontier({n: each for n, each in performance.items() if procedures[n].sets != "reference"}),
        tac=today.tac if today else {},
        unavailable=today.unavailable if today else {},
        reference_points=ReferencePoints(**{name: Estimate.of(draws) for name, draws in per_simulation.items()}),
        history=_past(simulator, assessment),
        operating_model=Model(
            life_history=Biology.model_validate(model.biology),
            fleet=Fleet.model_validate(model.fleet).model_copy(update={"max_f": simulator.model.max_f}),
            observation=Observation.model_validate(model.observation),
        ),
        rules=rules,
        tuning=tuning,
        checks=[*found, *map(checks.zero_index, today.warnings if today else [])],
        notes=notes,
        needs=monitoring.needs(procedures, settings, assessment),
    )
    if today:
        evaluation.ices, evaluation.frozen, evaluation.tac_years = today.ices, today.frozen, today.tac_years
    if settings.measures:
        evaluation.measures = Preview.of(settings, assessment, seed).compare(settings.measures, grid=True)
    if resized:
        evaluation.resized = _outlook(
            resized, settings, procedures, lambda share, doing: progress(0.6 + span * share, doing)
        )[0]
        evaluation.history.resized_catch = _past(resized, assessment).catch
    result = MseResult(**dict(evaluation), verdict=judge(settings.objectives, {"": evaluation}))
    return Outcome(result, per_simulation | scores, engine="numba")


def _notes(procedures: Mapping[str, Procedure], settings: MseSettings, assessment: Assessment | None) -> Iterator[Text]:
    """Where a procedure is not simulated as its name would suggest."""
    for name, each in procedures.items():
        if each.most_simulations and each.most_simulations < settings.simulations:
            values = {"name": name, "n": each.most_simulations}
            yield _("{name} is slow, so it is tried on only the first {n} simulations.", **values)
        if each.lengths == "once":
            yield _("In a simulation whose lengths show no year of light fishing, {name} follows rb.", name=name)
    if assessment and settings.observation != "own":
        own, given = own_data.errors(settings, assessment).depletion_bias, settings.errors().depletion_bias
        names = [name for name, each in procedures.items() if "depletion" in each.needs]
        if names and middle(given) < middle(own):
            yield _(
                "{names} were tried knowing the depletion better than this stock's data allow, so they may be less "
                "safe than shown. Set “observation” to “own”.",
                names=names,
            )


def _outlook(
    simulator: Simulator, settings: MseSettings, procedures: Mapping[str, Procedure], progress: Progress
) -> tuple[Outlook, dict[str, Array]]:
    """How the procedures do in one stock, and each simulation's metrics."""
    trials, rounds = {}, 4 if settings.robustness else 1
    tried = simulator.trials(
        list(procedures.values()), bands=True, effects=any(rule.controls() for rule in settings.rules)
    )
    for name, trial in zip(procedures, tried, strict=True):
        trials[name] = trial
        progress(len(trials) / len(procedures) / rounds, _("Trying the procedures"))
    outlook = Outlook(
        performance={name: trial.performance for name, trial in trials.items()},
        projections={name: trial.projection for name, trial in trials.items() if trial.projection},
        first_catch={name: trial.first_catch for name, trial in trials.items()},
        robustness=_robustness(simulator, settings, procedures, progress) if settings.robustness else {},
        effects={name: trial.effects for name, trial in trials.items() if trial.effects},
        expected={name: trial.expected for name, trial in trials.items() if trial.expected},
    )
    return outlook, {
        f"{name}.{metric}": each for name, trial in trials.items() for metric, each in trial.scores.items()
    }


def _past(simulator: Simulator, assessment: Assessment | None) -> Past:
    return Past(
        year=assessment.years if assessment else list(range(1, simulator.model.historical_years + 1)),
        catch=metrics.band(simulator.gather(lambda each: each.record[:, CATCH])),
        depletion=metrics.band(simulator.gather(lambda each: each.record[:, SPAWNING] / each.stock.s0)),
        real_catch=assessment.catches.tolist() if assessment else None,
        catch_ratio=Estimate.of(catch_ratio(simulator, assessment.catches)) if assessment else None,
        unreached=sum(misses(simulator)),
    )


def _robustness(
    simulator: Simulator, settings: MseSettings, procedures: Mapping[str, Procedure], progress: Progress
) -> dict[Stress, StressResult]:
    model, stresses = simulator.model, settings.stresses
    given = Observation.model_validate(model.observation)
    own = settings.observation == "own" and model.assessed is not None
    worse = stresses.observation or (
        "generic" if settings.observation in ("perfect", "precise", "own") and not own else "imprecise"
    )
    # Worse data must not lose a creep, nor be better than the stock's own in any respect.
    kept = [
        name
        for name in ("index_error", "depletion_bias")
        if own and middle(getattr(given, name)) > middle(getattr(PRESETS[worse], name))
    ]
    poorer = PRESETS[worse].model_copy(update=given.model_dump(include={"index_creep", *kept}))

    def times(span: Span, factor: float) -> Span:
        low, high = np.multiply(ends(span), factor).tolist()
        return low, high

    overage = settings.implementation.model_copy(update={"mean": times(model.implementation.mean, stresses.overage)})
    fewer = settings.recruitment.model_copy(update={"future": times(model.recruitment.future, stresses.recruitment)})
    tests: dict[Stress, tuple[Text, Text, OperatingModel]] = {
        "worse_data": (
            _("Worse data"),
            _("The data are no worse than before, since they were already poor.")
            if poorer == given
            else _("The quality of future data is “{quality}”.", quality=PRESET_NAMES[worse]),
            replace(model, observation=poorer),
        ),
        "overage": (
            _("Catches above the TAC"),
            _("{share:.0%} more is caught. Limits on effort are not affected.", share=stresses.overage - 1),
            replace(model, implementation=overage),
        ),
        "low_recruitment": (
            _("Lower recruitment"),
            _("Recruitment is {share:.0%} lower; the reference points stay.", share=1 - stresses.recruitment),
            replace(model, recruitment=fewer),
        ),
    }
    found: dict[Stress, StressResult] = {}
    for code, (title, description, stressed) in tests.items():
        progress((1 + len(found)) / 4, title)
        trials = simulator.under(stressed).trials(list(procedures.values()))
        performance = {name: trial.performance for name, trial in zip(procedures, trials, strict=True)}
        found[code] = StressResult(title=title, description=description, performance=performance)
    return found
