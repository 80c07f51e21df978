"""Stocks and runs: paging, filters and limits to some stocks."""

from tests.support.clients import add_stock, ok, start_run
from tests.support.runs import CHEAP


def every(client, address, key):
    found = []
    while address:
        page = ok(client.get(address))
        found, address = found + [item[key] for item in page["items"]], page["next"]
    return found


def test_pages_keep_their_filter_and_lose_nothing_to_additions(any_site):
    client = any_site.manager
    for number in range(5):
        add_stock(client, f"cod-{number}", public=number % 2 == 0)
    add_stock(client, "hake", name="100% Hake")
    first = ok(client.get("/api/v1/stocks?q=COD&limit=2"))
    add_stock(client, "cod-late")
    assert every(client, first["next"], "slug") == ["cod-2", "cod-3", "cod-4", "cod-late"]
    assert every(client, "/api/v1/stocks?q=%25", "slug") == ["hake"]
    public = ["cod-0", "cod-2", "cod-4"]
    assert every(client, "/api/v1/stocks?public=true&limit=1", "slug") == public
    assert every(any_site.client(), "/api/v1/stocks", "slug") == public


def test_runs_are_listed_newest_first_by_stock_state_and_method(any_site):
    client = any_site.manager
    cod, hake = add_stock(client, "cod"), add_stock(client, "hake")
    done = any_site.run(cod, **CHEAP)["id"]
    cancelled, waiting = (start_run(client, slug, **CHEAP) for slug in (cod, hake))
    assert [client.post(f"/api/v1/runs/{run}/cancel").status_code for run in (cancelled, cancelled, done)] == [
        200,
        200,
        409,
    ]
    assert every(client, "/api/v1/runs?limit=2", "id") == [waiting, cancelled, done]
    assert every(client, "/api/v1/runs?state=queued&method=mortality", "stock") == [hake]
    assert every(client, "/api/v1/stocks/cod/runs?state=succeeded", "id") == [done]
    assert every(client, "/api/v1/runs?method=tagging", "id") == []
    assert client.get("/api/v1/runs?method=misspelt").status_code == 422
    assert every(any_site.client("viewer", [hake]), "/api/v1/runs", "id") == [waiting]


def test_a_limited_manager_works_on_their_own_stocks_and_adds_none(site):
    add_stock(site.manager, "cod"), add_stock(site.manager, "hake", public=True)
    limited = site.client("manager", ["cod"])
    assert every(limited, "/api/v1/stocks", "slug") == ["cod"]
    assert limited.post(f"/api/v1/runs/{start_run(limited, 'cod', **CHEAP)}/cancel").is_success
    assert limited.get("/api/v1/stocks/hake").is_success
    assert limited.post("/api/v1/stocks/hake/runs", json=CHEAP).status_code == 403
    assert limited.post("/api/v1/stocks", json={"slug": "ling", "name": "Ling"}).status_code == 403


def test_a_stock_has_one_slug_for_good_and_changes_only_where_asked(any_site):
    client, new = any_site.manager, {"slug": "cod", "name": " Cod ", "description": "North"}
    created = client.post("/api/v1/stocks", json=new)
    assert ok(client.get(created.headers["location"])) == ok(created, 201)
    assert client.post("/api/v1/stocks", json=new).status_code == 409
    assert client.post("/api/v1/stocks", json={**new, "slug": "cod\n"}).status_code == 422
    assert client.patch("/api/v1/stocks/cod", json={"slug": "hake"}).status_code == 422
    assert ok(client.patch("/api/v1/stocks/cod", json={"public": True})) == {
        **created.json(),
        "name": "Cod",
        "public": True,
    }
