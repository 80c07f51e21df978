import json

import pytest
from playwright.sync_api import expect

from app.core.resources import EXAMPLES
from app.subjects.analyses.cohort import demo
from tests.support.browser import PHONE, draw_charts, overflows
from tests.support.clients import add_stock, ok

FIT = 120_000
CHARTS = {"kobe", "pulls", "recruitment", "selectivity", "composition-1", "mean-size-1", "residuals-1"}


def test_from_the_lobsters_files_to_one_status_and_one_catch(site, url, page):
    add_stock(site.manager, "lobster", public=True)
    for version, path in enumerate(demo.FILES, 1):
        page.goto(f"{url}/stocks/lobster/data")
        page.set_input_files("[type=file]", path)
        page.get_by_role("button", name=f"Confirm as version {version}").click()
        expect(page.locator(".answer h2")).to_be_visible(timeout=FIT)
    for name, value in demo.SETTINGS.items():
        field = page.locator(f"select[name={name}]")
        field.wait_for(state="attached", timeout=FIT)
        if not field.is_visible():
            page.locator("#questions summary").click()
        field.select_option(json.dumps(value))
    page.get_by_role("button", name="Update the answer").click()
    expect(page.locator("#provisional")).to_contain_text("provisional", timeout=FIT)
    expect(page.locator("#evidence")).to_contain_text("Age-structured model", timeout=FIT)

    status = ok(site.manager.get("/api/v1/stocks/lobster/status"))
    run = ok(site.manager.get(f"/api/v1/runs/{status['run_id']}"))
    assert (run["method"], run["result"]["status"]["p_overfished"] > 2 / 3) == ("assessment", True)
    expect(page.locator(".answer h2")).to_have_text([status["sentence"]])
    expect(page.locator("#recommendation")).to_have_count(1)
    expect(page.locator("#recommendation")).to_contain_text("Recommended catch")
    expect(page.locator("main")).to_contain_text("(dome-shaped selectivity). If it misses them, the stock is at about")

    page.locator("#evidence summary").first.click()
    page.locator("#evidence li", has_text="Age-structured model").get_by_role("link").click()
    expect(page.locator("#alternatives")).to_contain_text("Dome-shaped selectivity")
    assert set(draw_charts(page)) >= CHARTS
    assert "composition-1" in site.client().get(page.url.removeprefix(url)).text
    page.set_viewport_size(PHONE)
    page.reload()
    draw_charts(page)
    assert not overflows(page)


def test_the_example_queues_one_assessment_of_catches_and_classes(site):
    for _ in range(2):
        with site.database.session() as session:
            demo.load(session)
    stock = f"/api/v1/stocks/{demo.LOBSTER.slug}"
    runs = ok(site.manager.get(f"{stock}/runs"))["items"]
    assert [run["method"] for run in runs] == ["assessment"]
    data = ok(site.manager.get(f"{stock}/data"))
    (catch,), (exports,) = data["catch"].values(), data["export_totals"].values()
    assert catch == {year: 3 * tails for year, tails in exports.items()}


@pytest.mark.slow
def test_a_provisional_run_takes_the_life_history_and_is_never_status_or_adopted_nor_shows_strangers_lengths(site):
    client, files = site.manager, [EXAMPLES / f"croaker-simulated-{part}.csv" for part in ("landings", "lengths")]
    add_stock(client, "fish", *files, public=True)
    history = json.loads((EXAMPLES / "croaker-simulated-life-history.json").read_text())
    ok(client.put("/api/v1/stocks/fish/life-history", json=history))
    for queued in ok(client.get("/api/v1/stocks/fish/runs"))["items"]:
        client.post(f"/api/v1/runs/{queued['id']}/cancel")
    run = site.run("fish", "integrated", {"provisional": True, "m": 0.3})
    assert run["result"]["estimates"]["depletion"]["lower"] < 0.14 < run["result"]["estimates"]["depletion"]["upper"]
    assert run["result"]["provisional"]
    assert client.get("/api/v1/stocks/fish/status").status_code == 404
    assert (
        client.post("/api/v1/stocks/fish/advice", json={"run_id": run["id"], "year": 2026, "tac": 10}).status_code
        == 422
    )
    page = client.get(f"/runs/{run['id']}").text
    assert ("Provisional: in 2025" in page, "residuals-1" in page, "Recommended catch" in page) == (True, True, False)
    assert "residuals-1" not in site.client().get(f"/runs/{run['id']}").text
    assert client.get(f"/stocks/fish/runs/new?like={run['id']}").status_code == 200
