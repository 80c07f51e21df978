import json
import re
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import insert

from app.core.errors import ForbiddenError
from app.platform import audit
from app.platform.caller import SYSTEM, Caller
from app.platform.database import now
from app.platform.events import Event
from app.subjects.admin.audit import api
from app.subjects.records.stocks import service as stocks
from tests.support.clients import ALBACORE, add_stock, ok, start_run
from tests.support.runs import CHEAP


def test_the_feed_tells_a_stocks_story_in_order(site):
    client = site.manager
    add_stock(client, "cod")
    done = site.run("cod", **CHEAP)["id"]
    client.post(f"/api/v1/runs/{start_run(client, 'cod', **CHEAP)}/cancel")
    client.patch("/api/v1/stocks/cod", json={"public": True, "name": "Cod", "description": "North"})
    client.post("/api/v1/stocks/cod/uploads?commit=true", files={"file": ("a.csv", ALBACORE.read_bytes())})
    feed = ok(site.client("viewer").get("/api/v1/changes"))["items"]
    assert [change["action"] for change in feed] == [
        *("stock.created", "run.started", "run.succeeded", "run.started", "run.cancelled"),
        *("stock.published", "stock.changed", "upload.received", "upload.confirmed", "run.started"),
    ]
    assert feed[2]["details"] == {"run_id": done, "method": "mortality", "data_version": None, "is_status": False}
    assert feed[6]["details"] == {"description": {"from": "", "to": "North"}}
    assert {change["actor"] for change in feed} == {"Test manager", "Cardume"}


def test_a_poller_misses_nothing_while_slow_and_quick_writers_commit(any_site):
    add_stock(any_site.manager, "cod")

    def write(n):
        with any_site.database.session() as session:
            audit.record(session, SYSTEM, "test.noted", stocks.find(session, "cod"), n=n)
            session.flush()
            time.sleep(n % 4 * 0.01)

    seen, cursor, more = [], 0, True
    with ThreadPoolExecutor(8) as pool:
        writers = [pool.submit(write, n) for n in range(120)]
        while more:
            writing = not all(writer.done() for writer in writers)
            page = ok(any_site.manager.get("/api/v1/changes", params={"after": cursor, "limit": 7, "action": "test"}))
            seen += [change["details"]["n"] for change in page["items"]]
            cursor, more = page["cursor"], writing or page["next"]
    assert sorted(seen) == list(range(120))
    assert "start again from 0" in ok(any_site.manager.get(f"/api/v1/changes?after={cursor + 1}"), 409)["detail"]


def test_a_limited_account_hears_and_changes_only_its_own_stocks(site):
    add_stock(site.manager, "cod"), add_stock(site.manager, "hake", public=True)
    assert {change["stock"] for change in ok(site.client("viewer", ["cod"]).get("/api/v1/changes"))["items"]} == {"cod"}
    careless = Caller("Ana", "manager", stocks=frozenset({"cod"}))
    with pytest.raises(ForbiddenError), site.database.session() as session:
        stocks.change(session, careless, stocks.find(session, "hake"), stocks.StockChange(name="Mine"))
    assert ok(site.manager.get("/api/v1/stocks/hake"))["name"] == "Hake"


def test_the_trail_is_filtered_alike_on_the_page_in_downloads_and_on_the_command_line(site, cardume):
    admin, today = site.signed_in("admin"), now().date()
    add_stock(admin, "cod", name="<script>=1+1"), add_stock(site.manager, "hake")
    page = admin.get(f"/audit?stock=cod&action=&since={today}&until={today}").text
    assert (len(re.findall(r'scope="row">\s*Stock added', page)), "<script>=" in page) == (1, False)
    said = " ".join(admin.get("/audit?action=user", headers={"Accept-Language": "pt"}).text.split())
    assert ("Papel: Administrador" in said, "user_id" in said) == (True, False)
    assert "No entry matches" in admin.get("/audit?until=2001-01-01").text
    rows = admin.get("/api/v1/audit.csv?action=stock").text.splitlines()[1:]
    assert [row.split(",")[2:7] for row in rows] == [
        ["stock.created", "Test admin", "user:1", "testclient", "cod"],
        ["stock.created", "Test manager", "token:1", "testclient", "hake"],
    ]
    where = ("--data-dir", site.settings.data_dir)
    assert json.loads(cardume("audit", "--account", "token:1", "--json", *where).out)["stock"] == "hake"
    assert "user.signed_in" in cardume("audit", *where).out
    assert cardume("audit", "--since", "yesterday", *where).status == 2


def test_a_long_trail_is_paged_streamed_whole_and_refused_as_a_download(any_site, cardume, monkeypatch):
    admin, count = any_site.client("admin"), 1001
    with any_site.database.session() as session:
        session.execute(insert(Event), [{"at": now(), "action": "test.noted", "actor": "", "details": {}}] * count)
    first = ok(admin.get("/api/v1/audit?action=test"))
    assert (len(first["items"]), "after=" in first["next"], "Older entries" in admin.get("/audit").text) == (
        100,
        True,
        True,
    )
    assert [admin.get(f"/api/v1/audit?limit={n}").status_code for n in (1000, 1001)] == [200, 422]
    for most, status in ((count, 200), (count - 1, 422)):
        monkeypatch.setattr(api, "MOST_DOWNLOADED", most)
        assert admin.get("/api/v1/audit.csv?action=test").status_code == status
    url = any_site.settings.database_url
    monkeypatch.setenv(
        *(("CARDUME_DATABASE_URL", url) if url else ("CARDUME_DATA_DIR", str(any_site.settings.data_dir)))
    )
    assert cardume("audit", "--action", "test", "--json").out.count("test.noted") == count
