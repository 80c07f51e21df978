"""Surplus production, from catches and abundance indices."""

from importlib import import_module

from app.i18n import _
from app.science import biomass_report, stan
from app.science.method import Job, Method, Step
from app.science.production import deterministic, state_space
from app.science.production.assess import assess
from app.science.production.results import ProductionResult
from app.science.production.settings import ProductionSettings
from app.science.production.setup import build
from app.science.production.tables import tables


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
    sentences=biomass_report.sentences,
    headline=biomass_report.headline,
    follow_ups=_follow_ups,
    warm_up=_warm_up,
)
