"""From files or an edit to a data version and its assessment: upload, answer, decide, confirm."""

import hashlib
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import PurePath

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.errors import ConflictError, InputError, NotFoundError
from app.core.i18n import Text, _
from app.data.kinds import FAMILIES
from app.data.observations import Observations
from app.intake import File, ReadOptions
from app.intake.report import FileReport, Report
from app.intake.words import shorten
from app.methods.jobs import stored
from app.platform import audit
from app.platform.caller import Caller
from app.subjects.records.datasets import edits, merging, versions
from app.subjects.records.datasets.changes import compare
from app.subjects.records.datasets.merging import Decisions
from app.subjects.records.datasets.models import DataVersion, Upload, UploadedFile
from app.subjects.records.datasets.overlaps import ANSWERS, Overlap
from app.subjects.records.runs import service as runs
from app.subjects.records.runs import usual
from app.subjects.records.runs.models import Priority
from app.subjects.records.stocks import service as stocks
from app.subjects.records.stocks.models import Stock
from app.subjects.records.uploads import previews, reading
from app.subjects.records.uploads.previews import Preview

WAITING_LISTED = 10


class RefusedError(InputError):
    """Files with faults or open questions. The report says how far they were understood."""

    def __init__(self, report: Report, series: Sequence[merging.Match] = (), overlaps: Sequence[Overlap] = ()) -> None:
        lines: list[Text] = [*report.faults, *(line for question in report.questions for line in question.lines())]
        for each in series:
            lines.append(previews.series_question(each))
            lines.append(_("Answer with series={key}=NAME, where NAME is one of those or a new one.", key=each.key))
        for one in overlaps:
            lines += [one.text, _("Answer with overlap={key}=keep, replace or add.", key=one.key)]
        super().__init__(*lines)
        self.report, self.series, self.overlaps = report, series, overlaps

    def details(self) -> dict[str, object]:
        questions = [
            {"text": str(each.text.translated()), "file": each.file}
            | {"choices": [{"label": str(c.label.translated()), "options": c.options.given()} for c in each.choices]}
            for each in self.report.questions
        ]
        for each in self.series:
            targets = dict.fromkeys([*each.existing, each.new_name or each.name])
            choices = [{"label": target, "options": {"series": [f"{each.key}={target}"]}} for target in targets]
            questions.append({"text": str(previews.series_question(each)), "file": 0, "choices": choices})
        for one in self.overlaps:
            choices = [{"label": str(said), "options": {"overlap": [f"{one.key}={a}"]}} for a, said in ANSWERS.items()]
            questions.append({"text": str(one.text), "file": 0, "choices": choices})
        tables = [table.model_dump(mode="json") for file in self.report.files for table in file.mapping]
        return {"questions": questions, "mapping": tables}


@dataclass(frozen=True)
class Confirmation:
    """`version` is the new one, if anything changed. With `stale`, nothing was done: the data have moved on."""

    preview: Preview
    version: DataVersion | None = None
    stale: bool = False
    started: usual.Started | None = None


@dataclass(frozen=True)
class Applied:
    """The version that a change made, if it changed anything, and what became of its assessment."""

    version: DataVersion | None
    started: usual.Started


def upload(
    session: Session,
    caller: Caller,
    stock: Stock,
    files: Sequence[File],
    decisions: Decisions | None = None,
    *,
    may_ask: bool = False,
) -> Preview:
    """Read files and keep them. The stock's data do not change until they are confirmed.

    Faulty files are refused and not kept. So are unclear ones, unless someone is there to answer (`may_ask`).
    """
    kept = _new(caller, stock, files, decisions or Decisions())
    report = reading.read(kept, reading.options_of(kept), previews.memory(session, stock))
    if (report.faults or report.questions) and not (may_ask and report.questions):
        raise RefusedError(report)
    kept.report = stored(report)
    found = previews.preview(session, kept)
    previews.check(found)
    if not found.ready and not may_ask:
        raise RefusedError(report, found.undecided, found.overlaps)
    if found.repeats and not may_ask:
        return replace(found, upload=found.repeats)
    _store(session, caller, kept, report, found.base_version)
    return found


