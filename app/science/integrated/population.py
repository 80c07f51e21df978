"""The population that a set of draws implies. `stan_models/integrated.stan` has the same one.

The first axis is the draw. Methot and Wetzel (2013), with one sex and one area, and the catch taken at mid-year.
"""

from dataclasses import dataclass

import numpy as np

from app.science import ages
from app.science.integrated.model import NAMES, NODE_WEIGHTS, NODES, YIELD_PER_DEATH, Model
from app.science.results import Array

_LN19 = np.log(19)


@dataclass(frozen=True)
class Feedback:
    """A change of coordinates: a year's recruitment normal is its coordinate, plus `usual`, less gain · signs.

    The three signs of the stock are the logs of two weighted sums of its survivors, and of its expected recruits.
    """

    # Two by ages.
    worth: Array
    # Years by signs, and years.
    gain: Array
    usual: Array
    # With 1, the first coordinate gives the vulnerable biomass of the first year, and not the unfished one.
    start_gain: float = 0.0


@dataclass(frozen=True)
class Schedules:
    """Parameters, and what follows from them by length and age."""

    named: dict[str, Array]
    # Draws by fleets by (length at 50% selected, the further length to 95%, minus ln selectivity at L∞).
    fleets: Array
    index_sd: Array
    # Of every CPUE.
    power: Array
    creep: Array
    # Draws by length classes by ages: P(l | a) at mid-year.
    key: Array
    # Draws by length classes by fleets.
    by_fleet: Array
    mean_length: Array
    selectivity: Array
    catch_weight: Array
    # At the start of the year.
    weight: Array
    maturity: Array
    eggs: Array
    r0: Array
    unfished_spawning: Array


@dataclass(frozen=True)
class Population:
    """Draws by years, and for `numbers` by ages too. Numbers and depletion are those at the start of the year."""

    schedules: Schedules
    normals: Array
    numbers: Array
    depletion: Array
    vulnerable: Array
    harvest: Array
    # The log multiplier of each year's recruits.
    deviations: Array
    # Draws by each year but the last by the feedback's signs, if there was one.
    signs: Array


def parameters(model: Model, normals: Array) -> Array:
    """Draws by parameters."""
    from scipy.special import ndtr

    z = np.zeros((len(normals), len(model.priors)))
    z[:, model.free] = normals[:, : len(model.free)]
    x = np.array([each.mean for each in model.priors]) + z * [each.sd for each in model.priors]
    columns = zip(model.priors, x.T, strict=True)
    return np.array([np.exp(own) if p.span is None else p.offset + p.span * ndtr(own) for p, own in columns]).T


def _positive(x: Array, sharpness: float) -> Array:
    """A smooth max(x, 0)."""
    return np.asarray(np.logaddexp(0, sharpness * x) / sharpness)


