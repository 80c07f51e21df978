"""Checking and running a method with no database: what the command line and the worker share."""

import io
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from pathlib import Path
from typing import Any, get_args
from zipfile import BadZipFile

import numpy as np
from pydantic import BaseModel

from app import methods
from app.core.errors import AnalysisError, CardumeError, InputError
from app.core.i18n import STORED, Text, _
from app.core.validation import parse
from app.data.kinds import KINDS
from app.data.observations import Kind, Observations
from app.data.seasons import for_analysis
from app.methods.base import Job, Method, Outcome, Progress, Source, Step
from app.science.results import Draws

# The version of stored results, draws and saved runs.
FORMAT = 1
DEFAULT_SEED = 1
MAX_SEED = 2**31 - 1

KIND_NAMES: dict[Kind, Text] = {kind: KINDS[kind].noun for kind in get_args(Kind)}


def lacking(method: Method[Any, Any], kinds: set[Kind]) -> list[Text]:
    """What the method needs and the data do not have."""
    wanted = [[KIND_NAMES[kind] for kind in group] for group in method.needs if not kinds.intersection(group)]
    return [names[0] if len(names) == 1 else _("one of: {names}", names=names) for names in wanted]


def prepare(
    method: Method[Any, Any],
    data: Observations,
    settings: object,
    seed: int,
    sources: Mapping[str, Source] | None = None,
) -> Job[Any]:
    """A checked job, or an `InputError`. Its steps are checked as far as they can be before any has run."""
    if isinstance(seed, bool) or not isinstance(seed, Integral) or not 0 <= seed <= MAX_SEED:
        raise InputError(_("The seed must be a whole number from 0 to {most}.", most=str(MAX_SEED)))
    job = Job(for_analysis(data), parse(method.settings, settings), int(seed), sources or {})
    if missing := lacking(method, job.data.kinds()):
        raise InputError(_("The method “{name}” needs {kinds}, which the data lack.", name=method.name, kinds=missing))
    method.check(job)
    for step in method.steps(job):
        try:
            if set(step.sources.values()) <= set(job.sources):
                prepare_step(step, job)
            else:
                parse(methods.get(step.method).settings, step.settings)
        except InputError as error:
            raise InputError(*(_("{step}: {fault}", step=step.label, fault=m) for m in error.messages)) from None
    return job


def prepare_step(step: Step, job: Job[Any]) -> Job[Any]:
    """The job of one step, with its sources taken from `job`."""
    if failed := [label for label in step.sources.values() if label not in job.sources]:
        raise AnalysisError(_("It builds on “{label}”, which failed.", label=failed[0]))
    sources = {name: job.sources[label] for name, label in step.sources.items()}
    return prepare(methods.get(step.method), job.data, step.settings, job.seed, sources)


def run_here(method: Method[Any, Any], job: Job[Any]) -> Source:
    """Run a job and its steps one after another, in this process."""
    steps = [step for step in method.steps(job) if not step.preview]
    ready = run_steps(steps, job, parts=len(steps) + 1)
    outcome = method.run(replace(ready, progress=_part(job.progress, len(steps), len(steps) + 1)))
    return Source(method.name, job.settings, job.data, job.seed, outcome)


def run_steps(steps: Sequence[Step], job: Job[Any], *, parts: int) -> Job[Any]:
    """`job` with each step among its sources or its failures."""
    for number, step in enumerate(steps):
        try:
            own = replace(prepare_step(step, job), progress=_part(job.progress, number, parts, step.label))
            job = replace(job, sources={**job.sources, step.label: run_here(methods.get(step.method), own)})
        except CardumeError as error:
            job = replace(job, failures={**job.failures, step.label: error.messages})
    return job


def data_of(sources: Mapping[str, Source]) -> Observations:
    """The data of a job that was given only runs to build on."""
    return next((source.data for source in sources.values()), Observations())


