import re
from datetime import date, timedelta

import pytest

from app.data.observations import Observations
from app.subjects.records.runs.due import due_year
from tests.support.assessed import adopt, albacore, assess, assessed_stock, put, set_today
from tests.support.clients import ok

API = "/api/v1/stocks/albacore"


@pytest.fixture(autouse=True)
def _today(monkeypatch):
    set_today(monkeypatch)


def feed(site):
    return [(each["action"], each["details"]) for each in ok(site.manager.get("/api/v1/changes?action=quota"))["items"]]


def test_a_season_is_tracked_on_every_page_and_in_the_feed(site, monkeypatch):
    run = assessed_stock(site, data=albacore(landed=5000), public=True)
    calendar = adopt(site.manager, run, year=2025, tac=23000)
    form = {"run_id": run, "year": 2026, "tac": 8000, "season_start": 5, "closing_percent": 95}
    client = site.signed_in("manager")
    assert "from 0 to 100" in client.post("/stocks/albacore/advice", data=form | {"closing_percent": 950}).text
    assert client.post("/stocks/albacore/advice", data=form | {"season_start": 13}).status_code == 422
    page = client.post("/stocks/albacore/advice", data=form).text
    # 4,000 t from May to August, 2,000 t in September, and 1,600 of October's 2,000 t, if 2024/25 is the pattern.
    used = ok(site.manager.get(f"{API}/quota"))
    assert (used["landed"], used["closes_at"], used["forecast"]["date_reached"][:7]) == (4000, 7600, "2026-10")
    assert "The adopted TAC for 2026/27 is 8,000 t" in page
    assert ok(site.manager.get(f"{API}/advice/{calendar['id']}"))["season_start"] == 1
    assert ok(site.manager.get(f"{API}/quota?year=2025"))["landed"] == 25300
    ((action, details),) = feed(site)
    assert (action, details["closing_date"]) == ("quota.updated", used["forecast"]["date_reached"])

    for landed in (9500, 9500, 9800):
        put(site, "albacore", albacore(landed=landed))
    assert [(action, each["landed"]) for action, each in feed(site)[1:]] == [
        ("quota.updated", 7600),
        ("quota.reached", 7600),
        ("quota.updated", 7840),
    ]
    assert ok(site.client().get(f"{API}/quota"))["landed"] is None
    (seen,) = ok(site.client().get("/api/v1/summary"))["items"]
    assert (seen["quota"]["landed"], "quota" in seen["attention"]) == (None, False)

    following = adopt(site.manager, run, year=2027)
    assert (following["season_start"], following["closing_share"]) == (5, 0.95)
    for day, year, state in ((date(2027, 4, 30), 2026, "reached"), (date(2027, 5, 1), 2027, "unknown")):
        set_today(monkeypatch, day)
        shown = ok(site.manager.get("/api/v1/summary"))["items"][0]["quota"]
        assert (ok(site.manager.get(f"{API}/advice/current"))["year"], shown["year"]) == (year, year)
        assert shown["state"] == state


def test_an_assessment_by_season_says_so_and_is_outdated_by_the_month_that_ends_one(site):
    assessed_stock(site, data=albacore(landed=5000))
    data = albacore(landed=5000)
    early = Observations.model_validate(
        data.model_dump() | {"monthly_catch": {"Catch": {2025: data.monthly_catch["Catch"][2025]}}}
    )
    put(site, "albacore", early)
    run = assess(site, "albacore", settings={"season_start": 5, "split_yearly_catches": True})
    result = ok(site.manager.get(f"/api/v1/runs/{run}"))["result"]
    assert result["series"]["catch"][0] == pytest.approx(
        0.9 * data.catch["Catch"][2003] + 0.1 * data.catch["Catch"][2004]
    )
    assert "left out: 2002/03, 2025/26" in " ".join(result["notes"])
    adopt(site.manager, run)
    months = {year: data.monthly_catch["Catch"][year] for year in (2025, 2026)}
    put(site, "albacore", early.model_copy(update={"monthly_catch": {"Catch": months}}))
    assert ok(site.manager.get(f"{API}/advice/current"))["data_changed"]


def test_another_time_of_year_for_an_index_outdates_advice(site):
    adopt(site.manager, assessed_stock(site))
    put(site, "albacore", albacore().model_copy(update={"index_timing": {"CPUE": 0.5}}))
    assert ok(site.manager.get(f"{API}/advice/current"))["data_changed"]


@pytest.mark.parametrize(("start", "month", "year"), [(1, 10, 2027), (2, 11, 2027), (4, 1, 2026), (7, 4, 2026)])
def test_advice_falls_due_three_months_before_its_season(start, month, year):
    first = date(2026, month, 1)
    assert [due_year(day, start) for day in (first - timedelta(days=1), first)] == [year - 1, year]


def test_a_stock_with_a_season_is_offered_and_reminded_of_the_season_that_is_due(site, monkeypatch):
    def shown():
        (listed,) = ok(site.manager.get("/api/v1/summary"))["items"]
        form = site.manager.get("/stocks/albacore/advice/new").text
        reminder = re.findall(r"Advice for (\S+) is due", site.manager.get("/stocks/albacore").text)
        return "due" in listed["attention"], reminder, re.search(r"runs from (\w+ \d+)", form)[1]

    set_today(monkeypatch, date(2026, 10, 10))
    run = assessed_stock(site)
    adopt(site.manager, run, year=2025, tac=9000, season_start=11)
    assert shown() == (True, ["2026/27"], "November 2026")
    adopt(site.manager, run, year=2026, tac=9000)
    assert shown() == (False, [], "November 2027")


@pytest.mark.parametrize(("start", "sheet"), [(1, "sheet.pdf?year=2027"), (7, "albacore/sheet.pdf")])
def test_the_overviews_sheet_moves_on_when_the_next_year_falls_due(site, monkeypatch, start, sheet):
    set_today(monkeypatch, date(2026, 10, 10))
    adopt(site.manager, assessed_stock(site), year=2026, season_start=start)
    assert f'{sheet}"' in site.manager.get("/stocks/albacore").text
