"""From a logbook to the stock's index: the API, the pages, and what strangers get."""

import io
import json
import re
import zipfile

import pytest
from sqlalchemy import select

from app.core.resources import EXAMPLES
from app.subjects.analyses.cpue import pages
from app.subjects.records.runs.models import Run
from tests.support.clients import add_stock, ok, start_run
from tests.support.logbooks import only, trips, written
from tests.support.walking import words

API, NAME = "/api/v1/stocks/hake", "Standardised CPUE"
BOOK = trips(per_year=40, zeros=0.2)


def send(site, columns):
    return ok(site.manager.post(f"{API}/uploads?commit=true", files={"file": ("trips.csv", written(columns))}))


def fitted(site):
    """Execute the newest standardisation, and none of the assessments."""
    with site.database.session() as session:
        for run in session.scalars(select(Run).where(Run.state == "queued", Run.method != "cpue")):
            run.state = "cancelled"
    site.work()
    return ok(site.manager.get(f"{API}/cpue"))


def adopt(site, **body):
    return ok(site.manager.post(f"/api/v1/runs/{fitted(site)['run_id']}/index", json=body or None))


def data(site, client=None, **query):
    return ok((client or site.manager).get(f"{API}/data", params=query))


def test_a_logbook_is_fitted_adopted_and_refitted_with_the_assessment_following(any_site):
    site = any_site
    add_stock(site.manager, "hake")
    first = send(site, only(BOOK, BOOK["year"] < 2021))
    assert any("sum of a logbook's trips" in each["text"] for each in first["warnings"])
    old = fitted(site)
    assert (old["model"], old["index_name"]) == ("delta_lognormal", None)
    done = adopt(site)
    assert (done["version"], fitted(site)["index_name"], adopt(site)["changes_data"]) == (2, NAME, False)
    assert data(site)["index"] == {NAME: pytest.approx(old["index"], rel=1e-5)}
    assert "newer data" not in site.manager.get("/stocks/hake/cpue").text

    more = send(site, only(BOOK, BOOK["year"] == 2021))
    assert [each["kind"] for each in more["warnings"]] == ["partial_sum"]
    assessment = ok(site.manager.get(f"/api/v1/runs/{more['run_id']}"))
    assert (assessment["method"], assessment["data_version"]) == ("assessment", 3)
    new = fitted(site)
    assert (data(site)["index"], new["index_name"]) == ({NAME: pytest.approx(new["index"], rel=1e-5)}, NAME)
    assert data(site)["index_origin"][NAME]["standardisation"]["records"] == 480
    assert site.manager.post(f"/api/v1/runs/{old['run_id']}/index").status_code == 409
    assert site.manager.post(f"/api/v1/runs/{more['run_id']}/index").status_code == 422
    by_hand = {"kind": "index", "series": NAME, "year": 2020, "value": 2, "reason": "Looks low"}
    assert "fitted to the trips" in site.manager.post(f"{API}/data/corrections", json=by_hand).text

    assert site.client("viewer").delete(f"{API}/cpue/index").status_code == 403
    assert ok(site.manager.delete(f"{API}/cpue/index"))["version"] == 4
    assert list(data(site)["index"]) == ["cpue"]


def test_the_model_is_changed_on_the_tab_and_replaces_the_one_in_use(site, monkeypatch):
    add_stock(site.manager, "hake")
    assert "No logbook yet" in site.manager.get("/stocks/hake/cpue").text
    send(site, BOOK)
    adopt(site, name="Fleet")
    form = {"model": "delta_gamma", "column": ["Vessel", "Area", "month"], "use": ["factors", "", "linear"]}
    assert "no column" in site.manager.post("/stocks/hake/cpue", data=form | {"column": ["Boat"]}).text
    site.manager.post("/stocks/hake/cpue", data=form)
    found = fitted(site)
    assert (found["model"], found["factors"], found["linear"]) == ("delta_gamma", ["Vessel"], ["month"])
    monkeypatch.setattr(pages, "MOST_ROWS", 15)
    for address in ("/stocks/hake/cpue", f"/runs/{found['run_id']}"):
        page = site.manager.get(address).text
        assert "place of “Fleet”, which has another model" in page
        assert "Its 16 rows are in the download" in page
    adopt(site)
    assert [each["standardisation"]["model"] for each in data(site)["index_origin"].values()] == ["delta_gamma"]


def test_the_command_line_adopts_and_withdraws_an_index_and_queues_the_usual_assessment(site, cardume):
    def command(name, *flags):
        return cardume(name, "hake", *flags, "--data-dir", site.settings.data_dir)

    def queued(done):
        run = ok(site.manager.get(f"/api/v1/runs/{re.search(r'Run ([0-9]+) is queued', done.out)[1]}"))
        return run["method"], run["data_version"], run["exploratory"], run["settings"]["start_state"]

    add_stock(site.manager, "hake")
    assert "Upload a logbook" in command("index").err
    send(site, BOOK)
    fitted(site)
    assert "does not use this index yet" in command("index").out
    assert [command("index", *flags).status for flags in (["--adopt", "--withdraw"], ["--name", "Fleet"])] == [2, 2]
    done = command("index", "--adopt", "--name", "Fleet")
    assert ("uses this index" in done.out, queued(done)[1], list(data(site)["index"])) == (True, 2, ["Fleet"])
    assert (queued(command("index", "--withdraw"))[1], list(data(site)["index"])) == (3, ["cpue"])
    done = command("reassess", "--settings", '{"start_state": "unfished"}')
    assert queued(done) == ("assessment", 3, False, "unfished")
    assert "Did you mean" in command("reassess", "--settings", '{"start_stat": "unfished"}').err