def receive(session: Session, caller: Caller, stock: Stock, files: Sequence[File]) -> Upload:
    """Like `upload`, for someone who watches: a faulty file is kept if it has a sheet whose mapping could be changed.

    Files that are slow to read are kept unread, for `finish_reading`.
    """
    new = _new(caller, stock, files, Decisions())
    report = reading.read_if_quick(new, reading.options_of(new), previews.memory(session, stock))
    if report:
        if report.faults and not all(each.views or each.years for each in report.files):
            raise RefusedError(report)
        new.report = stored(report)
    _store(session, caller, new, report, versions.current_number(session, stock))
    return new


def _new(caller: Caller, stock: Stock, files: Sequence[File], decisions: Decisions) -> Upload:
    caller.require("manager")
    if not files:
        raise InputError(_("Choose a file to send."))
    new = Upload(stock=stock, stock_id=stock.id, report={}, decisions=stored(decisions), created_by=caller.name)
    new.files = [
        UploadedFile(
            name=shorten(file.name.replace("\\", "/").rpartition("/")[2], 150) or "upload",
            content=file.content,
            size=len(file.content),
            sha256=hashlib.sha256(file.content).hexdigest(),
            layout="",
            options=(file.options or ReadOptions()).given(),
        )
        for file in files
    ]
    return new


def _store(session: Session, caller: Caller, new: Upload, report: Report | None, base_version: int) -> None:
    new.base_version = base_version
    if report:
        reading.record_on_files(new, report)
    session.add(new)
    session.flush()
    # A file's name may be its exporter's or its vessel's, and only a whole reading shows that it is not.
    harmless = report and not (report.faults or report.questions or report.data.export_classes or report.data.records)
    named = {"filename": new.filename} if harmless else {}
    audit.record(session, caller, "upload.received", new.stock, upload_id=new.id, sha256=new.files[0].sha256, **named)


def get_upload(session: Session, caller: Caller, upload_id: int) -> Upload:
    """An upload of a stock that the caller may change."""
    caller.require("manager")
    found = session.get(Upload, upload_id)
    if found is None or not caller.reaches(found.stock.slug):
        raise NotFoundError(_("There is no upload {id}.", id=upload_id))
    stocks.get(session, caller, found.stock.slug)
    return found


def get_file(kept: Upload, file_id: int) -> UploadedFile:
    """One of an upload's files."""
    found = next((file for file in kept.files if file.id == file_id), None)
    if found is None:
        raise NotFoundError(_("Upload {id} has no file {file}.", id=kept.id, file=file_id))
    return found


def waiting(session: Session, stock: Stock) -> Sequence[Upload]:
    """The latest uploads that are neither confirmed nor discarded."""
    query = select(Upload).filter_by(stock_id=stock.id, version=None)
    return session.scalars(query.order_by(Upload.id.desc()).limit(WAITING_LISTED)).all()


def _lock_waiting(session: Session, caller: Caller, kept: Upload) -> None:
    caller.require("manager")
    versions.lock(session, kept.stock)
    if session.scalar(select(Upload.id).filter_by(id=kept.id, version=None)) is None:
        raise ConflictError(_("This upload was already confirmed or discarded. Send the file again."))


def read_again(
    session: Session, caller: Caller, kept: Upload, file: UploadedFile, options: ReadOptions, *, wait: bool = True
) -> None:
    """Read a waiting upload with other options for one file. Without `wait`, `finish_reading` may have to follow."""
    caller.require("manager")
    given = [options if each is file else own for each, own in zip(kept.files, reading.options_of(kept), strict=True)]
    report = (reading.read if wait else reading.read_if_quick)(kept, given)
    # The lock comes after the reading, which may be long.
    _lock_waiting(session, caller, kept)
    kept.decisions = stored(Decisions(replace=kept.decisions["replace"]))
    if report:
        kept.report = stored(report)
    else:
        reading.want(kept, given)


