"""Reading a batch's files: each stock's data, and the sheet with its mapping."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from pydantic import BaseModel

from app.core.errors import InputError
from app.core.i18n import Text
from app.intake import File, Question, ReadOptions, read_stocks
from app.intake.apart import call_apart, opened_once
from app.intake.options import EVERY
from app.intake.report import FileReport, Remembered, Report, lasting, report
from app.methods import bulk


class Reading(BaseModel):
    """What a batch keeps of its reading. `job` names the reading that is under way, if one is."""

    settings: dict[str, Any] = {}
    job: str | None = None
    # The answers of earlier batches, until the file is first read.
    memory: list[Remembered] = []
    file: FileReport | None = None
    # What kept the whole file from being read, and what would settle that or some stock's rows.
    faults: list[Text] = []
    question: Question | None = None


@dataclass(frozen=True)
class Stocks:
    """What was read."""

    entries: list[bulk.Entry]
    notes: list[Text]
    reading: Reading


def read(
    file: File, table: File | None, method: str | None, settings: dict[str, Any], memory: Sequence[Remembered] = ()
) -> Stocks:
    """Read a file with its options. Only faults that no other mapping could mend are raised."""
    return call_apart([file], partial(_read, file, table, method, settings, memory))


def _recalled(file: File, memory: Sequence[Remembered]) -> ReadOptions:
    """The file's options, over the answers of the first earlier batch that had its layout."""
    given = file.options or ReadOptions()
    for earlier in memory:
        options = lasting(earlier.options).model_copy(update=given.given())
        with suppress(InputError):
            if _report_of_all(file, options, set()).files[0].layout == earlier.layout:
                return options
    return given


def _read(
    file: File, table: File | None, method: str | None, settings: dict[str, Any], memory: Sequence[Remembered]
) -> Stocks:
    options, plain = _recalled(file, memory), replace(file, options=None)
    faults: list[Text] = []
    try:
        entries, notes = bulk.entries(plain, options, method, settings, table)
    except InputError as error:
        if _readable(plain, options) or not report(opened_once([file])).files[0].views:
            raise
        entries, notes, faults = [], [], list(error.messages)
    said = {*faults, *(fault for entry in entries for fault in entry.faults)}
    whole = _report_of_all(file, options, said)
    about = whole.files[0].model_copy(
        update={"options": options, "remembered": options != (file.options or ReadOptions())}
    )
    question = next((each for each in whole.questions if each.text in said), None)
    return Stocks(entries, notes, Reading(settings=settings, file=about, faults=faults, question=question))


def _report_of_all(file: File, options: ReadOptions, said: set[Text]) -> Report:
    """The file with all its stocks taken together, since a reading stops at the question of which stock is meant."""
    found = report(opened_once([replace(file, options=options)]))
    for choice in (choice for each in found.questions if each.text not in said for choice in each.choices):
        if any(each.value == EVERY for each in choice.options.conditions()) and options.plus(choice.options) != options:
            return _report_of_all(file, options.plus(choice.options), said)
    return found


def _readable(file: File, options: ReadOptions) -> bool:
    try:
        read_stocks(file, options)
    except InputError:
        return False
    return True
