"""Repeats the runs of a bundle, with no database.

Each run is repeated on the stored outcomes of its sources. So a difference is found in the run where it arises,
and where there is none, the whole chain from the data to the result holds.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from app import __version__, methods
from app.core.errors import AnalysisError, CardumeError
from app.core.i18n import Text, _, speaking
from app.core.validation import parse
from app.data.observations import Observations
from app.data.seasons import for_analysis
from app.methods import jobs
from app.methods.base import Outcome, Progress, Source
from app.subjects.decisions.bundles import differences
from app.subjects.decisions.bundles.bundle import Bundle, RunRecord, data_path
from app.subjects.decisions.bundles.differences import Difference
from app.subjects.records.runs.libraries import installed


@dataclass(frozen=True)
class Repeat:
    """What came of repeating one run. It is `unchecked` if it had not ended, or was cancelled."""

    id: int
    method: str
    label: str
    verdict: Literal["same", "different", "unchecked"]
    differences: list[Difference] = field(default_factory=list)
    # The software that is not what it was: by name, its version then and now.
    versions: dict[str, tuple[str, str | None]] = field(default_factory=dict)


class Contents:
    """A bundle's members as typed values. A bundle that contradicts itself fails here, before any work."""

    def __init__(self, bundle: Bundle) -> None:
        self.manifest = bundle.manifest
        self.records = {record.id: record for record in self.manifest.runs}
        self.results: dict[int, Any] = {}
        self.stored: dict[int, Source] = {}
        self.data = {
            number: Observations.model_validate_json(bundle.members[data_path(number)]) if number else Observations()
            for number in {record.data_version for record in self.manifest.runs}
        }
        for record in self.manifest.runs:
            if not {self.manifest.run, *record.sources.values(), *record.steps.values()} <= set(self.records):
                raise KeyError(record.id)
            if record.state == "succeeded":
                method = methods.get(record.method)
                result = self.results[record.id] = json.loads(bundle.members[record.result_path])
                draws = jobs.unpack_draws(bundle.members[record.draws_path])
                outcome = Outcome(method.result.model_validate(result), draws, record.engine or "")
                settings, data = method.settings.model_validate(record.settings), self.data[record.data_version]
                self.stored[record.id] = Source(method.name, settings, for_analysis(data), record.seed, outcome)
        if not self.records:
            raise KeyError(self.manifest.run)


def repeat(contents: Contents, *, checks: bool, progress: Progress) -> Iterator[Repeat]:
    """The bundle's own run and every finished one behind it; with `checks`, its slow checks too."""
    ids = list(contents.records)
    wanted = ids if checks else ids[: ids.index(contents.manifest.run) + 1]
    chosen = [contents.records[each] for each in wanted if each in contents.stored or each == contents.manifest.run]
    for number, record in enumerate(chosen):

        def report(share: float, doing: Text, number: int = number) -> None:
            progress((number + share) / len(chosen), doing)

        with speaking("en"):
            done = _repeat(contents, record, report)
        yield done


def _repeat(contents: Contents, record: RunRecord, progress: Progress) -> Repeat:
    if record.state not in ("succeeded", "failed"):
        return Repeat(record.id, record.method, record.label, "unchecked")
    outcome, error = None, []
    try:
        outcome = _run(contents, record, progress)
    except CardumeError as failure:
        error = [str(message) for message in failure.messages]
    if outcome and record.id in contents.stored:
        found = list(differences.in_results(contents.results[record.id], json.loads(outcome.result.model_dump_json())))
        found.sort(key=lambda each: -(each.relative or 0))
        found += differences.in_draws(contents.stored[record.id].outcome.draws, outcome.draws)
    else:
        found = [] if error == record.error else [Difference("error", record.error, error)]
    then = {"cardume": record.software, "engine": outcome and record.engine, **record.libraries}
    here = {"cardume": __version__, "engine": outcome.engine if outcome else None, **installed()}
    versions = {name: (str(old), here.get(name)) for name, old in then.items() if old and old != here.get(name)}
    return Repeat(record.id, record.method, record.label, "different" if found else "same", found, versions)


def _run(contents: Contents, record: RunRecord, progress: Progress) -> Outcome[Any]:
    method = methods.get(record.method)
    # Where a default has changed since, the full settings keep the old one.
    same_defaults = parse(method.settings, record.given_settings).model_dump(mode="json") == record.settings
    settings = record.given_settings if same_defaults else record.settings
    for name, source in record.sources.items():
        if source not in contents.stored:
            raise AnalysisError(
                _("It builds on “{label}”, which failed.", label=contents.records[source].label or name)
            )
    given = {name: contents.stored[source] for name, source in record.sources.items()}
    job = jobs.prepare(method, contents.data[record.data_version], settings, record.seed, given)
    steps = {name: contents.stored[step] for name, step in record.steps.items() if step in contents.stored}
    failures = {
        name: [Text.verbatim(line) for line in contents.records[step].error] or [_("It was cancelled.")]
        for name, step in record.steps.items()
        if name not in steps
    }
    return method.run(replace(job, sources=given | steps, failures=failures, progress=progress))
