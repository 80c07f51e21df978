"""The examples at a first start, and at every later one."""

import re
from datetime import date

import pytest
from sqlalchemy import select

from app.core.i18n import _, speaking
from app.data.kinds import SERIES
from app.main import load_examples
from app.platform.caller import SYSTEM
from app.subjects.analyses.integrated import demo
from app.subjects.records.runs import queue
from app.subjects.records.runs import service as runs
from app.subjects.records.runs.models import Priority, Run
from app.subjects.records.stocks import examples
from tests.support.assessed import set_today
from tests.support.clients import ALBACORE, add_stock, ok

SLUG = "south-atlantic-albacore"
CROAKER, SNAPPER = "/stocks/croaker-simulated", "/stocks/southern-red-snapper"


def test_examples_load_once_behind_a_users_work_with_their_progress_shown(site):
    def start():
        with site.database.session() as session:
            load_examples(session)
            return [(run.stock.slug, run.method) for run in session.scalars(select(Run).order_by(Run.priority, Run.id))]

    queued = start()
    assert start() == queued
    slugs = {each["slug"] for each in ok(site.client().get("/api/v1/stocks"))["items"]}
    assert {"production-study", "mse-study", "cpue", "tagging"} <= {method for _slug, method in queued}
    first = queued[: queued.index((SLUG, "production-study"))]
    assert {slug for slug, _method in first} == slugs
    assert {method for _slug, method in first} == {"assessment", "cpue", "tagging"}
    assert sum(method == "cpue" for _slug, method in queued) == 1

    add_stock(site.manager, "mine", ALBACORE)
    with site.database.session() as session:
        held = queue.claim(session, worker="test", seconds=60)
        assert session.get_one(Run, held.run_id).stock.slug == "mine"
        held = queue.claim(session, worker="test", seconds=60)
        queue.renew(session, held, seconds=60, share=0.25, doing=None)
    front = site.client().get("/").text
    assert f"{len(slugs)} stocks are being assessed" in front
    assert sorted(re.findall(r'<progress[^>]*value="([\d.]+)"', front)) == ["0.0"] * (len(slugs) - 1) + ["0.25"]


def test_what_the_examples_hold(site, monkeypatch):
    set_today(monkeypatch, date(2026, 12, 1))
    with site.database.session() as session:
        load_examples(session)
        assessments = session.scalars(select(Run).filter_by(method="assessment"))
        advised = {run.stock.slug: run.settings["first_tac_year"] for run in assessments}
    # The two historical studies advise on the year after their data.
    assert advised == {
        SLUG: None,
        "brazil-lobster-exports": None,
        "southern-red-snapper": 2027,
        demo.CROAKER.slug: 2027,
    }

    stranger = site.client()
    slugs = [each["slug"] for each in ok(stranger.get("/api/v1/stocks"))["items"]]
    data = {slug: ok(site.manager.get(f"/api/v1/stocks/{slug}/data")) for slug in slugs}
    # Effort belongs to the raw catch rate, whose trips the standardised index has counted already.
    assert {kind for kind in SERIES if not data[demo.CROAKER.slug][kind]} == {"effort"}
    assert len(data[demo.CROAKER.slug]["index"]) == 2

    page = stranger.get(f"{SNAPPER}/life-history").text
    assert ("Simulated data" in page, "Feltrim and Dias (2025)" in page) == (True, True)
    scenarios = [each["name"] for each in ok(stranger.get(f"/api/v1{SNAPPER}/scenarios"))["items"]]
    assert len(scenarios) == 4
    assert "Rival +30%" in stranger.get(f"{SNAPPER}/scenarios").text
    # The newest assessment is the status, and that must not be the paper's.
    newest_first = ok(stranger.get(f"/api/v1{SNAPPER}/runs"))["items"]
    assert [run["method"] for run in newest_first] == ["mse-study", *2 * ["scenarios"], "assessment", "catch-only"]
    compared = [ok(site.manager.get(f"/api/v1/runs/{run['id']}"))["settings"]["method"] for run in newest_first[:3]]
    assert compared == ["assessment", "assessment", "catch-only"]

    # Exporters' names are never shown.
    shown = [kind for kind in SERIES if not kind.startswith("export")]
    names = [*scenarios, *(name for each in data.values() for kind in shown for name in each[kind])]
    words = {word.capitalize() for name in names for word in re.findall(r"[A-Za-z]{3,}", name)}
    for code in ("pt_BR", "es"):
        with speaking(code):
            assert [word for word in words if _(word) != word] == []


@pytest.mark.slow
def test_the_croakers_runs_fill_its_tabs_and_its_strategies_follow_its_status(site):
    with site.database.session() as session:
        demo.load(session)
        full = session.scalar(select(Run).filter_by(method="assessment"))
        runs.cancel(session, SYSTEM, full)
        quick = runs.RunRequest(method="assessment", settings=full.given_settings | {"sizes": "simple"})
        quick_id = runs.start(session, SYSTEM, full.stock, quick, priority=Priority.BATCH).id
    site.work(until=quick_id)
    assert ok(site.client().get(f"/api/v1{CROAKER}/status"))["quadrant"] == "red"
    with site.database.session() as session:
        done = {run.method: run.id for run in session.scalars(select(Run).filter_by(state="succeeded"))}
        demo.evaluate_strategies(session, session.get_one(Run, quick_id))
        waiting = [(run.method, run.priority) for run in session.scalars(select(Run).filter_by(state="queued"))]
    assert waiting == [("mse", Priority.BATCH)]
    for tab, method in {"cpue": "cpue", "lengths": "lengths", "age-structure": "cohort", "tagging": "tagging"}.items():
        assert f"/runs/{done[method]}" in site.manager.get(f"{CROAKER}/{tab}").text


def test_an_examples_words_are_translated_until_a_user_changes_them(site, monkeypatch):
    monkeypatch.setattr(examples, "_MESSAGES", {})
    with speaking("es"):
        new = examples.example(slug="hake", name=_("Overview"), description=_("Data"), formerly=[_("Species")])
    assert (new.name, new.description) == ("Overview", "Data")
    add_stock(site.manager, "hake", name="Overview", description="Species")
    add_stock(site.manager, "other", name="Overview")
    portuguese = {"Accept-Language": "pt-BR"}

    def names():
        return sorted(re.findall(r'"stock-name"[^>]*>([^<]+)', site.manager.get("/", headers=portuguese).text))

    assert names() == ["Overview", "Visão geral"]
    assert "Visão geral" in site.manager.get("/?q=visao", headers=portuguese).text
    assert 'description">Espécie<' in site.manager.get("/stocks/hake", headers=portuguese).text
    assert ok(site.manager.get("/api/v1/stocks/hake", headers=portuguese))["name"] == "Overview"
    ok(site.manager.patch("/api/v1/stocks/hake", json={"name": "Stocks"}))
    assert names() == ["Overview", "Stocks"]
