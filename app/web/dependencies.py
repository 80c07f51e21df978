"""Typed dependencies for routes. Taking one of them is what enforces its access rule."""

import re
from collections.abc import Iterator
from typing import Annotated

from fastapi import Depends, Path, Request
from fastapi.concurrency import run_in_threadpool
from sqlalchemy.orm import Session

from app.core.errors import StaleError
from app.core.i18n import _
from app.platform.caller import Caller
from app.platform.reading import keep_answers
from app.web import cookies
from app.web.input_checks import check_input

MAX_ID = 2**31 - 1
Id = Annotated[int, Path(ge=1, le=MAX_ID)]


def _session(request: Request) -> Iterator[Session]:
    if held := getattr(request.state, "db", None):
        # Under an `Idempotency-Key`, the transaction is committed together with the reply.
        yield held
        return
    with request.app.state.database.session() as session:
        if request.method in cookies.READS:
            keep_answers(session)
        yield session


# With this scope the commit comes before the reply, so nothing is confirmed that was not stored.
Db = Annotated[Session, Depends(_session, scope="function")]


async def identify(request: Request, db: Db) -> Caller:
    """The caller that `AccessControl` found, with the role that they have on the stock or run in the address."""
    if request.state.refusal:
        raise request.state.refusal
    caller: Caller = request.state.caller
    if caller.stocks is None:
        return caller
    slug, run_id = request.path_params.get("slug"), str(request.path_params.get("run_id"))
    if slug is None and re.fullmatch("[0-9]{1,9}", run_id):
        slug = await run_in_threadpool(request.app.state.slug_of_run, db, int(run_id))
    caller = request.state.caller = caller.on(slug) if slug else caller
    return caller


Anyone = Annotated[Caller, Depends(identify)]


async def guard_api(request: Request, caller: Anyone) -> None:
    """Every API write needs a sign-in, and one made with a cookie needs the CSRF token as well."""
    if request.method not in cookies.READS:
        caller.require("viewer")
        await cookies.check_csrf(request)
    await check_input(request)
    if getattr(request.state, "stale", False):
        raise StaleError(_("This has changed since you read it. Read it again, and send its new ETag."))


async def guard_pages(request: Request, _caller: Anyone) -> None:
    """Every form needs the CSRF token."""
    await cookies.check_csrf(request)
    await check_input(request)


async def _viewer(caller: Anyone) -> Caller:
    caller.require("viewer")
    return caller


async def _manager(caller: Anyone) -> Caller:
    caller.require("manager")
    return caller


async def _admin(caller: Anyone) -> Caller:
    caller.require("admin")
    return caller


Viewer = Annotated[Caller, Depends(_viewer)]
Manager = Annotated[Caller, Depends(_manager)]
Admin = Annotated[Caller, Depends(_admin)]
