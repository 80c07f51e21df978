import re

import pytest

from app.methods.mortality.life_history import snapper
from app.subjects.analyses.mse import service
from app.subjects.records.runs.service import RunRequest
from app.subjects.records.stocks import service as stocks
from tests.support.assessed import albacore, assessed_stock, pdf_pages, put
from tests.support.clients import ok

STOCK, TAB = "/api/v1/stocks/albacore", "/stocks/albacore/strategies"


@pytest.fixture
def manager(site):
    """Of a stock with an index and no lengths, which lands a fifth of its catch in each of September and October."""
    assessed_stock(site, data=albacore(landed=5000), public=True)
    ok(site.manager.put(f"{STOCK}/life-history", json=snapper().model_dump()))
    ok(site.manager.patch(f"{STOCK}/strategies/plan", json={"procedures": ["CC4", "rb", "rfb"], "years": 6}))
    return site.manager


def evaluated(site):
    run_id = ok(site.manager.get(f"{STOCK}/runs"))["items"][0]["id"]
    site.work(until=run_id)
    return ok(site.manager.get(f"/api/v1/runs/{run_id}"))


def test_the_tab_shows_measures_needs_and_icess_table_and_a_tried_measure_becomes_a_rule(site, manager):
    idle = {"name": "Idle", "base": "CC4", "closed_months": [5]}
    ok(manager.patch(f"{STOCK}/strategies/plan", json={"rules": [idle]}))
    form = {"cut": "19", "discard_mortality": "10", "illegal_kept": "", "displaced": "0"}
    assert "Deaths on release" in manager.post(f"{TAB}/measures", data=form | {"discard_mortality": "110"}).text
    manager.post(f"{TAB}/measures", data=form)
    run = evaluated(site)
    measures = ok(manager.get(f"{STOCK}/strategies"))["measures"][""]
    assert (measures["assumed"]["discard_mortality"], measures["closure"]["closed_months"]) == (0.1, [9])
    assert set(run["result"]["ranking"]) == {"CC4", "rb", "rfb", "Cardume", "Idle"}
    assert run["settings"]["observation"] == "own"

    page = manager.get(TAB).text
    assert page.index('data-name="trade-off"') < page.index("same as a 19% cut") < page.index('id="ranking"')
    assert re.search(r'id="needs".*rfb\.</strong>[^<]*length', page, re.DOTALL)
    assert "closed season changes nothing" in re.search(r'id="rules".*?</ul>', page, re.DOTALL)[0]
    assert ("Adopt rb" in page, "Adopt rfb" in page) == (True, False)
    refused = manager.post(f"{STOCK}/rule", json={"run_id": run["id"], "procedure": "rfb"})
    assert "cannot drive rfb" in ok(refused, 422)["detail"]
    trigger = f"{run['result']['frozen']['index_trigger']:.0f}"
    assert re.search(rf"rb, step by step.*?trigger.*?>{trigger}<", page, re.DOTALL | re.IGNORECASE)
    sheet = pdf_pages(manager.get(f"{STOCK}/sheet.pdf").content)[1]
    assert f"Also closed in September {measures['closure']['spawners'] - 1:+.0%}" in sheet
    assert "10% of released animals die" in sheet
    public = site.client().get(TAB).text
    assert ("same as a 19% cut" in public, "step by step" in public, "Adopt rb" in public) == (
        True,
        False,
        False,
    )
    ok(manager.post(f"{STOCK}/rule", json={"run_id": run["id"], "procedure": "rb"}), 201)
    assert not ok(manager.get(f"{STOCK}/strategies"))["stale"]

    ok(
        manager.patch(
            f"{STOCK}/strategies/plan", json={"objectives": [{"metric": "pmsy", "at_least": 1}, {"at_least": 1}]}
        )
    )
    assert ("Find the effort" in manager.get(TAB).text, "Find the effort" in site.client().get(TAB).text) == (
        True,
        False,
    )

    tried = next(each for each in measures["grid"] if each["min_size"] and len(each["closed_months"]) == 2)
    shown = manager.get(f"/runs/{run['id']}/measure?size_step=1&months=2").text
    assert f"Minimum size of {tried['min_size']:g} cm" in shown
    assert f"{tried['first_landings'] - 1:+.0%}" in shown
    assert manager.get(f"/runs/{run['id']}/measure?months=7").status_code == 404
    started = manager.get(re.search(r'href="([^"#]*)#rules"', shown)[1].replace("&amp;", "&")).text
    assert re.findall(r'name="closed_months"\s+checked\s+value="(\d+)"', started) == ["9", "10"]
    assert re.search(r'name="discard_mortality"\s+value="10"', started)


def test_controls_are_saved_beside_a_tac_and_bad_ones_are_refused_with_their_cause(manager):
    rule = {"name": "Mine", "base": "CC4", "min_size": "35", "closed_months": ["9", "10"], "effort_cap": "0.9"}
    faults = [
        ({"max_size": "30"}, "must be above the minimum"),
        ({"closed_months": ["13"]}, "13"),
        ({"min_size": "350"}, "Give it in centimetres"),
        ({"min_size": "", "illegal_kept": "5"}, "need “min_size”"),
        ({"effort_cap": "", "tune": "", "tune_by": "effort_cap"}, "to tune “effort_cap”"),
    ]
    for change, words in faults:
        refused = manager.post(f"{TAB}/rules", data=rule | change)
        assert refused.status_code == 422
        assert words in re.search(r'role="alert">.*?</div>', refused.text, re.DOTALL)[0]
    assert ok(manager.get(f"{STOCK}/strategies/plan"))["rules"] == []
    manager.post(f"{TAB}/rules", data=rule | {"displaced": "25", "tune": "", "tune_by": "min_size"})
    (saved,) = ok(manager.get(f"{STOCK}/strategies/plan"))["rules"]
    assert [saved[name] for name in ("closed_months", "displaced", "tune_by", "tune")] == [
        [9, 10],
        0.25,
        "min_size",
        True,
    ]


def test_procedures_follow_the_only_survey_unless_another_index_is_chosen(site, manager):
    def followed(*names, last_ends=2025):
        data = albacore()
        index = dict.fromkeys(names, data.index["CPUE"])
        index[names[-1]] = {year: value for year, value in data.index["CPUE"].items() if year <= last_ends}
        put(site, "albacore", data.model_copy(update={"index": index}))
        with site.database.session() as session:
            request = service.mse_defaults(session, stocks.find(session, "albacore"), RunRequest(method="mse"))
        return request.settings.get("index_series")

    assert [followed("CPUE", "Survey"), followed("Survey", "Acoustic survey")] == ["Survey", None]
    # One that has stopped would leave the simulation with no index, though the CPUE goes on.
    assert [followed("CPUE", "Survey", last_ends=year) for year in (2023, 2022)] == ["Survey", None]
    ok(manager.patch(f"{STOCK}/strategies/plan", json={"index_series": "CPUE"}))
    assert followed("CPUE", "Survey") == "CPUE"
