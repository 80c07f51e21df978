"""The examples at a first start, and at every later one."""

import re

from sqlalchemy import select

from app.core.i18n import _, speaking
from app.main import load_examples
from app.subjects.records.runs import queue
from app.subjects.records.runs.models import Run
from app.subjects.records.stocks import examples
from tests.support.clients import ALBACORE, add_stock, ok

SLUG = "south-atlantic-albacore"


def test_examples_load_once_behind_a_users_work_with_their_progress_shown(site):
    def start():
        with site.database.session() as session:
            load_examples(session)
            return [(run.stock.slug, run.method) for run in session.scalars(select(Run).order_by(Run.priority, Run.id))]

    queued = start()
    assert start() == queued
    slugs = {each["slug"] for each in ok(site.client().get("/api/v1/stocks"))["items"]}
    assert {"production-study", "mse-study", "cpue", "tagging"} <= {method for _slug, method in queued}
    assert {slug for slug, _method in queued[: queued.index((SLUG, "production-study"))]} == slugs

    add_stock(site.manager, "mine", ALBACORE)
    with site.database.session() as session:
        held = queue.claim(session, worker="test", seconds=60)
        assert session.get_one(Run, held.run_id).stock.slug == "mine"
        held = queue.claim(session, worker="test", seconds=60)
        queue.renew(session, held, seconds=60, share=0.25, doing=None)
    front = site.client().get("/").text
    assert f"{len(slugs)} stocks are being assessed" in front
    assert sorted(re.findall(r'<progress[^>]*value="([\d.]+)"', front)) == ["0.0"] * (len(slugs) - 1) + ["0.25"]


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
