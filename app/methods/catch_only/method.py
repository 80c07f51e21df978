"""The `catch-only` method: CMSY++."""

from importlib import import_module

from app.core.i18n import _
from app.methods.base import Job, Method, Outcome, Step
from app.methods.biomass import advice
from app.methods.biomass import report as biomass_report
from app.methods.catch_only import charts, conflict, report
from app.methods.catch_only.result import CatchOnlyResult
from app.methods.catch_only.settings import CatchOnlySettings, chosen_index, prepare
from app.science import stan


def _check(job: Job[CatchOnlySettings]) -> None:
    setup = prepare(job.data, job.settings)
    chosen_index(job.data, job.settings, setup.years)
    advice.plan(job.settings, setup.years[-1], setup.shape.reported.tolist(), job.seed)
    conflict.refuse_unreachable(setup)


def _run(job: Job[CatchOnlySettings]) -> Outcome[CatchOnlyResult]:
    from app.methods.catch_only.assess import assess

    return assess(job)


def _follow_ups(_job: Job[CatchOnlySettings], result: CatchOnlyResult) -> list[Step]:
    if not result.diagnostics.converged:
        return []
    return [Step("sensitivity", "catch-only-sensitivity"), Step("retrospective", "catch-only-retrospective")]


def _warm_up() -> None:
    import_module("app.methods.catch_only.assess")
    stan.warm_up("catch_only")


METHOD = Method(
    name="catch-only",
    title=_("Catch-only assessment (CMSY++)"),
    summary=_("Status and catch limits from catches alone, and from what you know of the stock."),
    settings=CatchOnlySettings,
    result=CatchOnlyResult,
    needs=[["catch"]],
    check=_check,
    run=_run,
    tables=report.tables,
    charts=lambda result: list(charts.prior_charts(result).values()),
    sentences=biomass_report.sentences,
    headline=biomass_report.headline,
    follow_ups=_follow_ups,
    warm_up=_warm_up,
    rests_on_priors=True,
    assumptions=lambda _result: [
        _("The stock's pace of recovery and its first and last size lie within their priors.")
    ],
    references=(
        "Froese, R., Winker, H., Coro, G., Palomares, M.L.D., et al. (2023). New developments in the analysis of catch "
        "time series as the basis for fish stock assessments: the CMSY++ method. Acta Ichthyologica et Piscatoria 53: "
        "173-189.",
    ),
)
