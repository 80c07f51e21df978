"""A manager's first day and next year, in a browser and in Portuguese."""

import re

import pytest
from playwright.sync_api import Error, expect

from app.core.i18n import _, speaking
from app.subjects.admin.accounts.service import create_setup_link
from app.web.cookies import SESSION
from tests.support.assessed import pdf_pages
from tests.support.browser import served, watched_page
from tests.support.clients import ALBACORE, PASSWORD, ok
from tests.support.inspection import barriers, faults_of


def landings(last_year):
    """The albacore as a Brazilian office might keep it: a title, two species, decimal commas, a total, a footnote."""
    rows = [line.split(",") for line in ALBACORE.read_text().splitlines()[1:] if int(line[:4]) <= last_year]
    lines = ["Desembarques anuais;;;", ";;;", "Ano;Espécie;Produção (t);CPUE"]
    for year, catch, cpue in rows:
        tonnes = f"{float(catch):_.1f}".replace(".", ",").replace("_", ".")
        lines += [f"{year};Albacora;{tonnes};{cpue.replace('.', ',')}", f"{year};Bonito;10,5;"]
    total = sum(float(catch) + 10.5 for _year, catch, _cpue in rows)
    lines += [f"Total;;{total:.1f};".replace(".", ","), "Fonte: relatório anual;;;"]
    return {
        "name": f"desembarques-{last_year}.csv",
        "mimeType": "text/csv",
        "buffer": "\r\n".join(lines).encode("cp1252"),
    }


class Walk:
    def __init__(self, page):
        self.page, self.faults, self.clicks = page, {}, []
        # The browser counts the clicks, so that no step of the test can make one unseen.
        page.expose_function("clicked", lambda tag: self.clicks.append(tag))
        page.add_init_script("addEventListener('pointerdown', (event) => clicked(event.target.tagName))")

    def look(self, name):
        self.page.wait_for_load_state()
        if found := faults_of(self.page, "pt_BR"):
            self.faults[name] = found

    def press(self, english, role="button", **values):
        with speaking("pt_BR"):
            name = str(_(english, **values))
        with self.page.expect_navigation():
            self.page.get_by_role(role, name=name, exact=True).first.click()

    def drop(self, file):
        with self.page.expect_file_chooser() as chooser:
            self.page.locator(".drop").first.click()
        with self.page.expect_navigation():
            chooser.value.set_files(file)

    def wait_for(self, site):
        """The page shows the run's progress, and then the result by itself."""
        expect(self.page.locator("progress")).to_be_visible()
        with self.page.expect_navigation():
            site.work()

    def sheet(self):
        with self.page.expect_download() as download:
            self.page.locator("a[href$='sheet.pdf']").first.click()
        return pdf_pages(download.value.path().read_bytes())


@pytest.fixture
def address(site):
    with served(site) as url:
        yield url


