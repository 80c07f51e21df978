"""Dispersion of tagged animals."""

from app.i18n import _
from app.science.method import Method
from app.science.tagging import dispersion, geodesy, report, selection
from app.science.tagging.results import TaggingResult, TaggingSettings

METHOD: Method[TaggingSettings, TaggingResult] = Method(
    name="tagging",
    title=_("Tag dispersion"),
    summary=_("How far and in which direction tagged animals move, for stock boundaries and closed areas."),
    settings=TaggingSettings,
    result=TaggingResult,
    needs=[["tags"]],
    check=lambda job: selection.select(job.data, job.settings),
    run=lambda job: dispersion.analyse(job.data, job.settings, job.seed),
    tables=report.tables,
    sentences=report.sentences,
    warm_up=geodesy.ellipsoid,
)
