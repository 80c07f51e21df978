"""Companies' names and numbers are planted everywhere in a public stock, and no stranger's request may find one."""

import json
import re
from contextlib import closing

import pytest
from sqlalchemy import select, update

from app.platform.settings import Settings
from app.subjects.admin.accounts.settings import AccessSettings
from app.subjects.records.runs.models import Run
from app.subjects.records.stocks import strangers
from tests.support.clients import ALBACORE, ok
from tests.support.furnished import CONFIDENTIAL, SLUG, finished_runs, furnished
from tests.support.site import Site
from tests.support.walking import is_write, sent_to_sign_in, shows, stranger, walk, words

pytestmark = pytest.mark.slow
STOCK = f"/api/v1/stocks/{SLUG}"
OWN = "Zebedee Ltd landings (t)"
# The company's landings all end in these digits, its index in those, and a setting is the third.
NUMBERS = re.compile(r"\b7,?\d\d\d\.4373\b|\.918273|31,?415\.9")


def _plant(site):
    """A second catch series, which is one company's, and names in every place that a user can type one."""
    client, years = site.manager, [int(line.split(",")[0]) for line in ALBACORE.read_text().splitlines()[1:]]
    data = ok(client.get(f"{STOCK}/data"))
    (total,), (cpue,) = data["catch"], data["index"]
    index = {year: round(value) + 0.918273 for year, value in data["index"][cpue].items()}
    planted = {
        "catch": {OWN: {year: 7000.4373 + 9 * (year - 1960) for year in years}},
        "index": {"Zebedee fleet": index},
    }
    planted |= {"index_units": {"Zebedee fleet": "kg per Zebedee day"}}
    planted |= {"lengths": {"Zebedee port": {1980: {"unit": "cm", "width": 1, "counts": {30: 7123.4373}}}}}
    send(client, "Zebedee Ltd.json", planted, series={f"catch/{OWN}": OWN, "index/Zebedee fleet": "Zebedee fleet"})
    history = ok(client.get(f"{STOCK}/life-history"))
    history["growth"][0]["source"] = history["credit"] = "Zebedee's report"
    ok(client.put(f"{STOCK}/life-history", json=history))
    rules = [{"name": "Zebedee's rule", "base": "AvC"}]
    ok(client.patch(f"{STOCK}/strategies/plan", json={"rules": rules, "last_tac": 31415.9}))
    for name, source in (("Zebedee's guess", total), ("Zebedee alone", OWN)):
        ok(client.post(f"{STOCK}/scenarios", json={"name": name, "rows": [{"source": source, "multiplier": 1.1}]}))
    twice = {"Zebedee low": [{"source": total}], "Zebedee high": [{"source": total, "multiplier": 1.2}]}
    runs = {}
    for key, method, settings in (
        ("company", "catch-only", {"catch_series": OWN}),
        ("on company", "tac", {}),
        ("scenarios", "scenarios", {"method": "catch-only", "settings": {}, "scenarios": twice}),
        ("total", "production", {"catch_series": total}),
        ("usual", "assessment", {"catch_series": total, "sizes": "simple"}),
        ("on total", "tac", {"catch_series": total, "depletion": 0.4}),
    ):
        with site.database.session() as session:
            session.execute(update(Run).filter_by(state="queued").values(state="cancelled"))
        runs[key] = site.run(SLUG, method, settings, label="For Zebedee")
        assert runs[key]["state"] == "succeeded", runs[key]["error"]
    for year, key in ((1991, "company"), (1992, "total")):
        ok(client.post(f"{STOCK}/advice", json={"run_id": runs[key]["id"], "year": year, "tac": 9000}))
    with site.database.session() as session:
        failed = Run.id == select(Run.id).filter_by(state="cancelled", role="main").limit(1).scalar_subquery()
        session.execute(update(Run).where(failed).values(state="failed", error=["Zebedee landed 7123.4373 t."]))
    ok(client.patch(f"{STOCK}/publication", json={"public": True, "names": {f"catch/{total}": "Total landings"}}))
    return {key: run["id"] for key, run in runs.items()}


def send(client, name, data, **decisions):
    sent = ok(client.post(f"{STOCK}/uploads", files={"file": (name, json.dumps(data).encode())}))
    ok(client.post(f"/api/v1/uploads/{sent['id']}/commit", json=decisions))


