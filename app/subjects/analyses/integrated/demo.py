"""The example with every kind of data, all simulated from one population by `scripts/simulate_croaker.py`."""

import json
from contextlib import suppress

from sqlalchemy.orm import Session

from app.core.errors import InputError
from app.core.i18n import _
from app.core.resources import EXAMPLES
from app.methods.cpue.index import standardised
from app.methods.mortality.life_history import LifeHistory
from app.platform.caller import SYSTEM
from app.subjects.analyses.mse import service as strategies
from app.subjects.inputs.life_histories import service as life_histories
from app.subjects.records.datasets import versions
from app.subjects.records.overview import publishing
from app.subjects.records.runs import service as runs
from app.subjects.records.runs.models import Priority, Run
from app.subjects.records.stocks import examples
from app.subjects.records.stocks import service as stocks
from app.subjects.records.uploads.examples import load_files

CROAKER = examples.example(
    slug="croaker-simulated",
    name=_("Croaker (simulated)"),
    description=_(
        "Example: a made-up stock with landings, a logbook, the survey of R/V Aurora, lengths, ages, export classes "
        "and tags, all simulated from one population. Its true spawning biomass in 2025 is 14% of the unfished."
    ),
    simulated=True,
    group="croakers_mullets",
)
_PARTS = ("landings", "survey", "trips", "lengths", "ages", "exports", "tags")
_TOTAL, _SURVEY = "Total (sim.)", "R/V Aurora (sim.)"
_NAMES = {
    "catch/Simulated landings": _TOTAL,
    "index/Simulated survey": _SURVEY,
    "records/Simulated catch": "CPUE (sim.)",
    "lengths/lengths": _TOTAL,
    "catch_at_age/Catch at age": _TOTAL,
    "tags/croaker-simulated-tags": "Rio Grande (sim.)",
}
_KNOWN = {"start_state": "unfished", "gear_improved": False, "surveys": [_SURVEY]}


def load(session: Session) -> None:
    """Add the croaker with its standardised index, and analyse all its data, unless it is there."""
    if stocks.find(session, CROAKER.slug):
        return
    stock = stocks.create(session, SYSTEM, CROAKER)
    history = LifeHistory.model_validate_json((EXAMPLES / "croaker-simulated-life-history.json").read_bytes())
    life_histories.replace(session, SYSTEM, stock, history)
    load_files(session, stock, *(f"croaker-simulated-{part}.csv" for part in _PARTS), names=_NAMES)
    data = standardised(versions.observations(session, stock), name="CPUE (GLM, sim.)")
    versions.add(session, SYSTEM, stock, data, action="index", reason="CPUE (GLM)")
    # A rule follows one index.
    strategies.change(session, SYSTEM, stock, lambda _plan: {"index_series": _SURVEY})
    publishing.name_everything(session, SYSTEM, stock)
    cohort = json.loads((EXAMPLES / "croaker-simulated-cohort.json").read_bytes())
    assessment = runs.RunRequest(method="assessment", settings=_KNOWN | {"cohort": cohort})
    for request in (assessment, runs.RunRequest(method="tagging")):
        runs.start(session, SYSTEM, stock, request, priority=Priority.BATCH)


def evaluate_strategies(session: Session, status: Run) -> None:
    """An evaluation builds on a finished assessment, so the example's is queued when its own first one ends."""
    stock = status.stock
    if (stock.slug, status.created_by) == (CROAKER.slug, SYSTEM.name) and not strategies.newest_run(session, stock):
        # Someone may have changed the example meanwhile. Its tab then says why it cannot run.
        with suppress(InputError):
            request = strategies.usual_request(session, stock)
            runs.start(session, SYSTEM, stock, request, priority=Priority.BATCH)
