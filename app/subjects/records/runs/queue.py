"""The queue's state changes. Each is one conditional update, so that no two workers can both win."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cache
from typing import Any

from sqlalchemy import ColumnElement, Select, select, update
from sqlalchemy.orm import Session, aliased

from app import __version__, methods
from app.core.errors import AnalysisError
from app.core.i18n import Text, _, dump_text
from app.core.validation import parse
from app.methods import jobs
from app.methods.base import Job, Step
from app.platform.database import clock, notify_after_commit, now
from app.subjects.records.runs import libraries, outcomes, service
from app.subjects.records.runs.models import UNFINISHED, Priority, Role, Run, RunDraws, RunSource


@dataclass(frozen=True)
class Claim:
    """A worker's right to one run. It is void once the row holds another lease."""

    run_id: int
    lease: str
    priority: int
    request_id: str | None


class LeaseLostError(Exception):
    """The run was cancelled, or given to another worker."""


@cache
def ready(*, interactive_only: bool = False) -> Select[int]:
    """The ids of queued runs whose sources have all ended, in the order that they are served."""
    run, source = aliased(Run), aliased(Run)
    blocked = select(RunSource).join(source, source.id == RunSource.source_id)
    blocked = blocked.where(RunSource.run_id == run.id, source.state.in_(UNFINISHED))
    query = select(run.id).where(run.state == "queued", ~blocked.exists()).order_by(run.priority, run.id)
    return query.where(run.priority == Priority.INTERACTIVE) if interactive_only else query


def any_ready(session: Session) -> bool:
    """Whether a run could be claimed now."""
    return session.scalar(ready().limit(1)) is not None


def claim(session: Session, *, worker: str, seconds: float, interactive_only: bool = False) -> Claim | None:
    """Take the next run, if there is one."""
    first = ready(interactive_only=interactive_only).limit(1)
    # Looking first keeps an idle worker from taking SQLite's write lock.
    if session.scalar(first) is None:
        return None
    lease = secrets.token_hex(16)
    taking = update(Run).where(Run.id == first.with_for_update(skip_locked=True).scalar_subquery())
    taking = taking.where(Run.state == "queued").values(
        state="running",
        lease=lease,
        lease_until=clock(session) + timedelta(seconds=seconds),
        worker=worker,
        attempts=Run.attempts + 1,
        started_at=now(),
        progress=0.0,
    )
    taken = session.execute(taking.returning(Run.id, Run.priority, Run.request_id)).first()
    return Claim(taken.id, lease, taken.priority, taken.request_id) if taken else None


def _change(session: Session, held: Claim, **values: Any) -> Run:
    changing = update(Run).where(Run.id == held.run_id, Run.lease == held.lease, Run.state == "running")
    run: Run | None = session.scalar(changing.values(**values).returning(Run))
    if run is None:
        raise LeaseLostError
    return run


def renew(session: Session, held: Claim, *, seconds: float, share: float, doing: Text | None) -> None:
    """Extend the lease and record progress."""
    until = clock(session) + timedelta(seconds=seconds)
    _change(session, held, lease_until=until, progress=share, doing=[dump_text(doing)] if doing else None)


def job_of(session: Session, held: Claim) -> tuple[str, Job[Any]] | None:
    """The method and job to execute, or None if the run has just queued its steps and now waits for them."""
    run = session.get_one(Run, held.run_id)
    method, (given, own) = methods.get(run.method), outcomes.given_and_steps(session, run)
    for name, source in given.items():
        if source.state != "succeeded":
            raise AnalysisError(_("It builds on “{label}”, which failed.", label=source.label or name))
    sources = {name: outcomes.source(session, source) for name, source in given.items()}
    job = jobs.prepare(method, outcomes.data(session, run), run.given_settings, run.seed, sources)
    watched = run.role == "main" and run.priority < Priority.BATCH
    if not run.has_steps and (steps := [step for step in method.steps(job) if watched or not step.preview]):
        _change(session, held, state="queued", lease=None, has_steps=True, attempts=0)
        made = _add_children(session, run, steps, "step", {name: source.id for name, source in given.items()})
        service.link(session, run, made, first=len(given))
        return None
    sources |= {name: outcomes.source(session, step) for name, step in own.items() if step.state == "succeeded"}
    failures = {n: outcomes.errors(step) or [_("It was cancelled.")] for n, step in own.items() if n not in sources}
    return method.name, replace(job, sources=sources, failures=failures)


