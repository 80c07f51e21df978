"""A stock offers the tabs that its data can fill."""

import re

import pytest
from sqlalchemy import event

from app.data.observations import Observations
from app.platform.caller import SYSTEM
from app.platform.reading import keep_answers
from app.subjects.records.datasets import versions
from app.subjects.records.overview import tabs
from app.subjects.records.stocks import service as stocks
from app.web.slots import Tab

CATCH = {"catch": {"Catch": {2000 + year: 100.0 for year in range(12)}}}
AGES = {"catch_at_age": {"Ages": {2000: {1: 5.0, 2: 3.0}}}}


def store(site, data, slug="hake"):
    with site.database.session() as session:
        new = stocks.NewStock(slug=slug, name="Hake", public=True)
        stock = stocks.find(session, slug) or stocks.create(session, SYSTEM, new)
        if data:
            versions.add(session, SYSTEM, stock, Observations(**data))


def row(client, path=""):
    html = client.get(f"/stocks/hake{path}").raise_for_status().text
    return re.findall(r">([^<>]+)</a>", re.search(r'<div class="tabs">(.*?)</div>', html, re.DOTALL)[1])


def test_tabs_open_as_data_arrive_and_every_address_answers(site):
    store(site, None)
    assert row(site.manager) == ["Overview", "Data"]
    store(site, CATCH)
    assert row(site.manager) == ["Overview", "Data", "Advice", "Strategies"]
    for tab in site.app.state.tabs:
        assert tab.title in row(site.manager, f"/{tab.path}".rstrip("/"))
    store(site, CATCH | AGES)
    assert "Age structure" in row(site.manager)
    # A stranger could not start the analysis, and so would find the tab empty.
    assert "Age structure" not in row(site.client())
    assert 'href="/stocks/hake/runs"' in site.manager.get("/stocks/hake").text


@pytest.mark.parametrize(("current", "on_phone"), [("a", "abc"), ("c", "abc"), ("e", "abe"), ("m", "abm")])
def test_a_phone_keeps_three_tabs_with_the_current_one(site, current, on_phone):
    store(site, CATCH)
    listed = [*(Tab(path, path, 0) for path in "abcde"), Tab("m", "m", 0, in_menu=True)]
    with site.database.session() as session:
        offered = tabs.offered(listed, stocks.find(session, "hake"), current)
    assert "".join(tab.path for tab in offered.row if tab not in offered.folded) == on_phone


@pytest.mark.parametrize("page", ["", "/data", "/runs"])
def test_a_pages_parts_share_what_they_read_and_a_writer_reads_afresh(site, page):
    store(site, CATCH)
    asked = []
    event.listen(site.database.engine, "before_cursor_execute", lambda *sent: asked.append(repr(sent[2:4])))
    site.manager.get(f"/stocks/hake{page}")
    assert len(asked) == len(set(asked)) > 3
    with site.database.session() as session:
        stock = stocks.find(session, "hake")
        keep_answers(session)
        assert versions.latest(session, stock).number == 1
        versions.add(session, SYSTEM, stock, Observations(**AGES))
        assert versions.latest(session, stock).number == 2
