"""Simulated lobster tags."""

from sqlalchemy.orm import Session

from app.core.i18n import _
from app.subjects.analyses.method_tab.service import add_example
from app.subjects.records.runs.service import RunRequest
from app.subjects.records.stocks.examples import example

_TAGS = example(
    slug="lobster-tags-simulated",
    name=_("Lobster tags off Ceará (simulated)"),
    description=_(
        "Example: simulated recaptures. Only the release sites and dates are those of Fonteles-Filho and "
        "Ivo's three experiments of 1964–1965, whose recaptures are not published."
    ),
    simulated=True,
)


def load(session: Session) -> None:
    """Add and analyse the tags, unless they are there."""
    names = {"tags/lobster-tags-simulated": "Ceará (sim.)"}
    add_example(session, _TAGS, "lobster-tags-simulated.csv", RunRequest(method="tagging"), names)
