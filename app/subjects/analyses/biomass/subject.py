"""What `biomass` adds to the application."""

from pathlib import Path

from app.subjects.analyses.biomass import demo, pages, views
from app.subjects.records.runs.hooks import Panel, ResultPage
from app.subjects.subject import Subject

SUBJECT = Subject(
    folder=Path(__file__).parent,
    pages=pages.router,
    hooks=[
        ResultPage("ensemble", views.pooled),
        Panel(0, pages.news_panel),
        Panel(10, pages.status_panel),
        Panel(50, pages.figures_panel),
        Panel(95, pages.origin_panel),
    ],
    demo=demo.load,
)
