"""The database's ranking, against one in plain Python that reads no summary."""

import lzma
import random
import re
import threading
import unicodedata
from collections import Counter
from datetime import date
from pathlib import Path
from typing import get_args

import pytest
from sqlalchemy import delete, func, insert, select, update

from app.methods.documents.summary import ATTENTION
from app.methods.results import Colour, Headline
from app.platform.caller import STRANGER, SYSTEM, Caller
from app.platform.schema import open_database
from app.platform.settings import Settings
from app.subjects.decisions.advice.models import Adoption
from app.subjects.decisions.summary import pages, ranking, service, upkeep
from app.subjects.decisions.summary.models import StockSummary, changed_stocks
from app.subjects.records.datasets.models import DataVersion
from app.subjects.records.runs.models import Run
from app.subjects.records.stocks.models import Stock
from tests.support.assessed import set_today

pytestmark = pytest.mark.slow
COLOURS = [colour for each in get_args(Colour) for colour in get_args(each) or [each]]
ORDER = ["red", "orange", "yellow", "uncertain", "green", "none"]
NAMES = ["Água", "agua", "Agua viva", "agua-viva", "Zé", "ÑANDÚ", "50% _off_", "Straße", "№ 1", "鱈", "a\\b", "B"]
DAYS = [date(2026, 9, 30), date(2026, 10, 1), date(2027, 1, 1), date(2025, 6, 1)]


def headline(colour="red", year=2025, b=0.5):
    words = {"label": "x", "sentence": "x", "trend_label": "x", "trend": {2000: 1, 2001: 2}}
    return Headline(year=year, colour=colour, b_over_bmsy=b, f_over_fmsy=b, **words).model_dump(mode="json")


def new_run(stock_id, **values):
    usual = {"created_by": "", "method": "production", "given_settings": {}, "settings": {}, "seed": 1, "priority": 0}
    return insert(Run).values(usual | {"stock_id": stock_id, "state": "succeeded"} | values)


def change_something(connection, rng, count):
    stock_id, pick = rng.randint(1, count), rng.choice
    versions = connection.scalar(select(func.count()).where(DataVersion.stock_id == stock_id))
    run_id = connection.scalar(select(func.max(Run.id)).where(Run.stock_id == stock_id))
    version = pick([versions, versions, 1]) if versions else None
    status = {
        "headline": headline(pick(COLOURS), pick([2022, 2025]), pick([None, 0.5])),
        "status_rank": pick([1, 2, 2]),
    }
    landed = {"last_year": pick([None, 2023, 2024, 2026, 2026]), "last_catch": pick([{"a": 90}, {"a": 10, "b": 200}])}
    other = {"method": pick(["production", "tagging", "mse"]), "role": pick(["main", "main", "step"])}
    other |= {"state": pick(["succeeded", "failed", "queued", "cancelled"]), "exploratory": rng.random() < 0.2}
    decision = {"year": pick([2025, 2026, 2026, 2027]), "tac": pick([0, 100, 500]), "catch_series": pick([None, "b"])}
    decision |= {"basis": {}, "note": "", "decided_by": "", "created_by": ""}
    stock = update(Stock).where(Stock.id == stock_id)
    changes = [
        stock.values(
            pick([{"name": pick(NAMES)}, {"description": pick(NAMES)}, {"public": True}, {"simulated": True}])
        ),
        insert(DataVersion).values(stock_id=stock_id, number=versions + 1, data={}, created_by="", **landed),
        new_run(stock_id, data_version=version, **status),
        new_run(stock_id, data_version=version, **other),
        update(Run).where(Run.stock_id == stock_id, Run.state == "queued").values(state=pick(["failed", "cancelled"])),
    ]
    if run_id:
        changes.append(insert(Adoption).values(stock_id=stock_id, run_id=run_id, **decision))
    connection.execute(pick(changes))


def plain(text):
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c)).lower()


