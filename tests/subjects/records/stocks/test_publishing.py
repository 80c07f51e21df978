"""Publishing a stock, and the session that strangers get."""

import json
import lzma
import re
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import func, select, update

from app import methods
from app.core.errors import NotSignedInError
from app.data import public
from app.platform.settings import Settings
from app.subjects.admin.accounts.models import Token
from app.subjects.installed import SUBJECTS
from app.subjects.records.datasets.models import DataVersion
from app.subjects.records.runs.models import Run
from app.subjects.records.stocks import strangers
from app.subjects.records.stocks.models import Stock
from tests.support.clients import ALBACORE, add_stock, ok
from tests.support.runs import CHEAP
from tests.support.site import Site, csrf_token

STOCK = "/api/v1/stocks/cod"


def two_companies(site, **fields):
    add_stock(site.manager, "cod", **fields)
    files = [
        ("file", (f"{name}.csv", f"year,catch (t)\n2020,{n}\n2021,{n}"))
        for name, n in (("Acme", 7311), ("Brine", 5922))
    ]
    ok(site.manager.post(f"{STOCK}/uploads?commit=true", files=files))
    return [f"catch/{name}" for name in ok(site.manager.get(f"{STOCK}/data"))["catch"]]


def test_of_two_companies_files_a_stranger_gets_only_what_is_named(any_site):
    site, stranger = any_site, any_site.client()
    first, second = two_companies(site, public=True)
    for address in (
        f"{STOCK}/data",
        "/stocks/cod/data",
        "/stocks/cod/scenarios",
        "/",
        f"{STOCK}/data/export?format=jabba",
    ):
        assert not re.search(r"Acme|Brine|7,?311|5,?922", stranger.get(address).text), address
    wanted = {"names": {first: "North"}}
    shown = ok(site.manager.post(f"{STOCK}/publication/preview", json=wanted))
    assert second.removeprefix("catch/") in shown["warnings"][0]
    assert ok(stranger.get(f"{STOCK}/data"))["catch"] == {}
    assert ok(site.manager.patch(f"{STOCK}/publication", json=wanted)) == shown
    assert ok(stranger.get(f"{STOCK}/data")) == shown["data"]
    assert shown["data"]["catch"] == {"North": {"2020": 7311, "2021": 7311}}


def test_the_front_page_tells_a_stranger_nothing_of_a_status_on_a_withheld_catch(any_site):
    site, stranger = any_site, any_site.client()
    first, _second = two_companies(site, public=True)
    headline = {
        "year": 2021,
        "colour": "red",
        "label": "",
        "sentence": "",
        "trend": {},
        "trend_label": "",
        "catch": 7311,
    }
    with site.database.session() as session:
        done = {"state": "succeeded", "status_rank": 2, "headline": headline | {"b_over_bmsy": 0.4, "f_over_fmsy": 2}}
        settings = {"catch_series": first.removeprefix("catch/")}
        given = {"settings": settings, "given_settings": settings, "seed": 1, "data_version": 1, "priority": 0}
        session.add(Run(stock_id=1, created_by="Ana", method="catch-only", **given, **done))
    (entry,) = ok(stranger.get("/api/v1/summary"))["items"]
    assert (entry["headline"], entry["withheld"], "red" in entry["attention"]) == (None, True, False)
    assert [len(ok(each.get("/api/v1/summary?colour=red"))["items"]) for each in (stranger, site.manager)] == [0, 1]
    assert "assessment is not public" in stranger.get("/stocks/cod").text
    ok(site.manager.patch(f"{STOCK}/publication", json={"names": {first: "North"}}))
    assert ok(stranger.get("/api/v1/summary?colour=red"))["items"][0]["headline"]["catch"] == 7311


def test_the_export_form_may_leave_the_maximum_age_empty(site):
    add_stock(site.manager, "cod", ALBACORE, public=True)
    address = f"{STOCK}/data/export?format=jabba&max_age="
    assert [site.client().get(address + age).status_code for age in ("", "20", "0")] == [200, 200, 422]


def test_every_example_names_all_that_it_has(site):
    with site.database.session() as session:
        for subject in SUBJECTS:
            if subject.demo:
                subject.demo(session)
    for stock in ok(site.client().get("/api/v1/stocks"))["items"]:
        found = ok(site.manager.get(f"/api/v1/stocks/{stock['slug']}/publication"))
        # A standardisation names vessels, so not even an example's is public.
        withheld = {ok(site.manager.get(f"/api/v1/runs/{each}"))["method"] for each in found["withheld_runs"]}
        assert (found["warnings"], withheld - {"cpue"}) == ([], set())
        assert all(item["public_name"] == item["name"] for item in found["items"])


def test_names_that_are_unknown_or_alike_are_refused(site):
    first, second = two_companies(site)
    for names, said in (({"catch/None": ""}, "The choices are"), ({first: "A", second: "A"}, "both be called")):
        assert said in ok(site.manager.patch(f"{STOCK}/publication", json={"names": names}), 422)["detail"]


