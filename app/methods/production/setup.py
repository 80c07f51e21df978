"""From a stock's data and the settings to a model, or to a refusal that names every fault."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from app.core.errors import InputError
from app.core.i18n import Text, _
from app.data.catches import stock_catches, year_ranges
from app.data.observations import Observations
from app.methods.biomass import advice
from app.methods.production.priors import describe
from app.methods.production.settings import ProductionSettings, preset_priors
from app.science import curves
from app.science.production.feasibility import MAX_R, can_give_catches, support
from app.science.production.model import MIN_INDEX_VALUES, Index, Model

MIN_YEARS = 5


def build(data: Observations, settings: ProductionSettings) -> tuple[Model, list[Text]]:
    """The model, and notes on what was left out or filled in."""
    history = stock_catches(data, settings, min_years=MIN_YEARS)
    years = history.years
    if negative := [year for year, tonnes in zip(years, history.tonnes, strict=True) if tonnes < 0]:
        raise InputError(_("The catch is negative in {years}. Correct it.", years=year_ranges(negative)))
    advice.plan(settings, years[-1], history.tonnes.tolist(), 0)
    notes = list(history.notes)
    indices = _indices(data, settings, years, notes)
    priors = preset_priors(settings, float(history.tonnes.max()))
    andrade = settings.preset == "andrade2015"
    shapes = {"schaefer": curves.SCHAEFER, "fox": curves.FOX}
    model = Model(
        years=years,
        catch=history.tonnes,
        indices=indices,
        shape=shapes.get(settings.curve) or _pella(settings.bmsy_over_k),
        process_error=not andrade if settings.process_error is None else settings.process_error,
        catch_sd=settings.catch_cv,
        uniform_q=priors.q == "uniform",
        soft_bounds=not andrade,
        centred_retries=settings.centred_retries,
        depletion=(settings.depletion_year or years[-1], priors.depletion) if priors.depletion else None,
        **{name: prior for name, prior in priors if name not in ("q", "depletion")},
    )
    if faults := list(_prior_faults(model)):
        raise InputError(*faults)
    if settings.curve != "pella" and settings.bmsy_over_k != ProductionSettings().bmsy_over_k:
        notes.append(_("“bmsy_over_k” has no effect, since it shapes only the Pella-Tomlinson curve."))
    if settings.priors.process_variance and not model.process_error:
        notes.append(_("The prior on process variance has no effect, since the model has no process error."))
    return model, notes


def _pella(peak: float) -> float:
    """Next to Fox's limit the formula loses its digits, and the curves cannot be told apart."""
    shape = round(curves.shape_for(peak), 10)
    return curves.FOX if abs(shape - 1) < 1e-4 else shape


def chosen_indices(data: Observations, settings: ProductionSettings) -> dict[str, dict[int, float]]:
    """The index values that the settings choose. They are in order of name, so the order of columns changes nothing."""
    first, last = settings.index_from or -math.inf, settings.index_to or math.inf
    return {
        name: {year: value for year, value in sorted(data.index[name].items()) if first <= year <= last}
        for name in sorted(set(settings.indices or data.index) & set(data.index))
    }


def _outside(name: str, outside: set[int], years: list[int]) -> Text:
    """What was done with index values that have no catch."""
    return _(
        "Index “{name}”: {years} left out, being outside the catch years ({catch_years}). Add those catches to use it.",
        name=name,
        years=year_ranges(outside),
        catch_years=year_ranges(years),
    )


def _indices(data: Observations, settings: ProductionSettings, years: list[int], notes: list[Text]) -> list[Index]:
    named = [*(settings.indices or []), *(settings.creep_indices or [])]
    faults = [
        _("There is no index “{name}”. The choices are: {names}.", name=name, names=sorted(data.index))
        for name in named
        if name not in data.index
    ]
    indices = []
    for name, chosen in chosen_indices(data, settings).items():
        if dropped := set(data.index[name]) - set(chosen):
            notes.append(_("Index “{name}”: {years} left out, as set.", name=name, years=year_ranges(dropped)))
            if not chosen:
                continue
        if outside := set(chosen) - set(years):
            notes.append(_outside(name, outside, years))
        # The checklist reports the zeros.
        values = {year: value for year, value in chosen.items() if value and year not in outside}
        errors = {year: error for year, error in data.index_se.get(name, {}).items() if year in values}
        if len(values) < min(len(chosen), MIN_INDEX_VALUES):
            notes.append(_("Index “{name}” was left out: fewer than 3 of its values can be fitted.", name=name))
        elif own := list(_index_faults(name, values, errors)):
            faults += own
        else:
            index = _index(name, values, errors, years, settings, notes)
            indices.append(replace(index, timing=data.index_timing.get(name, 0.0)))
    if not indices and not faults:
        faults += notes
        if settings.index_from or settings.index_to or not notes:
            faults.append(_("No index value is left. Widen “index_from” and “index_to”."))
    if faults:
        raise InputError(*faults)
    return indices


