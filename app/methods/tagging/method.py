"""Dispersion of tagged animals."""

from app.core.i18n import _
from app.methods.base import Method
from app.methods.tagging import dispersion, report, selection
from app.methods.tagging.results import TaggingResult, TaggingSettings
from app.science.tagging import geodesy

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
    preference=3,
    references=(
        "Fonteles-Filho, A.A. and Ivo, C.T.C. Migratory behaviour of the spiny lobster Panulirus argus (Latreille), "
        "off Ceará State, Brazil. Laboratório de Ciências do Mar, Universidade Federal do Ceará.",
        "Jones, R. (1966). Manual of methods for fish stock assessment. Part IV: marking. FAO Fisheries Technical "
        "Paper 51, Supplement 1.",
    ),
)
