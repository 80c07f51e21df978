"""Today's catch limit: the procedures of the simulation, applied to draws of the real data."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from app.core.errors import InputError
from app.core.i18n import Text, _, load_text
from app.data.catches import CatchHistory, stock_catches, year_ranges
from app.data.observations import Observations
from app.methods.base import Outcome
from app.methods.mortality.plausibility import doubts
from app.methods.mse import ices
from app.methods.mse.assessment import Assessment
from app.methods.mse.conditioning import life_history_of
from app.methods.mse.ices_settings import IcesSettings
from app.methods.mse.procedures import PROCEDURES, ices_procedures
from app.methods.mse.results import Calculation, Described, TacResult
from app.methods.mse.rules import chosen
from app.methods.mse.settings import MseSettings, TacSettings
from app.science.mortality.growth import age_at_length
from app.science.mse.ices import Options
from app.science.mse.parts import middle
from app.science.mse.procedures import Input, Observed, Procedure
from app.science.results import Estimate
from app.science.tac.inputs import (
    TacInputs,
    advice,
    as_recorded,
    catch_sizes,
    draw,
    recent_zeros,
    stock_reduction_doubts,
)

_NEEDS: dict[Input, Text] = {
    "depletion": _("the depletion (“depletion”)"),
    "m": _("natural mortality (“m”)"),
    "fmsy": _("F_MSY (“m” and “fmsy_over_m”)"),
    "bmsy_over_b0": _("B_MSY over unfished biomass (“bmsy_over_b0”)"),
    "maturity_age": _("growth and maturity (“linf”, “k”, “t0” and “l50”)"),
    "recommended_catch": _("a run of the usual assessment (“assessment”) to build on"),
}


@dataclass(frozen=True)
class RealData:
    """Everything that a catch limit can come from."""

    catches: CatchHistory
    indices: Mapping[str, Mapping[int, float]]
    inputs: TacInputs
    notes: list[Text] = field(default_factory=list)
    # The year that the recommended catch is for.
    advice_year: int | None = None
    # The rest is for ICES's rules.
    data: Observations = field(default_factory=Observations)
    options: Options = field(default_factory=Options)


def described(procedures: Mapping[str, Procedure]) -> dict[str, Described]:
    """The procedures in words."""
    return {
        name: Described(title=load_text(each.title), sets=each.sets, interval=each.interval)
        for name, each in procedures.items()
    }


def gather(settings: TacSettings, data: Observations, assessment: Assessment | None) -> RealData:
    """The inputs: those given, and else the assessment's medians."""
    inputs = TacInputs(depletion=settings.depletion, m=settings.m, bmsy_over_b0=settings.bmsy_over_b0)
    if settings.m and settings.fmsy_over_m:
        inputs.fmsy = settings.m * settings.fmsy_over_m
    if settings.linf and settings.k and settings.l50 and settings.t0 is not None:
        inputs.maturity_age = age_at_length(settings.l50, linf=settings.linf, k=settings.k, t0=settings.t0)
    notes = []
    if assessment:
        inputs.depletion = inputs.depletion or float(np.median(assessment.depletion))
        inputs.bmsy_over_b0 = inputs.bmsy_over_b0 or float(np.median(assessment.bmsy_over_k))
        if not settings.fmsy_over_m:
            inputs.fmsy = float(np.median(assessment.fmsy))
        notes.append(
            _(
                "Today's TAC takes the assessment's median depletion and reference points, unless others were given. "
                "Its interval shows a CV of {cv:.0%} on each input, not the assessment's own uncertainty.",
                cv=settings.cv,
            )
        )
    if assessment and not (settings.catch_series or settings.catch_scenario or settings.season_start != 1):
        catches = CatchHistory(assessment.years, assessment.catches)
        inputs.recommended_catch = assessment.recommended_catch
    else:
        catches = stock_catches(data, settings, min_years=1)
    if settings.base_year is not None and settings.base_year not in catches.years:
        values = {"year": settings.base_year, "years": year_ranges(catches.years)}
        raise InputError(_("Setting “base_year”: {year} is not one of the years of catch, {years}.", **values))
    name = settings.index_series
    if name is not None and name not in data.index:
        raise InputError(
            _("There is no index “{name}”. The data have: {names}.", name=name, names=list(data.index) or "–")
        )
    indices = data.index if name is None else {name: data.index[name]}
    year = assessment.advice_year if assessment else None
    return RealData(catches, indices, inputs, [*notes, *catches.notes], year, data, ices.options_of(settings, data))


