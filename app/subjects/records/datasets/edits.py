"""Changes by hand: correcting a value, judging a year, and going back. Each makes a new version."""

from typing import Annotated, Any

from pydantic import Field, StringConstraints
from sqlalchemy.orm import Session

from app.core.errors import ConflictError, InputError
from app.core.i18n import _
from app.core.validation import Strict
from app.data.kinds import FAMILIES, KINDS
from app.data.observations import NESTED, YEARLY, Observations
from app.intake.combine import pair_effort
from app.intake.entries import tidy
from app.intake.json_data import value_fault
from app.methods.cpue.index import adopted
from app.platform import audit
from app.platform.caller import Caller
from app.subjects.records.datasets import merging, versions
from app.subjects.records.datasets.changes import SeriesKind, compare
from app.subjects.records.datasets.models import DataVersion
from app.subjects.records.stocks.models import Stock

Reason = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=500)]


class Edit(Strict):
    """What every change by hand has."""

    base_version: int | None = Field(None, description="Refuse the change if this is no longer the current version.")


class Correction(Edit):
    """A value to set or, with a null `value`, to remove. With a null `year`, the whole series is removed."""

    kind: SeriesKind
    series: str
    year: int | None
    part: str = Field("", max_length=120, description="The month, class or age; or the tag whose recapture is removed.")
    value: float | None
    reason: Reason


class Verdict(Edit):
    """Whether a year is complete enough to be assessed."""

    year: int
    complete: bool
    reason: Annotated[str, StringConstraints(strip_whitespace=True, max_length=500)] = ""


class Restoration(Edit):
    """The version to go back to."""

    version: int = Field(ge=1, lt=2**31)
    reason: Annotated[str, StringConstraints(strip_whitespace=True, max_length=500)] = ""


def _current(session: Session, caller: Caller, stock: Stock, edit: Edit) -> Observations:
    caller.require("manager")
    versions.lock(session, stock)
    number = versions.current_number(session, stock)
    if edit.base_version not in (None, number):
        raise ConflictError(
            _("The data changed meanwhile, and are now version {n}. Look at them again first.", n=number)
        )
    return versions.observations(session, stock)


def correct(session: Session, caller: Caller, stock: Stock, correction: Correction) -> DataVersion:
    """Set or remove one value, or remove a series."""
    before = _current(session, caller, stock, correction)
    data, kind, name = before.model_copy(deep=True), correction.kind, correction.series
    if name not in merging.names(data, KINDS[kind].follows or kind):
        raise InputError(_("There is no series “{name}” of the kind {kind}.", name=name[:120], kind=kind))
    if correction.value is not None and (correction.year is None or kind == "tags"):
        raise InputError(_("A series or a recapture can only be removed here, so leave the value empty."))
    if correction.value is not None and kind not in (*YEARLY, *NESTED):
        raise InputError(_("A year of this kind can only be removed here. To correct it, upload it again."))
    if name in adopted(data) and "index" in (kind, KINDS[kind].follows) and (kind != "index" or correction.year):
        raise InputError(_("“{name}” is fitted to the trips. Correct those, or change its model.", name=name))
    if correction.year is None:
        for each in (kind, *FAMILIES.get(kind, ())):
            getattr(data, each).pop(name, None)
    elif kind == "tags":
        data.tags[name] = [
            t for t in data.tags[name] if (t.tag, t.recapture_date.year) != (correction.part, correction.year)
        ]
    else:
        _set(data, correction, correction.year)
        merging.follow_catches(before, data)
        pair_effort(merging.tidied(data))
    if not compare(before, merging.tidied(data)):
        raise InputError(_("That changes nothing: the data already say so."))
    version = versions.add(session, caller, stock, data, action="correction", reason=correction.reason)
    audit.record(session, caller, "data.corrected", stock, version=version.number, kind=kind, year=correction.year)
    return version


def _set(data: Observations, correction: Correction, year: int) -> None:
    kind, name, value = correction.kind, correction.series, correction.value
    if fault := value_fault(kind, year, 1 if value is None or (kind, value) == ("index", 0) else value):
        raise InputError(_("{place}: {fault}", place=name, fault=fault))
    series: dict[Any, Any] = getattr(data, kind).setdefault(name, {})
    if kind == "monthly_catch" and year in data.catch[name] and year not in series:
        raise InputError(_("{year} is not stored by month. Correct the year's catch instead.", year=year))
    if series.get(year) == value:
        return
    if kind in NESTED:
        _put(series.setdefault(year, {}), _part(kind, correction.part), value)
        _put(series, year, series[year] or None)
    else:
        _put(series, year, value)
    # What was made from the old value must not outlive it.
    if kind == "monthly_catch":
        _put(data.catch[name], year, tidy(sum(series[year].values())) if year in series else None)
    elif kind == "catch":
        data.monthly_catch.get(name, {}).pop(year, None)
        data.estimated_catch[name] = [each for each in data.estimated_catch.get(name, []) if each != year]
    elif kind == "index":
        data.effort.get(name, {}).pop(year, None)
        if value is None:
            data.index_se.get(name, {}).pop(year, None)
    elif kind == "effort":
        data.index.get(name, {}).pop(year, None)


def _put(values: dict[Any, Any], key: object, value: object) -> None:
    items = sorted((values | {key: value}).items())
    values.clear()
    values.update((key, value) for key, value in items if value is not None)


def _part(kind: str, part: str) -> int | str:
    part = part.strip()
    if kind == "export_classes" and part:
        return part
    if part.isdecimal() and (1 <= int(part) <= 12 if kind == "monthly_catch" else int(part) <= 200):
        return int(part)
    raise InputError(_("“{part}” is not a month (1 to 12), an age or a class, as this series needs.", part=part))


def judge(session: Session, caller: Caller, stock: Stock, verdict: Verdict) -> DataVersion | None:
    """Take a year into assessments or leave it out. There is no new version if it already is so."""
    data = _current(session, caller, stock, verdict)
    if verdict.year not in data.caught_years():
        raise InputError(_("There is no catch for {years}.", years=verdict.year))
    if verdict.complete == (verdict.year not in data.incomplete_years):
        return None
    data.incomplete_years = sorted(set(data.incomplete_years) ^ {verdict.year})
    said = (
        _("{year} is complete.", year=verdict.year)
        if verdict.complete
        else _("{year} is incomplete.", year=verdict.year)
    )
    version = versions.add(
        session, caller, stock, merging.tidied(data), action="correction", reason=verdict.reason or str(said)
    )
    audit.record(session, caller, "data.corrected", stock, version=version.number, year=verdict.year)
    return version


def restore(session: Session, caller: Caller, stock: Stock, wanted: Restoration) -> DataVersion | None:
    """Make an earlier version's data current again. There is no new version if they are the same."""
    current, old = _current(session, caller, stock, wanted), versions.get(session, stock, wanted.version)
    data = versions.observations(session, stock, old.number)
    if not compare(current, data):
        return None
    version = versions.add(session, caller, stock, data, action="restore", reason=wanted.reason, restored=old)
    audit.record(session, caller, "data.restored", stock, version=version.number, restored_from=old.number)
    return version
