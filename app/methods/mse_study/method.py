"""`mse-study`: each catch scenario is assessed, and the procedures are tried on each assessment."""

from app.core.errors import AnalysisError, InputError
from app.core.i18n import Text, _
from app.data.catches import SERIES_SETTINGS, CatchChoice, Splice, catch_history
from app.methods.base import Job, Method, Outcome, Step
from app.methods.mse import assessment, charts
from app.methods.mse.conditioning import resolve
from app.methods.mse.results import MseResult, Tuning
from app.methods.mse.settings import MseSettings
from app.methods.mse.study import StudyResult, StudySettings, combine, study_tables
from app.methods.mse.tuning import for_all, tuned
from app.methods.scenarios.comparison import MAX_SCENARIOS, each_series, failure_sentences

# Ends the label of a scenario's second step. Labels are keys, so it is not translated.
_EVALUATED = " (mse)"
# Cardume's advice is tried again in every scenario, so with several it gets fewer simulations in each.
_CARDUME_SIMULATIONS = 100


def _to_assess(job: Job[StudySettings]) -> dict[str, list[Splice]]:
    scenarios = job.settings.scenarios or ({} if job.sources else each_series(job.data))
    return {name: rows for name, rows in scenarios.items() if name not in job.sources}


def _names(job: Job[StudySettings]) -> list[str]:
    """Every scenario, before its steps have run and after."""
    later = [label for label in (*job.sources, *job.failures) if not label.endswith(_EVALUATED)]
    return list(dict.fromkeys([*job.settings.scenarios, *later, *_to_assess(job)]))


def _evaluation(job: Job[StudySettings]) -> MseSettings:
    given = job.settings.mse
    if given.cardume_simulations or len(_names(job)) == 1:
        return given
    return given.model_copy(update={"cardume_simulations": _CARDUME_SIMULATIONS})


def _check(job: Job[StudySettings]) -> None:
    settings, names = job.settings, _names(job)
    if len(names) > MAX_SCENARIOS:
        raise InputError(_("A study takes at most {most} catch scenarios, not {n}.", most=MAX_SCENARIOS, n=len(names)))
    if any(name.endswith(_EVALUATED) for name in (*names, *job.sources)):
        raise InputError(_("A scenario's name cannot end in “{ending}”. Rename it.", ending=_EVALUATED))
    if given := [name for name in SERIES_SETTINGS if settings.settings.get(name)]:
        raise InputError(_("Setting “settings”: the scenarios choose the catches, so remove {names}.", names=given))
    for name, rows in _to_assess(job).items():
        try:
            years = catch_history(job.data.catch, CatchChoice(catch_scenario=rows), min_years=2).years
        except InputError as error:
            raise InputError(*failure_sentences({name: error.messages})) from None
        resolve(settings.mse, len(years), job.seed)


def _steps(job: Job[StudySettings]) -> list[Step]:
    settings = job.settings
    assessments = [
        Step(name, settings.method, settings.settings | {"catch_scenario": [row.model_dump() for row in rows]})
        for name, rows in _to_assess(job).items()
    ]
    mse = _evaluation(job).model_dump(mode="json", exclude_unset=True)
    return assessments + [Step(name + _EVALUATED, "mse", mse, {"assessment": name}) for name in _names(job)]


def _run(job: Job[StudySettings]) -> Outcome[StudyResult]:
    scenarios: dict[str, Outcome[MseResult]] = {}
    failures: dict[str, list[Text]] = {}
    for name in _names(job):
        if done := job.sources.get(name + _EVALUATED):
            scenarios[name] = done.outcome
        else:
            failures[name] = list(job.failures.get(name) or job.failures.get(name + _EVALUATED, ()))
    if not scenarios:
        raise AnalysisError(_("Every scenario failed."), *failure_sentences(failures))
    names = [rule.name for rule in job.settings.mse.rules if rule.tune]
    tuning = {name: for_all(name, [each.result.tuning[name] for each in scenarios.values()]) for name in names}
    if tuning:
        scenarios = {name: _with_tuning(job, name, tuning) for name in scenarios}
    results = {name: each.result for name, each in scenarios.items()}
    draws = {f"{name}.{key}": values for name, each in scenarios.items() for key, values in each.draws.items()}
    return Outcome(combine(results, failures, job.settings.mse.objectives, tuning), draws, "numba")


def _with_tuning(job: Job[StudySettings], name: str, tuning: dict[str, Tuning]) -> Outcome[MseResult]:
    """A scenario again, since a manager can adopt only one value and each scenario found its own."""
    from app.methods.mse.evaluation import evaluate

    rules = [
        tuned(rule, tuning[rule.name]).model_copy(update={"tune": False}) if rule.tune else rule
        for rule in job.settings.mse.rules
    ]
    settings = _evaluation(job).model_copy(update={"rules": rules})
    return evaluate(settings, assessment.read(job.sources[name]), job.seed)


def _sentences(result: StudyResult) -> list[Text]:
    tuning = [each.sentence for each in result.tuning.values()]
    notes = dict.fromkeys(note for each in result.scenarios.values() for note in each.notes)
    return [*result.verdict.sentences, *tuning, *result.verdict.cautions, *failure_sentences(result.failures), *notes]


METHOD = Method(
    name="mse-study",
    title=_("Strategies in every catch scenario"),
    summary=_("Assesses each catch scenario, tries the procedures on each, and finds those that are safe in all."),
    settings=StudySettings,
    result=StudyResult,
    run=_run,
    tables=study_tables,
    charts=charts.for_report,
    needs=[["catch"]],
    check=_check,
    sentences=_sentences,
    steps=_steps,
    standalone=False,
    ranks_procedures=True,
)