def limits(settings: TacSettings, data: Observations, assessment: Assessment | None, seed: int) -> Outcome[TacResult]:
    """The catch limit of each procedure that has its inputs, and its draws."""
    names = settings.procedures or [name for name, each in PROCEDURES.items() if each.sets == "tac"]
    real = gather(settings, data, assessment)
    procedures = chosen(names, settings.rules, PROCEDURES | ices_procedures(real.options))
    outcome = _apply(procedures, real, settings, seed)
    result = outcome.result
    result.warnings += ices_cautions(result)
    for name, procedure in procedures.items():
        if procedure.sets != "tac":
            result.unavailable[name] = _("It sets no catch limit, so it can only be simulated.")
    known = settings.model_dump(include={"m", "linf", "k", "t0", "l50"}) | {"fmsy": real.inputs.fmsy}
    result.warnings += doubts(known | catch_sizes(real.catches.tonnes, settings.last_tac))
    if assessment and not assessment.converged:
        result.warnings.append(_("The assessment did not converge. Do not act on these catch limits."))
    return outcome


def ices_cautions(result: TacResult) -> list[Text]:
    """Those of all ICES's rules, each once."""
    return list(dict.fromkeys(caution for each in result.ices.values() for caution in each.cautions))


def settings_for(settings: MseSettings) -> TacSettings:
    """The centre of an operating model's settings."""
    biology = life_history_of(settings)
    return TacSettings(
        **{name: middle(getattr(biology, name)) for name in ("m", "linf", "k", "t0", "l50")},
        depletion=None if settings.depletion is None else middle(settings.depletion),
        **settings.model_dump(include=set(IcesSettings.model_fields)),
        last_tac=settings.last_tac,
        index_series=settings.index_series,
    )


def today(settings: MseSettings, procedures: Mapping[str, Procedure], assessment: Assessment, seed: int) -> TacResult:
    """What the procedures of an evaluation advise on the assessment's data."""
    own = settings_for(settings)
    return _apply(procedures, gather(own, assessment.data, assessment), own, seed).result


