"""A stock's lengths, size classes and ages as evidence: which analyses run first, and the one that then counts."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from app import methods
from app.core.errors import InputError
from app.core.i18n import Text, _
from app.core.validation import parse
from app.data.catches import CatchChoice
from app.data.observations import Observations
from app.methods import jobs
from app.methods.assessment.results import Evidence
from app.methods.assessment.settings import AssessmentSettings
from app.methods.base import Job, Source, Step
from app.methods.biomass.advice import AdviceSettings
from app.methods.cohort.results import CohortResult
from app.methods.integrated.biology import DOUBT
from app.methods.integrated.results import Alternative, IntegratedResult
from app.methods.lengths.results import LengthsResult
from app.science.assessment.draws import Depletion
from app.science.assessment.pooling import AgeFit
from app.science.lengths.model import compensation
from app.science.posterior import Posterior
from app.science.results import Array, Draws

# The labels of the steps. Each but the last is its method's name.
INTEGRATED, COHORT, LENGTHS, PROVISIONAL = "integrated", "cohort", "lengths", "provisional"
_LABELS: dict[type, str] = {IntegratedResult: INTEGRATED, CohortResult: COHORT, LengthsResult: LENGTHS}
# Lengths change slowly, so the samples of this many years are taken together.
LENGTH_YEARS = 3
# The age-structured model is told these too.
_ANSWERS = ("start_state", "selectivity", "indices", "surveys", "gear_improved", "hyperstable")
_SHARED = {"life_history", "preset", *_ANSWERS, *CatchChoice.model_fields, *AdviceSettings.model_fields}
# The strategies start from the age-structured draws, so an assessment keeps this many of them.
KEPT_DRAWS = 600
_COLUMN_LABELS = ("year", "age", "length")
_OF_CLASSES = ("preset", "classes", "class_unit", "tail_ratio")


@dataclass(frozen=True)
class Sizes:
    """At most one of `fit` and `depletion` is set, since the analyses behind them read the same samples."""

    name: str | None = None
    years: Sequence[int] = ()
    fit: AgeFit | None = None
    depletion: Depletion | None = None
    unused: Sequence[Evidence] = ()
    # Why the age-structured model was tried and does not count.
    setback: Text | None = None
    # Whether there are samples, and no biology for the age-structured model.
    lack_biology: bool = False
    # Of the analysis that counts.
    warnings: Sequence[Text] = ()
    given: Sequence[Text] = ()
    notes: Sequence[Text] = ()
    misses_index: bool = False
    # Where `selectivity` is unset: the answer under a dome, or what to say for lack of one.
    dome: Alternative | None = None
    no_dome: Text | None = None
    draws: Draws | None = None


def has_sizes(data: Observations) -> bool:
    """Whether there are lengths, export classes or catch at age."""
    return bool(data.lengths or data.export_classes or data.catch_at_age)


def _wanted(job: Job[AssessmentSettings]) -> dict[str, dict[str, Any]]:
    """The settings of each analysis that has data and was given a biology."""
    data, settings = job.data, job.settings
    given = settings.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    history = {"life_history": given["life_history"]} if given.get("life_history") else {}
    preset, wanted = {"preset": settings.preset} if settings.preset else {}, {}
    if settings.cohort is not None or (preset and (data.export_classes or data.catch_at_age)):
        wanted[COHORT] = preset | (settings.cohort or {})
    if data.lengths and (history or settings.lengths):
        wanted[LENGTHS] = history | (settings.lengths or {})
    own = {name: value for name, value in wanted.get(COHORT, {}).items() if name in _OF_CLASSES}
    m = settings.natural_mortality
    if m and not (settings.life_history and math.isclose(m, settings.life_history.traits().m or 0)):
        own["m"] = {"lognormal": [m, DOUBT["m"][0]]}
    own |= {name: value for name, value in given.items() if name in _SHARED} | (settings.integrated or {})
    if settings.sizes == "integrated" and has_sizes(data) and (history or own.get("preset") or settings.integrated):
        wanted[INTEGRATED] = own
    return wanted


def _plan(job: Job[AssessmentSettings]) -> tuple[list[Step], dict[str, Sequence[Text]]]:
    """The steps that can run, and why the others cannot. A setting that is wrong in itself is refused."""
    steps, obstacles = [], {}
    for name, settings in _wanted(job).items():
        try:
            parse(methods.get(name).settings, settings)
        except InputError as error:
            raise InputError(*(_("{step}: {fault}", step=name, fault=each) for each in error.messages)) from None
        try:
            jobs.prepare(methods.get(name), job.data, settings, job.seed)
        except InputError as error:
            obstacles[name] = error.messages
            continue
        if name == INTEGRATED:
            steps.append(Step(PROVISIONAL, name, settings | {"provisional": True}, preview=True))
        steps.append(Step(name, name, settings))
    return steps, obstacles


def steps(job: Job[AssessmentSettings]) -> list[Step]:
    """Every analysis of the sizes that can run, unless a finished one was given."""
    return [] if job.sources else _plan(job)[0]


def find(job: Job[AssessmentSettings], years: list[int], catch: Array) -> Sizes:
    """The age-structured fit if it converged, or else the newer of the cohort analysis and the lengths."""
    sources = _by_kind(job)
    faults = {**_plan(job)[1], **job.failures}
    reasons = {name: _joined(faults[name]) for name in _LABELS.values() if name in faults and name not in sources}
    if (source := sources.get(INTEGRATED)) and source.outcome.result.diagnostics.converged:
        return _of_integrated(source, job.settings, years, catch)
    if source:
        remedies = [each.action for each in source.outcome.result.checks if each.code == "convergence" and each.action]
        reasons[INTEGRATED] = _joined([_("It did not converge."), *remedies])
    found = []
    for name, read in ((COHORT, _of_cohorts), (LENGTHS, _of_lengths)):
        if name in sources:
            said = read(sources[name].outcome.result, years)
            found += [said] if isinstance(said, Sizes) else []
            reasons |= {name: said} if isinstance(said, Text) else {}
    best = max(found, key=lambda each: each.years[-1], default=Sizes())
    for other in (each.name for each in found if each is not best and each.name):
        reasons[other] = _("Only one analysis of the sizes counts, since they show the same thing.")
    setback = reasons.get(INTEGRATED)
    if not (found or reasons):
        reasons = dict(_without_biology(job.data))
    unused = [_unused(name, reason) for name, reason in reasons.items()]
    lacking = has_sizes(job.data) and job.settings.sizes == "integrated" and not setback
    return replace(best, unused=unused, setback=setback, lack_biology=lacking)


def _by_kind(job: Job[AssessmentSettings]) -> dict[str, Source]:
    given = [each for label, each in job.sources.items() if label != PROVISIONAL]
    found = {_LABELS.get(type(each.outcome.result), ""): each for each in given}
    if "" in found or len(found) < len(given):
        raise InputError(
            _("The usual assessment builds only on runs of {names}, one of each.", names=[*_LABELS.values()])
        )
    return found


def _joined(messages: Sequence[Text]) -> Text:
    first, *others = messages
    return _("{first} {second}", first=first, second=others[0]) if others else first


def _unused(name: str, reason: Text) -> Evidence:
    return Evidence(kind="sizes", name=name, title=methods.get(name).title, used=False, years=[], finding=reason)


def _given(name: str, result: Any) -> Sequence[Text]:
    return methods.get(name).assumptions(result)


def _without_biology(data: Observations) -> Iterator[tuple[str, Text]]:
    if data.lengths:
        yield LENGTHS, _("Lengths count once the stock has a life history: growth and the length at maturity.")
    if data.export_classes or data.catch_at_age:
        yield COHORT, _("Classes and ages count once the stock has a life history, a preset or a cohort analysis.")


def _of_integrated(source: Source, settings: AssessmentSettings, years: list[int], catch: Array) -> Sizes:
    result: IntegratedResult = source.outcome.result
    posterior = Posterior.from_draws(source.outcome.draws)
    if posterior.years != years or not np.allclose(result.series.catch, catch):
        raise InputError(_("The age-structured run was fitted to other catches. Run it again on these."))
    samples = [each for each in result.used if each.kind != "index"]
    unused = [
        Evidence(kind="sizes", name=each.name, title=each.title(), used=False, years=each.years, finding=each.finding)
        for each in samples
        if not each.used
    ]
    seen = sorted({year for each in samples if each.used for year in each.years})
    if not seen:
        reason = _("None of the samples could be fitted.")
        return Sizes(unused=[_unused(INTEGRATED, reason), *unused], setback=reason)
    doubts = {each.code: each for each in result.checks if each.verdict != "pass"}
    # The assessment judges the data and the settings for itself.
    warnings = [doubts[code].finding for code in ("catches", "missed_index") if code in doubts]
    if "sizes" in doubts:
        warnings.append(_joined([_("The age-structured model follows the sizes badly."), doubts["sizes"].finding]))
    stated = {name: value for name in _ANSWERS if (value := getattr(settings, name)) is not None}
    if untold := [name for name, value in stated.items() if getattr(source.settings, name) != value]:
        warnings.append(
            _("The age-structured run was not given these answers, so they hardly count: {names}.", names=untold)
        )
    unknown = settings.selectivity is None and source.settings.selectivity == "logistic"
    dome = next((each for each in result.alternatives if each.code == "dome"), None) if unknown else None
    no_dome = doubts.get("selectivity") if unknown and not dome else None
    return Sizes(
        INTEGRATED,
        seen,
        fit=AgeFit(posterior),
        misses_index="missed_index" in doubts,
        unused=unused,
        warnings=warnings,
        # The assessment says for itself what another selectivity would do.
        given=_given(INTEGRATED, result.model_copy(update={"alternatives": []})),
        notes=result.assumed,
        dome=dome,
        no_dome=_joined([no_dome.meaning, no_dome.finding]) if no_dome else None,
        draws=source.outcome.draws,
    )


def _of_cohorts(result: CohortResult, years: list[int]) -> Sizes | Text:
    ratios = result.intervals.spawning_ratio
    year = max((year for year in ratios if year in years and ratios[year].lower > 0), default=None)
    if year is None:
        return _("The cohort analysis has no year in common with the catches.")
    ratio = ratios[year]
    depletion = Depletion(year - years[0], ratio.median, math.log(ratio.upper / ratio.lower) / 3.92)
    return Sizes(COHORT, [year], depletion=depletion, given=_given(COHORT, result))


def _of_lengths(result: LengthsResult, years: list[int]) -> Sizes | Text:
    """In a steady state B/k = (κ SPR - 1)/(κ - 1). The years share one life history, so more do not narrow it."""
    usable = [
        year for year, each in result.by_year.items() if each.enough and years[0] <= year < years[-1] + LENGTH_YEARS
    ]
    if not usable:
        return _("No year of the catches has a sample with enough animals.")
    recent = [year for year in usable if year > usable[-1] - LENGTH_YEARS]
    logs = np.log(np.maximum([list(dict(result.by_year[year].spr).values()) for year in recent], 1e-3)).mean(axis=0)
    median, lower, upper = logs.tolist()
    floor = 1 / (compensation(result.assumed.steepness) - 1)
    # An SPR cannot pass 1, which cuts the upper half of a light fishery's interval short.
    spread = max(median - lower, upper - median) / 1.96
    depletion = Depletion(min(recent[-1], years[-1]) - years[0], (1 + floor) * math.exp(median) - floor, spread, floor)
    return Sizes(LENGTHS, recent, depletion=depletion, warnings=result.warnings, given=_given(LENGTHS, result))


def kept_draws(sizes: Sizes) -> Draws:
    """Some of the age-structured fit's own draws as one array, so that none is taken for the assessment's."""
    if not sizes.draws:
        return {}
    step = math.ceil(len(sizes.draws["k"]) / KEPT_DRAWS)
    kept = {name: each if name in _COLUMN_LABELS else each[::step] for name, each in sizes.draws.items()}
    return {INTEGRATED: np.frombuffer(jobs.pack_draws(kept), np.uint8)}


def integrated_draws(draws: Draws) -> Draws:
    """The draws of the age-structured fit that an assessment built on, with their ages; none if it had no such fit."""
    return jobs.unpack_draws(draws[INTEGRATED].tobytes()) if INTEGRATED in draws else {}
