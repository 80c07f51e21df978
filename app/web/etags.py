"""ETags on every API read, with `If-None-Match` for reads and `If-Match` for writes."""

import hashlib

import anyio
from fastapi import Request, Response
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.web.addresses import is_api
from app.web.exchange import capture, replay

CONDITIONAL_WRITES = ("PUT", "PATCH", "DELETE")


def _tag(body: bytes | memoryview) -> str:
    return f'"{hashlib.sha256(body).hexdigest()[:32]}"'


def _among(tag: str, header: str) -> bool:
    # A proxy that compresses marks our tags as weak, and they still name the same content.
    return bool({"*", tag} & {each.strip().removeprefix("W/") for each in header.split(",")})


class ETags:
    """A tag is a hash of the reply, so it cannot be stale and no route has to know of it."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app
        self.turn = anyio.Lock()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or not is_api(request := Request(scope)):
            await self.app(scope, receive, send)
        elif request.method == "GET":
            await self.app(scope, receive, _tagging(request, send))
        elif request.method in CONDITIONAL_WRITES and "if-match" in request.headers and request.state.caller.account:
            await self._write_if_unchanged(request, receive, send)
        else:
            await self.app(scope, receive, send)

    async def _write_if_unchanged(self, request: Request, receive: Receive, send: Send) -> None:
        """Leaves the refusal to `guard_api`, so that a repeat under an `Idempotency-Key` is answered first."""
        reading = {**request.scope, "method": "GET", "query_string": b"", "state": dict(request.scope["state"])}
        # The body is read first, so that a slow client does not keep the others waiting for their turn.
        body = await Request(request.scope, receive).body()
        async with self.turn:
            current = await capture(self.app, reading, replay([], receive))
            request.state.stale = current.status_code != 200 or not _among(
                _tag(current.body), request.headers["if-match"]
            )
            response = await capture(self.app, request.scope, replay([body], receive))
        await response(request.scope, receive, send)


def _tagging(request: Request, send: Send) -> Send:
    start: Message | None = None

    async def tagged(message: Message) -> None:
        nonlocal start
        if message["type"] == "http.response.start" and message["status"] == 200:
            start = message
            return
        held, start = start, None
        if held and "body" in message and not message.get("more_body"):
            tag = MutableHeaders(scope=held)["ETag"] = _tag(message["body"])
            if _among(tag, request.headers.get("if-none-match", "")):
                await Response(status_code=304, headers={"ETag": tag})(request.scope, request.receive, send)
                return
        if held:
            await send(held)
        await send(message)

    return tagged
