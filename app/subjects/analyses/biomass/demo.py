"""The albacore example."""

from sqlalchemy.orm import Session

from app.core.i18n import _
from app.methods.production_study.method import METHOD as STUDY
from app.platform.caller import SYSTEM
from app.subjects.records.overview import publishing
from app.subjects.records.runs import service as runs
from app.subjects.records.runs import usual
from app.subjects.records.runs.models import Priority
from app.subjects.records.stocks import examples
from app.subjects.records.stocks import service as stocks
from app.subjects.records.uploads.examples import load_files

_ALBACORE = examples.example(
    slug="south-atlantic-albacore",
    name=_("South Atlantic albacore"),
    description=_(
        "Example: catch and CPUE for 1967–1989 from Polacheck, Hilborn and Punt (1993), CJFAS 50: 2597–2607. Its runs "
        "include the study of Andrade (2015), whose own lobster series are not published."
    ),
    formerly=[_("Example: catch and CPUE for 1967–1989 from Polacheck, Hilborn and Punt (1993), CJFAS 50: 2597–2607.")],
    species="Thunnus alalunga",
    group="temperate_tunas_billfishes",
)


def load(session: Session) -> None:
    """Add and assess the albacore, and repeat Andrade's study on it, unless it is there."""
    if stocks.find(session, _ALBACORE.slug):
        return
    stock = stocks.create(session, SYSTEM, _ALBACORE)
    load_files(session, stock, "albacore.csv", names={"catch/catch": "Total", "index/cpue": "CPUE"})
    publishing.name_everything(session, SYSTEM, stock)
    usual.start(session, SYSTEM, stock, priority=Priority.BATCH)
    runs.start(session, SYSTEM, stock, runs.RunRequest(method=STUDY.name), priority=Priority.BATCH_FOLLOW_UP)
