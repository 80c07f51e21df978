"""Surplus production. `shape` is the Pella-Tomlinson m: 2 gives Schaefer's curve and 1 gives Fox's."""

import math

import numpy as np
from numpy.typing import ArrayLike

from app.science.results import Array

FOX = 1.0
SCHAEFER = 2.0


def _box_cox(log_x: Array, power: Array) -> Array:
    """(x^power - 1)/power, which is ln x at a power of 0."""
    safe = np.where(power == 0, 1.0, power)
    return np.where(power == 0, log_x, np.expm1(safe * log_x) / safe)


def surplus(depletion: ArrayLike, r: ArrayLike, shape: ArrayLike) -> Array:
    """g(P) = r P (1 - P^(m-1))/(m - 1), as a share of k a year, with P = B/k. Pella and Tomlinson (1969)."""
    p = np.asarray(depletion, dtype=float)
    return np.asarray(-p * np.asarray(r) * _box_cox(np.log(p), np.asarray(shape, dtype=float) - 1))


def bmsy_over_k(shape: ArrayLike) -> Array:
    """B_MSY/k = m^(-1/(m-1)), which is 1/e for Fox. Winker et al. (2018)."""
    m = np.asarray(shape, dtype=float)
    return np.exp(np.where(m == FOX, -1.0, -np.log(m) / np.where(m == FOX, 1.0, m - 1)))


def shape_for(peak: float) -> float:
    """The m whose B_MSY/k is `peak`."""
    from scipy.optimize import brentq

    return math.exp(brentq(lambda log_m: float(bmsy_over_k(math.exp(log_m))) - peak, -12, 12, xtol=1e-15))


def shapes_for(peaks: Array) -> Array:
    """`shape_for`, for many draws at once. ln m is smooth in the logit of the peak, so a table gives seven digits."""
    log_m = np.linspace(-12, 12, 20_000)
    table = bmsy_over_k(np.exp(log_m))
    return np.asarray(np.exp(np.interp(np.log(peaks / (1 - peaks)), np.log(table / (1 - table)), log_m)))


def during_year(log_start: Array, log_end: Array, timing: float | Array) -> Array:
    """ln of the biomass at a fraction f of the year: (1 - f) B_t + f B_(t+1), as under a steady catch."""
    return np.asarray(log_start + np.log1p(timing * np.expm1(log_end - log_start)))
