"""The priors of a catch-only run, before it is started."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy.orm import Session

from app.core.validation import parse
from app.data.publication import NAMEABLE, SUMMED
from app.data.seasons import for_analysis
from app.methods.catch_only.priors import Setup
from app.methods.catch_only.settings import CatchOnlySettings, prepare
from app.subjects.records.datasets import versions
from app.subjects.records.stocks import strangers
from app.subjects.records.stocks.models import Stock


def setup(session: Session, stock: Stock, settings: Mapping[str, Any]) -> Setup:
    """The catches and priors that a catch-only run with these settings would use."""
    return prepare(for_analysis(versions.observations(session, stock)), parse(CatchOnlySettings, settings))


def sees_only_part(session: Session, stock: Stock) -> bool:
    """Whether this is a stranger from whom series are withheld, so that a suggestion would be for other data."""
    if not strangers.is_restricted(session):
        return False
    publication = strangers.publication(session, stock.id)
    return any(map(publication.withheld, (*NAMEABLE, *SUMMED))) or not versions.observations(session, stock).kinds()
