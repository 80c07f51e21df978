"""Andrade's (2015) study as one action."""

from app.i18n import _
from app.science.method import Method
from app.science.production.study import StudyResult, StudySettings, compare, steps, tables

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
    sentences=lambda result: [*result.findings, *result.notes],
)
