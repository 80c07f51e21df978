"""A standardised index as part of a stock's data: putting it there, keeping it current, and taking it out."""

import hashlib
import json
from collections.abc import Container
from typing import Any

import numpy as np

from app import __version__
from app.core.errors import CardumeError, InputError
from app.core.i18n import Text, _
from app.core.memo import Memo
from app.core.validation import parse
from app.data import logbooks
from app.data.catches import year_ranges
from app.data.kinds import FAMILIES, SERIES
from app.data.observations import Observations
from app.data.origins import IndexOrigin, Standardisation
from app.intake.entries import tidy
from app.methods import jobs
from app.methods.cpue import logbook
from app.methods.cpue.method import METHOD
from app.methods.cpue.results import CpueResult
from app.methods.cpue.settings import CpueSettings
from app.methods.cpue.standardise import standardise

# An upload's preview and its confirmation ask for the same fit several times.
_FITS = Memo[CpueResult](4)
_KINDS = ("index", *FAMILIES["index"])


def adopted(data: Observations) -> dict[str, tuple[str, Standardisation]]:
    """Each standardised index, with its series of records and its model."""
    return {name: (o.records, o.standardisation) for name, o in data.index_origin.items() if o.standardisation}


def name_of(data: Observations, series: str) -> str | None:
    """The standardised index of a series of records, which has one at most."""
    return next((name for name, (records, _model) in adopted(data).items() if records == series), None)


def records_digest(data: Observations, series: str, *more: object) -> str:
    """Changes with the records that a fit would use, or with anything `more`."""
    years = data.records.get(series, {})
    used = {year: (each.sha256, each.roles) for year, each in years.items() if year not in data.incomplete_years}
    return hashlib.sha256(json.dumps([used, *more], sort_keys=True).encode()).hexdigest()


def _digest(data: Observations, name: str, series: str, settings: dict[str, Any]) -> str:
    return records_digest(data, series, settings, data.index.get(name), data.index_se.get(name))


def is_current(data: Observations, name: str) -> bool:
    """Whether a standardised index is what its model gave for the records that the data have now."""
    series, model = adopted(data)[name]
    return not model.stale and model.digest == _digest(data, name, series, model.settings)


def pinned(settings: CpueSettings, result: CpueResult) -> dict[str, Any]:
    """The settings with the terms that were used, so that new trips cannot add or drop one unasked."""
    used = {"records": result.series, "factors": result.factors, "linear": result.linear, "effort": result.effort}
    return settings.model_copy(update=used).model_dump(mode="json", exclude_defaults=True)


def _copy(data: Observations) -> Observations:
    return data.model_copy(update={kind: dict(data.of(kind)) for kind in _KINDS} | {"notes": list(data.notes)})


def _remove(data: Observations, name: str, years: Container[int] | None = None) -> None:
    """Take an index out of the data, or only some of its years, after which it is no longer that of any records."""
    left = {year for year in data.index.get(name, ()) if years is not None and year not in years}
    for kind in _KINDS:
        held = data.of(kind)
        if not left or kind == "index_origin":
            held.pop(name, None)
        elif kind in SERIES and name in held:
            held[name] = {year: value for year, value in held[name].items() if year in left}


def _without_raw(data: Observations, series: str) -> None:
    """The raw catch rate comes from the same trips, which an assessment must not count twice."""
    for raw in logbooks.raw_indices(data, series):
        _remove(data, raw, data.records[series])
        data.notes = [note for note in data.notes if note.values.get("name") != raw]


