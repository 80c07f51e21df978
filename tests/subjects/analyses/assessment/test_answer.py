"""One answer for a stock: the same on every page, sheet and route, and for the year that is due."""

import csv
import io
import re
from datetime import date

import openpyxl
import pytest

from app.data.observations import Observations
from app.methods.assessment.record import record
from tests.support.assessed import albacore, assess, pdf_pages, put, set_today
from tests.support.clients import ALBACORE, add_stock, ok

API = "/api/v1/stocks/albacore"


@pytest.fixture(autouse=True)
def _september_2026(monkeypatch):
    set_today(monkeypatch)


def words(response):
    assert response.status_code == 200
    return " ".join(re.sub(r"<script.*?</script>|<[^>]+>", " ", response.text, flags=re.DOTALL).split())


def stock_with(site, data, method, settings=None):
    add_stock(site.manager, "albacore")
    put(site, "albacore", data)
    return assess(site, "albacore", method, settings)


def newest(site):
    return ok(site.manager.get(f"/api/v1/runs/{ok(site.manager.get(f'{API}/runs'))['items'][0]['id']}"))


@pytest.mark.slow
@pytest.mark.parametrize("method", ["assessment", "production"])
def test_each_quantity_has_one_value_everywhere(site, monkeypatch, method):
    run_id, client = stock_with(site, albacore(last=2024), method), site.manager
    for day, year in ((date(2026, 9, 30), 2026), (date(2026, 10, 1), 2027)):
        set_today(monkeypatch, day)
        status, tac = ok(client.get(f"{API}/status")), ok(client.get(f"{API}/tac"))
        advised = status["recommendation"]
        assert advised == tac["recommendation"]
        assert (advised["year"], advised["is_due"], advised["interim_years"][0]) == (year, True, 2025)
        assert (advised["catch"], advised["p_overfishing"]) == tuple(
            tac["advice"][key] for key in ("recommended_catch", "p_overfishing")
        )
        assert advised["p_overfishing"] <= 0.5
        assert tac["tac_table"][0]["years"][0] == year

        pages = [words(client.get(path)) for path in ("/stocks/albacore", f"/runs/{run_id}")]
        sheet = " ".join(pdf_pages(client.get(f"{API}/sheet.pdf").content))
        form = words(client.get("/stocks/albacore/advice/new"))
        for text in (*pages, sheet, form):
            named = re.findall(r"[Rr]ecommended catch for (\d{4}) (?:is )?([\d,.]+) t", text)
            assert set(named) == {(str(year), f"{advised['catch']:,.0f}")}
            assert status["sentence"] in text
        ratio = f"{albacore().catch['Catch'][2024] / status['estimates']['msy']['median']:.2f} times MSY"
        assert all(ratio in text for text in (*pages, sheet, words(client.get("/"))))

        link = re.search(r'href="([^"]*tables/tac\.csv[^"]*)"', client.get("/stocks/albacore").text)[1]
        downloaded = list(csv.reader(io.StringIO(client.get(link).text)))
        assert [float(row[1]) for row in downloaded[1:]] == [row["p_green"][0] for row in tac["tac_table"]]
        book = openpyxl.load_workbook(io.BytesIO(client.get(f"{API}/tables.xlsx").content))
        assert any(advised["catch"] in row for each in book for row in each.iter_rows(values_only=True))


@pytest.mark.slow
def test_older_data_are_less_sure_and_too_old_data_give_no_advice_that_is_due(site, monkeypatch):
    stock_with(site, albacore(), "assessment")
    widths = []
    for year in (2026, 2032):
        set_today(monkeypatch, date(year, 1, 1))
        then = ok(site.manager.get(f"{API}/tac"))["advice"]["b_over_bmsy"]
        widths.append(then["upper"] - then["lower"])
    assert widths[1] > widths[0]
    assert "7 years before this advice" in words(site.manager.get("/stocks/albacore"))
    assert ok(site.manager.get(f"{API}/tac?year=2027"))["recommendation"]["year"] == 2027
    assert site.manager.get(f"{API}/tac?year=2025").status_code == 422

    set_today(monkeypatch, date(2036, 1, 1))
    assert ok(site.manager.get(f"{API}/status"))["recommendation"]["is_due"]
    set_today(monkeypatch, date(2037, 1, 1))
    assert not ok(site.manager.get(f"{API}/status"))["recommendation"]["is_due"]
    assert ok(site.manager.get(f"{API}/tac?year=2037"))["recommendation"]["year"] == 2037
    assert "This is no advice for 2037" in words(site.manager.get("/stocks/albacore"))
    assert "This is no advice for 2037" in pdf_pages(site.manager.get(f"{API}/sheet.pdf").content)[0]


