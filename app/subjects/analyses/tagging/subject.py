"""What `tagging` adds to the application."""

from pathlib import Path

from app.core.i18n import _
from app.subjects.analyses.tagging import api, demo, pages, service
from app.subjects.records.overview.publishing import Nameable
from app.subjects.records.runs.hooks import Panel, ResultPage
from app.subjects.records.runs.service import StrangerResult
from app.subjects.subject import Subject
from app.web.slots import Tab

SUBJECT = Subject(
    folder=Path(__file__).parent,
    api=api.router,
    pages=pages.router,
    tabs=[
        Tab(
            "tagging",
            _("Tagging"),
            80,
            needs=[["tags"]],
            methods=[service.METHOD],
            opens=_("Recaptures of tagged animals show where they move, and whether areas share one stock."),
        )
    ],
    hooks=[
        Nameable("experiment", _("Tagging experiments"), service.experiments),
        # With no status, what the tags say is the answer, and comes first.
        Panel(20, lambda db, stock, status: None if status else pages.summary_panel(db, stock, status)),
        Panel(80, lambda db, stock, status: pages.summary_panel(db, stock, status) if status else None),
        ResultPage(service.METHOD, pages.run_view),
        StrangerResult(service.METHOD, service.for_strangers),
    ],
    demo=demo.load,
)
