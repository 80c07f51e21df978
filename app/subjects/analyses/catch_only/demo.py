"""The snapper example: simulated catches, with the published life history."""

from sqlalchemy.orm import Session

from app.core.i18n import _
from app.data.catches import Splice
from app.methods.mortality.life_history import snapper
from app.platform.caller import SYSTEM
from app.subjects.inputs.life_histories import service as life_histories
from app.subjects.inputs.scenarios import service as scenarios
from app.subjects.records.overview import publishing
from app.subjects.records.runs import service as runs
from app.subjects.records.runs.models import Priority
from app.subjects.records.stocks import examples
from app.subjects.records.stocks import service as stocks
from app.subjects.records.uploads.examples import load_files

SNAPPER = examples.example(
    slug="southern-red-snapper",
    name=_("Southern red snapper (simulated catches)"),
    description=_(
        "Example: the study of Feltrim and Dias (2025), with their life history and priors. The nominal and the rival "
        "catches are simulated, and say nothing about the real stock. The made-up stock is in truth overfished, which "
        "catches alone cannot show."
    ),
    formerly=[
        _(
            "Example: the catches are simulated, and say nothing about the real stock. "
            "The life history and the priors are those of Feltrim and Dias (2025)."
        )
    ],
    simulated=True,
    species="Lutjanus purpureus",
    group="snappers_groupers",
)
_OFFICIAL, _RIVAL = "Nominal (sim.)", "Rival (sim.)"
_NAMES = {"catch/Simulated official catch": _OFFICIAL, "catch/Simulated rival catch": _RIVAL}
# What a manager of the made-up fishery would know: it grew from nothing, and nothing has held it back.
_FACTS = {"start_state": "unfished", "effort_reduced": False, "limit_enforced": False}
# "low" is the one class of resilience that holds the whole of the paper's range of r.
_KNOWN = {"catch_series": _OFFICIAL, "resilience": "low", **_FACTS}
_SETTINGS = {"catch_series": _OFFICIAL, "r": [0.1, 0.4], "start_level": "unfished"}


def load(session: Session) -> None:
    """Add the snapper with four scenarios like the paper's, and assess them, unless it is there."""
    if stocks.find(session, SNAPPER.slug):
        return
    stock = stocks.create(session, SYSTEM, SNAPPER)
    load_files(session, stock, "snapper-simulated.csv", "snapper-simulated-rival.csv", names=_NAMES)
    life_histories.replace(session, SYSTEM, stock, snapper())
    official, rival = Splice(source=_OFFICIAL), [Splice(source=_RIVAL), Splice(source=_OFFICIAL, first_year=2011)]
    unreported = Splice(source=_OFFICIAL, first_year=2016, multiplier=1.3)
    spliced = {"Nominal": [official], "Nominal +30%": [official, unreported], "Rival": rival}
    for name, rows in (spliced | {"Rival +30%": [*rival, unreported]}).items():
        scenarios.save(session, SYSTEM, stock, scenarios.NewScenario(name=name, rows=rows))
    publishing.name_everything(session, SYSTEM, stock)
    # The newest assessment is the status, so the paper's comes first, though it can wait.
    paper = runs.RunRequest(method="catch-only", settings=_SETTINGS)
    runs.start(session, SYSTEM, stock, paper, priority=Priority.BATCH_FOLLOW_UP)
    runs.start(session, SYSTEM, stock, runs.RunRequest(method="assessment", settings=_KNOWN), priority=Priority.BATCH)
    # Likewise the tab shows the newest comparison, which should be no surer than the status.
    for method in ("catch-only", "assessment"):
        compared = runs.RunRequest(method="scenarios", settings={"method": method})
        runs.start(session, SYSTEM, stock, compared, priority=Priority.BATCH_FOLLOW_UP)