@pytest.mark.slow
def test_an_uncertain_stock_is_neither_green_nor_red_and_gets_a_limit(site):
    stock_with(site, Observations(catch=albacore().catch), "assessment")
    status = ok(site.manager.get(f"{API}/status"))
    assert (status["colour"], status["answer"]["trust"]) == ("uncertain", "poor")
    assert status["recommendation"]["catch"] > 0
    assert 'class="answer uncertain"' in site.manager.get("/stocks/albacore").text
    sheet = pdf_pages(site.manager.get(f"{API}/sheet.pdf").content)
    assert f"With catches alone, Cardume was tried on {record().score('catch').stocks} real stocks" in sheet[0]
    assert "The evidence is poor." in sheet[0]
    assert "What was assumed" in sheet[1]


@pytest.mark.slow
def test_answers_rerun_the_assessment_and_outlast_new_data(site):
    stock_with(site, albacore(last=2024), "assessment")
    assert 'name="start_state"' in site.manager.get("/stocks/albacore").text
    assert "Update the answer" not in site.client("viewer").get("/stocks/albacore").text
    form = {
        "species": "Thunnus alalunga",
        "group": '"tropical_tunas"',
        "start_state": '"unfished"',
        "hyperstable": "false",
    }
    site.manager.post("/stocks/albacore/answers", data=form)
    stock, told = ok(site.manager.get(API)), newest(site)["settings"]
    assert (stock["species"], stock["group"]) == ("Thunnus alalunga", "tropical_tunas")
    assert (told["group"], told["start_state"], told["hyperstable"]) == ("tropical_tunas", "unfished", False)

    ok(site.manager.post(f"{API}/assessment", json={"settings": {"hyperstable": None, "group": None}}), 202)
    told = newest(site)["settings"]
    assert (told["group"], told["start_state"], told["hyperstable"]) == (None, "unfished", None)
    site.work()
    assert '<option value="&#34;unfished&#34;" selected' in " ".join(site.manager.get("/stocks/albacore").text.split())

    later = ("later.csv", b"year,catch (t)\n2025,20000\n")
    ok(site.manager.post(f"{API}/uploads?commit=true", files={"file": later}))
    assert (newest(site)["data_version"], newest(site)["settings"]["start_state"]) == (2, "unfished")
    refused = site.manager.post("/stocks/albacore/answers", data={"start_state": "unfished"})
    assert refused.status_code == 422
    assert "from its list" in refused.text


@pytest.mark.slow
def test_a_status_keeps_its_method_until_a_manager_has_seen_both_and_switches(site):
    old = stock_with(site, albacore(last=2024), "production")
    assert "See both, and choose" in site.manager.get("/stocks/albacore").text
    site.manager.post("/stocks/albacore/switch")
    site.work()
    both, tried = words(site.manager.get("/stocks/albacore/switch")), newest(site)
    assert ok(site.manager.get(f"{API}/status"))["run_id"] == old
    assert ok(site.manager.get(f"{API}/status"))["sentence"] in both

    site.manager.post(f"/runs/{tried['id']}/make-status")
    site.work()
    status = ok(site.manager.get(f"{API}/status"))
    assert (status["method"], status["estimates"]) == ("assessment", tried["result"]["estimates"])
    assert status["sentence"] in both
    assert "See both, and choose" not in site.manager.get("/stocks/albacore").text

    site.manager.post("/stocks/albacore/models/production")
    assert (newest(site)["method"], newest(site)["exploratory"]) == ("production", True)
    again = ok(site.manager.post(f"/api/v1/runs/{old}/make-status"), 202)
    assert (again["method"], again["exploratory"]) == ("production", False)
    assert site.manager.post(f"/api/v1/runs/{again['id']}/make-status").status_code == 422
    # Data that arrive while that choice waits in the queue do not undo it.
    ok(site.manager.post(f"{API}/uploads?commit=true", files={"file": ("later.csv", b"year,catch (t)\n2025,20000\n")}))
    assert (newest(site)["method"], newest(site)["data_version"]) == ("production", 2)


@pytest.mark.parametrize("values", [0, 1, 2, 5, 23])
def test_uploads_suggestions_and_the_form_choose_alike(site, cardume, tmp_path, values):
    head, *rows = ALBACORE.read_text().splitlines()
    rows = [row if at < values else row.rpartition(",")[0] + "," for at, row in enumerate(rows)]
    (path := tmp_path / "stock.csv").write_text("\n".join([head, *rows]))
    add_stock(site.manager, "albacore", path)
    assert newest(site)["method"] == "assessment"
    assert ok(site.manager.get(f"{API}/suggestion"))["method"] == "assessment"
    assert cardume("suggest", path, "--json").json["method"] == "assessment"
    assert 'name="method" value="assessment"' in " ".join(site.manager.get("/stocks/albacore/runs/new").text.split())


def test_anyone_can_read_the_record(site, cardume):
    scored = record().score("index")
    assert record().score("real_index").brier_ratio >= 1, "the page says that these show no skill"
    assert f"{scored.called_right:.0%}" in words(site.client().get("/track-record"))
    assert ok(site.client().get("/api/v1/track-record")) == cardume("track-record", "--json").json
    assert f"on {scored.stocks} real stocks" in cardume("track-record").out
