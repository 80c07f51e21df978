"""A stored stock's sizes become evidence as soon as it has a life history."""

import json

from app.core.resources import EXAMPLES
from app.subjects.records.runs import queue
from app.subjects.records.runs.models import Priority, Run
from tests.support.clients import ALBACORE, add_stock, ok

FILES = [EXAMPLES / f"croaker-simulated-{part}.csv" for part in ("landings", "survey", "lengths")]
HISTORY = json.loads((EXAMPLES / "croaker-simulated-life-history.json").read_text())
API = "/api/v1/stocks/croaker"


def queued(site):
    """The croaker's one waiting assessment, and its steps by label once a worker has made them."""
    add_stock(site.manager, "croaker", *FILES)
    ok(site.manager.put(f"{API}/life-history", json=HISTORY))
    newest, *earlier = ok(site.manager.get(f"{API}/runs"))["items"]
    for run in earlier:
        site.manager.post(f"/api/v1/runs/{run['id']}/cancel")
    return newest["id"]


def steps(site, run_id):
    with site.database.session() as session:
        held = queue.claim(session, worker="test", seconds=60)
        assert queue.job_of(session, held) is None
        return {run.label: run.id for run in session.query(Run).filter_by(parent_id=run_id)}


def test_a_provisional_answer_is_shown_and_then_the_one_status(site):
    client, run = site.manager, queued(site)
    assert f"/runs/{run}/provisional" in client.get("/stocks/croaker").text
    made = steps(site, run)
    site.work(until=made["provisional"])
    for page in ("/stocks/croaker", f"/runs/{run}/provisional"):
        assert "A first answer, which is provisional" in client.get(page).text
    assert client.get(f"{API}/status").status_code == 404
    adopted = client.post(f"{API}/advice", json={"run_id": made["provisional"], "year": 2027, "tac": 100})
    assert adopted.status_code == 422
    assert "converge" in adopted.text or "provisional" in adopted.text

    site.work(until=run)
    assert ok(client.get(f"{API}/status"))["run_id"] == run
    overview = client.get("/stocks/croaker").text
    assert "provisional" not in overview
    assert "dome-shaped selectivity" in client.get(f"/runs/{run}").text
    assert f"/runs/{made['integrated']}" in overview
    assert f"From run {made['lengths']} " in client.get("/stocks/croaker/lengths").text
    assert len(client.get(f"/api/v1/runs/{run}/draws.csv").text.splitlines()) == 2001

    ok(client.patch(API, json={"public": True}))
    assert "The sizes, fitted with the catches" in site.client().get("/stocks/croaker").text


def test_a_run_with_its_own_life_history_does_not_get_the_stocks_mortality(site):
    stored = queued(site)
    request = {"method": "assessment", "settings": {"life_history": HISTORY | {"mortality": [{"m": 0.4}]}}}
    own = ok(site.manager.post(f"{API}/runs", json=request), 202)["id"]
    with site.database.session() as session:
        told = [session.get_one(Run, each).settings["natural_mortality"] for each in (stored, own)]
    assert told == [HISTORY["mortality"][0]["m"], None]


def test_a_run_that_nobody_watches_makes_no_provisional_answer(site):
    run = queued(site)
    with site.database.session() as session:
        session.get_one(Run, run).priority = Priority.BATCH
    assert list(steps(site, run)) == ["lengths", "integrated"]


def test_without_sizes_only_a_new_natural_mortality_is_assessed_again(site):
    add_stock(site.manager, "croaker", ALBACORE)

    def runs_after(history):
        ok(site.manager.put(f"{API}/life-history", json=history))
        return len(ok(site.manager.get(f"{API}/runs"))["items"])

    assert runs_after(HISTORY) == 2
    assert runs_after(HISTORY | {"maturity": [{"l50": 30}]}) == 2
    assert runs_after(HISTORY | {"mortality": [{"m": 0.1}]}) == 3
