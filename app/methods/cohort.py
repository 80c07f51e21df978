"""Cohort analysis of export classes or catch at age."""

from app.i18n import _
from app.science.cohort import assessment, report
from app.science.cohort.results import CohortResult
from app.science.cohort.settings import CohortSettings
from app.science.method import Method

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
    sentences=report.sentences,
    headline=report.headline,
)
