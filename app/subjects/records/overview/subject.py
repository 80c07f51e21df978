"""What `overview` adds to the application."""

from pathlib import Path

from app.core.i18n import _
from app.subjects.records.overview import api, pages, publishing
from app.subjects.records.runs.hooks import Panel
from app.subjects.subject import Subject
from app.web.slots import Tab

SUBJECT = Subject(
    folder=Path(__file__).parent,
    api=api.router,
    pages=pages.router,
    tabs=[Tab("", _("Overview"), 10)],
    hooks=[publishing.CLASSES, Panel(9, pages.age_panel)],
)
