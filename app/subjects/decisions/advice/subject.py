"""What `advice` adds to the application."""

from pathlib import Path

from app.core.i18n import _
from app.subjects.decisions.advice import api, pages, quotas
from app.subjects.records.datasets.versions import DataAdded
from app.subjects.records.runs.hooks import Panel, RunPanel
from app.subjects.subject import Subject
from app.web.slots import Tab

SUBJECT = Subject(
    folder=Path(__file__).parent,
    api=api.router,
    pages=pages.router,
    tabs=[Tab("advice", _("Advice"), 25, needs=[["catch", "export_classes", "catch_at_age"]])],
    hooks=[
        Panel(5, pages.bar_panel),
        Panel(25, pages.actions_panel),
        RunPanel(pages.run_bar_panel),
        DataAdded(quotas.announce_landings),
    ],
)
