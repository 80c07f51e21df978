"""`mse`: which rule for setting the catch keeps the stock safe?"""

from app.core.i18n import Text, _
from app.methods.base import Job, Method, Outcome
from app.methods.mse import age_structured, charts, tac
from app.methods.mse.assessment import assessment_of
from app.methods.mse.conditioning import condition, with_monthly_effort
from app.methods.mse.procedures import REFERENCES
from app.methods.mse.results import MseResult
from app.methods.mse.settings import MseSettings
from app.methods.mse.tables import evaluation_tables


def _check(job: Job[MseSettings]) -> None:
    assessment = assessment_of(job.sources)
    condition(job.settings, assessment, job.seed)
    if assessment:
        settings = age_structured.with_life_history(job.settings, assessment)
        tac.gather(tac.settings_for(settings), assessment.data, assessment)


def _run(job: Job[MseSettings]) -> Outcome[MseResult]:
    from app.methods.mse.evaluation import evaluate

    settings = job.settings
    if not job.sources:
        settings = settings.model_copy(update={"fleet": with_monthly_effort(settings.fleet, job.data)})
    outcome = evaluate(settings, assessment_of(job.sources), job.seed, job.progress)
    if job.data.catch and not job.sources:
        outcome.result.notes.append(
            _("The catch data were not used: with no assessment, the stock is a simulated one.")
        )
    return outcome


def _sentences(result: MseResult) -> list[Text]:
    tuned = [each.sentence for each in result.tuning.values()]
    compared = result.measures.sentences if result.measures else []
    return [*result.verdict.sentences, *tuned, *compared, *result.verdict.cautions, *result.notes]


def _warm_up() -> None:
    from app.methods.mse.evaluation import evaluate

    fish = {"m": 0.2, "linf": 100, "k": 0.2, "l50": 50}
    small = {"simulations": 2, "years": 2, "historical_years": 30, "depletion": 0.4, "procedures": ["DBSRA", "Cardume"]}
    evaluate(MseSettings.model_validate(small | {"life_history": fish}), None, 1)


METHOD = Method(
    name="mse",
    title=_("Management strategy evaluation"),
    summary=_("Tries rules for setting the catch on a simulated stock, and ranks them by safety and yield."),
    settings=MseSettings,
    result=MseResult,
    run=_run,
    tables=lambda result: evaluation_tables(result, result.verdict),
    charts=charts.for_report,
    check=_check,
    sentences=_sentences,
    warm_up=_warm_up,
    ranks_procedures=True,
    references=REFERENCES,
)
