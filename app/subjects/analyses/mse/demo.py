"""The strategies of the snapper example, whose stock is loaded before this subject."""

from sqlalchemy.orm import Session

from app.platform.caller import SYSTEM
from app.subjects.analyses.catch_only.demo import SNAPPER
from app.subjects.analyses.mse import service
from app.subjects.records.runs import service as runs
from app.subjects.records.runs.models import Priority
from app.subjects.records.stocks import service as stocks

# Their names are symbols, which need no translation and which strangers may see.
_CONTROLS = [
    {"name": "F", "base": "curE", "tune": True},
    {"name": "L min", "base": "curE", "min_size": 40, "discard_mortality": 0.2, "tune": True, "tune_by": "min_size"},
]


def load(session: Session) -> None:
    """Queue the paper's study behind the assessments, unless it has been."""
    stock = stocks.find(session, SNAPPER.slug)
    if stock and stock.simulated and not service.newest_run(session, stock):
        # Catches alone can drive no rule that follows the stock, so the answer has to come from the controls.
        service.change(session, SYSTEM, stock, lambda plan: {} if plan.rules else {"rules": _CONTROLS})
        runs.start(session, SYSTEM, stock, service.usual_request(session, stock), priority=Priority.BATCH_FOLLOW_UP)
