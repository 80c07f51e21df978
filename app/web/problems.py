"""Errors as RFC 9457 problem documents in the API, and as pages elsewhere."""

import logging
from collections.abc import Mapping, Sequence
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field
from sqlalchemy.exc import OperationalError
from starlette.exceptions import HTTPException

from app import errors
from app.i18n import _
from app.validation import explain
from app.web.rendering import redirect, render

log = logging.getLogger(__name__)

_STATUS: dict[type[errors.CardumeError], int] = {
    errors.NotSignedInError: 401,
    errors.ForbiddenError: 403,
    errors.NotFoundError: 404,
    errors.ConflictError: 409,
}


class Problem(BaseModel):
    """An RFC 9457 problem document."""

    type: str = "about:blank"
    title: str
    status: int
    detail: str
    errors: list[str] = Field(description="Each fault by itself.")


def problem(
    request: Request,
    status: int,
    messages: Sequence[str],
    headers: Mapping[str, str] | None = None,
    extra: Mapping[str, object] | None = None,
) -> Response:
    """The error in the form that this caller reads."""
    error = errors.CardumeError(*messages)
    path = request.url.path.removeprefix(request.app.state.settings.prefix)
    if path.startswith("/api/") or path == "/healthz":
        listed = [str(message.translated()) for message in error.messages]
        body = Problem(title=HTTPStatus(status).phrase, status=status, detail=str(error), errors=listed)
        headers = {**(headers or {}), **({"WWW-Authenticate": "Bearer"} if status == 401 else {})}
        return JSONResponse({**body.model_dump(), **(extra or {})}, status, headers, "application/problem+json")
    if "hx-request" in request.headers:
        # The message goes to the top of the page, so that what was typed stays where it is.
        response = render(request, "error_fragment.html", status_code=status, error=error)
        response.headers.update({"HX-Retarget": "#alerts", "HX-Reswap": "innerHTML", **(headers or {})})
        return response
    if status == 401 and request.method == "GET":
        return redirect(request, "/sign-in", next=f"{request.url.path}?{request.url.query}".rstrip("?"))
    response = render(request, "error.html", status_code=status, error=error, status=status)
    response.headers.update(headers or {})
    return response


def install(app: FastAPI) -> None:
    """Route every failure through `problem`."""

    @app.exception_handler(errors.CardumeError)
    def explained(request: Request, error: errors.CardumeError) -> Response:
        status = next((status for kind, status in _STATUS.items() if isinstance(error, kind)), 422)
        return problem(request, status, error.messages, extra=error.details())

    @app.exception_handler(RequestValidationError)
    def invalid(request: Request, error: RequestValidationError) -> Response:
        if any(fault["type"] == "json_invalid" for fault in error.errors()):
            return problem(request, 400, [_("The body is not valid JSON.")])
        return problem(request, 422, explain([{**f, "loc": f["loc"][1:] or f["loc"]} for f in error.errors()]))

    @app.exception_handler(HTTPException)
    def refused(request: Request, error: HTTPException) -> Response:
        message = _("There is nothing at this address.") if error.status_code == 404 else error.detail
        return problem(request, error.status_code, [message], error.headers)

    @app.exception_handler(OperationalError)
    def unavailable(request: Request, error: OperationalError) -> Response:
        log.error("The database did not answer: %s", error.orig)
        return problem(request, 503, [_("The database is not answering. Try again shortly.")], {"Retry-After": "5"})

    @app.exception_handler(Exception)
    def crashed(request: Request, _error: Exception) -> Response:
        return problem(request, 500, [_("Something went wrong on the server. The details are in its log.")])
