"""Asking for every route that the application registers, and reading all that a reply holds."""

import io
import itertools
import re
import zipfile
from typing import get_args

from fastapi.routing import iter_route_contexts
from pypdfium2 import PdfDocument

from tests.support.furnished import SLUG, finished_runs
from tests.support.site import csrf_token


def walk(site, client, *, every_run=False, run_ids=None, every_format=False, only=lambda name: "openapi" not in name):
    """Each route's name and reply, with the ids of things that exist. Writes are empty, and come last."""
    runs = finished_runs(site)
    known = {
        "slug": [SLUG],
        "run_id": run_ids or (list(runs.values()) if every_run else [runs["production"]]),
        "name": ["estimates"],
        "place": ["managers/guide"],
    }
    query = {"run": [runs["production"], runs["catch-only"]], "old": 1, "format": "jabba"}
    routes = [route for route in iter_route_contexts(site.app.routes) if route.methods]
    assert [route.path for route in iter_route_contexts(site.app.routes) if not route.methods] == ["/static"]
    for route in sorted(routes, key=lambda route: (route.methods != {"GET"}, route.path == "/sign-out")):
        names, hints = re.findall(r"{(\w+)}", route.path_format), route.endpoint.__annotations__
        kinds = {name: [each for each in get_args(hints.get(name)) if isinstance(each, str)] for name in names}
        # Every format is made from the same table, so the quickest will do.
        choices = [["npz"] if "npz" in kinds[name] else kinds[name][:1] or known.get(name, [1]) for name in names]
        choices = [kinds[name] or each for name, each in zip(names, choices, strict=True)] if every_format else choices
        for method, values in itertools.product(route.methods, itertools.product(*choices)):
            if only(name := f"{method} {route.path}"):
                address = route.path_format.format(**dict(zip(names, values, strict=True)))
                asked = query if re.search("compar|difference|export", address) else {}
                body = {} if method != "GET" and address.startswith("/api/") else None
                reply = client.request(method, address, params=asked, json=body, follow_redirects=False)
                assert reply.status_code < 500, name
                yield name, reply


def is_write(name):
    return not name.startswith("GET ")


def sent_to_sign_in(reply):
    return reply.status_code == 401 or reply.headers.get("location", "").startswith("/sign-in?next=")


def words(content):
    """Everything that can be read in a reply, also inside archives and PDFs."""
    if content.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        return " ".join(name.lower() + words(archive.read(name)) for name in archive.namelist())
    if content.startswith(b"%PDF"):
        return " ".join(page.get_textpage().get_text_range() for page in PdfDocument(content)).lower()
    return content.decode("latin-1").lower()


def shows(reply, secret):
    return secret.lower() in words(reply.content) + str(reply.headers).lower()


def stranger(site):
    """With a valid CSRF token, so that only the lack of a sign-in can be what stops them."""
    client = site.client()
    client.headers["X-CSRF-Token"] = csrf_token(client.get("/sign-in"))
    return client
