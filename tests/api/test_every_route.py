"""Walks every route that the application registers. A new one is held to the strictest rule until it is listed here."""

import hashlib
import re
from contextlib import closing

import pytest
from sqlalchemy import select, update

from app import methods
from app.platform.database import Base
from app.platform.settings import Settings
from app.subjects.admin.accounts.settings import AccessSettings
from app.subjects.records.runs import outcomes
from app.subjects.records.runs.models import Run
from app.subjects.records.stocks.models import Stock
from tests.support.furnished import CONFIDENTIAL, NAME, furnished
from tests.support.site import Site
from tests.support.walking import is_write, sent_to_sign_in, shows, stranger, walk

# What a stranger may ask for while no stock is public.
OPEN = {
    *("GET /manual", "GET /manual/{place:path}"),
    *("GET /track-record", "GET /api/v1/track-record"),
    *("GET /api/v1/data-template", "GET /api/v1/summary", "GET /api/v1/summary.pdf", "GET /api/v1/summary.{kind}"),
    *("GET /", "GET /api/v1/stocks", "GET /api/v1/runs", "GET /api/v1/methods", "GET /language/{code}"),
    *("GET /healthz", "GET /livez", "GET /readyz", "GET /docs", "GET /openapi.json", "GET /api/v1/openapi.json"),
    *("GET /static/plotly.min.js", "GET /static/swagger/{name}"),
    *(
        "GET /sign-in",
        "POST /sign-in",
        "POST /sign-out",
        "GET /session",
        "GET /sign-in/sso",
        "GET /sign-in/sso/callback",
    ),
    *("GET /setup/{secret}", "POST /setup/{secret}", "GET /password/{secret}", "POST /password/{secret}"),
}
# Writes that a viewer may send.
OWN = {
    "POST /account/password",
    "POST /account/tokens",
    "POST /tokens/{token_id}/revoke",
    "DELETE /api/v1/tokens/{token_id}",
}
ADMIN = re.compile(r"\w+ (/api/v1)?/(users|audit|queue)\b.*|(GET /tokens|POST (/api/v1)?/tokens)$")
# Original files are for managers.
ORIGINALS = re.compile(r".*/files?\b.*")


@pytest.fixture
def site(tmp_path_factory):
    unlimited = AccessSettings(stranger_requests_per_minute=0, stranger_downloads_per_minute=0)
    with closing(Site(Settings(data_dir=furnished(tmp_path_factory)), unlimited)) as made:
        yield made


def stored(site):
    """A fingerprint of all that is stored, less what using a token or signing out changes."""
    tables = [table for table in Base.metadata.sorted_tables if table.name not in ("tokens", "sign_ins")]
    with site.database.session() as session:
        return {t.name: hashlib.sha256(repr(session.execute(select(t)).all()).encode()).digest() for t in tables}


def publish(site):
    with site.database.session() as session:
        session.execute(update(Stock).values(public=True))


def test_a_stranger_gets_nothing_of_a_private_stock(site):
    before, replies = stored(site), list(walk(site, stranger(site)))
    assert {name for name in (OPEN | OWN) - dict(replies).keys() if "openapi" not in name} == set()
    assert {name: reply.status_code for name, reply in replies if name not in OPEN and not sent_to_sign_in(reply)} == {}
    assert [name for name, reply in replies if shows(reply, NAME) or shows(reply, CONFIDENTIAL)] == []
    assert stored(site) == before


def test_a_public_stock_shows_a_stranger_results_but_no_file_person_vessel_or_exporter(site):
    publish(site)
    before, replies = (
        stored(site),
        list(
            walk(
                site,
                stranger(site),
                # `test_privacy.py` reads every run's pages and PDFs, on this stock with more secrets in it.
                only=lambda name: name not in OPEN and not name.endswith(".pdf"),
            )
        ),
    )
    assert {name for name, reply in replies if shows(reply, CONFIDENTIAL)} == set()
    closed = [(name, reply) for name, reply in replies if is_write(name) or ORIGINALS.match(name) or ADMIN.match(name)]
    assert {name: reply.status_code for name, reply in closed if not sent_to_sign_in(reply)} == {}
    served = {name for name, reply in replies if reply.is_success}
    assert {f"GET /api/v1/stocks/{{slug}}/{part}" for part in ("data", "status", "tac")} <= served
    assert stored(site) == before


