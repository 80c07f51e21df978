"""What confirming new data does to a stock's status."""

import pytest

from tests.support.assessed import assess, assessed_stock
from tests.support.clients import ALBACORE, add_stock, ok

NEXT_YEAR = ("1990.csv", b"year,catch (t),cpue\n1990,24000,21.5\n")


def confirm(site, slug, file):
    """Upload a file, and give the run that it queued."""
    ok(site.manager.post(f"/api/v1/stocks/{slug}/uploads?commit=true", files={"file": file}))
    newest = ok(site.manager.get(f"/api/v1/stocks/{slug}/runs"))["items"][0]
    return ok(site.manager.get(f"/api/v1/runs/{newest['id']}"))


def test_an_ensemble_is_made_again_and_old_runs_never_pass_for_new(site):
    add_stock(site.manager, "albacore", ALBACORE)
    members = {curve: site.run("albacore", "production", {"curve": curve})["id"] for curve in ("schaefer", "fox")}
    site.run("albacore", "ensemble", {"weights": {"schaefer": 3, "fox": 1}}, sources=members)

    first = confirm(site, "albacore", ("draft.csv", NEXT_YEAR[1].replace(b"24000", b"23000")))
    # That ensemble still waits in the queue, and has made none of its members.
    queued = confirm(site, "albacore", NEXT_YEAR)
    assert (queued["data_version"], queued["method"]) == (3, "ensemble")
    ok(site.manager.post(f"/api/v1/runs/{first['id']}/cancel"))
    site.work(until=queued["id"])
    result = ok(site.manager.get(f"/api/v1/runs/{queued['id']}"))["result"]
    assert {each["label"]: each["weight"] for each in result["members"]} == {"schaefer": 0.75, "fox": 0.25}
    assert result["status"]["year"] == 1990
    assert "Where the runs disagree" in site.manager.get(f"/runs/{queued['id']}").text

    assert site.run("albacore", "ensemble", sources=members)["data_version"] == 1
    assert ok(site.manager.get("/api/v1/stocks/albacore/status"))["run_id"] == queued["id"]


def test_new_data_keep_the_method_and_a_switch_keeps_what_the_manager_had_said(site):
    rows = [line.split(",") for line in ALBACORE.read_text().splitlines()]
    catches, index = ("\n".join(f"{row[0]},{row[at]}" for row in rows).encode() for at in (1, 2))
    add_stock(site.manager, "albacore", ("catches.csv", catches))
    said = {"resilience": "low", "catch_scenario": [{"multiplier": 1.3}], "target_probability": 0.9}
    assert site.run("albacore", "catch-only", said)["result"]["diagnostics"]["converged"]

    assert confirm(site, "albacore", ("index.csv", index))["method"] == "catch-only"
    switched = ok(site.manager.post("/api/v1/stocks/albacore/assessment", json={}), 202)
    queued = ok(site.manager.get(f"/api/v1/runs/{switched['id']}"))
    settings = queued["settings"]
    assert (queued["method"], settings["resilience"], settings["target_probability"]) == ("assessment", "low", 0.9)
    assert settings["catch_scenario"][0]["multiplier"] == 1.3


@pytest.mark.parametrize(("settings", "target"), [({"target_year": 1996}, 1996), ({}, 2000)])
def test_only_a_default_target_year_moves_with_the_first_tac_year(site, settings, target):
    add_stock(site.manager, "albacore", ALBACORE)
    run = site.run("albacore", "production", settings)
    later = ok(site.manager.get(f"/api/v1/runs/{run['id']}/what-if", params={"first_tac_year": 1991}))
    assert later["advice"]["target_year"] == target


def test_a_run_that_is_not_the_status_says_so(site):
    earlier = assessed_stock(site)
    status = assess(site, "albacore")
    said = ["not the stock&#39;s answer" in site.manager.get(f"/runs/{each}").text for each in (earlier, status)]
    assert said == [True, False]