def _add_children(
    session: Session, run: Run, steps: Sequence[Step], role: Role, known: dict[str, int]
) -> dict[str, int]:
    if role == "step":
        priority = max(run.priority, Priority.STEP)
    else:
        priority = Priority.BATCH_FOLLOW_UP if run.priority >= Priority.BATCH else Priority.FOLLOW_UP
    made: dict[str, int] = {}
    for step in steps:
        settings = parse(methods.get(step.method).settings, step.settings)
        child = Run(
            stock_id=run.stock_id,
            role=role,
            parent_id=run.id,
            label=step.label,
            created_by=run.created_by,
            method=step.method,
            given_settings=settings.model_dump(mode="json", exclude_unset=True),
            settings=settings.model_dump(mode="json"),
            seed=run.seed,
            data_version=run.data_version,
            priority=priority,
        )
        service.enqueue(session, child, {name: (known | made)[label] for name, label in step.sources.items()})
        made[step.label] = child.id
    return made


def succeed(session: Session, held: Claim, done: jobs.Packed) -> None:
    """Store a result and queue its slow checks, in one transaction."""
    values = {"result": done.result, "headline": done.headline, "engine": done.engine, "format": jobs.FORMAT}
    run = _change(session, held, **_ending("succeeded"), **values, progress=1.0, **_versions())
    session.add(RunDraws(run_id=run.id, content=done.draws))
    if run.role == "main":
        if done.headline and not run.exploratory:
            run.status_rank = 1 if done.headline["b_over_bmsy"] is None else 2
        _add_children(session, run, done.follow_ups, "follow_up", {"assessment": run.id})
    service.record_end(session, run)


def fail(session: Session, held: Claim, messages: Sequence[Text]) -> None:
    """End a run with its cause."""
    run = _change(session, held, **_ending("failed"), error=dump_text(list(messages)), **_versions())
    service.record_end(session, run)


def give_back(session: Session, held: Claim) -> None:
    """Return a run untouched, as a worker does when it is shut down."""
    _change(session, held, state="queued", lease=None, attempts=Run.attempts - 1, progress=0.0, doing=None)
    notify_after_commit(session)


def retry(session: Session, held: Claim, cause: Text, *, max_attempts: int) -> None:
    """Queue a run again after its process died, or fail it if that keeps happening."""
    _retry(session, (Run.id == held.run_id) & (Run.lease == held.lease), cause, max_attempts)


def expire(session: Session, *, max_attempts: int) -> Sequence[int]:
    """Take back the runs whose worker went silent, and give their ids."""
    expired = Run.lease_until < clock(session)
    # A locked row is being written by its worker, or taken back by another sweep.
    ids = session.scalars(select(Run.id).where(Run.state == "running", expired).with_for_update(skip_locked=True)).all()
    if ids:
        _retry(session, Run.id.in_(ids) & expired, _("its worker stopped answering"), max_attempts)
    return ids


def _retry(session: Session, which: ColumnElement[bool], cause: Text, max_attempts: int) -> None:
    running = update(Run).where(Run.state == "running", which)
    error = _("The run was given up after {n} tries: {cause}.", n=max_attempts, cause=cause)
    giving_up = running.where(Run.attempts >= max_attempts).values(**_ending("failed"), error=[dump_text(error)])
    for run in session.scalars(giving_up.returning(Run)).all():
        service.record_end(session, run)
    session.execute(running.values(state="queued", lease=None, progress=0.0, doing=None))
    notify_after_commit(session)


def _versions() -> dict[str, Any]:
    return {"software": __version__, "libraries": libraries.installed()}


def _ending(state: str) -> dict[str, Any]:
    return {"state": state, "lease": None, "doing": None, "ended_at": now()}
