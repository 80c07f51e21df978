"""What `life_histories` adds to the application."""

from pathlib import Path

from app.core.i18n import _
from app.subjects.inputs.life_histories import api, pages, service
from app.subjects.records.overview.publishing import Nameable
from app.subjects.records.runs.service import RunDefaults
from app.subjects.subject import Subject
from app.web.slots import Tab

SUBJECT = Subject(
    folder=Path(__file__).parent,
    api=api.router,
    pages=pages.router,
    tabs=[Tab("life-history", _("Life history"), 110, in_menu=True)],
    hooks=[
        Nameable("source", _("Sources of the life history"), service.sources),
        RunDefaults("mortality", service.mortality_defaults),
    ],
)
