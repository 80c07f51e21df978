"""A fitted population as the draws that every biomass assessment gives, and those that seed a simulation."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.science import ages, curves
from app.science.integrated.model import Model
from app.science.integrated.population import Population
from app.science.posterior import STORED, Posterior

# The most process error that the equivalent production model is given.
_MAX_SIGMA = 0.5


def posterior(model: Model, population: Population, first_year: int) -> Posterior:
    """B is spawning biomass, in proportion to eggs. The equivalent production curve has the same k, B_MSY and MSY."""
    own, depletion = population.schedules, population.depletion
    m, steepness, k = own.named["m"], own.named["steepness"], own.unfished_spawning
    harvest_msy, per_recruit, peak = ages.maximum_yield(m, steepness, own.selectivity, own.catch_weight, own.eggs)
    shape = curves.shapes_for(peak)
    r = shape * per_recruit * own.r0 / (k * curves.bmsy_over_k(shape))
    change = np.diff(depletion) + model.catch[:-1] / k[:, None] - curves.surplus(depletion[:, :-1].T, r, shape).T
    by_age = ages.Ages(
        numbers=population.numbers[:, -1],
        selectivity=own.selectivity,
        catch_weight=own.catch_weight,
        eggs=own.eggs,
        harvest=np.where(model.catch > 0, population.harvest, 0),
        m=m,
        steepness=steepness,
        r0=own.r0,
        recruitment_sd=own.named["recruitment_sd"],
        harvest_msy=harvest_msy,
    )
    return Posterior.of(
        range(first_year, first_year + len(model.catch)),
        r=r,
        k=k,
        shape=shape,
        sigma=np.minimum((change / depletion[:, 1:]).std(axis=1), _MAX_SIGMA),
        depletion=depletion,
        catch=model.catch,
        ages=by_age,
    )


def history(model: Model, population: Population) -> dict[str, NDArray[Any]]:
    """What replays each draw's past, and its lengths. `age` and `length` label columns."""
    own, named = population.schedules, population.schedules.named
    half, width, _drop = np.einsum("dfp,f->pd", own.fleets, model.fleet_shares)
    arrays = {
        "first_numbers": population.numbers[:, 0],
        "recruits": population.numbers[:, :, 0],
        "recruitment_deviations": population.deviations,
        "weight": own.weight,
        "maturity": own.maturity,
        "mean_length": own.mean_length,
        "length_selectivity": own.by_fleet @ model.fleet_shares,
        "growth_k": named["k"],
        **{name: named[name] for name in ("linf", "t0", "cv", "weight_a", "weight_b", "l50", "l95")},
        "lc50": half,
        "lc95": half + width,
    }
    return {"age": model.ages, "length": model.midpoints} | {name: each.astype(STORED) for name, each in arrays.items()}
