"""The parts of a result that describe the fit: parameters, selectivity, and each series."""

from typing import Any

import numpy as np

from app.core.i18n import Text, _
from app.methods.integrated.results import ByLength, CompositionFit, IndexFit, Parameter, Selectivity, SeriesPull
from app.methods.integrated.settings import TRAITS
from app.methods.integrated.setup import Setup
from app.science.densities import short
from app.science.integrated import fits, likelihood
from app.science.integrated.model import Model
from app.science.integrated.population import Population
from app.science.results import Array, Band, Estimate


def details(setup: Setup, model: Model, population: Population, effective_draws: float) -> dict[str, Any]:
    """Fields of `IntegratedResult`. `model` is the setup's with its samples weighed."""
    first, last = setup.years[0], population.depletion[:, -1]
    compositions, indices, pulls = [], [], []
    expected = likelihood.expected_shares(model, population)
    for use, each, shares in zip(setup.sizes, model.compositions, expected, strict=True):
        compositions.append(CompositionFit(kind=use.kind, name=use.name, fit=fits.sample_fit(each, shares, first)))
        for part, fit in fits.halves(each, shares):
            pull = fits.pull(part, fit, last, first, effective_draws)
            pulls.append(SeriesPull(kind=use.kind, name=use.name, pull=pull))
    for use, index, (logs, fit) in zip(
        setup.indices, model.indices, likelihood.index_fits(model, population), strict=True
    ):
        observed = short(np.exp(index.logs), 6)
        indices.append(IndexFit(name=use.name, years=use.years, observed=observed, expected=Band.of(np.exp(logs))))
        pulls.append(SeriesPull(kind="index", name=use.name, pull=fits.pull(index, fit, last, first, effective_draws)))
    return {
        "parameters": _parameters(model, population),
        "recruits": Band.of(population.numbers[:, :, 0]),
        "deviations": Band.of(population.deviations),
        "by_length": _by_length(setup, model, population),
        "indices": indices,
        "class_fits": [each for each in compositions if each.kind == "export_classes"],
        "sample_fits": [each for each in compositions if each.kind != "export_classes"],
        "pulls": pulls,
        "used": [*setup.sizes, *setup.indices, *setup.unused],
    }


def _parameters(model: Model, population: Population) -> list[Parameter]:
    own = population.schedules

    priors = {**model.biology, **dict(zip(("power", "creep"), model.power_and_creep, strict=True))}

    def row(name: str, label: Text, unit: str, draws: Array) -> Parameter:
        prior = priors.get(name)
        ends = prior and Estimate(median=prior.at(), lower=prior.at(-1.96), upper=prior.at(1.96))
        shown = unit if isinstance(unit, Text) else Text.verbatim(unit)
        return Parameter(name=name, label=label, unit=shown if unit else None, estimate=Estimate.of(draws), prior=ends)

    half, width, drop = np.einsum("dfp,f->pd", own.fleets, model.fleet_shares)
    found = [row("r0", _("Unfished recruits, R₀"), _("thousands"), own.r0)]
    found += [row("lc50", _("Length at 50% selected"), "cm", half)]
    found += [row("lc95", _("Length at 95% selected"), "cm", half + width)]
    if model.dome:
        found.append(row("selectivity_at_linf", _("Selectivity at L∞"), "", np.exp(-drop)))
    if model.biology["start_f"].sd:
        found.append(row("start_f", _("F/M before the first year"), "", own.named["start_f"]))
    if any(each.cpue for each in model.indices):
        found.append(row("power", _("Power of the stock in a CPUE"), "", own.power))
        found.append(row("creep", _("Gain in fishing efficiency"), _("per year"), own.creep))
    return found + [row(name, label, unit, own.named[name]) for name, (label, unit, _least, _most) in TRAITS.items()]


def _by_length(setup: Setup, model: Model, population: Population) -> ByLength:
    l50, l95 = (np.median(population.schedules.named[name]) for name in ("l50", "l95"))
    mature = (1 + np.tanh(np.log(19) / 2 * (model.midpoints - l50) / max(l95 - l50, 0.01 * l50))) / 2
    uses = [use for use in setup.sizes if use.kind != "catch_at_age"] or [*setup.sizes, *setup.indices][:1]
    curves = population.schedules.by_fleet.transpose(2, 0, 1)
    fleets = [
        Selectivity(kind=use.kind, name=use.name if len(uses) > 1 else "", selected=Band.of(each))
        for use, each in zip(uses, curves, strict=True)
    ]
    return ByLength(lengths=short(model.midpoints), mature=mature.round(4).tolist(), fleets=fleets)
