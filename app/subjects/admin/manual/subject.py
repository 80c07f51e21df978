"""What `manual` adds to the application."""

from pathlib import Path

from app.subjects.admin.manual import pages
from app.subjects.subject import Subject

SUBJECT = Subject(folder=Path(__file__).parent, pages=pages.router)
