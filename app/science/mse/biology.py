"""Growth, maturity and selectivity at age, and the equilibrium reference points that follow from them."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from app.science.mse.dynamics import Stock
from app.science.mse.sampling import Block
from app.science.results import Array

_LN19, _LN005 = np.log(19), np.log(0.05)
_SHORTEST = 1e-3
# Lengths at age are averaged over these standard deviations from the mean.
_NODES, NODE_SPACING = np.linspace(-4, 4, 33, retstep=True)
_NODE_WEIGHTS = np.exp(-(_NODES**2) / 2) / np.exp(-(_NODES**2) / 2).sum()
HIGHEST_FMSY = 10.0


@dataclass(frozen=True)
class References:
    """One value per simulation."""

    fmsy: Array
    msy: Array
    smsy: Array


@dataclass(frozen=True)
class Sizes:
    """The mean length in cm that the fleet meets, by age and simulation; its CV; and selectivity at any length."""

    length: Array
    cv: Array
    curve: Callable[[Array], Array]

    def nodes(self) -> Iterator[tuple[Array, Array]]:
        """Lengths across each age's normal distribution, each with its share of the age times its selectivity."""
        for node, share in zip(_NODES, _NODE_WEIGHTS, strict=True):
            length = self.length * (1 + node * self.cv)
            yield length, share * self.curve(length)


def age_at(length: Array, linf: Array, k: Array, t0: Array) -> Array:
    """The growth curve of von Bertalanffy (1938), inverted: t0 - ln(1 - L/L∞)/k, in years."""
    return t0 - np.log1p(-length / linf) / k


def logistic(x: Array, x50: Array, x95: Array) -> Array:
    """1/(1 + 19^(-(x - x50)/(x95 - x50)))."""
    odds: Array = np.exp(np.minimum((x50 - x) * (_LN19 / (x95 - x50)), 600))
    return 1 / (1 + odds)


def _selectivity_curve(block: Block, linf: Array, l50: Array, l95: Array) -> Callable[[Array], Array]:
    """Logistic, or 0.05^(((LFS - L)/(LFS - L5))²) up to full selection LFS and v^(((L - LFS)/(L∞ - LFS))²) past it.

    v is the selectivity at L∞. Carruthers and Hordyk (2018).
    """
    fleet = block.model.fleet
    if fleet.l5 is None or fleet.full_selection is None:
        if fleet.lc50 is not None and fleet.lc95 is not None:
            l50, l95 = block.uniform("lc50", fleet.lc50), block.uniform("lc95", fleet.lc95)
        return lambda length: logistic(length, l50, l95)
    full = block.uniform("full_selection", fleet.full_selection)
    rising = _LN005 / (full - block.uniform("l5", fleet.l5)) ** 2
    falling = (
        np.log(block.uniform("selectivity_at_linf", fleet.selectivity_at_linf)) / np.maximum(linf - full, 1e-9) ** 2
    )
    return lambda length: np.exp(np.maximum((length - full) ** 2 * np.where(length < full, rising, falling), -200))


def _maturity_lengths(block: Block) -> tuple[Array, Array]:
    biology = block.model.biology
    l50 = block.uniform("l50", biology.l50)
    if biology.l50_to_l95 is None:
        return l50, np.minimum(1.1 * l50, (l50 + block.uniform("linf", biology.linf)) / 2)
    return l50, l50 + block.uniform("l50_to_l95", biology.l50_to_l95)


def draw_traits(block: Block) -> dict[str, Array]:
    """Each simulation's life history, by the names of the settings, with `l95`."""
    names = ("m", "linf", "k", "t0", "weight_a", "weight_b", "length_cv")
    traits = {name: block.uniform(name, getattr(block.model.biology, name)) for name in names}
    return traits | dict(zip(("l50", "l95"), _maturity_lengths(block), strict=True))


def draw_sizes(block: Block, traits: Mapping[str, Array]) -> Sizes:
    """L = L∞ (1 - e^(-k (age - t0))) in cm, and the fleet's selectivity at length."""
    ages = np.arange(block.model.max_age + 1.0)[:, None]
    length = np.maximum(-traits["linf"] * np.expm1(-traits["k"] * (ages - traits["t0"])), _SHORTEST)
    return Sizes(length, traits["length_cv"], _selectivity_curve(block, traits["linf"], traits["l50"], traits["l95"]))


