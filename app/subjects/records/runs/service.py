"""Starting, finding and cancelling runs."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any

from pydantic import Field
from sqlalchemy import ScalarSelect, Select, case, select, update
from sqlalchemy.orm import Session, aliased, joinedload, object_session

from app import methods
from app.core.errors import ConflictError, InputError, NotFoundError
from app.core.i18n import _
from app.core.validation import Strict
from app.methods import jobs
from app.methods.base import Job
from app.platform import audit
from app.platform.caller import SYSTEM, Caller
from app.platform.database import notify_after_commit, now
from app.platform.reading import read_once
from app.subjects.records.datasets import versions
from app.subjects.records.runs import fairness, outcomes
from app.subjects.records.runs.models import UNFINISHED, Priority, Run, RunSource, State
from app.subjects.records.runs.public import is_withheld, withheld_runs
from app.subjects.records.stocks import service as stocks
from app.subjects.records.stocks import strangers
from app.subjects.records.stocks.models import Stock
from app.subjects.subject import Hook, hooks

Label = Annotated[str, Field(max_length=200, pattern=r"^[^\x00]*$")]
Number = Annotated[int, Field(ge=1, le=2**31 - 1)]


class RunRequest(Strict):
    """A run to start."""

    method: str = Field(examples=["production"])
    settings: dict[str, Any] = {}
    seed: int = Field(default=jobs.DEFAULT_SEED, ge=0, le=jobs.MAX_SEED)
    sources: dict[Label, Number] = Field(default={}, max_length=50, description="Ids of runs to build on, by name.")
    data_version: Number | None = Field(default=None, description="By default that of the sources, or the current.")
    label: Label = ""
    exploratory: bool = Field(default=False, description="Keeps the run from becoming the stock's status.")


@dataclass(frozen=True)
class RunDefaults(Hook):
    """Fills a method's requests from what is stored for the stock."""

    method: str
    complete: Callable[[Session, Stock, RunRequest], RunRequest]
    # Settings that hold for one run only, and are not carried over to the next.
    renewed: Collection[str] = ()


@dataclass(frozen=True)
class StrangerResult(Hook):
    """A last change to the public part of a method's result, such as wording its warnings anew."""

    method: str
    hide: Callable[[Any, Stock], Any]


@dataclass(frozen=True)
class StatusChanged(Hook):
    """Is told of a run that has become its stock's status, in the transaction that ends it."""

    call: Callable[[Session, Run], None]


def defaults_of(method: str) -> RunDefaults | None:
    """The hook that fills a method's requests, if it has one."""
    return next((hook for hook in hooks(RunDefaults) if hook.method == method), None)


def with_defaults(session: Session, stock: Stock, request: RunRequest) -> RunRequest:
    """The request, filled from what is stored for the stock."""
    hook = defaults_of(request.method)
    return hook.complete(session, stock, request) if hook else request


def check(session: Session, stock: Stock, request: RunRequest) -> tuple[RunRequest, Job[Any]]:
    """The completed request and its job, or an `InputError` that says why it cannot run."""
    method, named = methods.get(request.method), list(request.sources.values())
    request = with_defaults(session, stock, request)
    if request.data_version is None:
        # A run is no fresher than the runs that it builds on.
        used = [number for id_ in named if (number := _source(session, stock, id_).data_version)]
        current = versions.latest(session, stock)
        request = request.model_copy(update={"data_version": min(used, default=current.number if current else None)})
    data = versions.observations(session, stock, request.data_version)
    sources = {name: outcomes.source(session, _source(session, stock, id_)) for name, id_ in request.sources.items()}
    return request, jobs.prepare(method, data, request.settings, request.seed, sources)


def _source(session: Session, stock: Stock, run_id: int) -> Run:
    run = session.get(Run, run_id)
    if run is None or run.stock_id != stock.id or run.state != "succeeded":
        raise InputError(_("Run {id} is not a finished run of “{stock}”.", id=run_id, stock=stock.name))
    return run


def start(
    session: Session, caller: Caller, stock: Stock, request: RunRequest, *, priority: Priority = Priority.INTERACTIVE
) -> Run:
    """Check a request and queue it. Nothing is stored if it is refused."""
    caller.require("manager")
    request, job = check(session, stock, request)
    run = Run(
        stock=stock,
        label=request.label,
        exploratory=request.exploratory,
        created_by=caller.name,
        method=request.method,
        given_settings=request.settings,
        settings=job.settings.model_dump(mode="json"),
        seed=request.seed,
        data_version=request.data_version,
        priority=fairness.priority(session, caller.name, priority),
    )
    enqueue(session, run, request.sources)
    audit.record(session, caller, "run.started", stock, **_facts(run))
    return run


def record_end(session: Session, run: Run) -> None:
    """Add a run that this transaction has ended to the audit trail. Steps and slow checks are left out."""
    if run.role == "main":
        is_status = run.status_rank is not None and status(session, run.stock) is run
        audit.record(session, SYSTEM, f"run.{run.state}", run.stock, **_facts(run), is_status=is_status)
        for hook in hooks(StatusChanged) if is_status else ():
            hook.call(session, run)


def _facts(run: Run) -> dict[str, object]:
    return {"run_id": run.id, "method": run.method, "data_version": run.data_version}


