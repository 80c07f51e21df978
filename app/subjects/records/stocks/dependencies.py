"""The stock in a route's address. Taking one of these is what enforces its access rule."""

from typing import Annotated

from fastapi import Depends, Request

from app.platform.caller import Caller
from app.subjects.records.stocks import service as stocks
from app.subjects.records.stocks import strangers, viewers
from app.subjects.records.stocks.models import Stock
from app.web.dependencies import Anyone, Db, Manager


async def _reader(request: Request, db: Db, caller: Anyone) -> Caller:
    if not caller.signed_in:
        if request.scope["endpoint"] not in strangers.ROUTES:
            caller.require("viewer")
        strangers.restrict(db)
    viewers.mark(db, caller)
    return caller


# A stranger gets in only where the route is marked `for_strangers`, and then `Db` loads only what is public.
Reader = Annotated[Caller, Depends(_reader)]


def _readable_stock(db: Db, caller: Reader, slug: str) -> Stock:
    return stocks.get(db, caller, slug)


def _writable_stock(db: Db, caller: Manager, slug: str) -> Stock:
    return stocks.get(db, caller, slug)


ReadableStock = Annotated[Stock, Depends(_readable_stock)]


WritableStock = Annotated[Stock, Depends(_writable_stock)]
