"""What `mse` adds to the application."""

from pathlib import Path

from app.core.i18n import _
from app.subjects.analyses.mse import api, demo, pages, service, views
from app.subjects.records.overview.publishing import Nameable
from app.subjects.records.runs.hooks import Panel, ResultPage
from app.subjects.records.runs.service import RunDefaults
from app.subjects.subject import Subject
from app.web.slots import Tab

SUBJECT = Subject(
    folder=Path(__file__).parent,
    api=api.router,
    pages=pages.router,
    tabs=[Tab("strategies", _("Strategies"), 30, needs=[["catch"]], methods=["mse", "mse-study", "tac"])],
    hooks=[
        Nameable("rule", _("Rules"), service.rule_names),
        Panel(11, pages.missed_panel),
        ResultPage("mse", pages.evaluation_view),
        ResultPage("mse-study", pages.evaluation_view),
        ResultPage("tac", lambda _db, run: views.limits(run)),
        RunDefaults("mse", service.mse_defaults),
        RunDefaults("tac", service.tac_defaults),
        RunDefaults("mse-study", service.study_defaults),
    ],
    demo=demo.load,
)
