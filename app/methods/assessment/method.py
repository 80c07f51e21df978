"""The usual assessment, from whatever the stock has."""

from app.core.i18n import _
from app.methods.assessment import report, setup, sizes
from app.methods.assessment.assess import assess
from app.methods.assessment.charts import charts
from app.methods.assessment.results import AssessmentResult
from app.methods.assessment.settings import AssessmentSettings
from app.methods.base import Method
from app.science import stan
from app.science.assessment import sampling

METHOD = Method(
    name="assessment",
    title=_("Stock assessment"),
    summary=_("Status and one recommended catch from all the evidence, corrected by what is known of real stocks."),
    settings=AssessmentSettings,
    result=AssessmentResult,
    needs=[["catch"]],
    check=setup.build,
    steps=sizes.steps,
    run=assess,
    tables=report.tables,
    charts=charts,
    sentences=report.sentences,
    headline=report.headline,
    warm_up=lambda: stan.warm_up(sampling.PROGRAM),
    preference=1,
    suits=lambda data: any(len(series) >= setup.MIN_YEARS for series in data.catch.values()),
)
