"""The lobster of the CeDePesca report."""

from sqlalchemy.orm import Session

from app.core.i18n import _
from app.core.resources import EXAMPLES
from app.platform.caller import SYSTEM
from app.subjects.records.overview import publishing
from app.subjects.records.runs import service as runs
from app.subjects.records.runs.models import Priority
from app.subjects.records.stocks import examples
from app.subjects.records.stocks import service as stocks
from app.subjects.records.uploads.examples import load_files

LOBSTER = examples.example(
    slug="brazil-lobster-exports",
    group="lobsters_crabs",
    name=_("Brazilian lobster (export classes)"),
    description=_(
        "Example: exports by size class for 2004–2013, from CeDePesca (2014), Analysis of the exports data supplied "
        "by SINDIFRIO. The catches are three times the exported tails, so they omit what was sold in Brazil."
    ),
    formerly=[
        _(
            "Example: exports by size class for 2004–2013, from CeDePesca (2014), Analysis of the exports data "
            "supplied by SINDIFRIO. Ages are estimated from the classes, so the figures differ a little from the "
            "report's."
        )
    ],
)
FILES = [EXAMPLES / "lobster-export-classes.csv", EXAMPLES / "lobster-catch.csv"]
# The fishery was half a century old when these records start.
SETTINGS = {"preset": "brazil_lobster", "start_state": "heavily_fished"}


def load(session: Session) -> None:
    """Add the lobster, and assess its catches and classes together, unless it is there."""
    if stocks.find(session, LOBSTER.slug):
        return
    stock = stocks.create(session, SYSTEM, LOBSTER)
    load_files(session, stock, *(path.name for path in FILES), names={"catch/catch": "Export. × 3"})
    publishing.name_everything(session, SYSTEM, stock)
    runs.start(session, SYSTEM, stock, runs.RunRequest(method="assessment", settings=SETTINGS), priority=Priority.BATCH)
