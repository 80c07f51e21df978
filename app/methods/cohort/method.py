"""Cohort analysis of export classes or catch at age."""

from app.core.i18n import _
from app.methods.base import Method
from app.methods.cohort import assessment, charts, report
from app.methods.cohort.results import CohortResult
from app.methods.cohort.settings import CohortSettings

METHOD: Method[CohortSettings, CohortResult] = Method(
    name="cohort",
    title=_("Cohort analysis"),
    summary=_("Age structure, fishing mortality and spawning biomass from export classes or catch at age."),
    settings=CohortSettings,
    result=CohortResult,
    needs=[["export_classes", "catch_at_age"]],
    check=lambda job: assessment.prepare(job.data, job.settings),
    run=lambda job: assessment.assess(job.data, job.settings, job.seed),
    tables=report.tables,
    charts=lambda result: [charts.spawning_biomass(result), charts.mortality(result), *charts.details(result)],
    sentences=report.sentences,
    headline=report.headline,
    preference=2,
    assumptions=lambda _result: [
        _("The catch at each age is complete, natural mortality is known, and the last year's fishing is as assumed.")
    ],
    references=(
        "CeDePesca (2014). Analysis of the exports data supplied by SINDIFRIO: preliminary conclusions to contribute "
        "to a sustainable management of the lobster fishery. Fortaleza.",
    ),
)
