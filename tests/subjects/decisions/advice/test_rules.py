from contextlib import closing
from datetime import UTC, date, datetime

import pytest
from playwright.sync_api import expect

from app.methods.mortality.life_history import snapper
from app.platform.database import Database
from app.platform.settings import Settings
from app.subjects.admin.operations import archive, backup
from app.subjects.decisions.advice import applying
from app.web.cookies import SESSION
from tests.support.assessed import adopt, albacore, assess, assessed_stock, pdf_pages, put, set_today
from tests.support.browser import PHONE, overflows, served
from tests.support.clients import ok
from tests.support.site import Site

API = "/api/v1/stocks/albacore"
SMALL = {"simulations": 40, "years": 5, "interval": 1}


@pytest.fixture(autouse=True)
def _today(monkeypatch):
    set_today(monkeypatch, date(2026, 11, 10))


def evaluated(site, procedures, **fields):
    assessed_stock(site, **fields)
    ok(site.manager.put(f"{API}/life-history", json=snapper().model_dump()))
    return site.run("albacore", "mse", SMALL | {"procedures": procedures})


def adopt_rule(site, run, name, **more):
    return ok(site.manager.post(f"{API}/rule", json={"run_id": run["id"], "procedure": name, **more}), 201)


def with_years(*values):
    """The albacore with a catch and an index for each year from 2026 on."""
    data = albacore()
    for year, (catch, index) in enumerate(values, 2026):
        data.catch["Catch"][year], data.index["CPUE"][year] = catch, index
    return data


def feed(site):
    return [(each["action"], each["details"]) for each in ok(site.manager.get("/api/v1/changes?action=rule"))["items"]]


def test_an_adopted_rules_tac_is_the_one_recommended_catch_until_it_is_withdrawn(site):
    manager, run = site.manager, evaluated(site, ["CC4"], public=True)
    own = ok(manager.get(f"{API}/status"))
    manager.get("/stocks/albacore")
    rule = adopt_rule(site, run, "CC4", note="Private note", decided_by="Ana Lima")
    assert adopt_rule(site, run, "CC4", note="Private note", decided_by="Ana Lima") == rule
    tac, status_run = rule["tac"], own["run_id"]
    assert (rule["year"], tac) == (2027, pytest.approx(run["result"]["tac"]["CC4"]["median"], rel=0.005))
    assert tac != own["recommendation"]["catch"]

    risk = (
        1
        - ok(manager.get(f"/api/v1/runs/{status_run}/what-if?first_tac_year=2027"))["projection"]["p_not_overfishing"][
            0
        ]
    )
    for client in (manager, site.client()):
        for route in ("status", "tac"):
            shown = ok(client.get(f"{API}/{route}"))["recommendation"]
            assert (shown["catch"], shown["p_overfishing"]) == (tac, pytest.approx(risk, abs=0.001))
            assert shown["adopted"]["own_catch"] == own["recommendation"]["catch"]
        for page in (
            "/stocks/albacore",
            f"/runs/{status_run}",
            "/stocks/albacore/advice",
            "/stocks/albacore/strategies",
        ):
            text = client.get(page).text
            assert f"{tac:,.0f}" in text
            assert f"recommended catch for 2027 is {own['recommendation']['catch']:,.0f}" not in text
            assert client is manager or not any(words in text for words in ("Private note", "Ana Lima"))
    sheet = " ".join(pdf_pages(manager.get(f"{API}/sheet.pdf").content))
    assert f"{tac:,.0f} t" in sheet
    assert "CC4, sets the recommended catch" in sheet
    seen = ok(site.client().get(f"{API}/rule"))
    assert (seen["tac"], seen["note"], seen["decided_by"], seen["calculation"]) == (tac, None, None, None)
    assert site.client().get(f"{API}/rules").status_code == 401
    decided = adopt(manager, status_run, year=2027)
    assert (decided["basis"]["advised"], decided["basis"]["rule"]) == (tac, "CC4")

    assert site.client("viewer").post(f"{API}/rule/withdrawal").status_code == 403
    ok(manager.post(f"{API}/rule/withdrawal", json={"note": "New study"}))
    assert ok(manager.get(f"{API}/status"))["recommendation"] == own["recommendation"]
    assert (manager.get(f"{API}/rule").status_code, manager.post(f"{API}/rule/withdrawal").status_code) == (404, 404)
    assert ok(manager.get(f"{API}/advice/current"))["basis"]["advised"] == tac
    assert ok(manager.get(f"{API}/rules"))["items"][0]["withdrawn_at"]
    assert [action for action, _details in feed(site)] == ["rule.adopted", "rule.applied", "rule.withdrawn"]