def _apply(procedures: Mapping[str, Procedure], real: RealData, settings: TacSettings, seed: int) -> Outcome[TacResult]:
    last_year, by_year = real.catches.years[-1], next(iter(real.indices.values()), {})
    index = [by_year.get(year, np.nan) for year in real.catches.years]
    seen = draw(real.inputs, real.catches.tonnes, index, cv=settings.cv, last_tac=settings.last_tac, seed=seed)
    seen = replace(seen, n=len(_base_years(real, settings)))
    if settings.first_depletion and real.inputs.depletion:
        seen = replace(seen, first_depletion=seen.depletion * settings.first_depletion / real.inputs.depletion)
    setting_catch = {name: each for name, each in procedures.items() if each.sets == "tac"}
    lacking = {name: needs for name, each in setting_catch.items() if (needs := _lacks(each, real, settings))}
    unavailable = {name: _("Needs {inputs}.", inputs=needs) for name, needs in lacking.items()}
    unavailable |= {
        name: why for name, each in setting_catch.items() if (why := ices.unsuited(each.ices_rule, settings.k))
    }
    notes, calculations = list(real.notes), dict[str, Calculation]()
    catches = dict(zip(real.catches.years, real.catches.tonnes.tolist(), strict=True))
    exact = as_recorded(real.inputs, catches, by_year, last_tac=settings.last_tac)
    exact = replace(exact, linf=settings.linf, k=settings.k)
    for name, each in setting_catch.items():
        if (rule := each.ices_rule) and name not in unavailable:
            try:
                if real.options.reads_lengths(rule) and not exact.lengths:
                    exact, pooling = ices.with_lengths(exact, settings, real.data)
                    notes += pooling
                calculations[rule] = ices.calculation(rule, exact, real.options)
            except InputError as error:
                unavailable[name] = error.messages[0]
    usable = {name: each for name, each in setting_catch.items() if name not in unavailable}
    if any("maturity_age" in each.needs for each in usable.values()):
        notes += _stock_reduction_notes(seen)
    if (names := [name for name, each in usable.items() if each.index_years]) and max(by_year) > last_year:
        values = {"year": last_year, "names": names}
        notes.append(_("The index after {year}, the last year of catch, is not used by {names}.", **values))
    # A rule that takes the data as recorded has one answer, which its table or the assessment also shows.
    draws = {
        name: np.resize(tac, len(seen.m))
        for name, each in usable.items()
        if (tac := advice(each, replace(exact, memory={}) if each.recorded else seen)) is not None
    }
    later = real.advice_year not in (None, last_year + 1)
    tac_years = {name: real.advice_year for name in draws if later and "recommended_catch" in usable[name].needs}
    zeros = year_ranges(sorted(year for year, value in by_year.items() if value == 0))
    undefined = _("The index is zero in {years}, and the formula takes its logarithm or divides by it.", years=zeros)
    result = TacResult(
        year=last_year + 1,
        last_catch=real.catches.tonnes[-1],
        tac={name: Estimate.of(each) for name, each in draws.items()},
        unavailable=unavailable | {name: undefined for name in usable if name not in draws},
        procedures=described(procedures),
        inputs=real.inputs,
        cv=settings.cv,
        warnings=[
            _(
                "The index “{name}” is zero in {years}: the stock may be very low, whatever these catch limits say.",
                name=name,
                years=year_ranges(years),
            )
            for name, series in real.indices.items()
            if (years := recent_zeros(series, last_year))
        ],
        notes=notes + ices.notes(calculations),
        tac_years=tac_years,
        ices=calculations,
        frozen=ices.frozen(calculations),
    )
    return Outcome(result, {f"tac.{name}": each for name, each in draws.items()})


def _base_years(real: RealData, settings: TacSettings) -> list[int]:
    """The years of catch that a simulation would call historical."""
    return [year for year in real.catches.years if settings.base_year is None or year <= settings.base_year]


def _lacks(procedure: Procedure, real: RealData, settings: TacSettings) -> list[Text]:
    needs = [_NEEDS[name] for name in procedure.needs if getattr(real.inputs, name) is None]
    years, base = real.catches.years, _base_years(real, settings)
    if procedure.once and len(base) < len(years) and not settings.first_depletion:
        needs.append(_("the depletion when it was first applied (“first_depletion”)"))
    if len(base) < procedure.catch_years:
        needs.append(_("{n} years of catch", n=procedure.catch_years))
    if procedure.index_years or procedure.ices_rule:
        wanted = procedure.index_needed(base[-1], years[-1])
        if len(real.indices) > 1:
            needs.append(_("a choice of index (“index_series”: {names})", names=list(real.indices)))
        elif missing := [year for year in wanted if year not in next(iter(real.indices.values()), {})]:
            needs.append(_("an index above zero for {years}", years=year_ranges(missing)))
        elif not any(real.indices.values()):
            needs.append(_("an index"))
    if procedure.ices_rule and real.options.reads_lengths(procedure.ices_rule):
        if not real.data.lengths:
            needs.append(_("lengths of the catch"))
        if not (settings.linf or settings.reference_length):
            needs.append(_("the asymptotic length (“linf”)"))
    return needs


def _stock_reduction_notes(seen: Observed) -> list[Text]:
    notes, (missed, unbounded) = [], stock_reduction_doubts(seen)
    if missed:
        notes.append(
            _(
                "In {share:.1%} of draws no stock size leads DB-SRA to so depleted a stock. "
                "There it takes the smallest stock that survives the catches.",
                share=missed,
            )
        )
    if unbounded:
        notes.append(_("DB-SRA's stock size, and so its TAC, grows without limit as the depletion nears 1."))
    return notes
