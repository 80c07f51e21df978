import csv
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from app.web.cookies import SESSION
from tests.support.assessed import albacore, assessed_stock, pdf_pages, set_today
from tests.support.browser import PHONE, draw_charts, overflows, served
from tests.support.clients import add_stock, ok


@pytest.fixture
def address(site):
    with served(site) as url:
        yield url


def saved(page, control):
    with page.expect_download() as download:
        control.press("Enter")
    return download.value.path().read_bytes()


def test_from_the_front_page_to_an_adopted_tac_and_its_files(site, address, page, monkeypatch):
    set_today(monkeypatch)
    assessed_stock(site, data=albacore(landed=7500), name="=Atum <b>")
    add_stock(site.manager, "cod")
    page.context.add_cookies([{"name": SESSION, "value": site.signed_in("manager").cookies[SESSION], "url": address}])
    page.set_viewport_size(PHONE)
    page.goto(address)
    expect(page.get_by_role("button", name="Sign out")).to_be_hidden()
    page.get_by_role("button", name="Menu").click()
    expect(page.get_by_role("button", name="Sign out")).to_be_visible()
    page.keyboard.press("Escape")
    page.get_by_label("Search the stocks").fill("atum")
    expect(page.locator(".stock-name")).to_have_count(1)
    assert "q=atum" in page.url
    rows = list(csv.reader(saved(page, page.get_by_role("button", name="(csv)")).decode("utf-8-sig").splitlines()))
    status = ok(site.manager.get("/api/v1/stocks/albacore/status"))["estimates"]["b_over_bmsy"]
    assert rows[1][-3] == "'=Atum <b>"
    assert float(rows[1][-2]) == pytest.approx(status["median"], rel=1e-4)

    page.click(".stock-name")
    chart = page.locator("figure:has([data-name=b_over_bmsy])")
    rows = list(csv.DictReader(saved(page, chart.get_by_text("csv")).decode("utf-8-sig").splitlines()))
    interval = next(row for row in rows if row["x"] == "2025" and row["lower"])
    assert [float(interval[end]) for end in ("lower", "upper")] == pytest.approx(
        [status["lower"], status["upper"]], rel=1e-4
    )
    assert saved(page, chart.get_by_text("png")).startswith(b"\x89PNG")
    image = ElementTree.fromstring(saved(page, chart.get_by_text("svg", exact=True)))
    assert "=Atum <b>: Biomass" in image.itertext()

    page.get_by_role("link", name="Adopt advice").click()
    page.get_by_label("TAC decided").fill("12250")
    expect(page.locator("#basis")).to_contain_text("With 12,250 t a year")
    page.get_by_role("button", name="Adopt this advice").click()
    expect(page.locator(".answer h2")).to_have_text("The adopted TAC for 2026 is 12,250 t")
    assert draw_charts(page) == ["quota", "advice-record"]
    assert not overflows(page)
    assert "12,250 t" in pdf_pages(saved(page, page.get_by_role("link", name="Sheet of this advice")))[0]
