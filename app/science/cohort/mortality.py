"""Total mortality Z from one year's catch at the fully fished ages. Each gives None where it has no answer."""

import math

import numpy as np

from app.science.results import Array


def catch_curve(catch: Array) -> float | None:
    """Minus the slope of ln C on age. Ages with no catch have no logarithm and are passed over."""
    ages = np.flatnonzero(catch > 0)
    if len(ages) < 2:
        return None
    centred = ages - ages.mean()
    return float(-(centred @ np.log(catch[ages])) / (centred @ centred))


def catch_curve_with_plus_group(catch: Array) -> float | None:
    """The catch curve, allowing that the last age holds 1/(1 - e^-Z) times a single age's catch.

    Without that allowance Z comes out too low, the more so the lighter the fishing.
    """
    if catch_curve(catch) is None:
        return None
    low, high = 1e-6, 30.0
    for _step in range(45):
        z = (low + high) / 2
        slope = catch_curve(np.append(catch[:-1], catch[-1] * -math.expm1(-z))) or 0
        low, high = (z, high) if slope > z else (low, z)
    return z


def chapman_robson(catch: Array) -> float | None:
    """-ln S, with S = T/(n + T - 1), n the catch and T the sum of its ages counted from the first."""
    n, t = catch.sum(), np.arange(len(catch)) @ catch
    return -math.log(t / (n + t - 1)) if t > 0 and n > 1 else None


def heinke(catch: Array) -> float | None:
    """-ln S, with S the share of the catch that is older than the first age."""
    older = catch[1:].sum()
    return -math.log(older / catch.sum()) if older > 0 and catch[0] > 0 else None
