"""Which runs strangers may see, and what they get of one."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from app import methods
from app.core.i18n import _, dump_text
from app.data import public
from app.data.catches import CatchChoice
from app.data.observations import CAUGHT
from app.data.publication import Publication
from app.methods.base import Method
from app.methods.cohort.totals import names_exports
from app.methods.results import Headline
from app.subjects.records.runs.models import Run, RunDraws, RunSource
from app.subjects.records.stocks import strangers


def _public_methods() -> dict[str, Method[Any, Any]]:
    return {each.name: each for each in methods.every() if public.is_declared(each.result)}


def withheld_among(session: Session, run_ids: Collection[int], publications: Mapping[int, Publication]) -> set[int]:
    """Those of some main runs that are withheld, for lists of many stocks. `publications` are those of their stocks."""
    runs = Run.__table__.c
    unsure = select(runs.stock_id).where(runs.id.in_(run_ids), runs.method.not_in(_public_methods()))
    stocks = {key for key, each in publications.items() if each.withholds_catches()}
    stocks.update(session.connection().scalars(unsure))
    return {run_id for stock_id in stocks for run_id in withheld_runs(session, stock_id)}.intersection(run_ids)


def withheld_runs(session: Session, stock_id: int) -> frozenset[int]:
    """The runs of a method that is not public or on catches that are not, and all that build on them.

    Biomass times fishing rate is the catch again, so no part of such a result is safe to show.
    """
    return strangers.remembered(session, ("withheld runs", stock_id), lambda: _withheld_runs(session, stock_id))


def _withheld_runs(session: Session, stock_id: int) -> frozenset[int]:
    publication, connection = strangers.publication(session, stock_id), session.connection()
    declared, runs, links = _public_methods(), Run.__table__.c, RunSource.__table__.c
    own = select(runs.id, runs.method, runs.data_version, runs.settings).where(runs.stock_id == stock_id)
    rows = connection.execute(own if publication.withholds_catches() else own.where(runs.method.not_in(declared))).all()
    if not rows:
        return frozenset()
    pairs = connection.execute(
        select(links.run_id, links.source_id).where(links.run_id.in_(own.with_only_columns(runs.id)))
    ).all()
    linked = {run_id for run_id, _source in pairs}
    withheld = {
        row.id
        for row in rows
        if row.method not in declared
        or any(
            _private_series(publication, declared[row.method], row.settings, row.data_version, linked=row.id in linked)
        )
    }
    while more := {run_id for run_id, source in pairs if source in withheld} - withheld:
        withheld |= more
    return frozenset(withheld)


def _private_series(
    publication: Publication,
    method: Method[Any, Any],
    settings: Mapping[str, Any],
    version: int | None,
    *,
    linked: bool,
) -> Iterator[str]:
    """The series that a run may have taken as its catch, and that are not public."""
    needs = {kind for group in method.needs for kind in group if kind in CAUGHT}
    if issubclass(method.settings, CatchChoice):
        rows = settings.get("catch_scenario") or [{}]
        chosen = {row.get("source") or settings.get("catch_series") for row in rows}
        yield from (name for name in publication.withheld("catch", version) if name in chosen or None in chosen)
    elif needs and not linked:
        # A method that needs no catches takes one only as the total of its exports, which it knows by the name.
        yield from (name for name in publication.withheld("catch", version) if "catch" in needs or names_exports(name))
    if needs - {"catch"}:
        yield from (name for kind in needs - {"catch"} for name in publication.withheld(kind, version))
        # Results show only the sum of the total exports, which gives one away only beside another.
        totals = publication.withheld("export_totals", version)
        yield from totals if len(totals) == 1 else ()


def is_withheld(session: Session, run: Run) -> bool:
    """Whether this session is a stranger's, and the run is not for strangers."""
    return strangers.is_restricted(session) and run.id in withheld_runs(session, run.stock_id)


def _result(run: Run, stored: dict[str, Any] | None, session: Session) -> dict[str, Any] | None:
    if stored is None or is_withheld(session, run):
        return None
    return public.project(methods.get(run.method).result, stored, strangers.publication(session, run.stock_id))


def _headline(run: Run, stored: dict[str, Any] | None, session: Session) -> dict[str, Any] | None:
    if stored is None or is_withheld(session, run):
        return None
    return public.project(Headline, stored, strangers.publication(session, run.stock_id))


def _settings(run: Run, stored: dict[str, Any], session: Session) -> dict[str, Any]:
    if is_withheld(session, run):
        return {}
    return public.declared_part(methods.get(run.method).settings, stored, strangers.publication(session, run.stock_id))


def _label(run: Run, label: str, session: Session) -> str:
    # A step is found by its label, so it needs a stand-in. A manager's own label is simply left out.
    if run.role == "step":
        return strangers.publication(session, run.stock_id).words(label)
    return label if run.role == "follow_up" else ""


def _source_name(link: RunSource, name: str, session: Session) -> str:
    runs = Run.__table__.c
    stock_id = session.connection().execute(select(runs.stock_id).where(runs.id == link.run_id)).scalar_one()
    return strangers.publication(session, stock_id).words(name)


strangers.public_columns(
    Run,
    "id stock_id role parent_id exploratory created_at method seed data_version state has_steps progress started_at "
    "ended_at engine software format status_rank",
    label=_label,
    result=_result,
    headline=_headline,
    settings=_settings,
    given_settings=lambda _run, _stored, _session: {},
    error=lambda _run, stored, _session: stored and [dump_text(_("Those who are signed in can see why."))],
)
strangers.public_columns(RunSource, "run_id position source_id", name=_source_name)
# Draws are loaded for what-if questions. No stranger's route sends them.
strangers.public_columns(RunDraws, "run_id content")
