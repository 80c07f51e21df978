"""An abundance index from a logbook."""

from app.core.i18n import _
from app.methods.base import Method, Outcome
from app.methods.cpue import charts, logbook, report
from app.methods.cpue.results import CpueResult
from app.methods.cpue.settings import CpueSettings
from app.methods.cpue.standardise import standardise

METHOD: Method[CpueSettings, CpueResult] = Method(
    name="cpue",
    title=_("Standardised CPUE"),
    summary=_("An abundance index from trips, tows or sets, with the effects of boats, grounds and months taken out."),
    settings=CpueSettings,
    result=CpueResult,
    needs=[["records"]],
    check=lambda job: logbook.choose(job.data, job.settings),
    run=lambda job: Outcome(standardise(job.data, job.settings, job.progress)),
    tables=report.tables,
    sentences=report.sentences,
    charts=charts.charts,
)
