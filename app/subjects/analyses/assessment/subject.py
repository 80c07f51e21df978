"""What `assessment` adds to the application."""

from pathlib import Path

from app.methods.assessment.method import METHOD
from app.subjects.analyses.assessment import api, pages, service
from app.subjects.analyses.biomass import views
from app.subjects.records.runs.hooks import Panel, ResultPage
from app.subjects.records.runs.service import RunDefaults
from app.subjects.subject import Subject

SUBJECT = Subject(
    folder=Path(__file__).parent,
    api=api.router,
    pages=pages.router,
    hooks=[
        RunDefaults(METHOD.name, service.defaults, renewed=("first_tac_year",)),
        ResultPage(METHOD.name, views.assessment),
        views.AnswerParts(METHOD.name, pages.answer_parts),
        Panel(1, pages.provisional_panel),
        Panel(8, pages.switch_panel),
        Panel(30, pages.suggestion_panel),
        Panel(55, pages.evidence_panel),
    ],
)
