"""Andrade's (2015) study as one action."""

from app.core.i18n import _
from app.methods.base import Method
from app.methods.production import figures
from app.methods.production.method import METHOD as PRODUCTION
from app.methods.production.study import StudyResult, StudySettings, compare, steps, tables

METHOD = Method(
    name="production-study",
    title=_("Andrade's study"),
    summary=_("Fits the Schaefer and Fox curves from several first years of the index, and compares them."),
    settings=StudySettings,
    result=StudyResult,
    needs=[["catch"], ["index"]],
    steps=steps,
    run=compare,
    tables=tables,
    charts=lambda result: [chart for charts in figures.study_charts(result).values() for chart in charts],
    sentences=lambda result: [*result.findings, *result.notes],
    references=PRODUCTION.references,
)