def enqueue(session: Session, run: Run, sources: Mapping[str, int]) -> None:
    """Store a new run with its sources, and wake the workers."""
    session.add(run)
    session.flush()
    link(session, run, sources, first=0)
    notify_after_commit(session)


def link(session: Session, run: Run, sources: Mapping[str, int], *, first: int) -> None:
    """Record that `run` builds on other runs, from the position `first` on."""
    session.add_all(
        RunSource(run_id=run.id, position=position, name=name, source_id=source_id)
        for position, (name, source_id) in enumerate(sources.items(), first)
    )
    session.flush()


def get(session: Session, caller: Caller, run_id: int) -> Run:
    """The run, if the caller may read its stock."""
    run = session.scalar(_readable(caller).where(Run.id == run_id))
    if run is None:
        caller.require_account()
        raise NotFoundError(_("There is no run {id}.", id=run_id))
    if is_withheld(session, run):
        raise strangers.not_public()
    return run


def slug_of(session: Session, run_id: int) -> str | None:
    """The address of a run's stock, whoever asks."""
    return session.scalar(select(Stock.slug).join(Run).where(Run.id == run_id))


def result_for(caller: Caller, run: Run) -> Any:
    """The result as this caller may see it."""
    result = outcomes.result(run)
    hide = {hook.method: hook.hide for hook in hooks(StrangerResult)}.get(run.method)
    return hide(result, run.stock) if hide and not caller.on(run.stock.slug).signed_in else result


def of_stock(stock: Stock) -> Select[Run]:
    """The runs that were asked for, without their steps and follow-ups."""
    query, session = select(Run).where(Run.stock_id == stock.id, Run.role == "main"), object_session(stock)
    withheld = withheld_runs(session, stock.id) if session and strangers.is_restricted(session) else ()
    return query.where(Run.id.not_in(withheld)) if withheld else query


def visible(caller: Caller) -> Select[Run]:
    """The runs that were asked for, of every stock that the caller may read."""
    return _readable(caller).where(Run.role == "main").options(joinedload(Run.stock))


def _readable(caller: Caller) -> Select[Run]:
    return select(Run).where(stocks.visible(caller).where(Stock.id == Run.stock_id).exists())


def narrowed(query: Select[Run], state: State | None, method: str | None) -> Select[Run]:
    """Only the runs of one method, or in one state as users see it."""
    if method:
        query = query.where(Run.method == methods.get(method).name)
    shown = case(((Run.state == "queued") & Run.has_steps, "running"), else_=Run.state)
    return query.where(shown == state) if state else query


@read_once
def latest(session: Session, stock: Stock, *names: str, succeeded: bool = False) -> Run | None:
    """The stock's newest run, of any method or of the named ones."""
    query = of_stock(stock).where(Run.method.in_(names)) if names else of_stock(stock)
    return session.scalar(
        (query.where(Run.state == "succeeded") if succeeded else query).order_by(Run.id.desc()).limit(1)
    )


@cache
def status_id() -> ScalarSelect[int]:
    """For a query on `Stock`: the id of its status, the newest trustworthy run on its newest assessed data."""
    run = aliased(Run)
    candidates = select(run.id).where(run.stock_id == Stock.id, run.role == "main", run.status_rank.is_not(None))
    ranked = candidates.order_by(run.status_rank.desc(), run.data_version.desc().nulls_last(), run.id.desc())
    return ranked.limit(1).correlate(Stock).scalar_subquery()


def status(session: Session, stock: Stock) -> Run | None:
    """The run that is the stock's status. Where strangers may not see it, they get no other in its place."""
    run = _status(session, stock)
    return None if run and is_withheld(session, run) else run


def has_withheld_status(session: Session, stock: Stock) -> bool:
    """Whether the stock has a status that this session, being a stranger's, does not get."""
    run = _status(session, stock)
    return run is not None and is_withheld(session, run)


@read_once
def _status(session: Session, stock: Stock) -> Run | None:
    return session.scalar(select(Run).join(Stock, Run.id == status_id()).where(Stock.id == stock.id))


@read_once
def children(session: Session, run: Run) -> Sequence[Run]:
    """A run's steps and follow-ups, in order."""
    found = session.scalars(select(Run).where(Run.parent_id == run.id).order_by(Run.id)).all()
    return [child for child in found if not is_withheld(session, child)]


def progress(session: Session, run: Run) -> float:
    """The share that is done, counting a run's steps."""
    if run.ended or not run.has_steps:
        return run.progress
    shares = [1.0 if step.ended else step.progress for step in children(session, run)]
    return (sum(shares) + run.progress) / (len(shares) + 1)


def cancel(session: Session, caller: Caller, run: Run) -> None:
    """Stop a run and its steps. Taking the lease away is what makes a worker stop."""
    caller.require("manager")
    ending = update(Run).where(Run.state.in_(UNFINISHED)).values(state="cancelled", lease=None, ended_at=now())
    ids = session.scalars(ending.where(Run.id == run.id).returning(Run.id)).all()
    session.refresh(run)
    if not ids and run.state != "cancelled":
        raise ConflictError(_("Run {id} has ended already.", id=run.id))
    if ids:
        audit.record(session, caller, "run.cancelled", run.stock, **_facts(run), is_status=False)
    while ids:
        ids = session.scalars(ending.where(Run.parent_id.in_(ids)).returning(Run.id)).all()
    notify_after_commit(session)