def judged(stock, versions, runs, adoptions, today):
    """One stock's colour, needs and status run."""
    version, runs = versions[-1] if versions else None, [run for run in runs if run.role == "main"]
    ranked = [run for run in runs if run.status_rank]
    status = max(ranked, key=lambda run: (run.status_rank, run.data_version or 0, run.id), default=None)
    last = next((run for run in runs[::-1] if run.state in ("succeeded", "failed") and not run.exploratory), None)
    busy = any(run.state == "queued" for run in runs)
    failed = last and (last.state == "failed" or (last.method == "production" and not last.headline))
    year = (version and version.last_year) or (status and status.headline["year"])
    tags = last and version and last.method == "tagging" and last.data_version == version.number and not year
    assessed = not version or (status and status.data_version == version.number) or tags
    decided = {each.year: each for each in adoptions if each.year >= today.year}
    near = False
    if decided and version and version.last_year == min(decided):
        decision, landed = decided[min(decided)], version.last_catch
        series = decision.catch_series or ("a" if len(landed) == 1 else None)
        near = series in landed and landed[series] >= 0.8 * decision.tac
    colour = status.headline["colour"] if status else "none"
    due = today.year + (today.month >= 10)
    needs = {
        "red": colour == "red",
        "quota": near,
        "failed": failed and not busy,
        "unassessed": not (assessed or busy or failed),
        "stale": year and year < today.year - 2,
        "due": status and due not in decided and due - status.headline["year"] <= 11,
    }
    return stock, colour, [kind for kind in ATTENTION if needs.get(kind)], status and status.id


def judge_all(session, today):
    tables = [session.execute(select(m.__table__).order_by(m.id)).all() for m in (DataVersion, Run, Adoption)]
    return [
        judged(stock, *([row for row in rows if row.stock_id == stock.id] for rows in tables), today)
        for stock in session.execute(select(Stock.__table__))
    ]


def expected(everything, caller, filters):
    readable = [each for each in everything if (caller.reaches(each[0].slug) if caller.signed_in else each[0].public)]
    counts, lines = Counter(), []
    for stock, colour, needs, run_id in readable:
        known = plain(f"{stock.name} {stock.slug} {stock.description}")
        if all(word in known for word in plain(filters.q).split()) and filters.colour in ("", colour):
            kinds = ["", *(["any"] if needs else []), *needs]
            counts.update(kinds)
            urgency = [*(kind not in needs for kind in ATTENTION), ORDER.index(colour)]
            key = (urgency if filters.order == "attention" else [], plain(stock.name), stock.slug)
            if filters.attention in kinds:
                lines.append((key, (stock.slug, stock.name, stock.simulated, needs, run_id)))
    return [line for _key, line in sorted(lines)], len(readable), counts


