"""Gathers a run's bundle from the database."""

import re

from sqlalchemy.orm import Session

from app.core.i18n import speaking
from app.platform.caller import Caller
from app.subjects.decisions.bundles.bundle import (
    FORMAT,
    Bundle,
    FileRecord,
    Manifest,
    RunRecord,
    VersionRecord,
    data_path,
)
from app.subjects.records.datasets import privacy, versions
from app.subjects.records.datasets.models import DataVersion
from app.subjects.records.runs import outcomes
from app.subjects.records.runs import service as runs
from app.subjects.records.runs.models import Run


def gather(session: Session, caller: Caller, run: Run) -> Bundle:
    """The run, its slow checks and everything that they build on. Files, exporters and trips are for managers."""
    caller = caller.on(run.stock.slug)
    caller.require("viewer")
    # In one language, so that a repeat can be compared word for word.
    with speaking("en"):
        records: dict[int, RunRecord] = {}
        members: dict[str, bytes] = {}
        for each in (run, *(child for child in runs.children(session, run) if child.state == "succeeded")):
            _add_run(session, each, records, members)
        numbers, summed = sorted({each.data_version for each in records.values() if each.data_version}), False
        for number in numbers:
            whole = versions.observations(session, run.stock, number)
            shown = privacy.visible(whole, caller, run.stock)
            summed |= shown != whole
            members[data_path(number)] = shown.model_dump_json(indent=1).encode()
        earlier = versions.history(run.stock).where(DataVersion.number <= max(numbers, default=0))
        found = session.scalars(earlier.order_by(DataVersion.number)) if caller.may_write else ()
        manifest = Manifest(
            kind="cardume-bundle",
            format=FORMAT,
            run=run.id,
            stock=run.stock.slug,
            stock_name=run.stock.name,
            simulated=run.stock.simulated,
            exporters_summed=summed,
            runs=list(records.values()),
            history=[_add_version(version, members) for version in found],
        )
    return Bundle(manifest, members)


def _add_run(session: Session, run: Run, records: dict[int, RunRecord], members: dict[str, bytes]) -> None:
    if run.id in records:
        return
    given, own = outcomes.given_and_steps(session, run)
    for source in (*given.values(), *own.values()):
        _add_run(session, source, records, members)
    special = {
        "sources": {name: source.id for name, source in given.items()},
        "steps": {name: step.id for name, step in own.items()},
        "error": [str(message) for message in outcomes.errors(run)],
        "libraries": run.libraries or {},
    }
    plain = {name: getattr(run, name) for name in RunRecord.model_fields if name not in special}
    record = records[run.id] = RunRecord.model_validate(plain | special)
    if run.state == "succeeded":
        members[record.result_path] = outcomes.result(run).model_dump_json().encode()
        members[record.draws_path] = outcomes.packed_draws(session, run)


def _add_version(version: DataVersion, members: dict[str, bytes]) -> VersionRecord:
    files = []
    for number, file in enumerate(version.upload.files if version.upload else (), 1):
        # A file's name is the user's, and must not steer where it is unpacked.
        path = f"files/version-{version.number}/{number}-" + re.sub(r"[^\w.-]+", "_", file.name)[-100:]
        members[path] = file.content
        files.append(FileRecord(name=file.name, path=path, options=file.options))
    return VersionRecord(
        number=version.number,
        action=version.action,
        reason=version.reason,
        created_by=version.created_by,
        created_at=version.created_at,
        files=files,
    )
