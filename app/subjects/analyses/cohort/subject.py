"""What `cohort` adds to the application."""

from pathlib import Path

from app.core.i18n import _
from app.subjects.analyses.cohort import api, demo, pages, service
from app.subjects.records.runs.hooks import FormAside, Panel, ResultPage
from app.subjects.subject import Subject
from app.web.slots import Tab

SUBJECT = Subject(
    folder=Path(__file__).parent,
    api=api.router,
    pages=pages.router,
    tabs=[
        Tab(
            "age-structure",
            _("Age structure"),
            70,
            needs=[["export_classes", "catch_at_age"]],
            methods=[service.METHOD],
            opens=_("Catches by age or by size class show how many spawners are left, and how to rebuild them."),
        )
    ],
    hooks=[
        Panel(20, pages.status_panel),
        ResultPage(service.METHOD, pages.analysis_view),
        FormAside(service.METHOD, pages.biology_form),
    ],
    demo=demo.load,
)
