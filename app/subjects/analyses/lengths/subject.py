"""What `lengths` adds to the application."""

from pathlib import Path

from app.core.i18n import _
from app.methods.lengths.method import METHOD
from app.subjects.analyses.lengths import api, pages
from app.subjects.inputs.life_histories.service import with_life_history
from app.subjects.records.runs.hooks import Panel, ResultPage
from app.subjects.records.runs.service import RunDefaults
from app.subjects.subject import Subject
from app.web.slots import Tab

_OPENS = _(
    "Lengths measured in the catch show whether fishing leaves enough spawners, and what a minimum size would buy."
)

SUBJECT = Subject(
    folder=Path(__file__).parent,
    api=api.router,
    pages=pages.router,
    tabs=[Tab("lengths", _("Lengths"), 50, needs=METHOD.needs, methods=[METHOD.name], opens=_OPENS)],
    hooks=[
        Panel(7, pages.needs_panel),
        Panel(20, pages.status_panel),
        ResultPage(METHOD.name, pages.analysis_view),
        RunDefaults(METHOD.name, with_life_history),
    ],
)