def with_index(data: Observations, result: CpueResult, settings: dict[str, Any], name: str = "") -> Observations:
    """The data with a result as an index, in place of the raw and any earlier standardised one of its records."""
    data, earlier = _copy(data), name_of(data, result.series)
    _without_raw(data, result.series)
    others = [each for each in data.names("index") if each != earlier]
    usual = str(_("Standardised CPUE"))
    name = name or earlier or (f"{usual} ({result.series})" if usual in others else usual)
    if name in others:
        raise InputError(_("The stock has another index called “{name}”. Give this one another name.", name=name))
    if earlier and earlier != name:
        _remove(data, earlier)
    data.index[name] = {year: float(f"{value:.6g}") for year, value in result.index.items()}
    data.index_se[name] = {year: float(f"{value:.6g}") for year, value in result.se.items()}
    if result.timing is not None:
        data.index_timing[name] = result.timing
    model = Standardisation(
        settings=settings,
        model=result.model,
        terms=[each.name for each in result.terms],
        records=result.records,
        software=__version__,
        digest=_digest(data, name, result.series, settings),
    )
    data.index_origin[name] = IndexOrigin(records=result.series, standardisation=model)
    return data


def standardised(data: Observations, settings: object = None, name: str = "") -> Observations:
    """Fit the records, and give the data with the index in place of their raw one."""
    job = jobs.prepare(METHOD, data, settings or {}, jobs.DEFAULT_SEED)
    result = standardise(job.data, job.settings)
    data = with_index(data, result, pinned(job.settings, result), name)
    data.notes += result.warnings
    return data


def _fitted(data: Observations, series: str, settings: dict[str, Any]) -> CpueResult:
    def fit() -> CpueResult:
        job = jobs.prepare(METHOD, data, settings, jobs.DEFAULT_SEED)
        return standardise(job.data, job.settings)

    return _FITS.get(records_digest(data, series, settings), fit)


def stale_note(name: str, fault: str) -> Text:
    """Why an index lacks the newest records."""
    return _("“{name}” could not be fitted again, and keeps its old values. {fault}", name=name, fault=fault)


def refreshed(data: Observations) -> Observations:
    """The data with each standardised index fitted again if its records changed, and with no raw one beside it."""
    for name, (series, model) in adopted(data).items():
        data = _copy(data)
        if series not in data.records:
            del data.index_origin[name]
            continue
        _without_raw(data, series)
        if is_current(data, name):
            continue
        try:
            result = _fitted(data, series, model.settings | {"records": series})
        except CardumeError as error:
            said = [stale_note(name, error.messages[0])]
            stale = model.model_copy(update={"stale": True})
            data.index_origin[name] = IndexOrigin(records=series, standardisation=stale)
        else:
            data = with_index(data, result, model.settings | {"records": series}, name)
            text = _(
                "“{name}” was fitted again, to {n:,} records of {years}. It stands in for their raw catch rate.",
                name=name,
                n=result.records,
                years=year_ranges(result.index),
            )
            said = [text, *result.warnings]
        data.notes = [*(n for n in data.notes if n.template not in {each.template for each in said}), *said]
    return data


def without_index(data: Observations, name: str) -> Observations:
    """The data with the raw catch rate back in the place of a standardised index: each year's catch over its effort."""
    if name not in adopted(data):
        raise InputError(
            _(
                "There is no standardised index “{name}”. The choices are: {names}.",
                name=name[:120],
                names=list(adopted(data)) or "–",
            )
        )
    (series, model), data = adopted(data)[name], _copy(data)
    _remove(data, name)
    choice = logbook.choose(data, parse(CpueSettings, {"records": series, "effort": model.settings.get("effort")}))
    if choice.effort is None:
        return data
    book = logbook.load(data, choice)
    rows = ~np.isnan(book.rate)
    effort = logbook.numbers(book.columns, choice.effort)[rows]
    caught, spent = (np.bincount(book.years[rows], each) for each in (book.rate[rows] * effort, effort))
    raw = "cpue" if "cpue" not in data.names("index") else f"cpue ({series})"
    data.index[raw] = {year: tidy(caught[year] / spent[year]) for year in np.flatnonzero(caught).tolist()}
    if choice.caught == "catch":
        data.effort[raw] = {year: tidy(spent[year]) for year in data.index[raw]}
    data.index_origin[raw] = IndexOrigin(records=series)
    return data