def test_an_ices_rule_keeps_its_trigger_through_new_years_a_restore_and_a_withdrawal(any_site, monkeypatch, tmp_path):
    site, manager = any_site, any_site.manager
    adopt(manager, assessed_stock(site), year=2024, tac=20000)
    run = site.run("albacore", "tac", {"procedures": ["rb"], "cv": 0})
    rule, trigger = adopt_rule(site, run, "rb"), 1.4 * min(albacore().index["CPUE"].values())
    assert (rule["tac"], rule["kept"]) == (round(run["result"]["tac"]["rb"]["median"]), {"index_trigger": trigger})
    assert run["settings"]["previous_advice"] == 20000
    adopt(manager, ok(manager.get(f"{API}/status"))["run_id"], year=2025, tac=40000)
    first, rule = rule, ok(manager.get(f"{API}/rule"))
    assert rule["tac"] == pytest.approx(2 * first["tac"], abs=1)

    set_today(monkeypatch, date(2027, 11, 10))
    put(site, "albacore", with_years((9000, 10)))
    assert [ok(manager.get(f"{API}/rule"))[key] for key in ("year", "tac")] == [2028, rule["tac"]]
    set_today(monkeypatch, date(2028, 11, 10))
    data = with_years((9000, 10), (9000, 8))
    put(site, "albacore", data)
    later = ok(manager.get(f"{API}/rule"))
    ratio = 9 / (sum(data.index["CPUE"][year] for year in (2023, 2024, 2025)) / 3)
    assert (later["year"], later["tac"]) == (2029, round(rule["tac"] * ratio * 8 / trigger * 0.5))
    assert ok(manager.get(f"{API}/status"))["recommendation"]["catch"] == later["tac"]

    with (tmp_path / "backup").open("w+b") as file:
        backup.write(site.database, file)
        settings = Settings(data_dir=tmp_path / "restored", database_url=None)
        backup.restore(database := Database(settings), archive.read(file))
    database.engine.dispose()
    with closing(Site(settings)) as restored:
        assert ok(restored.manager.get(f"{API}/rule")) == later

    monkeypatch.setattr(applying, "now", lambda: datetime(2028, 11, 10, tzinfo=UTC))
    ok(manager.post(f"{API}/rule/withdrawal"))
    again = site.run("albacore", "tac", {"procedures": ["rb"], "catch_series": "Catch"})
    assert (again["settings"]["index_trigger"], again["settings"]["previous_advice"]) == (trigger, rule["tac"])
    assert adopt_rule(site, again, "rb")["tac"] == later["tac"]


def test_a_rule_that_needs_the_assessment_waits_for_it_and_ignores_an_old_depletion(site):
    assessed_stock(site, data=albacore(last=2023))
    run = site.run("albacore", "tac", {"procedures": ["MCD"], "depletion": 0.9, "cv": 0})
    first = adopt_rule(site, run, "MCD")
    put(site, "albacore", albacore())
    assert ok(site.manager.get(f"{API}/rule"))["periods"] == first["periods"]
    depletion = ok(site.manager.get(f"/api/v1/runs/{assess(site, 'albacore')}"))["result"]["estimates"]["depletion"]
    catches = albacore().catch["Catch"].values()
    (period,) = ok(site.manager.get(f"{API}/rule"))["periods"]
    expected = 2 * depletion["median"] * sum(catches) / len(catches)
    assert (period["data_year"], period["tac"]) == (2025, pytest.approx(expected, rel=0.01))


def test_a_rule_that_was_tested_as_a_constant_catch_stays_one(site, monkeypatch):
    assessed_stock(site, data=albacore(last=2023))
    run = site.run("albacore", "tac", {"procedures": ["CC4", "DCACs"], "cv": 0})
    set_today(monkeypatch, date(2027, 3, 1))
    first = adopt_rule(site, run, "DCACs")["tac"]
    put(site, "albacore", albacore())
    assess(site, "albacore")
    periods = ok(site.manager.get(f"{API}/rule"))["periods"]
    # Only the reference points are estimated anew, since a larger catch is no reason for a larger TAC.
    assert [each["year"] for each in periods] == [2027, 2028]
    calculation = ok(site.manager.get(f"{API}/rule"))["calculation"]["inputs"]
    windfall = (1 - run["result"]["inputs"]["depletion"]) / (calculation["bmsy_over_b0"] * calculation["fmsy"])
    catches = albacore(last=2023).catch["Catch"].values()
    assert [each["tac"] for each in periods] == [
        first,
        pytest.approx(sum(catches) / (len(catches) + windfall), rel=0.003),
    ]

    constant = adopt_rule(site, run, "CC4")["tac"]
    put(site, "albacore", with_years((90000, 20)))
    assert [each["tac"] for each in ok(site.manager.get(f"{API}/rule"))["periods"]] == [constant] * 2
    assert constant == pytest.approx(run["result"]["tac"]["CC4"]["median"], rel=0.003)


