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
    references=(
        "Bentley, N., Kendrick, T. H., Starr, P. J. and Breen, P. A. (2012). Influence plots and metrics: tools for "
        "better understanding fisheries catch-per-unit-effort standardizations. ICES Journal of Marine Science 69: "
        "84–88.",
        "Francis, R. I. C. C. (1999). The impact of correlations in standardised CPUE indices. New Zealand Fisheries "
        "Assessment Research Document 99/42.",
        "Lo, N. C. H., Jacobson, L. D. and Squire, J. L. (1992). Indices of relative abundance from fish spotter data "
        "based on delta-lognormal models. Canadian Journal of Fisheries and Aquatic Sciences 49: 2515–2526.",
    ),
)