def _index_faults(name: str, values: dict[int, float], errors: dict[int, float]) -> Iterator[Text]:
    if bad := [year for year, value in values.items() if value < 0]:
        yield _(
            "Index “{name}” is negative in {years}. Correct it, or leave the cell empty if it is unknown.",
            name=name,
            years=year_ranges(bad),
        )
    if bad := [year for year, error in errors.items() if error <= 0]:
        yield _(
            "The standard error of index “{name}” is zero or negative in {years}. Correct it, or leave the cell empty.",
            name=name,
            years=year_ranges(bad),
        )
    if bad := [year for year, error in errors.items() if error > 5]:
        yield _(
            "The standard error of index “{name}” is above 5 in {years}. It must be that of the log index, "
            "like a CV: 0.2 for 20%.",
            name=name,
            years=year_ranges(bad),
        )
    if len(values) < MIN_INDEX_VALUES:
        yield _(
            "Index “{name}” has too few values: {n}, and at least 3 are needed. Add more, or leave it out "
            "with “indices”.",
            name=name,
            n=len(values),
        )


def _index(
    name: str,
    values: dict[int, float],
    errors: dict[int, float],
    years: list[int],
    settings: ProductionSettings,
    notes: list[Text],
) -> Index:
    usual = float(np.median(list(errors.values()))) if errors else 0.0
    if errors and (missing := set(values) - set(errors)):
        notes.append(
            _(
                "Index “{name}” has no standard error in {years}. Its median, {error:.3g}, is used there.",
                name=name,
                years=year_ranges(missing),
                error=usual,
            )
        )
    floor = settings.observation_floor
    if floor is None:
        floor = 0.0 if settings.preset == "andrade2015" else 0.001 if errors else 0.1
    creeps = settings.creep_indices is None or name in settings.creep_indices
    return Index(
        name=name,
        at=np.array(list(values)) - years[0],
        values=np.array(list(values.values())),
        known_variance=np.array([errors.get(year, usual) for year in values]) ** 2 + floor**2,
        floor=floor,
        creep=(np.array(years) - years[-1]) * math.log1p(settings.effort_creep * creeps),
    )


def _prior_faults(model: Model) -> Iterator[Text]:
    for name in ("r", "k", "initial_depletion"):
        if getattr(model, name).fixed == 0:
            yield _("Setting “priors.{name}”: a fixed value must be above 0.", name=name)
            return
    if support(model.r)[0] > MAX_R:
        yield _("Setting “priors.r” allows only growth rates above 3 a year, which no stock has. Lower it.")
    if not can_give_catches(model):
        yield _(
            "The priors on r and k (“priors.k”: {k}) allow no stock that could have given these catches, of up "
            "to {catch:,.0f} t. Raise k, which is in tonnes, or check the unit of the catches.",
            k=describe(model.k),
            catch=model.unit,
        )
    shares = {"initial_depletion": model.initial_depletion, "depletion": model.depletion and model.depletion[1]}
    for name, prior in shares.items():
        if prior and (support(prior)[0] > 1.3 or (prior.lognormal and prior.lognormal[0] > 2)):
            yield _("Setting “priors.{name}” is far above 1. It is a share of k: 0.5 for half.", name=name)
    if model.depletion and model.depletion[0] not in model.years:
        yield _("Setting “depletion_year”: choose a catch year ({years}).", years=year_ranges(model.years))
    if model.process_error and model.process_variance.fixed == 0:
        yield _("Setting “priors.process_variance” is fixed at 0. Set “process_error” to false instead.")
    if model.observation_variance.fixed == 0 and not all(index.known_variance.all() for index in model.indices):
        yield _("Setting “priors.observation_variance” is 0, so an index has no error. Set “observation_floor”.")
    if not model.process_error and all(p.fixed is not None for p in (model.r, model.k, model.initial_depletion)):
        yield _("With r, k and the initial depletion fixed and no process error, nothing is left to estimate.")
