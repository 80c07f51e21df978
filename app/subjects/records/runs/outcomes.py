"""A stored run as the typed values that methods and pages work with."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import inspect, select
from sqlalchemy.orm import Session

from app import methods
from app.core.errors import ConflictError
from app.core.i18n import Text, _, load_text
from app.core.memo import Memo
from app.data.observations import Observations
from app.data.seasons import for_analysis
from app.methods import jobs
from app.methods.base import Outcome, Source
from app.methods.results import Headline
from app.platform.reading import read_once
from app.subjects.records.datasets import versions
from app.subjects.records.runs.models import Run, RunDraws, RunSource
from app.subjects.records.stocks import strangers, viewers
from app.subjects.subject import Hook, hooks

# Most requests ask for a stock's status, whose result is slow to read and never changes. Each is under 1 MB.
_statuses = Memo[Any](64)


@dataclass(frozen=True)
class ViewerResult(Hook):
    """What viewers get of a method's result, where that holds cells of data that are for managers."""

    method: str
    hide: Callable[[Any], Any]


def result(run: Run) -> Any:
    """The result, as its method's result type and as its reader may see it. It is shared, so copy it to change it."""
    if run.status_rank is None or strangers.is_restricted(run) or "result" not in inspect(run).unloaded:
        return _loaded(run)
    return _statuses.get((run.id, run.ended_at, run.audience), lambda: _loaded(run))


def _loaded(run: Run) -> Any:
    if run.result is None and run.state == "succeeded" and strangers.is_restricted(run):
        raise strangers.not_public()
    if run.result is None:
        raise ConflictError(_("Run {id} has no result: it has not succeeded.", id=run.id))
    # Several parts of a page ask for it. The row, and so this, lasts for one transaction.
    read = inspect(run).info
    if read.get("stored") is not run.result:
        read.update(stored=run.result, result=_typed(run))
    return read["result"]


def _typed(run: Run) -> Any:
    model = methods.get(run.method).result
    if not viewers.is_marked(run):
        return model.model_validate(run.result)
    found = model.model_validate(viewers.without_places(run.result))
    return next((hook.hide(found) for hook in hooks(ViewerResult) if hook.method == run.method), found)


def settings(run: Run) -> Any:
    """The full settings, as its method's settings type. For a stranger, only the public ones are set."""
    model = methods.get(run.method).settings
    return model.model_construct(**run.settings) if strangers.is_restricted(run) else model.model_validate(run.settings)


def headline(run: Run) -> Headline | None:
    """What lists show of the run."""
    return Headline.model_validate(run.headline) if run.headline else None


def errors(run: Run) -> list[Text]:
    """Why the run failed."""
    stored = viewers.without_places(run.error) if viewers.is_marked(run) else run.error
    return [load_text(message) for message in stored or []]


def doing(run: Run) -> Text | None:
    """What a running run last reported."""
    return load_text(run.doing[0]) if run.doing else None


def packed_draws(session: Session, run: Run) -> bytes:
    """The draws as an `.npz` file."""
    return session.scalar(select(RunDraws.content).where(RunDraws.run_id == run.id)) or jobs.pack_draws({})


def outcome(session: Session, run: Run) -> Outcome[Any]:
    """The result with its draws."""
    return Outcome(result(run), jobs.unpack_draws(packed_draws(session, run)), run.engine or "")


def data(session: Session, run: Run) -> Observations:
    """The data that the run was given."""
    return (
        for_analysis(versions.observations(session, run.stock, run.data_version))
        if run.data_version
        else Observations()
    )


def source(session: Session, run: Run) -> Source:
    """Everything of a finished run that another can build on."""
    return Source(run.method, settings(run), data(session, run), run.seed, outcome(session, run))


@read_once
def links(session: Session, run: Run) -> Sequence[RunSource]:
    """The runs that this one builds on: those that were named, then its own steps."""
    return session.scalars(select(RunSource).where(RunSource.run_id == run.id).order_by(RunSource.position)).all()


def given_and_steps(session: Session, run: Run) -> tuple[dict[str, Run], dict[str, Run]]:
    """The runs that this one was given, and the steps that it made, by name."""
    found = {link.name: link.source for link in links(session, run)}
    own = {name: source for name, source in found.items() if source.parent_id == run.id and source.role == "step"}
    return {name: source for name, source in found.items() if name not in own}, own
