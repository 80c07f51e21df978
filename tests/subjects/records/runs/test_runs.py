import pytest

from tests.support.clients import add_stock, ok, start_run


@pytest.fixture
def hake(any_site, mean_catch):
    add_stock(any_site.manager, "hake", mean_catch)
    return any_site


def status_id(site):
    return ok(site.manager.get("/api/v1/stocks/hake/status"))["run_id"]


def test_a_run_records_all_that_it_depends_on(hake):
    run = hake.run("hake", "mean-catch", {"scale": 2}, seed=7)
    assert (run["state"], run["progress"], run["seed"], run["data_version"], run["engine"]) == (
        "succeeded",
        1,
        7,
        1,
        "numpy",
    )
    assert run["settings"]["trusted"] is True
    again = hake.run("hake", "mean-catch", run["settings"], seed=7)
    draws = [hake.manager.get(f"/api/v1/runs/{each['id']}/draws.csv").text for each in (run, again)]
    assert draws[0] == draws[1]
    assert len(draws[0].split()) == 4


def test_a_refused_run_stores_nothing(hake):
    refused = hake.manager.post("/api/v1/stocks/hake/runs", json={"method": "mean-catch", "settings": {"scal": 2}})
    assert "scal" in ok(refused, 422)["detail"]
    assert ok(hake.manager.get("/api/v1/stocks/hake/runs"))["items"] == []


def test_the_status_stays_through_failed_untrusted_and_exploratory_runs(hake):
    good = hake.run("hake", "mean-catch")["id"]
    hake.run("hake", "mean-catch", {"trusted": False})
    hake.run("hake", "mean-catch", exploratory=True)
    failed = hake.run("hake", "mean-catch", {"scale": 13})
    assert (failed["state"], failed["error"], failed["result"]) == ("failed", "Thirteen is unlucky.", None)
    assert status_id(hake) == good
    page = hake.manager.get("/stocks/hake").text
    assert "Thirteen is unlucky." in page
    assert "from an earlier run" in page


def test_a_run_on_old_data_does_not_replace_the_status(hake):
    later = ("later.csv", b"year,catch (t)\n2000,10\n2001,20\n2002,60\n2003,50\n")
    ok(hake.manager.post("/api/v1/stocks/hake/uploads?commit=true", files={"file": later}))
    current = hake.run("hake", "mean-catch")
    old = hake.run("hake", "mean-catch", data_version=1)
    assert (current["result"]["mean"], old["result"]["mean"]) == (35, 30)
    assert status_id(hake) == current["id"]


def test_steps_run_first_and_one_may_fail(hake):
    run = hake.run("hake", "mean-catch", {"parts": [2, 13, 3]})
    assert (run["result"]["sources"], run["result"]["failures"]) == ({"x2": 60, "x3": 90}, ["Thirteen is unlucky."])
    assert [child["state"] for child in run["children"]] == ["succeeded", "failed", "succeeded"]
    assert status_id(hake) == run["id"]


def test_the_answer_does_not_wait_for_slow_checks_and_they_yield_to_the_next_run(hake):
    first = hake.run("hake", "mean-catch", {"slow_check": True})
    hake.run("hake", "mean-catch")
    (check,) = ok(hake.manager.get(f"/api/v1/runs/{first['id']}"))["children"]
    assert (first["state"], check["state"]) == ("succeeded", "queued")
    hake.work()
    assert ok(hake.manager.get(f"/api/v1/runs/{check['id']}"))["result"]["sources"] == {"assessment": 30}


def test_a_source_must_be_a_finished_run_of_the_same_stock(hake, mean_catch):
    add_stock(hake.manager, "other", mean_catch)
    foreign, waiting = hake.run("other", "mean-catch")["id"], start_run(hake.manager, "hake", "mean-catch")
    for source in (foreign, waiting, 9999):
        body = {"method": "mean-catch", "sources": {"old": source}}
        assert "not a finished run" in ok(hake.manager.post("/api/v1/stocks/hake/runs", json=body), 422)["detail"]


def test_the_run_page_follows_a_run_and_can_cancel_it(hake):
    run_id = start_run(hake.manager, "hake", "mean-catch")
    assert "Waiting for its turn" in hake.manager.get(f"/runs/{run_id}/progress").text
    assert "This run was cancelled" in hake.manager.post(f"/runs/{run_id}/cancel").text
    assert hake.manager.get(f"/runs/{run_id}/progress").headers["HX-Refresh"] == "true"
