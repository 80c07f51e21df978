"""The priors of a catch-only run, before it is started."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy.orm import Session

from app.core.validation import parse
from app.data.seasons import for_analysis
from app.methods.catch_only.priors import Setup
from app.methods.catch_only.settings import CatchOnlySettings, prepare
from app.subjects.records.datasets import versions
from app.subjects.records.stocks.models import Stock


def setup(session: Session, stock: Stock, settings: Mapping[str, Any]) -> Setup:
    """The catches and priors that a catch-only run with these settings would use."""
    return prepare(for_analysis(versions.observations(session, stock)), parse(CatchOnlySettings, settings))
