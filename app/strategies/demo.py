"""The strategies of the snapper example, whose stock is loaded before this subject."""

from sqlalchemy.orm import Session

from app.accounts.caller import SYSTEM
from app.catch_only.demo import SNAPPER
from app.runs import service as runs
from app.runs.models import Priority
from app.stocks import service as stocks
from app.strategies import service


def load(session: Session) -> None:
    """Queue the paper's study behind the assessments, unless it has been."""
    stock = stocks.find(session, SNAPPER.slug)
    if stock and stock.simulated and not service.newest_run(session, stock):
        runs.start(session, SYSTEM, stock, service.usual_request(session, stock), priority=Priority.BATCH)