def test_what_cannot_be_a_rule_is_refused_and_the_command_line_adopts_one(site, cardume):
    status = assessed_stock(site)
    run = site.run("albacore", "tac", {"procedures": ["CC1", "CurC"]})["id"]
    faults = [({"run_id": status}, "no procedures"), ({"procedure": "MCD"}, "CC1"), ({"interval": 11}, "at most 10")]
    for change, words in faults:
        refused = site.manager.post(f"{API}/rule", json={"run_id": run, "procedure": "CC1", **change})
        assert (refused.status_code, words in refused.text) == (422, True), refused.text
    assert site.client("viewer").post(f"{API}/rule", json={"run_id": run, "procedure": "CC1"}).status_code == 403
    assert "Choose one" in site.manager.get(f"/stocks/albacore/advice/rule?run_id={run}&procedure=MCD").text
    assert feed(site) == []

    here = ("--data-dir", site.settings.data_dir)
    assert cardume("rule", "albacore", "--adopt", "CC1", *here).status == 2
    for name in ("CC1", "CurC"):
        done = cardume("rule", "albacore", "--adopt", name, "--run", run, "--by", "Ana", "--interval", 10, *here)
    assert "for 2027–2036" in done.out
    adoptions = ok(site.manager.get("/api/v1/changes?action=rule.adopted"))["items"]
    assert {each["actor"] for each in adoptions} == {"Command line"}
    assert "will not be flagged" in done.out
    assert [each["withdrawn_at"] is None for each in ok(site.manager.get(f"{API}/rules"))["items"]] == [True, False]
    assert cardume("rule", "albacore", "--withdraw", *here).status == 0
    assert cardume("rule", "albacore", *here).status == 2


@pytest.fixture
def url(site, page):
    evaluated(site, ["Iratio"], data=albacore(last=2023), public=True)
    with served(site) as address:
        page.context.add_cookies(
            [{"name": SESSION, "value": site.signed_in("manager").cookies[SESSION], "url": address}]
        )
        yield address


def test_a_manager_adopts_a_rule_uploads_a_year_and_sees_its_tac_and_a_flag(site, url, page):
    page.goto(f"{url}/stocks/albacore/strategies")
    page.get_by_role("link", name="Adopt Iratio").first.click()
    page.get_by_role("button", name="Adopt this rule").click()
    expect(page.locator("#rule")).to_contain_text("from the data to 2023")
    expect(page.locator("#rule")).not_to_contain_text("Exceptional circumstances")

    page.goto(f"{url}/stocks/albacore/data")
    file = {"name": "new.csv", "mimeType": "text/csv", "buffer": b"Year,Catch (t),CPUE\n2024,30000,6\n"}
    page.locator("input[type=file]").first.set_input_files(file)
    page.get_by_role("button", name="Confirm").first.click()
    index = albacore().index["CPUE"]
    expected = 30000 * (index[2023] + 6) / 2 / (sum(index[year] for year in (2020, 2021, 2022)) / 3)
    expect(page.locator(".notice", has_text="Exceptional circumstances")).to_contain_text(
        "The index of 2024, 6, is below"
    )
    tac = ok(site.manager.get(f"{API}/rule"))["tac"]
    assert tac == pytest.approx(expected, rel=0.03)
    expect(page.locator("#recommendation")).to_contain_text(f"{tac:,.0f}")
    assert ("rule.flagged", "index_low") in [(action, each.get("code")) for action, each in feed(site)]
    seen = ok(site.client().get(f"{API}/rule"))
    assert (seen["exceptional"], seen["flags"], seen["readings"]) == (True, [], [])

    page.set_viewport_size(PHONE)
    page.get_by_role("link", name="See the rule").click()
    page.get_by_text("New data against the simulated range").click()
    assert not overflows(page)


def test_a_rule_is_adopted_as_it_was_tested_and_what_speaks_against_it_is_shown_with_the_answer(site):
    assessed_stock(site)
    ok(site.manager.put(f"{API}/life-history", json=snapper().model_dump()))
    ok(site.manager.patch(f"{API}/strategies/plan", json={"objectives": [{"metric": "pnof", "at_least": 1}]}))
    run = site.run("albacore", "mse", SMALL | {"procedures": ["CurC"], "interval": 3})
    failed = "CurC does not meet the objectives of this evaluation."
    rule = adopt_rule(site, run, "CurC")
    assert (rule["interval"], rule["warnings"]) == (3, [failed])
    assert failed in site.manager.get("/stocks/albacore").text
    assert "1 as adopted, but 3 as tested" in adopt_rule(site, run, "CurC", interval=1)["warnings"][1]