def remap(session: Session, caller: Caller, upload: Upload, file_id: int, options: ReadOptions) -> Preview:
    """`read_again` where nobody is there to answer, so that options which leave a fault or a question are refused."""
    read_again(session, caller, upload, get_file(upload, file_id), options)
    found = previews.preview(session, upload)
    if found.report.faults or found.report.questions:
        raise RefusedError(found.report)
    upload.base_version = found.base_version
    return found


def finish_reading(session: Session, caller: Caller, kept: Upload) -> bool:
    """Wait a moment for a reading that is under way, or start it again. Gives whether the upload is read."""
    caller.require("manager")
    if reading.is_read(kept):
        return True
    options = reading.options_of(kept)
    # Earlier answers are recalled only at first: later, the user may have taken one back.
    if report := reading.read_if_quick(kept, options, () if kept.report else previews.memory(session, kept.stock)):
        _lock_waiting(session, caller, kept)
        session.refresh(kept, ["report"])
        if reading.options_of(kept) == options:
            kept.report = stored(report)
    return reading.is_read(kept)


def decide(session: Session, caller: Caller, kept: Upload, decisions: Decisions) -> Preview:
    """Change how a waiting upload enters the data."""
    _lock_waiting(session, caller, kept)
    kept.decisions = stored(Decisions.model_validate(kept.decisions).plus(decisions))
    found = previews.preview(session, kept)
    previews.check(found)
    return found


def discard(session: Session, caller: Caller, kept: Upload) -> None:
    """Forget an upload that was never confirmed."""
    _lock_waiting(session, caller, kept)
    audit.record(session, caller, "upload.discarded", kept.stock, upload_id=kept.id)
    session.delete(kept)


def commit(session: Session, caller: Caller, kept: Upload, seen: int | None = None) -> Confirmation:
    """Make a version of an upload, if it changes anything and its difference was seen against the current data.

    `seen` is the version that the caller's preview compared with; by default the one that the upload last showed.
    """
    caller.require("manager")
    versions.lock(session, kept.stock)
    session.flush()
    if session.scalar(select(Upload.id).filter_by(id=kept.id)) is None:
        raise NotFoundError(_("There is no upload {id}.", id=kept.id))
    session.refresh(kept)
    found = previews.preview(session, kept)
    if kept.version is not None:
        return Confirmation(found)
    if not found.ready:
        raise RefusedError(found.report, found.undecided, found.overlaps)
    previews.check(found)
    stale = found.base_version != (kept.base_version if seen is None else seen)
    kept.base_version = found.base_version
    if stale and found.changes_data:
        return Confirmation(found, stale=True)
    targets = {each.key: each.target or "" for each in found.matches}
    kept.decisions = stored(found.decisions.model_copy(update={"series": targets}))
    kept.version = found.base_version
    reading.record_on_files(kept, found.report)
    if not found.changes_data:
        return Confirmation(found)
    version = versions.add(
        session, caller, kept.stock, found.merged, action="upload", upload=kept, file_of=partial(_file_of, found)
    )
    kept.version = version.number
    audit.record(session, caller, "upload.confirmed", kept.stock, upload_id=kept.id, version=version.number)
    return Confirmation(found, version)


def fingerprint(upload: Upload) -> str:
    """Changes with any answer or decision about an upload."""
    said = [[each.given() for each in reading.options_of(upload)], upload.decisions]
    return hashlib.sha256(json.dumps(said, sort_keys=True).encode()).hexdigest()[:16]