def test_the_page_publishes_only_what_it_has_shown(site):
    first, _second = two_companies(site)
    client, page = site.signed_in("manager"), "/stocks/cod/publishing"

    def send(shown, intent):
        form = {"csrf_token": csrf_token(shown), "shown": re.search(r'name="shown"\s+value="(\w+)"', shown.text)[1]}
        return client.post(page, data=form | {"key": first, f"name:{first}": "North", "intent": intent})

    asked = client.post("/stocks/cod/edit", data={"name": "Cod", "public": "on"})
    assert asked.url.path == page
    assert "7,311" not in asked.text
    shown = send(asked, "publish")
    assert site.client().get(STOCK).status_code == 401
    seen = shown.text.partition("What strangers will see")[2]
    assert [word in seen for word in ("North", "7,311", "5,922", "Brine")] == [True, True, False, False]
    assert send(shown, "publish").url.path == "/stocks/cod"
    assert list(ok(site.client().get(f"{STOCK}/data"))["catch"]) == ["North"]
    send(shown, "unpublish")
    assert site.client().get(STOCK).status_code == 401


def test_the_command_shows_first_and_publishes_when_told(site, cardume):
    first, _second = two_companies(site)
    command = ("publish", "cod", "--data-dir", site.settings.data_dir, "--name", f"{first}=North")
    shown = cardume(*command).out
    assert [word in shown for word in ("North", "7,311", "5,922")] == [True, True, False]
    assert site.client().get(STOCK).status_code == 401
    cardume(*command, "--yes")
    assert list(ok(site.client().get(f"{STOCK}/data"))["catch"]) == ["North"]


def test_a_method_and_a_route_are_private_until_they_are_declared(site, monkeypatch):
    add_stock(site.manager, "cod", public=True)
    run = f"/api/v1/runs/{site.run('cod', **CHEAP, label='For Acme')['id']}"
    seen = ok(site.client().get(run))
    assert (seen["result"], seen["label"], seen["settings"]) == (ok(site.manager.get(run))["result"], "", {})
    with monkeypatch.context() as patch:
        patch.delitem(public._DECLARED, methods.get(CHEAP["method"]).result)
        assert site.client().get(run).status_code == 401
    monkeypatch.setattr(strangers, "ROUTES", set())
    assert site.client().get(run).status_code == site.client().get(STOCK).status_code == 401


def test_a_strangers_session_refuses_other_tables_other_columns_and_writes(site):
    two_companies(site, public=True)
    with site.database.session() as session:
        strangers.restrict(session)
        version = session.scalars(select(DataVersion)).one()
        assert (version.number, version.created_by, version.last_catch, version.origins) == (1, "", None, None)
        assert session.scalar(select(func.max(DataVersion.number))) == 1
        for statement in (
            select(Token),
            select(DataVersion.data),
            select(func.max(Run.label)),
            select(select(DataVersion.last_catch).subquery()),
            update(Stock).values(name="Hake"),
        ):
            with pytest.raises(NotSignedInError):
                session.execute(statement).all()


@pytest.mark.slow
def test_a_stock_that_was_public_keeps_its_names_except_those_of_files_and_sheets(tmp_path):
    frozen = Path(__file__).parents[3] / "releases" / "0.1.0" / "cardume.db.xz"
    (tmp_path / "cardume.db").write_bytes(lzma.decompress(frozen.read_bytes()))
    with closing(sqlite3.connect(tmp_path / "cardume.db")) as old, old:
        (stock,) = old.execute("SELECT id FROM stocks WHERE slug = 'albacore'").fetchone()
        version, data = old.execute(
            "SELECT id, data FROM data_versions WHERE stock_id = ? ORDER BY number DESC", [stock]
        ).fetchone()
        data, (report,) = json.loads(data), old.execute("SELECT report FROM uploads ORDER BY id").fetchone()
        kept, (index,) = list(data["catch"]), data["index"]
        # As that release named a series that came twice: after its file, or after its sheet.
        report = json.loads(report)
        report["files"][0]["views"][0]["sheet"] = "Brine"
        old.execute("UPDATE uploads SET report = ? WHERE stock_id = ?", [json.dumps(report), stock])
        old.execute(
            "UPDATE uploaded_files SET name = 'Acme.csv' "
            "WHERE upload_id IN (SELECT id FROM uploads WHERE stock_id = ?)",
            [stock],
        )
        data["catch"] |= {f"{kept[0]} ({label})": {"1980": 7311} for label in ("Acme", "revised")}
        data["index"][f"{index} (Brine) 2"] = {"1980": 5922}
        same = "stock_id, last_catch, origins, action, reason, counts, created_by, created_at"
        old.execute(
            f"INSERT INTO data_versions (number, data, {same}) SELECT 2, ?, {same} FROM data_versions WHERE id = ?",
            [json.dumps(data), version],
        )
    with closing(Site(Settings(data_dir=tmp_path))) as site:
        seen = ok(site.client().get("/api/v1/stocks/albacore/data"))
        assert (list(seen["catch"]), list(seen["index"])) == ([*kept, f"{kept[0]} (revised)"], [index])
        assert ok(site.client().get("/api/v1/stocks/lobster/data"))["export_classes"]
        for run in ok(site.manager.get("/api/v1/runs"))["items"]:
            if run["state"] == "succeeded" and run["stock"] in ("lobster", "albacore") and run["data_version"] == 1:
                assert site.client().get(f"/runs/{run['id']}", follow_redirects=False).status_code == 200, run
        private = ok(site.manager.get("/api/v1/stocks/tags/publication"))
        assert [item for item in private["items"] if item["public_name"]] == []
