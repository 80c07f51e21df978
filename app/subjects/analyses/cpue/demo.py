"""The example with landings, a logbook, a survey and lengths, all simulated from one population."""

from sqlalchemy.orm import Session

from app.core.i18n import _, speaking
from app.core.resources import EXAMPLES
from app.intake import File, read
from app.methods.cpue.index import standardised
from app.methods.mortality.life_history import LifeHistory
from app.platform.caller import SYSTEM
from app.subjects.analyses.mse import service as strategies
from app.subjects.inputs.life_histories import service as life_histories
from app.subjects.records.datasets import versions
from app.subjects.records.overview import publishing
from app.subjects.records.runs import service as runs
from app.subjects.records.stocks import examples
from app.subjects.records.stocks import service as stocks

CROAKER = examples.example(
    slug="croaker-simulated",
    name=_("Croaker (simulated)"),
    description=_(
        "Example: a made-up stock with landings, a logbook, a survey and lengths, all simulated from one population. "
        "Its true spawning biomass in 2025 is 14% of the unfished."
    ),
    simulated=True,
    group="croakers_mullets",
)
FILES = [EXAMPLES / f"croaker-simulated-{part}.csv" for part in ("landings", "survey", "trips", "lengths")]
_KNOWN = {"start_state": "unfished", "gear_improved": False}


def load(session: Session) -> None:
    """Add the croaker with its standardised index, and assess it, unless it is there."""
    if stocks.find(session, CROAKER.slug):
        return
    stock = stocks.create(session, SYSTEM, CROAKER)
    history = LifeHistory.model_validate_json((EXAMPLES / "croaker-simulated-life-history.json").read_bytes())
    life_histories.replace(session, SYSTEM, stock, history)
    with speaking("en"):
        data = standardised(read([File.at(path) for path in FILES]).data, name="Simulated standardised CPUE")
    versions.add(session, SYSTEM, stock, data, reason=", ".join(path.name for path in FILES))
    # A rule follows one index.
    strategies.change(session, SYSTEM, stock, lambda _plan: {"index_series": "Simulated survey"})
    publishing.name_everything(session, SYSTEM, stock)
    runs.start(session, SYSTEM, stock, runs.RunRequest(method="assessment", settings=_KNOWN))
