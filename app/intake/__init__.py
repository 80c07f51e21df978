"""Bytes to tables to observations. Knows no database and no web."""

from app.intake.options import File, ReadOptions
from app.intake.questions import Question, UnclearError
from app.intake.reading import Reading, examine, read, read_stocks

__all__ = ["File", "Question", "ReadOptions", "Reading", "UnclearError", "examine", "read", "read_stocks"]