def test_from_first_start_to_next_years_update(site, address, browser):
    page, console = watched_page(browser, locale="pt-BR")
    walk = Walk(page)

    with site.database.session() as session:
        secret = create_setup_link(session)
    page.goto(f"{address}/setup/{secret}")
    walk.look("setup")
    for name, value in {"name": "Gestão", "email": "gestao@example.org", "password": PASSWORD}.items():
        page.fill(f"[name={name}]", value)
    walk.press("Create the account")
    walk.look("no stocks")

    page.fill("[name=name]", "Albacora do Atlântico Sul")
    walk.press("Add the stock")
    walk.look("no data")
    stock = page.url.removesuffix("/data")

    walk.drop(landings(1988))
    walk.look("question")
    walk.press("Albacora")
    walk.look("preview")
    walk.press("Confirm as version {n}", n=1)
    walk.wait_for(site)
    expect(page.locator(".answer h2")).to_contain_text("sobrepesca")
    assert "sobrepesca" in walk.sheet()[0]
    # Even with a file that raises a question, and with no method chosen.
    assert len(walk.clicks) == 6
    assert page.locator(".tabs a, .more-menu").count() <= 5
    expect(page.locator(".stats").first).to_contain_text("25.900")
    expect(page.locator("#tac table").first).to_contain_text("1998")
    page.click("#what-if summary")
    walk.look("status")

    page.fill("#catch", "400000")
    expect(page.locator("#projection .stat").first).to_contain_text(re.compile(r"(<1|\b0)%"))

    page.locator("#questions summary").click()
    page.select_option("#questions [name=start_state]", '"unfished"')
    walk.press("Update the answer")
    walk.wait_for(site)
    expect(page.locator("#questions details [name=start_state]")).to_have_value('"unfished"')

    page.goto(f"{stock}/life-history/edit?example=true")
    page.evaluate("document.querySelectorAll('[name$=\".source\"]').forEach((field) => (field.value = 'Simulado'))")
    walk.press("Save the life history")
    ok(site.manager.patch(f"/api/v1{stock.removeprefix(address)}/strategies/plan", json={"years": 4, "measures": None}))
    walk.press("Strategies", "link")
    walk.press("Evaluate the procedures")
    walk.wait_for(site)
    expect(page.locator(".answer h2")).to_be_visible()
    walk.look("strategies")

    walk.press("Overview", "link")
    walk.press("Adopt advice", "link")
    page.fill("#adopt [name=tac]", "12500")
    page.fill("#adopt [name=note]", "Portaria de teste")
    walk.press("Adopt this advice")
    expect(page.locator("main")).to_contain_text("12.500")
    walk.look("advice")

    walk.press("Overview", "link")
    pages = walk.sheet()
    assert len(pages) == 2
    assert all(words in pages[0] for words in ("Albacora do Atlântico Sul", "12.500", "sobrepesca"))

    # Next year's file has the same layout, so it is not asked about again.
    walk.press("Data", "link")
    walk.drop(landings(1989))
    walk.press("Confirm as version {n}", n=2)
    walk.wait_for(site)
    expect(page.locator(".plot[data-name=y_over_msy]")).to_have_attribute("aria-label", re.compile("Em 1989"))
    expect(page.locator(".advice-bar")).to_contain_text("12.500")
    walk.look("updated status")
    walk.press("Estimates, fit, checks and downloads", "link")
    walk.look("run")
    walk.press("How often is Cardume right?", "link")
    walk.look("record")
    walk.press("Stocks", "link")
    walk.look("front page")

    page.context.close()
    assert walk.faults == {}
    assert console == []


def test_a_lost_connection_or_an_expired_sign_in_loses_nothing(site, address, browser):
    def sign_in(role):
        page.context.add_cookies([{"name": SESSION, "value": site.signed_in(role).cookies[SESSION], "url": address}])

    page, _console = watched_page(browser)
    sign_in("manager")
    page.goto(f"{address}/new-stock")
    page.fill("[name=name]", "Hake")

    page.context.set_offline(True)
    page.keyboard.press("Enter")
    expect(page.locator("#alerts")).to_contain_text("not answering")
    page.context.set_offline(False)

    page.context.clear_cookies()
    page.keyboard.press("Enter")
    expect(page.locator("#alerts")).to_contain_text("sign-in has expired")

    sign_in("admin")
    page.keyboard.press("Enter")
    page.wait_for_url("**/stocks/hake/data")
    page.context.close()


def test_the_checks_of_a_page_find_what_is_wrong(address, browser):
    page, faults = watched_page(browser)
    page.set_content('<html lang="en"><title>A</title><p style="color: #ddd">Pale</p><input>')
    assert {rule for rule, _html in barriers(page)} == {"color-contrast", "label"}
    # The test's own server, under another name.
    with pytest.raises(Error, match="ERR_NAME_NOT_RESOLVED"):
        page.goto(address.replace("127.0.0.1", "localhost"))
    assert faults[0].startswith("request to http://localhost")
    page.context.close()