def confirm(
    session: Session,
    caller: Caller,
    kept: Upload,
    seen: int | None = None,
    decisions: Decisions | None = None,
    *,
    answers: str | None = None,
) -> Confirmation:
    """`commit` an upload, after any last `decisions`, and queue the assessment of its version.

    `answers` is the `fingerprint` of the preview that was seen. It is stale if another page has changed the upload.
    """
    if answers and kept.version is None:
        versions.lock(session, kept.stock)
        session.expire_all()
        if kept.version is None and answers != fingerprint(kept):
            return Confirmation(previews.preview(session, kept), stale=True)
    if decisions and kept.version is None:
        decide(session, caller, kept, decisions)
    done = commit(session, caller, kept, seen)
    return replace(done, started=usual.start(session, caller, kept.stock)) if done.version else done


def confirm_unseen(session: Session, caller: Caller, found: Preview) -> Confirmation:
    """`confirm` an upload that was just made. Nobody saw its preview, so that cannot be out of date."""
    if found.repeats:
        return Confirmation(found)
    versions.lock(session, found.upload.stock)
    return confirm(session, caller, found.upload, versions.current_number(session, found.upload.stock))


def edit(
    session: Session, caller: Caller, stock: Stock, change: edits.Correction | edits.Verdict | edits.Restoration
) -> Applied:
    """Make a version by hand, and queue its assessment."""
    version: DataVersion | None
    match change:
        case edits.Correction():
            version = edits.correct(session, caller, stock, change)
        case edits.Verdict():
            version = edits.judge(session, caller, stock, change)
        case edits.Restoration():
            version = edits.restore(session, caller, stock, change)
    return Applied(version, usual.start(session, caller, stock) if version else usual.Started(None))


def import_in_batch(
    session: Session,
    caller: Caller,
    stock: Stock,
    data: Observations,
    origin: str,
    request: Callable[[Observations], runs.RunRequest],
) -> Applied:
    """`load_data`, and queue the assessment that `request` gives for the stock's data, changed or not."""
    version = load_data(session, caller, stock, data, origin)
    try:
        wanted = request(versions.observations(session, stock))
        return Applied(version, usual.Started(runs.start(session, caller, stock, wanted, priority=Priority.BATCH)))
    except InputError as error:
        return Applied(version, usual.Started(None, error.messages))


def _file_of(found: Preview, kind: str, series: str, year: int) -> int:
    """The file that gave a value: the one with that series and year, or else the nearest to that."""
    leader = next(leader for leader, followers in FAMILIES.items() if kind in (leader, *followers))
    name = next((each.name for each in found.matches if (each.kind, each.target) == (leader, series)), series)

    def fit(pair: tuple[UploadedFile, FileReport]) -> tuple[bool, ...]:
        file, held = pair[0], pair[1].years.get(kind, {})
        renamed = any(name.startswith(f"{own} ({PurePath(file.name).stem[:30]}") for own in held)
        return renamed, year in held.get(name, []), name in held, any(year in years for years in held.values())

    return max(zip(found.upload.files, found.report.files, strict=True), key=fit)[0].id


def load_file(session: Session, caller: Caller, stock: Stock, file: File) -> None:
    """Upload and confirm a clear file in one step."""
    commit(session, caller, upload(session, caller, stock, [file]).upload)


def merge_unattended(current: Observations, data: Observations) -> tuple[Observations, list[merging.Match]]:
    """Merge where nobody can be asked, so that whatever would be a question is refused."""
    matches = merging.match(current, data, {})
    questions = [previews.series_question(each) for each in matches if each.target is None]
    questions += [each.text for each in merging.unsettled(current, data, matches, Decisions())]
    if questions:
        raise InputError(*questions, _("Upload this stock's rows on its own Data tab, where you can answer."))
    return merging.merge(current, data, matches), matches


def load_data(session: Session, caller: Caller, stock: Stock, data: Observations, origin: str) -> DataVersion | None:
    """Merge data that were read elsewhere into the stock's. There is no new version if nothing changes."""
    versions.lock(session, stock)
    current = versions.observations(session, stock)
    merged, _matches = merge_unattended(current, data)
    if not compare(current, merged):
        return None
    version = versions.add(session, caller, stock, merged, reason=shorten(origin, 300))
    audit.record(session, caller, "data.imported", stock, version=version.number)
    return version
