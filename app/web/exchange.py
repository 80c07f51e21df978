"""Calls the rest of the application and holds its reply back, for middleware that must see it whole."""

from collections.abc import Iterable, Iterator
from itertools import chain

from fastapi import Response
from starlette.types import ASGIApp, Message, Receive, Scope


async def capture(app: ASGIApp, scope: Scope, receive: Receive) -> Response:
    """The reply, unsent."""
    messages: list[Message] = []

    async def hold(message: Message) -> None:
        messages.append(message)

    await app(scope, receive, hold)
    response = Response(b"".join(message.get("body", b"") for message in messages[1:]), messages[0]["status"])
    response.raw_headers = list(messages[0]["headers"])
    return response


def replay(chunks: Iterable[bytes], receive: Receive) -> Receive:
    """Gives a body that was read already, and then whatever else the client does."""
    parts = ({"type": "http.request", "body": chunk, "more_body": True} for chunk in chunks)
    waiting: Iterator[Message] = chain(parts, [{"type": "http.request", "body": b""}])

    async def again() -> Message:
        return next(waiting, None) or await receive()

    return again
