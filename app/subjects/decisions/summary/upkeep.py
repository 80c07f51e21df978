"""Keeps each stock's summary row right.

Triggers note every change, whoever makes it. A session that has written brings the noted stocks up to date as it
commits. A reader first makes up for what is left: a migration, a restore, a worker's changes, or a new time of year.
"""

import zlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from functools import cache
from typing import Any

from sqlalchemy import Row, Select, bindparam, case, delete, event, func, insert, select
from sqlalchemy.orm import ORMExecuteState, Session

from app import __version__, methods
from app.data.observations import Observations
from app.data.publication import Publication
from app.methods.advice import quota, years
from app.methods.documents.summary import ATTENTION, Attention, QuotaUse
from app.subjects.analyses.biomass.service import status_methods
from app.subjects.decisions.advice import service as advice
from app.subjects.decisions.advice.models import Adoption
from app.subjects.decisions.summary import ranking
from app.subjects.decisions.summary.models import StockSummary, changed_stocks
from app.subjects.records.datasets import versions
from app.subjects.records.datasets.models import DataVersion
from app.subjects.records.runs import service as runs
from app.subjects.records.runs.models import UNFINISHED, Run
from app.subjects.records.runs.public import withheld_among
from app.subjects.records.stocks import examples, strangers
from app.subjects.records.stocks.models import Stock

# Catches are published a year or two late, so only older data are stale.
STALE_AFTER_YEARS = 2
# Stands for a failed last run, where a tagging run gives its data version.
_FAILED = -1
_BATCH_STOCKS = 1000
_LOCK = 0x73756D6D617279
_WROTE = "wrote"

_ANY_CHANGE = select(changed_stocks).exists()
_STORED_BASIS = select(StockSummary.basis).order_by(StockSummary.stock_id).limit(1)
_STATE = select(_ANY_CHANGE, _STORED_BASIS.scalar_subquery(), select(Stock.id).exists())


def refresh(session: Session) -> None:
    """Bring all summaries up to date. It writes, and takes a lock, only if one is behind."""
    today = advice.today()
    rules = (__version__, list(ATTENTION), list(ranking.COLOURS), today.year, today.month)
    basis = f"{zlib.crc32(repr(rules).encode()):08x}"
    changed, stored, any_stock = session.execute(_STATE).one()
    if not changed and (stored == basis or not any_stock):
        return
    # Whoever comes second reads what the first has committed. On SQLite, the deletion below takes the lock.
    if session.get_bind().dialect.name == "postgresql":
        session.execute(select(func.pg_advisory_xact_lock(_LOCK)))
    ids = set(session.scalars(delete(changed_stocks).returning(changed_stocks.c.stock_id)))
    if session.scalar(_STORED_BASIS) != basis:
        ids.update(session.scalars(select(Stock.id)))
    ordered = sorted(ids)
    for start in range(0, len(ordered), _BATCH_STOCKS):
        _rewrite(session, ordered[start : start + _BATCH_STOCKS], today, basis)


@event.listens_for(Session, "after_flush")
def _note_flush(session: Session, _context: object) -> None:
    session.info[_WROTE] = True


@event.listens_for(Session, "do_orm_execute")
def _note_statement(state: ORMExecuteState) -> None:
    if state.is_insert or state.is_update or state.is_delete:
        state.session.info[_WROTE] = True


@event.listens_for(Session, "before_commit")
def _refresh_own_changes(session: Session) -> None:
    """Last of all, after the audit trail's listener, so that the lock's holder waits for nobody."""
    if session.in_nested_transaction():
        return
    session.flush()
    if session.info.pop(_WROTE, False) and session.scalar(select(_ANY_CHANGE)):
        refresh(session)


def _rewrite(session: Session, ids: Sequence[int], today: date, basis: str) -> None:
    decided: dict[int, dict[int, Any]] = defaultdict(dict)
    decisions = select(Adoption.stock_id, Adoption.year, Adoption.tac, Adoption.catch_series)
    decisions = decisions.add_columns(Adoption.season_start, Adoption.closing_share)
    # Oldest first, so that a later decision takes an earlier one's place.
    decisions = decisions.where(Adoption.year >= today.year - 1, Adoption.stock_id.in_(ids)).order_by(Adoption.id)
    for decision in session.execute(decisions):
        decided[decision.stock_id][decision.year] = decision
    facts, publications = session.execute(_facts(), {"ids": ids}).all(), strangers.publications(session, ids)
    withheld = withheld_among(session, [row.run_id for row in facts if row.run_id], publications)
    rows: list[dict[str, Any]] = [
        _summary(row, decided[row.id], _quota(session, row, decided[row.id], today), today)
        | {"basis": basis, "withheld": row.run_id in withheld}
        for row in facts
    ]
    for row in rows:
        row["public_urgency"] = _public_urgency(row, publications[row["stock_id"]])
    session.execute(delete(StockSummary).where(StockSummary.stock_id.in_(ids)))
    if rows:
        session.execute(insert(StockSummary).execution_options(render_nulls=True), rows)