def run_with_checks(
    method: Method[Any, Any], job: Job[Any], *, checks: bool
) -> tuple[Source, dict[str, Source] | None, list[Text]]:
    """A job run in this process, its slow checks if they were asked for, and why any of those failed."""
    done = run_here(method, job)
    if not checks:
        return done, None, []
    slow = follow_ups(method, job, done.outcome.result)
    checked = run_steps(slow, replace(job, sources={"assessment": done}), parts=len(slow))
    followed = {step.label: checked.sources[step.label] for step in slow if step.label in checked.sources}
    return done, followed, [_("{step}: {fault}", step=label, fault=each) for label, each in checked.failures.items()]


def as_json(done: Source, followed: Mapping[str, Source] | None) -> dict[str, Any]:
    """A result for programs, with its slow checks if they were asked for."""
    result: dict[str, Any] = done.outcome.result.model_dump(mode="json")
    if followed is not None:
        result["follow_ups"] = {label: as_json(each, None) for label, each in followed.items()}
    return result


def follow_ups(method: Method[Any, Any], job: Job[Any], result: BaseModel) -> list[Step]:
    """The slow checks of a finished job, each with that job as its source."""
    return [
        replace(step, sources={"assessment": "assessment", **step.sources}) for step in method.follow_ups(job, result)
    ]


@dataclass(frozen=True)
class Packed:
    """A finished job in the form that is stored."""

    result: dict[str, Any]
    headline: dict[str, Any] | None
    draws: bytes
    engine: str
    follow_ups: Sequence[Step]


def run_packed(method: Method[Any, Any], job: Job[Any]) -> Packed:
    """Run one job whose steps are among its sources already."""
    outcome = method.run(job)
    headline = method.headline(outcome.result)
    slow = follow_ups(method, job, outcome.result)
    return Packed(
        stored(outcome.result), stored(headline) if headline else None, pack_draws(outcome.draws), outcome.engine, slow
    )


def _part(progress: Progress, number: int, parts: int, label: str = "") -> Progress:
    def report(share: float, doing: Text) -> None:
        progress((number + share) / parts, _("{step}: {doing}", step=label, doing=doing) if label else doing)

    return report


def stored(model: BaseModel) -> dict[str, Any]:
    """A model as JSON values whose messages can still be translated."""
    return model.model_dump(mode="json", context=STORED)


def pack_draws(draws: Draws) -> bytes:
    """Arrays as an `.npz` file. Draws are noise, so compressing them would only cost time."""
    buffer = io.BytesIO()
    arrays: dict[str, Any] = dict(draws)
    np.savez(buffer, allow_pickle=False, **arrays)
    return buffer.getvalue()


def unpack_draws(packed: bytes) -> dict[str, Any]:
    """The arrays of an `.npz` file."""
    with np.load(io.BytesIO(packed), allow_pickle=False) as archive:
        return dict(archive)


def save(source: Source, path: Path) -> None:
    """Write a finished run as an `.npz` file: its draws, and the rest as JSON under `_run`."""
    run = {
        "format": FORMAT,
        "method": source.method,
        "settings": source.settings.model_dump(mode="json", exclude_unset=True),
        "data": stored(source.data),
        "seed": source.seed,
        "engine": source.outcome.engine,
        "result": stored(source.outcome.result),
    }
    content = pack_draws({**source.outcome.draws, "_run": np.frombuffer(json.dumps(run).encode(), np.uint8)})
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(_("Cannot write “{path}”: {cause}.", path=path, cause=error.strerror)) from None


def load(path: Path) -> Source:
    """Read what `save` wrote."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(_("Cannot read “{path}”: {cause}.", path=path, cause=error.strerror)) from None
    try:
        draws = unpack_draws(content)
        run = json.loads(draws.pop("_run").tobytes())
    except (OSError, ValueError, KeyError, TypeError, EOFError, BadZipFile):
        raise InputError(_("“{path}” is not a run saved with --save.", path=path)) from None
    if run["format"] > FORMAT:
        raise InputError(_("“{path}” was saved by a newer Cardume. Upgrade to open it.", path=path))
    method = methods.get(run["method"])
    outcome = Outcome(method.result.model_validate(run["result"]), draws, run["engine"])
    data = Observations.model_validate(run["data"])
    return Source(method.name, method.settings.model_validate(run["settings"]), data, run["seed"], outcome)