def schedules(model: Model, normals: Array) -> Schedules:
    """Growth, selectivity and eggs.

    Length at age is normal about L∞(1 - e^(-k(a - t0))), with SD cv times that. S(l) is logistic, and a dome falls
    from the fleet's median length as half of a normal curve. s_a = Σ P S and w_a = Σ P S a l^b, at age a + 1/2.
    Eggs are the mean of maturity(l) l^fecundity_b, at age a.
    """
    from scipy.special import expit, ndtr

    theta, count = parameters(model, normals), len(model.landmarks)
    named = dict(zip(NAMES, theta.T, strict=False))
    if "fecundity_b" not in model.biology:
        named["fecundity_b"] = named["weight_b"]
    own = {name: values[:, None] for name, values in named.items()}
    fleets = theta[:, len(NAMES) : len(NAMES) + 3 * count].reshape(-1, count, 3) + np.outer(
        model.least_widths, [0, 1, 0]
    )

    def length_at(age: Array) -> Array:
        return np.asarray(-own["linf"] * np.expm1(-own["k"] * _positive(age - own["t0"], 10)))

    mean_length = length_at(model.ages + 0.5)
    below = ndtr((model.edges[1:-1, None] / mean_length[:, None] - 1) / own["cv"][:, None])
    key = np.diff(below, axis=1, prepend=0, append=1)
    half, width, drop = fleets.transpose(2, 0, 1)[:, :, None]
    by_fleet = expit((model.midpoints[:, None] - half) * _LN19 / width) * np.exp(-drop * model.past_peak)
    by_length, heavy = by_fleet @ model.fleet_shares, own["weight_a"] * model.midpoints ** own["weight_b"]
    selectivity, catch_weight, weight = (np.stack([by_length, by_length * heavy, heavy], 1) @ key).transpose(1, 0, 2)

    length, relative = length_at(model.ages), 0.01 + _positive(0.99 + own["cv"] * NODES, 20)
    maturing = _LN19 / np.hypot(own["l95"] - own["l50"], 0.01 * own["l50"])
    mature = expit((length[:, :, None] * relative[:, None] - own["l50"][:, None]) * maturing[:, None])

    def mature_mean(power: Array) -> Array:
        return np.asarray(np.einsum("daq,dq->da", mature, NODE_WEIGHTS * relative**power) * length**power)

    eggs, m = mature_mean(own["fecundity_b"]), named["m"]
    unfished = ages.per_recruit(m, selectivity, np.zeros_like(m))
    r0 = named["scale"] / (YIELD_PER_DEATH * m * ages.total(unfished, weight))
    spawning = ages.total(unfished, own["weight_a"] * mature_mean(own["weight_b"]))
    return Schedules(
        named=named,
        fleets=fleets,
        index_sd=theta[:, len(NAMES) + 3 * count : -2],
        power=theta[:, -2],
        creep=theta[:, -1],
        key=key,
        by_fleet=by_fleet,
        mean_length=mean_length,
        selectivity=selectivity,
        catch_weight=catch_weight,
        weight=own["weight_a"] * length ** own["weight_b"] * (relative ** own["weight_b"] @ NODE_WEIGHTS)[:, None],
        maturity=mature @ NODE_WEIGHTS,
        eggs=eggs * (spawning / ages.total(unfished, eggs))[:, None],
        r0=r0,
        unfished_spawning=r0 * spawning,
    )


def simulate(model: Model, coordinates: Array, feedback: Feedback | None = None) -> Population:
    """From an equilibrium at the first harvest rate, through the catches. With no feedback, coordinates are normals."""
    normals, own = coordinates.copy(), schedules(model, coordinates)
    m, steepness, sigma = (own.named[name] for name in ("m", "steepness", "recruitment_sd"))
    draws, years, first = len(normals), len(model.catch), model.first_deviations
    later = normals[:, len(model.free) + first :] if first else np.zeros((draws, years - 1))

    alive = ages.per_recruit(m, own.selectivity, -ages.MAX_HARVEST * np.expm1(-own.named["start_f"] * m))
    spr = own.r0 * ages.total(alive, own.eggs) / own.unfished_spawning
    now = alive * (own.r0 * _positive(ages.equilibrium_recruitment(spr, steepness), 20))[:, None]
    early = sigma[:, None] * (normals[:, len(model.free) :][:, :first] - sigma[:, None] / 2)
    now[:, :first] *= np.exp(early)
    if feedback and feedback.start_gain:
        unfished = own.r0 * ages.total(ages.per_recruit(m, own.selectivity, np.zeros_like(m)), own.catch_weight)
        larger = (ages.total(now, own.catch_weight) / unfished) ** -feedback.start_gain
        normals[:, 0] += np.log(larger) / model.priors[0].sd
        own, now = schedules(model, normals), now * larger[:, None]

    numbers, signs = np.empty((years, *now.shape)), np.zeros((draws, years - 1, 3))
    depletion, vulnerable, harvest, deviations = np.zeros((4, years, draws))
    deviations[0] = early[:, 0] if first else 0
    for year, catch in enumerate(model.catch):
        numbers[year], depletion[year] = now, ages.total(now, own.eggs) / own.unfished_spawning
        vulnerable[year] = np.exp(-m / 2) * ages.total(now, own.catch_weight)
        harvest[year] = ages.bent(catch / vulnerable[year])
        if year < years - 1:
            alive = ages.survivors(now, m, own.selectivity, harvest[year])
            recruits = own.r0 * ages.recruitment(depletion[year], steepness) * np.exp(-(sigma**2) / 2)
            if feedback:
                signs[:, year] = np.log(np.column_stack([alive @ feedback.worth.T, recruits]))
                later[:, year] += feedback.usual[year] - signs[:, year] @ feedback.gain[year]
            deviations[year + 1] = sigma * (later[:, year] - sigma / 2)
            now = ages.aged(alive, recruits * np.exp(sigma * later[:, year]))
    by_year = (depletion.T, vulnerable.T, harvest.T, deviations.T)
    return Population(own, normals, numbers.transpose(1, 0, 2), *by_year, signs)
