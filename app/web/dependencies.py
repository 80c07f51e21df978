"""Typed dependencies for routes. Taking one of them is what enforces its access rule."""

from collections.abc import Iterator
from typing import Annotated

from fastapi import Depends, Path, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from sqlalchemy.orm import Session

from app.accounts import service as accounts
from app.accounts.caller import STRANGER, Caller
from app.runs import service as runs
from app.runs.models import Run
from app.stocks import service as stocks
from app.stocks.models import Stock
from app.web import cookies

MAX_ID = 2**31 - 1
Id = Annotated[int, Path(ge=1, le=MAX_ID)]


def _session(request: Request) -> Iterator[Session]:
    with request.app.state.database.session() as session:
        yield session


# With this scope the commit comes before the reply, so nothing is confirmed that was not stored.
Db = Annotated[Session, Depends(_session, scope="function")]
_Bearer = Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))]


def identify(request: Request, db: Db, bearer: _Bearer) -> Caller:
    """The caller, from a token or else the session cookie."""
    if "authorization" in request.headers and request.headers["authorization"][:6].lower() == "bearer":
        caller = accounts.caller_of_token(db, bearer.credentials if bearer else "")
    elif cookie := request.cookies.get(cookies.SESSION):
        caller = accounts.caller_of_cookie(db, cookie)
    else:
        caller = STRANGER
    request.state.caller = caller
    return caller


Anyone = Annotated[Caller, Depends(identify)]


async def guard_api(request: Request, caller: Anyone) -> None:
    """Every API write needs a sign-in, and one made with a cookie needs the CSRF token as well."""
    if request.method not in ("GET", "HEAD", "OPTIONS"):
        caller.require("viewer")
        await cookies.check_csrf(request)


async def guard_pages(request: Request, _caller: Anyone) -> None:
    """Every form needs the CSRF token."""
    await cookies.check_csrf(request)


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


def _readable_stock(db: Db, caller: Anyone, slug: str) -> Stock:
    return stocks.get(db, caller, slug)


def _writable_stock(db: Db, caller: Manager, slug: str) -> Stock:
    return stocks.get(db, caller, slug)


def _readable_run(db: Db, caller: Anyone, run_id: Id) -> Run:
    return runs.get(db, caller, run_id)


def _writable_run(db: Db, caller: Manager, run_id: Id) -> Run:
    return runs.get(db, caller, run_id)


ReadableStock = Annotated[Stock, Depends(_readable_stock)]
WritableStock = Annotated[Stock, Depends(_writable_stock)]
ReadableRun = Annotated[Run, Depends(_readable_run)]
WritableRun = Annotated[Run, Depends(_writable_run)]
