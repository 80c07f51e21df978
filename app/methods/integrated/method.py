"""The age-structured model, from catches with any of lengths, size classes, ages and indices."""

from importlib import import_module

from app.core.i18n import _
from app.methods.base import Method
from app.methods.biomass.report import headline
from app.methods.integrated import report
from app.methods.integrated.assess import assess
from app.methods.integrated.charts import charts
from app.methods.integrated.results import IntegratedResult
from app.methods.integrated.settings import IntegratedSettings
from app.methods.integrated.setup import build
from app.science import stan
from app.science.integrated.program import PROGRAM


def _warm_up() -> None:
    stan.warm_up(PROGRAM)
    import_module("scipy.optimize")


METHOD = Method(
    name="integrated",
    title=_("Age-structured model"),
    summary=_("Status, MSY and catch limits from catches together with lengths, size classes, ages and indices."),
    settings=IntegratedSettings,
    result=IntegratedResult,
    needs=[["catch"], ["lengths", "export_classes", "catch_at_age", "index"]],
    check=build,
    run=assess,
    tables=report.tables,
    charts=charts,
    sentences=report.sentences,
    assumptions=report.assumptions,
    headline=headline,
    warm_up=_warm_up,
    references=(
        "Methot, R. D. and Wetzel, C. R. (2013). Stock synthesis: a biological and statistical framework for fish "
        "stock assessment and fishery management. Fisheries Research 142: 86-99.",
        "Francis, R. I. C. C. (2011). Data weighting in statistical fisheries stock assessment models. Canadian "
        "Journal of Fisheries and Aquatic Sciences 68: 1124-1138.",
    ),
)
