"""`mse-study`: each catch scenario is assessed, and the procedures are tried on each assessment."""

from app.errors import AnalysisError, InputError
from app.i18n import Text, _
from app.science.catches import CatchChoice, catch_history
from app.science.method import Job, Method, Outcome, Step
from app.science.mse import assessment
from app.science.mse.conditioning import resolve
from app.science.mse.results import Evaluation, Tuning
from app.science.mse.study import MAX_SCENARIOS, StudyResult, StudySettings, combine, study_tables
from app.science.mse.tuning import for_all

# Ends the label of a scenario's second step. Labels are keys, so it is not translated.
_EVALUATED = " (mse)"


def _names(job: Job[StudySettings]) -> list[str]:
    """The scenarios of the settings, then those that come only as a source."""
    given = [label for label in job.sources if not label.endswith(_EVALUATED)]
    return list(dict.fromkeys([*job.settings.scenarios, *given]))


def _check(job: Job[StudySettings]) -> None:
    settings, names = job.settings, _names(job)
    if not 1 <= len(names) <= MAX_SCENARIOS:
        raise InputError(_("A study needs 1 to {most} catch scenarios, in “scenarios”.", most=MAX_SCENARIOS))
    if any(name.endswith(_EVALUATED) for name in (*names, *job.sources)):
        raise InputError(_("A scenario's name cannot end in “{ending}”. Rename it.", ending=_EVALUATED))
    if "catch_scenario" in settings.settings:
        raise InputError(_("Setting “settings.catch_scenario”: leave it out, since each scenario sets its own."))
    for name in [name for name in names if name not in job.sources]:
        choice = CatchChoice.model_construct(
            catch_series=settings.settings.get("catch_series"), catch_scenario=settings.scenarios[name]
        )
        try:
            years = catch_history(job.data.catch, choice, min_years=2).years
        except InputError as error:
            raise InputError(*(_("{step}: {fault}", step=name, fault=fault) for fault in error.messages)) from None
        resolve(settings.mse, len(years), job.seed)


def _steps(job: Job[StudySettings]) -> list[Step]:
    settings = job.settings
    assessments = [
        Step(name, settings.method, settings.settings | {"catch_scenario": [row.model_dump() for row in rows]})
        for name, rows in settings.scenarios.items()
        if name not in job.sources
    ]
    mse = settings.mse.model_dump(mode="json", exclude_unset=True)
    return assessments + [Step(name + _EVALUATED, "mse", mse, {"assessment": name}) for name in _names(job)]


def _run(job: Job[StudySettings]) -> Outcome[StudyResult]:
    scenarios: dict[str, Evaluation] = {}
    failures: dict[str, list[Text]] = {}
    for name in _names(job):
        if done := job.sources.get(name + _EVALUATED):
            scenarios[name] = done.outcome.result
        else:
            failures[name] = list(job.failures.get(name) or job.failures.get(name + _EVALUATED, ()))
    if not scenarios:
        raise AnalysisError(_("Every scenario failed."), *_faults(failures))
    tuned = [rule.name for rule in job.settings.mse.rules if rule.tune]
    tuning = {name: for_all(name, [each.tuning[name] for each in scenarios.values()]) for name in tuned}
    if tuning:
        scenarios = {name: _with_multipliers(job, name, tuning) for name in scenarios}
    return Outcome(combine(scenarios, failures, job.settings.mse.objectives, tuning), engine="numba")


def _with_multipliers(job: Job[StudySettings], name: str, tuning: dict[str, Tuning]) -> Evaluation:
    """A scenario again, since a manager can adopt only one multiplier and each scenario found its own."""
    from app.science.mse.evaluation import evaluate

    rules = [
        rule.model_copy(update={"multiplier": tuning[rule.name].multiplier, "tune": False}) if rule.tune else rule
        for rule in job.settings.mse.rules
    ]
    settings = job.settings.mse.model_copy(update={"rules": rules})
    return evaluate(settings, assessment.read(job.sources[name]), job.seed).result


def _faults(failures: dict[str, list[Text]]) -> list[Text]:
    return [_("{step}: {fault}", step=name, fault=fault) for name, faults in failures.items() for fault in faults]


def _sentences(result: StudyResult) -> list[Text]:
    tuned = [each.sentence for each in result.tuning.values()]
    notes = dict.fromkeys(note for each in result.scenarios.values() for note in each.notes)
    return [*result.verdict.sentences, *tuned, *result.verdict.cautions, *_faults(result.failures), *notes]


METHOD = Method(
    name="mse-study",
    title=_("Strategies in every catch scenario"),
    summary=_("Assesses each catch scenario, tries the procedures on each, and finds those that are safe in all."),
    settings=StudySettings,
    result=StudyResult,
    run=_run,
    tables=study_tables,
    needs=[["catch"]],
    check=_check,
    sentences=_sentences,
    steps=_steps,
)