def everything(site, client):
    """What a client can read of the stock and its runs, by address."""
    with site.database.session() as session:
        ids = session.scalars(select(Run.id).filter_by(state="succeeded")).all()
    addresses = [f"/stocks/hake{tail}" for tail in ("", "/cpue", "/data", "/runs", "/data/compare?old=0")]
    tails = ("cpue", "data", "data/origins", "data/versions", "runs", "status", "tables.xlsx", "report.pdf")
    addresses += [f"{API}/{tail}" for tail in tails] + [f"/runs/{each}" for each in ids]
    tails = ("", "/tables.xlsx", "/tables/levels.csv", "/bundle.zip", "/draws.npz")
    addresses += [f"/api/v1/runs/{each}{tail}" for each in ids for tail in tails]
    return {address: client.get(address) for address in addresses}


def test_strangers_get_the_named_index_and_no_vessel_ground_or_header(site):
    add_stock(site.manager, "hake", public=True)
    send(site, BOOK | {"Area": BOOK["Area"] + " Hideout"})
    run_id = fitted(site)["run_id"]
    start_run(site.manager, "hake", "assessment", {"indices": ["cpue"]})
    followed = ok(site.manager.post(f"/api/v1/runs/{run_id}/index"))["run_id"]
    assert ok(site.manager.get(f"/api/v1/runs/{followed}"))["settings"]["indices"] == [NAME]
    fitted(site)
    site.run("hake", "assessment")
    ok(site.manager.patch(f"{API}/publication", json={"names": {f"index/{NAME}": "Fleet index"}}))
    seen = everything(site, site.client())
    assert [address for address, reply in seen.items() if re.search("acme|hideout", words(reply.content))] == []
    assert seen[f"{API}/report.pdf"].is_success
    assert seen[f"{API}/cpue"].status_code == 401
    assert ["/hake/cpue" in each.get("/stocks/hake").text for each in (site.manager, site.client())] == [True, False]
    shown = seen[f"{API}/data"].json()
    assert (list(shown["index"]), shown["index_origin"], shown["records"]) == (["Fleet index"], {}, {})
    assert "acme 3" in words(site.manager.get(f"/api/v1/runs/{run_id}/tables.xlsx").content)
    assert "better boats joined" in " ".join(words(site.manager.get(f"{API}/report.pdf").content).split())
    bundle = zipfile.ZipFile(io.BytesIO(site.client("viewer").get(f"/api/v1/runs/{run_id}/bundle.zip").content))
    assert [json.loads(bundle.read(name))["records"] for name in bundle.namelist() if name.startswith("data/")] == [{}]

    two_boats = only(BOOK, BOOK["year"] == 2021) | {"Vessel": BOOK["Vessel"][:40].copy()}
    two_boats["Vessel"][:] = ["Acme 1", "Acme 2"] * 20
    send(site, two_boats)
    for version in (2, 3):
        shown = data(site, site.client(), version=version)
        assert (shown["index"], shown["index_se"], shown["catch"]) == ({}, {}, {})
    assert site.client().get(f"{API}/status").status_code in (401, 404)
    remarks = {each["key"]: each["remark"] for each in ok(site.manager.get(f"{API}/publication"))["items"]}
    assert "fewer than three vessels" in remarks[f"index/{NAME}"]
    assert "if you name it" in remarks["catch/catch"]


@pytest.fixture
def url(site):
    from tests.support.browser import served

    with served(site) as address:
        yield address


def test_from_a_logbook_alone_to_a_status_and_a_tac(site, url, page):
    from playwright.sync_api import expect

    from tests.support.browser import draw_charts
    from tests.support.inspection import faults_of

    client = site.manager
    add_stock(client, "hake")
    page.set_extra_http_headers({"Authorization": client.headers["Authorization"]})
    page.goto(f"{url}/stocks/hake/data")
    page.set_input_files("[name=file]", EXAMPLES / "croaker-simulated-trips.csv")
    page.get_by_role("button", name="Confirm as version 1").click()
    page.wait_for_url("**/stocks/hake")
    fitted(site)
    page.get_by_role("link", name="See the catch rates").click()
    expect(page.locator(".answer")).to_contain_text("Better boats joined after 2015", timeout=120_000)
    for folded in ("#cpue-steps", "#cpue-factors"):
        page.click(f"{folded} > summary")
    assert draw_charts(page) == ["index", "models", "steps", "influence", *(f"influence-{n}" for n in (1, 2, 3, 4))]
    assert faults_of(page, "en") == []

    page.get_by_role("button", name="Use it in the assessment").click()
    page.wait_for_url("**/stocks/hake")
    site.work()
    expect(page.locator("main")).to_contain_text(NAME, timeout=240_000)
    status, tac = ok(client.get(f"{API}/status")), ok(client.get(f"{API}/tac"))
    assert (status["colour"], status["data_version"], tac["run_id"]) == ("red", 2, status["run_id"])
    for said in ("Probably overfished", "Recommended catch for", "The catch is the sum of a logbook's trips"):
        expect(page.locator("main")).to_contain_text(said)
    evidence = ok(client.get(f"/api/v1/runs/{status['run_id']}"))["result"]["indices"]
    assert [each["name"] for each in evidence] == [NAME]
