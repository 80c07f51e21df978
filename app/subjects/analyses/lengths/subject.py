"""What this subject adds to the application."""

from pathlib import Path

from app.subjects.subject import Subject

SUBJECT = Subject(folder=Path(__file__).parent)
