"""Surplus production, from catches and abundance indices."""

from importlib import import_module

from app.core.i18n import _
from app.methods.base import Job, Method, Step
from app.methods.biomass import report as biomass_report
from app.methods.production import figures
from app.methods.production.assess import assess
from app.methods.production.results import ProductionResult
from app.methods.production.settings import ProductionSettings
from app.methods.production.setup import build
from app.methods.production.tables import tables
from app.science import stan
from app.science.production import deterministic, state_space


def _warm_up() -> None:
    stan.warm_up(state_space.PROGRAM, deterministic.PROGRAM)
    for module in ("scipy.optimize", "scipy.stats"):
        import_module(module)


def _follow_ups(_job: Job[ProductionSettings], result: ProductionResult) -> list[Step]:
    return [Step("checks", "production-checks")] if result.diagnostics.converged else []


METHOD = Method(
    name="production",
    title=_("Surplus production"),
    summary=_("Status, MSY and catch limits from catches and an abundance index."),
    settings=ProductionSettings,
    result=ProductionResult,
    needs=[["catch"], ["index"]],
    check=lambda job: build(job.data, job.settings),
    run=assess,
    tables=tables,
    charts=lambda result: [
        *figures.fit_charts(result),
        *figures.parameter_charts(result),
        *figures.technical_charts(result),
    ],
    sentences=biomass_report.sentences,
    headline=biomass_report.headline,
    follow_ups=_follow_ups,
    warm_up=_warm_up,
    assumptions=lambda _result: [_("Each index rises and falls in step with the stock.")],
    references=(
        "Andrade, H.A. (2015). Stock assessment of the red spiny lobster (Panulirus argus) caught in the tropical "
        "southwestern Atlantic.",
        "Pella, J.J. and Tomlinson, P.K. (1969). A generalized stock production model. Inter-American Tropical Tuna "
        "Commission Bulletin 13: 419-496.",
        "Winker, H., Carvalho, F. and Kapur, M. (2018). JABBA: Just Another Bayesian Biomass Assessment. Fisheries "
        "Research 204: 275-288.",
    ),
)
