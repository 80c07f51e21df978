"""Every stock with its status, its quota and what needs attention. The database ranks, filters, counts and pages."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from sqlalchemy import ColumnElement, Row, Select, func, select
from sqlalchemy.orm import Session

from app.data import public
from app.methods.documents.summary import Attention, Entry
from app.methods.results import Headline
from app.platform.caller import Caller
from app.subjects.decisions.summary import ranking, upkeep
from app.subjects.decisions.summary.models import StockSummary
from app.subjects.decisions.summary.ranking import Colour
from app.subjects.records.runs import service as runs
from app.subjects.records.runs.models import UNFINISHED, Run
from app.subjects.records.stocks import examples, strangers
from app.subjects.records.stocks import service as stocks
from app.subjects.records.stocks.models import Stock

All = Literal[""]
Wanted = Attention | Literal["any", ""]
Order = Literal["attention", "name"]
# The most stocks in a document that a stranger asks for.
MOST_FOR_STRANGERS = 1000
_SHOWN = ("slug", "name", "simulated", "run_id", "data_year", "busy", "tagging_only", "quota", "stock_id", "withheld")


@dataclass(frozen=True)
class Filters:
    """Which stocks to show. `q` holds words of the name, slug or description, whatever their case and accents."""

    q: str = ""
    attention: Wanted = ""
    colour: Colour | All = ""
    order: Order = "attention"


@dataclass(frozen=True)
class StockList:
    """`counts` are those of each kind of attention, among the stocks that the other filters leave."""

    entries: Sequence[Entry]
    total: int
    counts: Mapping[str, int]


class Selection:
    """The stocks that the caller may read and the filters leave. It counts them, and reads only those asked for."""

    def __init__(self, session: Session, caller: Caller, filters: Filters) -> None:
        upkeep.refresh(session)
        visible = stocks.visible(caller)
        readable = [] if visible.whereclause is None else [visible.where(Stock.id == StockSummary.stock_id).exists()]
        words = sorted(set(ranking.fold(filters.q).split()))
        where: list[ColumnElement[bool]] = [StockSummary.search_text.contains(word, autoescape=True) for word in words]
        where += readable
        self._rank = "urgency" if caller.signed_in else "public_urgency"
        rank = StockSummary.__table__.c[self._rank]
        counting = select(rank, func.count()).where(*where).group_by(rank)
        sizes = {urgency: size for urgency, size in session.execute(counting)}  # noqa: C416  (a result has `keys`)
        self.counts: Counter[str] = Counter()
        kept = []
        for urgency, size in sizes.items():
            if filters.colour in ("", ranking.colour_of(urgency)):
                needs = ranking.attention_of(urgency)
                kinds = ["", "any", *needs] if needs else [""]
                self.counts.update(dict.fromkeys(kinds, size))
                kept += [urgency] if filters.attention in kinds else []
        if len(kept) < len(sizes):
            where.append(rank.in_(kept))
        self.size, self.total = self.counts[filters.attention], sum(sizes.values())
        if words:
            self.total = session.execute(select(func.count()).select_from(StockSummary).where(*readable)).scalar_one()
        self._session, self._where, self._for_stranger = session, where, not caller.signed_in
        self._order = (self._rank, "sort_name") if filters.order == "attention" else ("sort_name",)

    def _query(self, *names: str) -> Select[Any]:
        columns = StockSummary.__table__.c
        return select(*columns[names]).where(*self._where).order_by(*columns[self._order])

    def entries(self, offset: int = 0, limit: int | None = None) -> list[Entry]:
        """Some of the stocks, in order."""
        # Headlines are looked up outside, and so not for the rows that the offset skips.
        page = self._query(*_SHOWN, self._rank, "sort_name").offset(offset).limit(limit).subquery()
        headline = select(Run.headline).where(Run.id == page.c.run_id).scalar_subquery().label("headline")
        query = select(*page.c[_SHOWN], page.c[self._rank].label("urgency"), headline).order_by(*page.c[self._order])
        rows = [dict(row) for row in self._session.execute(query).mappings()]
        shown = (
            _public_parts(self._session, rows) if self._for_stranger else (row | {"withheld": False} for row in rows)
        )
        return [_entry(**row) for row in shown]

    def points(self, limit: int) -> Sequence[Row[Any]]:
        """The first stocks that have a place on a Kobe plot, with their name, slug and two ratios."""
        query = self._query("name", "slug", "b_over_bmsy", "f_over_fmsy").where(StockSummary.b_over_bmsy.is_not(None))
        if self._for_stranger:
            query = query.where(~StockSummary.withheld)
        return self._session.execute(query.limit(limit)).all()


def _public_parts(session: Session, rows: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """Summaries are made for everyone at once, so what rests on a withheld catch is taken out here."""
    publications = strangers.publications(session, [row["stock_id"] for row in rows])
    for row in rows:
        publication = publications[row["stock_id"]]
        if row["withheld"]:
            row |= {"run_id": None, "headline": None}
        if upkeep.hides_landings(row["quota"], publication):
            row["quota"] = {name: row["quota"][name] for name in ("year", "tac", "season_start")}
        yield row | {"headline": row["headline"] and public.project(Headline, row["headline"], publication)}


def _entry(stock_id: int, urgency: int, slug: str, name: str, **fields: Any) -> Entry:
    return Entry(slug=slug, name=examples.shown(slug, name), **fields, attention=ranking.attention_of(urgency))


def first_answers(session: Session, entries: Sequence[Entry]) -> dict[str, tuple[str, float]]:
    """For each stock that waits for its first status, by slug: the state of its next run and the share done."""
    slugs = [each.slug for each in entries if each.busy and not each.headline]
    if not slugs:
        return {}
    unfinished = select(Stock.slug, Run).join(Run).where(Stock.slug.in_(slugs), Run.state.in_(UNFINISHED))
    found = session.execute(unfinished.where(Run.role == "main").order_by(Run.priority.desc(), Run.id.desc()))
    # The last one of each stock stays, and it is the first to be served.
    coming = {slug: run for slug, run in found}  # noqa: C416  (a result has `keys`)
    return {slug: (run.public_state, runs.progress(session, run)) for slug, run in coming.items()}


def list_stocks(session: Session, caller: Caller, filters: Filters) -> StockList:
    """All of a selection, for a document."""
    found = Selection(session, caller, filters)
    if found.size > MOST_FOR_STRANGERS and not caller.signed_in:
        raise strangers.too_large()
    return StockList(found.entries(), found.total, found.counts)