@cache  # Building this query takes longer than running it.
def _facts() -> Select[Any]:
    # Each part is looked up by its key. Joins would read every run that was ever made.
    own = select(Run.id).where(Run.stock_id == Stock.id, Run.role == "main").correlate(Stock)
    ended = own.where(Run.state.in_(("succeeded", "failed")), ~Run.exploratory).order_by(Run.id.desc()).limit(1)
    newest = select(DataVersion.id).where(DataVersion.stock_id == Stock.id).order_by(DataVersion.number.desc()).limit(1)
    unconverged = Run.method.in_(status_methods()) & Run.headline.is_(None)
    tagging = Run.method.in_(methods.names_where(lambda method: method.preference and not method.gives_status))
    outcome = case(((Run.state == "failed") | unconverged, _FAILED), (tagging, Run.data_version))
    found = (
        select(Stock.id, Stock.slug, Stock.name, Stock.description, Stock.simulated)
        .add_columns(runs.status_id().label("run_id"), newest.correlate(Stock).scalar_subquery().label("version_id"))
        .add_columns(ended.with_only_columns(outcome).scalar_subquery().label("last"))
        .add_columns(own.where(Run.state.in_(UNFINISHED)).exists().label("busy"))
        .where(Stock.id.in_(bindparam("ids", expanding=True)))
        .cte()
        .prefix_with("MATERIALIZED")
    )
    status = select(Run).where(Run.id == found.c.run_id)
    return (
        select(*found.c["id", "slug", "name", "description", "simulated", "run_id", "version_id", "busy"])
        .add_columns(status.with_only_columns(Run.headline).scalar_subquery().label("headline"))
        .add_columns(status.with_only_columns(Run.data_version).scalar_subquery().label("data_version"))
        .add_columns(DataVersion.number, DataVersion.last_year, DataVersion.last_catch)
        .add_columns((found.c.last == _FAILED).label("failed"), (found.c.last == DataVersion.number).label("tagged"))
        .outerjoin(DataVersion, DataVersion.id == found.c.version_id)
    )


def _summary(row: Row[Any], decided: Mapping[int, Row[Any]], used: QuotaUse | None, today: date) -> dict[str, Any]:
    headline = row.headline or {}
    year, colour = row.last_year or headline.get("year"), headline.get("colour", "none")
    tagging_only = bool(row.tagged) and year is None and not row.failed
    settled = row.number in (None, row.data_version) or tagging_only
    # No advice is due of a stock whose data are too old to give any.
    due = advice.due_year(today, decided[max(decided)].season_start if decided else 1)
    needs: dict[Attention, bool] = {
        "red": colour == "red",
        "quota": used is not None and used.state in ("near", "reached"),
        "failed": bool(row.failed) and not row.busy,
        "unassessed": not (settled or row.busy or row.failed),
        "stale": year is not None and year < today.year - STALE_AFTER_YEARS,
        "due": bool(headline) and due not in decided and years.recent_enough(headline["year"], due),
    }
    return {
        "stock_id": row.id,
        "urgency": ranking.urgency([kind for kind in ATTENTION if needs[kind]], colour),
        "sort_name": ranking.sort_name(row.name, row.slug),
        "search_text": ranking.fold(
            " ".join(examples.searched(row.slug, each) for each in (row.name, row.slug, row.description))
        ),
        **{name: getattr(row, name) for name in ("slug", "name", "simulated", "run_id", "busy")},
        **{name: headline.get(name) for name in ("b_over_bmsy", "f_over_fmsy")},
        "data_year": year,
        "tagging_only": tagging_only,
        "quota": used.model_dump() if used else None,
    }


def _public_urgency(summary: Mapping[str, Any], publication: Publication) -> int:
    hidden = {"red": summary["withheld"], "quota": hides_landings(summary["quota"], publication)}
    attention = [kind for kind in ranking.attention_of(summary["urgency"]) if not hidden.get(kind)]
    return ranking.urgency(attention, "none" if summary["withheld"] else ranking.colour_of(summary["urgency"]))


def hides_landings(used: Mapping[str, Any] | None, publication: Publication) -> bool:
    """Whether strangers get only the TAC of a stored quota. A season's landings are months, which are not public."""
    return used is not None and bool(publication.withheld("catch") or used.get("season_start", 1) != 1)


def _quota(session: Session, row: Row[Any], decided: Mapping[int, Row[Any]], today: date) -> QuotaUse | None:
    running = (
        each for _year, each in sorted(decided.items()) if not quota.has_ended(each.year, each.season_start, today)
    )
    if (decision := next(running, None)) is None:
        return None
    terms = {name: getattr(decision, name) for name in ("year", "tac", "season_start", "closing_share")}
    if decision.season_start == 1:
        # The year's totals are at hand, so thousands of stocks need not have their data read.
        totals = row.last_catch if row.last_year == decision.year else {}
        data = Observations(catch={name: {decision.year: tonnes} for name, tonnes in totals.items()})
    else:
        data = versions.outline(session.get(DataVersion, row.version_id) if row.version_id else None)
    used = quota.track(data, series=decision.catch_series, today=today, **terms)
    return QuotaUse(**{name: getattr(used, name) for name in QuotaUse.model_fields})
