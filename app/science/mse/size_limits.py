"""What a size limit does to the mortality and the landings at age, and to the F that counts as overfishing."""

from dataclasses import dataclass, replace

import numpy as np

from app.science.mse.biology import NODE_SPACING, Sizes, per_recruit
from app.science.mse.controls import Controls
from app.science.mse.dynamics import TINY, Stock
from app.science.mse.history import History
from app.science.results import Array

# Stands for an endless F where no amount of fishing on the legal sizes is overfishing.
_HIGHEST_F = 1e3


@dataclass(frozen=True)
class Regulated:
    """The stock as a regulated fleet meets it. F still measures the same effort."""

    stock: Stock
    # The F that leaves as many spawners per recruit as F_MSY does with no limit.
    fmsy: Array
    # The share of the animals caught that is released, by age and simulation; None with no size limit.
    released: Array | None = None


def released_at_age(sizes: Sizes, controls: Controls) -> Array:
    """E[S (1 - κ)]/E[S] over each age's lengths, with S the selectivity and κ the share kept at a length."""
    caught, released = np.full_like(sizes.length, TINY), np.zeros_like(sizes.length)
    width = NODE_SPACING * sizes.cv * sizes.length
    for length, selected in sizes.nodes():
        caught += selected
        released += selected * controls.released(length, width)
    return np.minimum(released / caught, 1)


def regulate(history: History, controls: Controls) -> Regulated:
    """V_kept = E[S κ] and V_dead = E[S (κ + (1 - κ) d)], with d the discard mortality.

    Z = M + F V_dead, and landings are sum N W (F V_kept/Z)(1 - e^-Z). Weight at age does not change.
    """
    if not controls.limits_size:
        return Regulated(history.stock, history.references.fmsy)
    return _limited(history, replace(controls, closed_months=None, displaced=0.0, effort_cap=None))


def _limited(history: History, controls: Controls) -> Regulated:
    """The last answer is kept, since tuning and the grid of measures try one size limit many times running."""
    last: tuple[Controls, Regulated] | None = history.cache.get("size limit")
    if not last or last[0] != controls:
        last = history.cache["size limit"] = controls, _regulated(history, controls)
    return last[1]


def _regulated(history: History, controls: Controls) -> Regulated:
    stock, fmsy = history.stock, history.references.fmsy
    released = released_at_age(history.sizes, controls)
    dying = 1 - released * (1 - controls.discard_mortality)
    limited = stock._replace(
        selectivity=stock.selectivity * dying, catch_weight=stock.landed_weight() * ((1 - released) / (dying + TINY))
    )
    return Regulated(limited, np.where((dying == 1).all(axis=0), fmsy, _same_spawning(stock, limited, fmsy)), released)


def _same_spawning(stock: Stock, limited: Stock, fmsy: Array) -> Array:
    """By bisection on ln F. A limit never adds deaths at one F, so the answer is at least F_MSY."""
    wanted, each_recruit = per_recruit(stock)(fmsy)[1], per_recruit(limited)
    low, high = np.log(fmsy), np.full_like(fmsy, np.log(_HIGHEST_F))
    for _iteration in range(22):
        trial = (low + high) / 2
        more = each_recruit(np.exp(trial))[1] > wanted
        low, high = np.where(more, trial, low), np.where(more, high, trial)
    return np.exp(low)


def released_share(history: History, controls: Controls) -> Array:
    """The share of the weight that today's stock offers the fleet that would be released, by simulation."""
    stock = history.stock
    offered = history.numbers * stock.selectivity * stock.landed_weight()
    share: Array = (offered * released_at_age(history.sizes, controls)).sum(axis=0) / (offered.sum(axis=0) + TINY)
    return share
