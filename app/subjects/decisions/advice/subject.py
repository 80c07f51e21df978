"""What `advice` adds to the application."""

from pathlib import Path

from fastapi import APIRouter

from app.core.i18n import _
from app.subjects.analyses.mse.service import OnRecord
from app.subjects.decisions.advice import api, applying, pages, quotas, rule_api, rule_pages, rules
from app.subjects.decisions.advice.service import AdviceAdopted
from app.subjects.records.datasets.versions import DataAdded
from app.subjects.records.runs.due import AdoptedTac
from app.subjects.records.runs.hooks import Panel, RunPanel
from app.subjects.records.runs.service import StatusChanged
from app.subjects.subject import Subject
from app.web.slots import Tab

_API, _PAGES = APIRouter(), APIRouter()
for joint, parts in ((_API, (api, rule_api)), (_PAGES, (pages, rule_pages))):
    for part in parts:
        joint.include_router(part.router)

SUBJECT = Subject(
    folder=Path(__file__).parent,
    api=_API,
    pages=_PAGES,
    tabs=[Tab("advice", _("Advice"), 25, needs=[["catch", "export_classes", "catch_at_age", "lengths"]])],
    hooks=[
        Panel(5, pages.bar_panel),
        Panel(6, rule_pages.flags_panel),
        Panel(25, pages.actions_panel),
        RunPanel(pages.run_bar_panel),
        DataAdded(quotas.announce_landings),
        DataAdded(applying.on_new_data),
        StatusChanged(applying.on_new_status),
        AdviceAdopted(applying.on_new_advice),
        AdoptedTac(rules.status_tac),
        OnRecord(applying.on_record),
    ],
)
