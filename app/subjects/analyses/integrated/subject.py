"""What `integrated` adds to the application."""

from pathlib import Path

from app.subjects.analyses.integrated import demo, pages
from app.subjects.inputs.life_histories.service import with_life_history
from app.subjects.records.runs.hooks import ResultPage
from app.subjects.records.runs.service import RunDefaults, StatusChanged
from app.subjects.subject import Subject

SUBJECT = Subject(
    folder=Path(__file__).parent,
    hooks=[
        ResultPage("integrated", pages.result_view),
        RunDefaults("integrated", with_life_history),
        StatusChanged(demo.evaluate_strategies),
    ],
    demo=demo.load,
)
