"""Status from the lengths of the catch."""

from app.core.i18n import _
from app.methods.base import Method
from app.methods.lengths import charts, report, setup
from app.methods.lengths.assess import assess
from app.methods.lengths.results import LengthsResult
from app.methods.lengths.settings import LengthsSettings

METHOD: Method[LengthsSettings, LengthsResult] = Method(
    name="lengths",
    title=_("Status from lengths"),
    summary=_("The spawning potential and ICES's indicators, from the lengths of the catch and the life history."),
    settings=LengthsSettings,
    result=LengthsResult,
    needs=[["lengths"]],
    check=lambda job: setup.build(job.data, job.settings),
    run=assess,
    tables=report.tables,
    charts=charts.charts,
    sentences=report.sentences,
    references=(
        "Hordyk, A.R., Ono, K., Prince, J.D. and Walters, C.J. (2016). A simple length-structured model based on life "
        "history ratios and incorporating size-dependent selectivity: application to spawning potential ratios for "
        "data-poor stocks. Canadian Journal of Fisheries and Aquatic Sciences 73: 1787-1799.",
        "ICES (2018). ICES reference points for stocks in categories 3 and 4. ICES Technical Guidelines.",
    ),
    assumptions=report.assumptions,
    headline=report.headline,
    preference=3,
)
