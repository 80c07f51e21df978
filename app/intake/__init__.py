"""Bytes to tables to observations. Knows no database and no web."""

from app.intake.options import File, ReadOptions
from app.intake.reading import Reading, read

__all__ = ["File", "ReadOptions", "Reading", "read"]
