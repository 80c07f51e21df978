import csv
import re

from app.subjects.records.batches import pages, service
from app.subjects.records.batches.models import Batch
from tests.support.clients import add_stock, ok
from tests.support.pages import change, press
from tests.support.stacked import SETTINGS, stacked

API = "/api/v1/batches"


def send(client, content=None, *, commit=False, table=None, **form):
    files = {"file": ("all.csv", content or stacked())} | ({"settings_table": ("priors.csv", table)} if table else {})
    return client.post(API, params={"commit": commit}, files=files, data=form)


def outline(batch):
    return {each["name"]: (each["action"], each["state"]) for each in batch["stocks"]}


def stocks(client):
    return [stock["slug"] for stock in ok(client.get("/api/v1/stocks"))["items"]]


def test_one_file_creates_and_assesses_many_stocks(site):
    client = site.manager
    batch = ok(send(client, table=SETTINGS, method="catch-only"), 201)
    planned = {"Cod": ("create", "ready"), "Short": ("create", "refused"), "Negative": ("skip", "refused")}
    assert outline(batch) == planned | {"=Hake": ("create", "ready")}
    assert (batch["state"], stocks(client)) == ("preview", [])

    address = f"{API}/{batch['id']}"
    started = ok(client.post(f"{address}/commit"))
    assert ok(client.post(f"{address}/commit")) == started
    assert (started["state"], started["progress"], stocks(client)) == ("running", 0, ["cod", "short", "hake"])
    site.work(until=started["stocks"][0]["run"])
    assert ok(client.get(address))["progress"] == 0.5
    assert "50% done" in client.get(f"/batches/{batch['id']}").text
    site.work(until=started["stocks"][3]["run"])
    done = ok(client.get(address))
    assert (done["state"], done["counts"]) == ("finished", {"refused": 2, "succeeded": 2})

    cod = ok(client.get(f"/api/v1/runs/{done['stocks'][0]['run']}"))["result"]
    assert cod["priors"]["r"] == [0.3, 0.7]
    rows = list(csv.DictReader(client.get(f"{address}/summary.csv").content.decode("utf-8-sig").splitlines()))
    assert float(rows[0]["MSY (t)"]) == cod["estimates"]["msy"]["median"]
    assert "at least 10" in rows[1]["Messages"]
    assert 'data-name="kobe-stocks"' in client.get(f"/batches/{batch['id']}").text
    assert client.get(f"{address}/files/data").content == stacked()

    again = ok(send(client, stacked(years=15), commit=True))
    assert ok(client.get(f"/api/v1/runs/{again['stocks'][0]['run']}"))["settings"]["r"] == [0.3, 0.7]


def test_a_second_file_updates_the_same_stocks_even_after_a_rename(any_site):
    client = any_site.manager
    add_stock(client, "cod")
    first = ok(send(client, commit=True))
    ok(client.patch("/api/v1/stocks/hake", json={"name": "Silver hake"}))
    second = ok(send(client, stacked(years=15), commit=True))
    assert [each["action"] for each in first["stocks"]] == ["update", "create", "skip", "create"]
    assert [(each["action"], each["added"]) for each in second["stocks"]] == [
        ("update", 1),
        ("keep", 0),
        ("skip", 0),
        ("keep", 0),
    ]
    assert stocks(client) == ["cod", "short", "hake"]
    assert len(ok(client.get("/api/v1/stocks/cod/data?version=1"))["catch"]["catch"]) == 14
    assert ok(client.post(f"{API}/{second['id']}/cancel"))["counts"] == {"refused": 1, "cancelled": 3}


def test_a_name_that_two_stocks_have_is_never_guessed(site):
    for slug in ("north", "south"):
        add_stock(site.manager, slug, name="Cod")
    cod = ok(send(site.manager, commit=True))["stocks"][0]
    assert (cod["action"], cod["run"]) == ("skip", None)
    assert "north, south" in cod["errors"][0]


def test_batches_need_access_to_all_stocks(site):
    batch = ok(send(site.manager))
    assert send(site.client("viewer")).status_code == 403
    assert site.client().get(f"{API}/{batch['id']}").status_code == 401
    assert (
        site.client("manager", stocks=[add_stock(site.manager, "cod")]).get(f"{API}/{batch['id']}").status_code == 403
    )


def test_the_page_previews_confirms_and_refuses_in_place(site):
    files = {"file": ("all.csv", stacked()), "settings_table": ("", b"")}
    refused = site.manager.post("/batches", files=files, data={"settings": '{"resilience": "low"}'})
    assert (refused.status_code, "Choose the method" in refused.text) == (422, True)
    assert ok(site.manager.get(API))["items"] == []
    preview = site.manager.post("/batches", files=files, data={"unit": "kg"})
    assert "Confirm, and assess 3 stocks" in preview.text
    assert "0% done" in site.manager.post(f"{preview.url.path}/commit").text


def cod_with_history(client):
    ok(
        send(
            client, "stock,year,catch (t)\n" + "".join(f"Cod,{year},1100\n" for year in range(2010, 2025)), commit=True
        )
    )