@pytest.fixture(scope="module")
def planted(tmp_path_factory):
    unlimited = AccessSettings(stranger_requests_per_minute=0, stranger_downloads_per_minute=0)
    with closing(Site(Settings(data_dir=furnished(tmp_path_factory)), unlimited)) as site:
        yield site, _plant(site)


def leaks(reply):
    return shows(reply, CONFIDENTIAL) or NUMBERS.search(words(reply.content))


def test_no_route_gives_a_stranger_a_planted_name_or_number(planted):
    site, runs = planted
    with site.database.session() as session:
        others = session.scalars(select(Run.id).where((Run.state == "failed") | (Run.role == "step"))).all()
    ids = sorted({*runs.values(), *finished_runs(site).values(), *others[:2]})
    # The manager comes first, so that whatever is cached holds the secrets.
    pages = list(walk(site, site.manager, run_ids=ids, only=lambda name: re.match(r"GET /(runs|stocks)/{\w+}$", name)))
    assert sum(bool(leaks(reply)) for _name, reply in pages) >= len(runs)
    assert NUMBERS.search(site.manager.get(f"{STOCK}/data").text)
    assert shows(site.manager.get(f"{STOCK}/report.pdf"), CONFIDENTIAL)

    def of_stocks(name):
        return not is_write(name) and re.search("stocks|runs|summary|compar|GET /$", name)

    replies = list(walk(site, stranger(site), run_ids=ids, every_format=True, only=of_stocks))
    assert {(name, reply.url.path) for name, reply in replies if leaks(reply)} == set()
    served = {name for name, reply in replies if reply.is_success}
    assert {f"GET /api/v1/stocks/{{slug}}/{part}" for part in ("data", "status", "report.pdf", "tables.xlsx")} <= served
    tabs = {f"GET /stocks/{{slug}}/{tab.path}".rstrip("/") for tab in site.app.state.tabs}
    assert tabs - served == {"GET /stocks/{slug}/cpue"}
    assert all(sent_to_sign_in(reply) for name, reply in replies if "draws" in name or "bundle" in name)


def test_a_result_on_one_companys_catch_is_withheld_with_all_that_builds_on_it(planted):
    site, runs = planted
    client = stranger(site)
    codes = {key: client.get(f"/api/v1/runs/{run_id}").status_code for key, run_id in runs.items()}
    assert codes == {"company": 401, "on company": 401, "scenarios": 200, "total": 200, "usual": 200, "on total": 200}
    assert client.get(f"/api/v1/runs/{finished_runs(site)['cohort']}").status_code == 200
    assert runs["company"] not in [run["id"] for run in ok(client.get(f"{STOCK}/runs"))["items"]]
    decided = {each["year"]: each for each in ok(client.get(f"{STOCK}/advice"))["items"]}
    assert (decided[1991]["tac"], decided[1991]["basis"]["advised"]) == (9000, None)
    assert decided[1992]["basis"]["advised"] > 0


def test_strangers_get_the_named_total_and_the_same_answer_but_no_unnamed_index(planted):
    site, runs = planted
    theirs, own = (ok(each.get(f"/api/v1/runs/{runs['total']}"))["result"] for each in (stranger(site), site.manager))
    assert (theirs["estimates"], theirs["advice"]) == (own["estimates"], own["advice"])
    assert (theirs["indices"], len(own["indices"])) == ([], 2)
    data = ok(stranger(site).get(f"{STOCK}/data"))
    assert {kind: list(data[kind]) for kind in data if data[kind]} == {
        "catch": ["Total landings"],
        "export_classes": ["All exporters"],
    }


def test_a_stranger_cannot_have_a_large_spreadsheet_made(planted, monkeypatch):
    site, runs = planted
    run = f"/api/v1/runs/{runs['total']}"
    monkeypatch.setattr(strangers, "MOST_CELLS", 10)
    monkeypatch.setattr("app.subjects.decisions.summary.service.MOST_FOR_STRANGERS", 0)
    for address in (f"{run}/tables.xlsx", f"{run}/tables/estimates.csv", f"{STOCK}/tables.xlsx", "/api/v1/summary.csv"):
        assert (site.client().get(address).status_code, site.manager.get(address).status_code) == (401, 200), address
