"""What `cpue` adds to the application."""

from pathlib import Path

from app.core.i18n import _
from app.methods.cpue.method import METHOD
from app.methods.cpue.results import CpueResult
from app.subjects.analyses.cpue import api, pages, service
from app.subjects.records.datasets.versions import DataAdded
from app.subjects.records.runs.hooks import Panel, ResultPage
from app.subjects.records.runs.outcomes import ViewerResult
from app.subjects.subject import Subject
from app.web.slots import Tab

_OPENS = _("A logbook of single trips gives an abundance index that better boats and new grounds do not distort.")

SUBJECT = Subject(
    folder=Path(__file__).parent,
    api=api.router,
    pages=pages.router,
    tabs=[Tab("cpue", _("Catch rates"), 40, needs=METHOD.needs, methods=[METHOD.name], opens=_OPENS)],
    hooks=[
        DataAdded(service.start_for_new_records),
        Panel(26, pages.offer_panel),
        ResultPage(METHOD.name, pages.analysis_view),
        ViewerResult(METHOD.name, CpueResult.without_levels),
    ],
)