def test_a_value_far_outside_the_history_is_warned_of_and_never_stored_unseen(site):
    client, text = site.manager, "stock,year,catch (t)\nCod,2025,1100000\nHake,2025,5"
    cod_with_history(client)
    (unseen, _hake) = ok(send(client, text, commit=True))["stocks"]
    assert (unseen["action"], unseen["state"], "kilograms" in unseen["errors"][0]) == ("skip", "refused", True)
    assert "2025" not in ok(client.get("/api/v1/stocks/cod/data"))["catch"]["catch"]
    batch = ok(send(client, text))
    assert [each["kind"] for each in batch["stocks"][0]["warnings"]] == ["outlier"]
    assert "kilograms" in client.get(f"/batches/{batch['id']}").text
    assert ok(client.post(f"{API}/{batch['id']}/commit"))["stocks"][0]["action"] == "update"
    assert "kilograms" in client.get(f"{API}/{batch['id']}/summary.csv").text


def test_what_an_upload_would_ask_leaves_the_stock_as_it_is(site):
    cod_with_history(site.manager)
    for text in ("stock,year,trawl catch (t)\nCod,2025,900", "stock,year,month,catch (t)\nCod,2024,12,90"):
        (cod,) = ok(send(site.manager, text, commit=True))["stocks"]
        assert (cod["action"], cod["state"], "Data tab" in cod["errors"][-1]) == ("skip", "refused", True)
    assert len(ok(site.manager.get("/api/v1/stocks/cod/data/versions"))["items"]) == 1


def drop(client, text):
    return client.post("/batches", files={"file": ("all.csv", text.replace("|", "\n"))})


def test_a_question_about_the_whole_file_is_answered_in_the_preview(any_site):
    client = any_site.manager
    page = press(client, drop(client, "espécie;ano;peso|Pargo;2019;1.234|Cioba;2019;2.000"), "a whole number")
    page = change(client, page, "Unit of “peso”", "kg")
    assert "2.000" not in any_site.client("viewer").get("/batches/1").text
    assert ok(any_site.client("viewer").get(f"{API}/1"))["mapping"] == []
    press(client, page, "Confirm")
    assert ok(client.get("/api/v1/stocks/cioba/data"))["catch"] == {"peso": {"2019": 2}}
    assert change(client, page, "unit", "t").status_code == 409
    assert len(ok(client.get(f"{API}/1"))["stocks"]) == 2


def test_a_file_that_is_refused_is_mapped_by_hand(site):
    client, text = site.manager, "was,wann,wieviel,sonst|Cod,2018,10,1|Cod,2019,12,2|Ling,2019,7,3"
    page = drop(client, text)
    assert "Confirm, and" not in page.text
    for name, role in (("was", "species"), ("wann", "year"), ("wieviel", "catch"), ("sonst", "ignore")):
        page = change(client, page, f"Role of “{name}”", role)
    press(client, page, "Confirm")
    assert (stocks(client), ok(client.get("/api/v1/stocks/ling/data"))["catch"]) == (
        ["cod", "ling"],
        {"wieviel": {"2019": 7}},
    )


def test_a_batch_has_at_most_so_many_stocks(site, monkeypatch):
    monkeypatch.setattr(service, "MAX_STOCKS", 4)
    assert send(site.manager).status_code == 201
    monkeypatch.setattr(service, "MAX_STOCKS", 3)
    assert "at most 3" in ok(send(site.manager), 422)["detail"]


def test_the_page_lists_the_latest_batches(site, monkeypatch):
    monkeypatch.setattr(pages, "_LISTED", 2)
    for _ in range(3):
        ok(send(site.manager, "year,catch\n2019,5"))
    page = site.manager.get("/batches").text
    assert [f'"/batches/{n}"' in page for n in (1, 2, 3)] == [False, True, True]


def test_long_lists_of_faults_and_of_warned_stocks_are_cut_and_say_so(site):
    rows = [f"S{n},{2016 + i},{tonnes}" for n in range(21) for i, tonnes in enumerate((100, 110, 120, 30))]
    faulty = [f"Bad,{2000 + i},-1" for i in range(5)]
    page = drop(site.manager, "|".join(["stock,year,catch (t)", *rows, *faulty])).text
    assert re.search("warnings below for: (.*)", page)[1].count("S") == 20
    assert "… and 2 more." in page


def test_the_answers_for_a_layout_are_remembered_from_the_latest_confirmed_batches(site, monkeypatch):
    def file(year, header="Catch"):
        rows = "".join(f"{name},{year + n},{1000 + n}\n" for name in ("Cod", "Hake") for n in range(2))
        return f"species,year,{header}\n{rows}".encode()

    def options(content, **form):
        batch = ok(send(site.manager, content, commit=True, **form))
        with site.database.session() as session:
            return session.get(Batch, batch["id"]).options

    assert options(file(2010), options='{"unit": "kg"}') == options(file(2012)) == {"unit": "kg"}
    assert ok(site.manager.get("/api/v1/stocks/cod/data"))["catch"]["Catch"]["2013"] == 1.001
    assert options(file(2014, "Catch (t)")) == {}
    monkeypatch.setattr(service, "RECALLED_BATCHES", 1)
    assert options(file(2016)) == {}
