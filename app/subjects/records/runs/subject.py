"""What `runs` adds to the application."""

from pathlib import Path

from app.core.i18n import _
from app.subjects.records.runs import api, pages
from app.subjects.subject import Subject
from app.web.slots import Tab

SUBJECT = Subject(
    folder=Path(__file__).parent, api=api.router, pages=pages.router, tabs=[Tab("runs", _("Runs"), 130, in_menu=True)]
)
