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
    references=(
        "Ricard, D., Minto, C., Jensen, O. P. and Baum, J. K. (2012). Examining the knowledge base and status of "
        "commercially exploited marine species with the RAM Legacy Stock Assessment Database. Fish and Fisheries 13: "
        "380-398.",
        "Hilborn, R., Amoroso, R. O., Anderson, C. M. and others (2020). Effective fisheries management instrumental "
        "in improving fish stock status. PNAS 117: 2218-2224.",
    ),
    assumptions=lambda result: result.answer.given,
    headline=report.headline,
    warm_up=lambda: stan.warm_up(sampling.PROGRAM),
    preference=1,
    suits=lambda data: any(len(series) >= setup.MIN_YEARS for series in data.catch.values()),
)