def test_the_order_filters_counts_and_pages_are_those_of_plain_python(any_site, monkeypatch):
    rng, database, count, seen = random.Random(12), any_site.database, 30, Counter()
    monkeypatch.setattr(upkeep, "_BATCH_STOCKS", 7)
    with database.engine.begin() as connection:
        connection.execute(insert(Stock), [{"slug": f"s{n}", "name": rng.choice(NAMES)} for n in range(count)])
    callers = [SYSTEM, SYSTEM, STRANGER, Caller("", "viewer", stocks=frozenset(f"s{n}" for n in range(0, count, 2)))]
    for step in range(16):
        today = DAYS[step // 3 % len(DAYS)]
        set_today(monkeypatch, today)
        # A bare connection stands for a worker or a restore, which leave the summaries to the next reader.
        with database.session() if step % 2 else database.engine.begin() as writer:
            for _change in range(20):
                change_something(writer, rng, count)
        with database.session() as session:
            assert bool(session.execute(select(changed_stocks)).first()) == (step % 2 == 0)
            everything = judge_all(session, today)
            for number in range(6):
                words, attention = rng.choice(["", "", "", "AGUA s1", "%", "_", "\\", "ss", "no"]), [*ATTENTION, "any"]
                colour, order = rng.choice([""] * 8 + ORDER), rng.choice(["attention", "name"])
                filters = service.Filters(words, rng.choice([""] * 7 + attention), colour, order)
                caller, filters = (rng.choice(callers), filters) if number else (SYSTEM, service.Filters())
                lines, total, counts = expected(everything, caller, filters)
                found, offset = service.Selection(session, caller, filters), rng.randint(0, 6)
                entries = found.entries()
                assert [(e.slug, e.name, e.simulated, e.attention, e.run_id) for e in entries] == lines
                assert (found.size, found.total, found.counts) == (len(lines), total, counts)
                assert found.entries(offset, 4) == entries[offset : offset + 4]
                placed = [each.slug for each in entries if each.headline and each.headline.b_over_bmsy]
                assert [each.slug for each in found.points(3)] == placed[:3]
                seen.update(counts)
    assert set(seen) >= set(ATTENTION)


def test_every_colour_of_a_headline_has_a_rank():
    assert set(COLOURS) < set(ranking.COLOURS)


def test_a_change_that_is_rolled_back_leaves_the_summary_and_lost_summaries_come_back(any_site):
    with any_site.database.session() as session:
        session.add(Stock(slug="cod", name="Cod"))
    with any_site.database.session() as session:
        session.get_one(Stock, 1).name = "Hake"
        assert service.list_stocks(session, SYSTEM, service.Filters()).entries[0].name == "Hake"
        session.rollback()
        assert session.scalar(select(StockSummary.name)) == "Cod"
        session.execute(delete(StockSummary))
    assert "Cod" in any_site.manager.get("/").text


@pytest.mark.parametrize("any_site", ["postgresql"], indirect=True)
def test_two_transactions_that_change_one_stock_together_both_count(any_site):
    database, together = any_site.database, threading.Barrier(2)
    with database.session() as session:
        session.add(Stock(slug="cod", name="Cod"))

    def change(statement):
        with database.session() as session:
            session.execute(statement)
            together.wait(30)

    for number in range(1, 6):
        changes = [update(Stock).values(name=f"Cod {number}"), new_run(1, headline=headline(), status_rank=2)]
        threads = [threading.Thread(target=change, args=[each]) for each in changes]
        for step in ("start", "join"):
            for thread in threads:
                getattr(thread, step)()
        with database.session() as session:
            assert session.execute(select(StockSummary.name, StockSummary.run_id)).one() == (f"Cod {number}", number)


def test_a_name_that_folds_to_more_than_an_index_takes_is_stored_and_found(any_site):
    rng = random.Random(1)
    name = "".join(chr(rng.choice([0xFDFA, *range(0x3300, 0x3358)])) for _ in range(200))
    assert len(ranking.fold(name).encode()) > ranking._SORTED_BYTES
    assert any_site.manager.post("/api/v1/stocks", json={"slug": "long", "name": name}).status_code == 201
    assert len(any_site.manager.get("/api/v1/summary", params={"q": name}).json()["items"]) == 1


def test_the_kobe_plot_says_when_it_has_only_the_first_stocks(site, monkeypatch):
    with site.database.session() as session:
        for number in (1, 2, 3):
            session.execute(insert(Stock).values(slug=f"s{number}", name=f"Stock {number}"))
            session.execute(new_run(number, headline=headline(), status_rank=2))
    for most in (3, 2):
        monkeypatch.setattr(pages, "MOST_POINTS", most)
        pages._kobe.cache_clear()
        page = site.manager.get("/").text
        assert re.search(r'"ids":\[(.*?)\]', page)[1].count("/stocks/") == most
        assert ("first 2 assessed stocks" in page, "All stocks on one" in page) == (most == 2, most == 3)
    # More versions of the plot than are kept.
    for number in range(pages._kobe.cache_info().maxsize + 1):
        site.manager.patch("/api/v1/stocks/s1", json={"name": f"A{number}"})
        assert f'"text":["A{number}",' in site.manager.get("/").text
    pages._kobe.cache_clear()


@pytest.mark.parametrize("way", ["migrated", "restored"])
def test_what_the_first_release_stored_is_ranked(tmp_path, cardume, monkeypatch, way):
    release = Path(__file__).parents[3] / "releases" / "0.1.0"
    set_today(monkeypatch, DAYS[0])
    if way == "migrated":
        (tmp_path / "cardume.db").write_bytes(lzma.decompress((release / "cardume.db.xz").read_bytes()))
    else:
        assert cardume("restore", release / "backup.zip", "--data-dir", tmp_path).status == 0
    database = open_database(Settings(data_dir=tmp_path))
    with database.session() as session:
        lines, total, _counts = expected(judge_all(session, DAYS[0]), SYSTEM, service.Filters())
        found = service.list_stocks(session, SYSTEM, service.Filters())
    database.engine.dispose()
    assert [(e.slug, e.name, e.simulated, e.attention, e.run_id) for e in found.entries] == lines
    assert found.total == total > 0