def test_a_viewer_changes_nothing_and_gets_no_original_file_vessel_or_exporter(site):
    client = site.signed_in("viewer")
    before = stored(site)

    def closed(name):
        return (is_write(name) and name not in OPEN | OWN) or ADMIN.match(name) or ORIGINALS.match(name)

    replies = list(walk(site, client, only=lambda name: name not in OWN and not name.endswith((".pdf", ".json"))))
    assert {name: reply.status_code for name, reply in replies if closed(name) and reply.status_code != 403} == {}
    assert {name for name, reply in replies if shows(reply, "Zebedee Fish") or shows(reply, "Zebedee II")} == set()
    assert stored(site) == before


def test_a_manager_is_kept_only_from_administration(site):
    replies = dict(walk(site, site.signed_in("manager"), only=lambda name: not name.endswith((".pdf", ".json"))))
    assert {name for name, reply in replies.items() if reply.status_code in (401, 403)} == set(
        filter(ADMIN.match, replies)
    )
    # The confidential words are there to be found, so their absence elsewhere means something.
    assert shows(replies["GET /api/v1/stocks/{slug}/data"], CONFIDENTIAL)


def test_no_page_or_document_changes_a_result_that_later_requests_share(site):
    with site.database.session() as session:
        ids = session.scalars(select(Run.id).where(Run.status_rank.is_not(None))).all()
    list(
        walk(
            site, site.manager, run_ids=ids, only=lambda name: name.startswith("GET") and re.search("slug|run_id", name)
        )
    )
    with site.database.session() as session:
        for run in (session.get_one(Run, each) for each in ids):
            assert outcomes.result(run) == methods.get(run.method).result.model_validate(run.result)
    assert len(ids) > 1


def test_an_administrator_is_refused_nowhere(site):
    replies = walk(site, site.signed_in("admin"), only=lambda name: is_write(name) or ADMIN.match(name))
    assert [name for name, reply in replies if reply.status_code in (401, 403)] == []


@pytest.mark.parametrize("public", [False, True])
def test_a_manager_of_another_stock_is_a_stranger_to_this_one(site, public):
    if public:
        publish(site)
    client = site.signed_in("manager", stocks=["other"])
    before, replies = (
        stored(site),
        list(
            walk(
                site,
                client,
                only=lambda name: name not in OWN and not name.endswith((".pdf", ".json") if public else ".json"),
            )
        ),
    )
    assert [name for name, reply in replies if shows(reply, CONFIDENTIAL) or (shows(reply, NAME) and not public)] == []
    theirs = [
        (name, reply) for name, reply in replies if "{" in name and name not in OPEN and (is_write(name) or not public)
    ]
    assert {name: reply.status_code for name, reply in theirs if reply.status_code not in (403, 404)} == {}
    assert dict(replies)["GET /api/v1/stocks/{slug}/status"].status_code == (200 if public else 404)
    assert stored(site) == before


@pytest.mark.slow
def test_every_link_keeps_the_path_prefix_and_no_page_has_an_inline_script(tmp_path_factory):
    settings = Settings(data_dir=furnished(tmp_path_factory), public_url="http://testserver/fisheries")
    with closing(Site(settings)) as site:
        pages = walk(
            site, site.client("admin"), every_run=True, only=lambda name: re.match("GET /(?!api/|static/)", name)
        )
        for name, reply in pages:
            assert "default-src 'self'" in reply.headers["content-security-policy"], name
            if "html" in reply.headers.get("content-type", ""):
                assert not re.findall(
                    r'<script(?![^>]*(?:src=|application/json))|\s(?:on[a-z]+|hx-on\S*)="', reply.text
                ), name
            links = re.findall(r'(?:href|src|action|hx-get|hx-post)="(/[^"]*)"', reply.text)
            links += [reply.headers["location"]] if reply.is_redirect else []
            assert [link for link in links if not link.startswith("/fisheries/")] == [], name


def test_no_write_is_taken_from_a_cookie_without_its_csrf_token(site):
    client = site.signed_in("admin")
    del client.headers["X-CSRF-Token"]
    assert {name: r.status_code for name, r in walk(site, client, only=is_write) if r.status_code != 403} == {}
