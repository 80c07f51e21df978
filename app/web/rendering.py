"""Templates, links and redirects."""

import hashlib
import json
from collections.abc import Sequence
from contextvars import ContextVar
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode

from babel.dates import format_date, format_time
from fastapi import Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2 import ChoiceLoader, Environment, FileSystemLoader, PrefixLoader
from markupsafe import Markup, escape

from app import __version__
from app.core import spreadsheets
from app.core.i18n import LANGUAGES, Text, _, language, localise_number, ngettext
from app.core.memo import Memo
from app.core.resources import STATIC
from app.core.tables import Cell, Column, Table, percent, show, significant, sureness
from app.platform.caller import ROLES, STRANGER, Caller
from app.web import cookies
from app.web.slots import CachedFragment, Fragment, Link

# Macros have no access to a page's values, so what they need of the request is found here.
_request: ContextVar[Request] = ContextVar("request")
_loaders: dict[str, FileSystemLoader] = {}
_drawn = Memo[Markup](300)


def address(request: Request, path: str, *parts: object, **query: object) -> str:
    """A link on this site: `address(request, "/stocks", slug, "data", version=3)`."""
    link = "/".join([path.rstrip("/") if parts else path, *(quote(str(part), safe="") for part in parts)])
    parameters = query and urlencode({name: value for name, value in query.items() if value is not None}, doseq=True)
    return f"{request.app.state.settings.prefix}{link}{f'?{parameters}' if parameters else ''}"


def render(request: Request, template: str, /, *, status_code: int | None = None, **context: Any) -> HTMLResponse:
    """A page. With an `error` among its values, its status is 422."""
    token = _request.set(request)
    try:
        html = templates().get_template(template).render(context)
    finally:
        _request.reset(token)
    response = HTMLResponse(html, status_code or (422 if context.get("error") else 200))
    if secret := getattr(request.state, "new_cookie", None):
        cookies.set_session(request, response, secret)
    return response


def redirect(request: Request, path: str, *parts: object, **query: object) -> Response:
    """Send the browser to another page of this site, from a form or from htmx."""
    return _go(request, address(request, path, *parts, **query))


def redirect_back(request: Request, target: str) -> Response:
    """Go to an address that the browser sent, if it is on this site, and else to the front page."""
    local = target.startswith("/") and not target.startswith("//") and "\\" not in target and target.isprintable()
    return _go(request, target if local else address(request, "/"))


def _go(request: Request, link: str) -> Response:
    if "hx-request" in request.headers:
        return Response(headers={"HX-Redirect": quote(link, safe="/?&=%#")})
    return RedirectResponse(link, 303)


def download(content: bytes, filename: str, media_type: str = "application/octet-stream") -> Response:
    """A file to save, whatever characters its name has."""
    disposition = f"attachment; filename*=UTF-8''{quote(filename, safe='')}"
    return Response(content, media_type=media_type, headers={"Content-Disposition": disposition})


def download_table(table: Table, stem: str, kind: spreadsheets.Format) -> Response:
    """A table to save as CSV or xlsx."""
    return download(spreadsheets.write(table, kind), f"{stem}.{kind}", spreadsheets.MEDIA_TYPES[kind])


def _user() -> Caller:
    caller: Caller = getattr(_request.get().state, "caller", STRANGER)
    return caller


def _url(path: str, *parts: object, **query: object) -> str:
    return address(_request.get(), path, *parts, **query)


@cache
def _fingerprint(name: str) -> str:
    return hashlib.sha256((STATIC / name).read_bytes()).hexdigest()[:10]


def _static(name: str) -> str:
    return _url(f"/static/{name}", v=_fingerprint(name))


def _csrf_field() -> Markup:
    return Markup('<input type="hidden" name="csrf_token" value="{}">').format(cookies.csrf_token(_request.get()))


def _fragment(fragment: Fragment | CachedFragment | None) -> Markup:
    if isinstance(fragment, CachedFragment):
        run = fragment.run
        key = (fragment.template, run.id, run.ended_at, run.audience, fragment.variant, language(), _url("/"))
        return _drawn.get(key, lambda: _fragment(Fragment(fragment.template, fragment.context())))
    return Markup(templates().get_template(fragment.template).render(fragment.context)) if fragment else Markup()


def _navigation() -> list[Link]:
    held = [None, *ROLES].index(_user().role)
    return [link for link in _request.get().app.state.links if [None, *ROLES].index(link.role) <= held]


def _day(moment: datetime) -> str:
    return format_date(moment, "d MMM y" if language() == "en" else "medium", locale=language())


def _moment(moment: datetime) -> str:
    return f"{_day(moment)}, {format_time(moment, 'HH:mm', locale=language())} UTC"


def _subscripts(words: object) -> Markup:
    text = escape(words.translated() if isinstance(words, Text) else words)
    return Markup(str(text).replace("_MSY", "<sub>MSY</sub>"))


def _cells(row: Sequence[Cell], columns: Sequence[Column], shaded: bool) -> Markup:
    """A row of `ui.table`. A template's loop would take most of a page's time."""
    cells = []
    for cell, column in zip(row, columns, strict=True):
        tinted = shaded and column.style in ("percent", "probability") and isinstance(cell, int | float)
        tint = f" p{min(int(float(cell or 0) * 10), 9)}" if tinted else ""
        look = "" if column.style == "text" else f' class="number{tint}"'
        cells.append(f"<td{look}>{_subscripts(show(cell, column.style))}</td>")
    return Markup("".join(cells))


def add_templates(folder: Path) -> None:
    """Make the files in `folder/templates` known as `FOLDER/name.html`."""
    _loaders[folder.name] = FileSystemLoader(folder / "templates")


@cache
def templates() -> Environment:
    """Shared templates go by their own name, and a subject's by `subject/name.html`."""
    environment = Environment(
        loader=ChoiceLoader([FileSystemLoader(Path(__file__).with_name("templates")), PrefixLoader(_loaders)]),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value.translated() if isinstance(value, Text) else value,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= {
        "show": show,
        "significant": significant,
        "percent": percent,
        "sureness": sureness,
        "subscripts": _subscripts,
        "cells": _cells,
        "day": _day,
        "moment": _moment,
        "pretty_json": lambda value: json.dumps(value, indent=2, ensure_ascii=False),
    }
    environment.globals |= {
        "_": _,
        "ngettext": ngettext,
        "language": language,
        "languages": LANGUAGES,
        "localise_number": localise_number,
        "version": __version__,
        "url": _url,
        "static": _static,
        "user": _user,
        "here": lambda: _request.get().url,
        "csrf_field": _csrf_field,
        "csrf_token": lambda: cookies.csrf_token(_request.get()),
        "fragment": _fragment,
        "navigation": _navigation,
        "name_of": lambda stock: _request.get().app.state.shown(stock.slug, stock.name),
        "description_of": lambda stock: _request.get().app.state.shown(stock.slug, stock.description),
        "tabs": lambda stock, current: _request.get().app.state.tabs_of(stock, current),
    }
    environment.globals["ui"] = environment.get_template("ui.html").module
    return environment
