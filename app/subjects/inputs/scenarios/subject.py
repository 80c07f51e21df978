"""What `scenarios` adds to the application."""

from pathlib import Path

from app.core.i18n import _
from app.subjects.inputs.scenarios import api, pages, service
from app.subjects.records.overview.publishing import Nameable
from app.subjects.records.runs.hooks import ResultPage
from app.subjects.records.runs.service import RunDefaults
from app.subjects.subject import Subject
from app.web.slots import Tab

SUBJECT = Subject(
    folder=Path(__file__).parent,
    api=api.router,
    pages=pages.router,
    tabs=[Tab("scenarios", _("Scenarios"), 120, needs=[["catch"]], in_menu=True)],
    hooks=[
        Nameable("scenario", _("Scenarios"), service.names),
        ResultPage("scenarios", pages.comparison_view),
        RunDefaults("scenarios", service.comparison_defaults),
    ],
)
