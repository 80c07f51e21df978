from contextlib import suppress

import pytest
from playwright.sync_api import expect
from pytest import approx  # noqa: PT013

from app.core.resources import EXAMPLES
from tests.support.browser import PHONE, draw_charts, overflows
from tests.support.clients import ALBACORE, add_stock, ok

CLASSES, AGES = EXAMPLES / "lobster-export-classes.csv", EXAMPLES / "lobster-catch-at-age.csv"
PRESET = {"preset": "brazil_lobster"}


@pytest.mark.slow
def test_the_planner_gives_one_answer_in_the_api_and_on_the_command_line(site, cardume, tmp_path):
    add_stock(site.manager, "lobster", AGES)
    assert site.manager.get("/api/v1/stocks/lobster/rebuilding").status_code == 404
    run = site.run("lobster", "cohort", PRESET)
    asked = {"legal_cut": 0.2, "legal_years": 3, "undersized_cut": 0.5, "target_year": 2022}
    served = ok(site.client("viewer").get("/api/v1/stocks/lobster/rebuilding", params=asked))
    assert served.pop("run_id") == run["id"]
    assert (served["projection"]["limit_year"], served["needed_cut"]["year"]) == (2016, 2022)

    flags = [f"--{name.replace('_', '-')}={value}" for name, value in asked.items()]
    assert cardume("rebuild", AGES, "--settings", PRESET, *flags, "--json").json == served
    assert cardume("run", "cohort", AGES, "--settings", PRESET, "--save", tmp_path / "run.npz").status == 0
    assert served["sentences"][0] in cardume("rebuild", "--source", tmp_path / "run.npz", *flags).out
    assert cardume("rebuild", AGES, "--legal-cut", 20).status == cardume("rebuild").status == 2

    plan = f"/api/v1/runs/{run['id']}/rebuilding"
    assert "2034" in site.manager.get(f"{plan}.csv", params=asked).text
    for wrong in ({"legal_cut": 2}, {"target_year": 1990}, {"cut": 0.1}):
        assert site.manager.get(plan, params=wrong).status_code == 422
    assert site.client().get(plan).status_code == 401


@pytest.mark.slow
def test_a_cohort_analysis_is_on_the_front_page_with_its_own_marks_and_off_the_kobe_plot(site):
    stranger, slug = site.client(), "lobster"
    add_stock(site.manager, slug, CLASSES, public=True)
    site.run(slug, "cohort", PRESET)
    front = stranger.get("/").text
    assert "Under the 20% spawning limit" in front
    assert 'data-name="kobe' not in front
    status = ok(stranger.get(f"/api/v1/stocks/{slug}/status"))
    assert (status["colour"], status["quadrant"]) == ("red", None)
    for path in (f"/stocks/{slug}", f"/stocks/{slug}/age-structure", f"/runs/{status['run_id']}"):
        assert status["sentence"] in stranger.get(path).text
    assert site.manager.get(f"/api/v1/runs/{status['run_id']}/draws.csv").text.count("\n") == 1001


@pytest.mark.slow
def test_exporters_add_up_over_uploads_and_no_page_names_them(site):
    head, *rows, totals = CLASSES.read_text().splitlines()
    first = "\n".join([f"Exporter,{head}", *(f"Acme,{row}" for row in rows[:7]), f",{totals}"])
    second = "\n".join([f"Exporter,{head}", *(f"Brine,{row}" for row in rows[7:])])
    add_stock(site.manager, "lobster", ("a.csv", first.encode()), ("b.csv", second.encode()), public=True)
    run = site.run("lobster", "cohort", PRESET)
    assert run["result"]["coverage"]["2013"] == approx(0.2507, abs=1e-4)
    pages = ["/stocks/lobster", "/stocks/lobster/data", "/stocks/lobster/age-structure", f"/runs/{run['id']}"]
    for client, more in ((site.manager, []), (site.client(), ["/api/v1/stocks/lobster/data"])):
        for path in (*pages, *more, f"/api/v1/runs/{run['id']}"):
            shown = client.get(path)
            assert shown.status_code == 200
            assert "Acme" not in shown.text, path


def test_the_tab_says_what_is_missing_and_starts_the_analysis(site):
    add_stock(site.manager, "fish", ALBACORE)
    assert "No export classes or catch at age yet" in site.manager.get("/stocks/fish/age-structure").text
    add_stock(site.manager, "odd", ("odd.csv", CLASSES.read_bytes().replace(b"10/12", b"11/13")))
    assert "cell A10: The class “11/13” is unknown" in site.manager.get("/stocks/odd/age-structure").text

    ok(site.manager.post("/api/v1/stocks/fish/uploads?commit=true", files={"file": ("ages.csv", AGES.read_bytes())}))
    assert "Analyse the current data" in site.manager.get("/stocks/fish/age-structure").text
    assert site.client("viewer").post("/stocks/fish/age-structure").status_code == 403
    assert "The analysis is running" in site.manager.post("/stocks/fish/age-structure").text


@pytest.fixture
def class_table(request):
    """The table as the report prints it where that is at hand, and else the example with the same figures."""
    with suppress(pytest.skip.Exception):
        return request.getfixturevalue("shared") / "reference" / "lobster-export-classes.csv"
    return CLASSES


@pytest.mark.slow
def test_from_an_upload_to_the_planner(site, url, page, class_table):
    client = site.manager
    add_stock(client, "lobster")
    page.goto(f"{url}/stocks/lobster/data")
    page.set_input_files("[type=file]", class_table)
    page.get_by_role("button", name="Confirm as version 1").click()
    expect(page.locator(".answer h2")).to_contain_text("under the 20% limit")
    page.get_by_role("link", name="Plan the rebuilding").click()
    expect(page.locator("#plan .lead")).to_contain_text("falls back under it")

    page.get_by_role("button", name="Closure").click()
    expect(page.locator("#legal-percent")).to_have_value("100")
    expect(page.locator("#plan .lead")).to_have_text("The stock reaches its target in 2017.")
    page.locator("#legal-slider").fill("10")
    served = ok(client.get("/api/v1/stocks/lobster/rebuilding?legal_cut=0.1&undersized_cut=1&target_year=2020"))
    page.fill("[name=target_year]", "2020")
    expect(page.locator("#plan .notice")).to_contain_text(served["sentences"][2])
    expect(page.locator("#plan .lead")).to_have_text(served["sentences"][0])
    page.get_by_role("button", name="Try that cut in all catch").click()
    expect(page.locator("#plan .lead")).to_have_text("The stock reaches its target in 2020.")
    assert {"spawning-biomass", "plan-biomass", "age-structure", "sensitivity"} <= set(draw_charts(page))
    page.fill("[name=target_year]", "1990")
    expect(page.locator("#plan [role=alert]")).to_contain_text("must be from 2015")

    page.get_by_role("link", name="Change settings").click()
    page.fill("[name='s.plus_age']", "7")
    expect(page.locator("#by-age tbody tr")).to_have_count(7)
    page.get_by_label("Whole weight (g) 7+").fill("1700")
    page.get_by_label("Terminal F 3").fill("0.5")
    page.get_by_label("To 13", exact=True).fill("26")
    page.get_by_role("button", name="Start", exact=True).click()
    expect(page.locator("#planner")).to_be_visible()
    used = ok(client.get(f"/api/v1/runs/{page.url.rpartition('/')[2]}"))["settings"]
    assert (used["weights"][-2:], used["terminal_f"], used["classes"][-1]["upper"]) == ([1358.9, 1700], 0.5, 26)
    page.set_viewport_size(PHONE)
    page.reload()
    assert not overflows(page)