def draw_stock(block: Block) -> tuple[Stock, Array]:
    """The stock, with one unit of unfished biomass, and its age at 50% mature.

    W = a L^b in kg, and maturity is logistic in age. Selectivity at age is that at length, averaged over a normal
    distribution of lengths. Carruthers and Hordyk (2018).
    """
    model, traits = block.model, draw_traits(block)
    sizes, m, growth = draw_sizes(block, traits), traits["m"], (traits["linf"], traits["k"], traits["t0"])
    weight = traits["weight_a"] * sizes.length ** traits["weight_b"]
    maturity_age = age_at(traits["l50"], *growth)
    maturity = logistic(np.arange(model.max_age + 1.0)[:, None], maturity_age, age_at(traits["l95"], *growth))
    maturity[0] = 0

    selectivity = np.zeros_like(weight)
    for _length, selected in sizes.nodes():
        selectivity += selected
    selectivity /= selectivity.max(axis=0)

    unfished = survivors(np.broadcast_to(m, weight.shape))
    r0 = 1 / (unfished * weight).sum(axis=0)
    s0 = r0 * (unfished * weight * maturity).sum(axis=0)
    steepness = block.uniform("steepness", model.recruitment.steepness)
    return Stock(weight, weight * maturity, selectivity, m, steepness, r0, s0), maturity_age


def survivors(z: Array) -> Array:
    """Numbers per recruit at equilibrium, by age; the last is a plus group."""
    alive = np.exp(z - np.cumsum(z, axis=0))
    alive[-1] /= -np.expm1(-z[-1])
    return alive


def per_recruit(stock: Stock) -> Callable[[Array], tuple[Array, Array]]:
    """For any F, the yield per recruit over F, and the spawning biomass per recruit, at equilibrium."""
    selectivity = stock.selectivity
    natural = -stock.m * np.arange(len(selectivity))[:, None]
    exposure = np.cumsum(selectivity, axis=0) - selectivity
    exposed_weight = stock.landed_weight() * selectivity

    def all_year(f: Array) -> tuple[Array, Array]:
        alive, z = np.exp(np.maximum(natural - f * exposure, -200)), stock.m + f * selectivity
        # All that enter the plus group die in it.
        dying = alive.copy()
        dying[:-1] -= alive[1:]
        alive[-1] /= -np.expm1(-z[-1])
        return np.einsum("as,as->s", dying / z, exposed_weight), np.einsum("as,as->s", alive, stock.spawning_weight)

    def midyear(f: Array) -> tuple[Array, Array]:
        rate = -np.expm1(-f)
        alive = survivors(stock.m - np.log1p(-np.minimum(rate * selectivity, 1 - 1e-12)))
        caught = np.exp(-stock.m / 2) * rate / f * np.einsum("as,as->s", alive, exposed_weight)
        return caught, np.einsum("as,as->s", alive, stock.spawning_weight)

    return midyear if stock.midyear else all_year


def references(stock: Stock) -> References:
    """MSY by golden-section search on ln F, with the recruitment of Beverton and Holt (1957) at equilibrium.

    R(F) = R0 (kappa - phi0/phi(F))/(kappa - 1), with kappa = 4h/(1 - h) and phi the spawning biomass per recruit.
    """
    h, each_recruit = stock.steepness, per_recruit(stock)

    def equilibrium(f: Array) -> tuple[Array, Array]:
        caught, phi = each_recruit(f)
        recruits = (4 * h * stock.r0 - (1 - h) * stock.s0 / phi) / (5 * h - 1)
        # Past the F that extinguishes the stock the yield is negative, which leads the search back.
        return recruits * f * caught, recruits * phi

    golden = (np.sqrt(5) - 1) / 2
    near, far = np.full_like(h, np.log(1e-7)), np.full_like(h, np.log(HIGHEST_FMSY))
    best = far + golden * (near - far)
    most = equilibrium(np.exp(best))[0]
    for _iteration in range(28):
        trial = near + golden * (far - near)
        caught = equilibrium(np.exp(trial))[0]
        better = caught > most
        near, far = np.where(better, best, trial), np.where(better, far, near)
        best, most = np.where(better, trial, best), np.maximum(caught, most)
    return References(np.exp(best), *equilibrium(np.exp(best)))
