"""What an upload would do to a stock's data, worked out against the version that is current now."""

from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session, selectinload

from app.core.errors import ConflictError, InputError
from app.core.i18n import Text, _
from app.data.observations import Observations
from app.intake import ReadOptions
from app.intake.dates import timeless
from app.intake.report import Remembered, Report
from app.methods.cpue.index import refreshed
from app.subjects.records.datasets import merging, versions
from app.subjects.records.datasets.changes import Difference, compare
from app.subjects.records.datasets.merging import Decisions, Match
from app.subjects.records.datasets.models import DataVersion, Upload
from app.subjects.records.datasets.overlaps import Overlap
from app.subjects.records.datasets.privacy import without_exporters
from app.subjects.records.stocks.models import Stock
from app.subjects.records.uploads.doubts import Doubt, doubts
from app.subjects.records.uploads.reading import is_read

RECALLED_UPLOADS, RECALLED_LAYOUTS = 200, 12


@dataclass(frozen=True)
class Preview:
    """`repeats` is an earlier upload of the same files with the same answers; this one then changes nothing."""

    upload: Upload
    report: Report
    decisions: Decisions
    base_version: int
    current: Observations
    merged: Observations
    matches: list[Match]
    changes_data: bool
    difference: Difference
    warnings: list[Doubt]
    repeats: Upload | None
    overlaps: list[Overlap]

    @property
    def undecided(self) -> list[Match]:
        """The series whose target is still a question."""
        return [each for each in self.matches if each.target is None]

    @property
    def ready(self) -> bool:
        """Whether it can be confirmed."""
        return not (self.report.faults or self.report.questions or self.undecided or self.overlaps)


def series_question(match: Match) -> Text:
    """Whether a series continues one that is stored."""
    return match.question or _(
        "Does “{name}” continue a series of this stock ({names}), or is it a new one?",
        name=match.name,
        names=match.existing,
    )


def confirmed(session: Session, stock: Stock) -> list[Upload]:
    """The stock's latest confirmed uploads, newest first."""
    query = select(Upload).filter_by(stock_id=stock.id).where(Upload.version.is_not(None))
    query = query.options(selectinload(Upload.files)).order_by(Upload.version.desc(), Upload.id.desc())
    return list(session.scalars(query.limit(RECALLED_UPLOADS)))


def memory(session: Session, stock: Stock) -> list[Remembered]:
    """The last answers for each layout that the stock has confirmed."""
    answers: dict[str, ReadOptions] = {}
    for upload in confirmed(session, stock):
        for file in upload.files:
            answers.setdefault(file.layout, ReadOptions.model_validate(file.options))
    remembered = [Remembered(layout=layout, options=o) for layout, o in answers.items() if layout and o.given()]
    return remembered[:RECALLED_LAYOUTS]


def preview(session: Session, upload: Upload) -> Preview:
    """The upload's series, matched and merged."""
    if not is_read(upload):
        raise ConflictError(_("This upload is still being read. Open its page to follow it."))
    report, decisions = Report.model_validate(upload.report), Decisions.model_validate(upload.decisions)
    base = versions.current_number(session, upload.stock)
    current = versions.observations(session, upload.stock, base or None)
    earlier = [each for each in confirmed(session, upload.stock) if each.id != upload.id]
    matches = merging.match(current, report.data, decisions.series, _earlier_targets(upload, report, earlier))
    repeats = None if decisions.again else _repeated(session, upload, report, decisions, earlier)
    merged = current if repeats else refreshed(merging.merge(current, report.data, matches, decisions))
    changes = bool(compare(current, merged)) or current.estimated_catch != merged.estimated_catch
    shown = without_exporters(current), without_exporters(merged)
    difference = compare(*shown)
    matches = [Match(m.kind, m.name, m.target or "", m.existing) for m in matches] if repeats else matches
    warnings = doubts(*shown, difference, matches) if changes else []
    unsettled = [] if repeats else merging.unsettled(current, report.data, matches, decisions)
    return Preview(
        upload, report, decisions, base, current, merged, matches, changes, difference, warnings, repeats, unsettled
    )


def check(found: Preview) -> None:
    """Refuse decisions about what the upload does not have, or that would put two series into one."""
    keys, faults = [each.key for each in found.matches], []
    if unknown := [key for key in found.decisions.series if key not in keys and keys]:
        faults.append(_("The file has no series {unknown}. Its series are: {keys}.", unknown=unknown, keys=keys))
    targets = [(each.kind, each.target) for each in found.matches if each.target]
    for _kind, target in {each for each in targets if targets.count(each) > 1}:
        faults.append(_("Two series of the file would go into “{name}”. Give each its own name.", name=target))
    years = found.merged.caught_years()
    if absent := [year for year in found.decisions.complete if year not in years and keys and not found.undecided]:
        faults.append(_("There is no catch for {years}.", years=absent))
    if faults:
        raise InputError(*faults)


def _earlier_targets(upload: Upload, report: Report, earlier: list[Upload]) -> dict[str, str | None]:
    """Where the series of this layout went before. Rivals that share a layout are told apart by the file's name."""

    def names(each: Upload) -> set[str]:
        return {timeless(PurePath(file.name).stem) for file in each.files}

    layouts = {file.layout for file in report.files}
    alike = [each for each in earlier if {file.layout for file in each.files} == layouts and layouts != {""}]
    targets: dict[str, set[str]] = {}
    for each in [each for each in alike if names(each) == names(upload)][:1] or alike:
        for key, target in each.decisions["series"].items():
            targets.setdefault(key, set()).add(target)
    return {key: next(iter(found)) if len(found) == 1 else None for key, found in targets.items()}


def _repeated(
    session: Session, upload: Upload, report: Report, decisions: Decisions, earlier: list[Upload]
) -> Upload | None:
    def mark(each: Upload, options: list[dict[str, Any]]) -> list[tuple[str, str]]:
        return sorted((file.sha256, repr(sorted(own.items()))) for file, own in zip(each.files, options, strict=True))

    sent = mark(upload, [file.options.given() for file in report.files])
    for each in [each for each in earlier if mark(each, [file.options for file in each.files]) == sent]:
        then = Decisions.model_validate(each.decisions)
        if then.plus(decisions.model_copy(update={"replace": decisions.replace or then.replace})).model_dump(
            exclude={"again"}
        ) != then.model_dump(exclude={"again"}):
            continue
        # Going back may have undone it, and sending it again is then a decision.
        undone = select(DataVersion.id).filter_by(stock_id=upload.stock_id, action="restore")
        if not session.scalar(
            undone.where(DataVersion.number > each.version, DataVersion.restored_from < each.version)
        ):
            return each
    return None
