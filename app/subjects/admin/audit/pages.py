"""The audit trail's page."""

from typing import Any

from fastapi import APIRouter, Request, Response

from app import methods
from app.core.validation import parse
from app.platform.caller import ROLES
from app.platform.events import Event
from app.subjects.admin.accounts.forms import choices
from app.subjects.admin.audit import reading
from app.subjects.admin.audit.actions import DETAILS, TITLES
from app.web.dependencies import Admin, Db
from app.web.paging import Paging
from app.web.rendering import render

router = APIRouter()


@router.get("/audit")
def audit_page(request: Request, db: Db, caller: Admin, paging: Paging) -> Response:
    asked = {name: value for name in reading.Filter.model_fields if (value := request.query_params.get(name))}
    query = reading.trail(caller, parse(reading.Filter, asked))
    events, older = paging.fetch(db, query, Event.id, newest_first=True)
    titles = {action: str(TITLES.get(action, action)) for action in reading.actions(db)}
    values = {"method": {each.name: each.title for each in methods.every()}, "role": ROLES}
    words: dict[str, Any] = {"titles": titles, "details": DETAILS, "values": values} | choices(db, caller)
    return render(request, "audit/trail.html", events=events, older=older, asked=asked, **words)
