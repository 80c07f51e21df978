"""The error that the fit makes on real stocks, as learned from their full assessments, and draws that allow for it.

Two quantities of the last catch year are corrected: x = ln B/B_MSY, and the log of the limit MSY B/B_MSY, which is the
catch at F_MSY. `scripts/learn_assessment.py` learns `correction.json` from RAM Legacy stocks (Ricard et al. 2012).
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from pydantic import BaseModel

from app.science.assessment import kalman
from app.science.assessment.approximation import Approximation, unscaled
from app.science.assessment.facts import Facts
from app.science.assessment.model import LOG_MSY, LOG_PROCESS_SD
from app.science.results import Array

FILE = Path(__file__).with_name("correction.json")
# The probabilities at which a distribution of errors is kept.
LEVELS = np.array([0, 0.005, 0.01, *np.linspace(0.025, 0.975, 39), 0.99, 0.995, 1])
# The regressors that are the fit's own means of what is corrected.
TARGETS = ("x", "log_limit")
# Added to a catch, as a share of the largest, so that a closed year has a logarithm.
_SMALL_CATCH = 0.01


class Linear(BaseModel):
    """A linear function of the regressors."""

    intercept: float
    slopes: list[float]

    def __call__(self, values: Array) -> Array:
        """At regressors that lie along the last axis."""
        return np.asarray(self.intercept + values @ self.slopes)


class Correction(BaseModel):
    """For x and for the log limit: the shift from the fit's mean, and the log scale of the error that remains."""

    names: list[str]
    # The range that was learned on. Beyond it, a regressor counts as its end.
    lowest: list[float]
    highest: list[float]
    shift: tuple[Linear, Linear]
    log_scale: tuple[Linear, Linear]
    # At `LEVELS`, in scales: x's error, and the limit's error less `slope` times x's.
    errors: tuple[list[float], list[float]]
    slope: float

    def at(self, regressors: Mapping[str, float | Array]) -> tuple[Array, Array]:
        """The two shifts and the two scales, of one stock or of each."""
        values = np.stack(np.broadcast_arrays(*(regressors[name] for name in self.names)), axis=-1)
        values = np.clip(values, self.lowest, self.highest)
        return np.array([each(values) for each in self.shift]), np.exp([each(values) for each in self.log_scale])


class Corrections(BaseModel):
    """One for each kind of stock."""

    source: str
    with_index: Correction
    catch_alone: Correction


@cache
def learned() -> Corrections:
    """The corrections that ship."""
    return Corrections.model_validate_json(FILE.read_bytes())


@dataclass(frozen=True)
class Ends:
    """x and the log limit in the last catch year, with the draw along the last axis."""

    x: Array
    log_limit: Array


@dataclass(frozen=True)
class Means:
    """A fit's posterior means, of one stock or of each along a first axis."""

    # By catch year, along the last axis.
    x: Array
    # The SD, between sets of parameters, of the last year's mean x.
    x_sd: Array
    log_msy: Array
    log_process_sd: Array
    # The first and last catch year with an index value, counted from 0. None with catches alone.
    indexed: tuple[int, int] | None


def regressors(fit: Approximation, facts: Facts) -> dict[str, float]:
    """Those of one fit."""
    model, parameters = fit.model, unscaled(fit.model, fit.points)
    years, indexed = len(model.catch), None
    paths = kalman.paths(model, parameters)[:years]
    x = paths @ fit.weights
    if model.indices:
        first, last = np.clip(model.timeline.times[model.timeline.moment[[0, -1]]].astype(int), 0, years - 1)
        indexed = first, last
    log_msy, log_process_sd = parameters[[LOG_MSY, LOG_PROCESS_SD]] @ fit.weights
    means = Means(x, np.sqrt((paths[-1] - x[-1]) ** 2 @ fit.weights), log_msy, log_process_sd, indexed)
    return {name: float(value) for name, value in regressors_of(model.catch, means, facts).items()}


def regressors_of(tonnes: Array, means: Means, facts: Facts) -> dict[str, Array]:
    """What the correction knows of a stock: the fit's mean path, the shape of the catches, and the stated facts.

    None has a unit, a date or a place, so that none can tell one fishery's size or era from another's.
    """
    catch, years, x = tonnes / tonnes.max(axis=-1, keepdims=True), tonnes.shape[-1], means.x[..., -1]
    logs = np.log(catch + _SMALL_CATCH)

    def level(some: Array) -> Array:
        return np.asarray(np.log(some.mean(axis=-1) + _SMALL_CATCH))

    roughness, recent = np.log(np.abs(np.diff(logs)).mean(axis=-1) + 0.02), level(catch[..., -3:])
    effort = {True: 1, False: -1, None: 0}[facts.effort_reduced]
    found = {
        "x": x,
        "log_limit": x + means.log_msy - np.log(tonnes.max(axis=-1)),
        "x_sd": means.x_sd,
        "first_catches": level(catch[..., :3]),
        "last_catch": logs[..., -1],
        "last_3_catches": recent,
        "last_10_catches": level(catch[..., -10:]),
        "all_catches": level(catch),
        "roughness": roughness,
        # A fall means less in catches that always jump about.
        "roughness_by_fall": (roughness + 1.3) * (recent + 0.8),
        "unfished": facts.start_state == "unfished",
        "lightly_fished": facts.start_state == "lightly_fished",
        "heavily_fished": facts.start_state == "heavily_fished",
        "effort_reduced": effort == 1,
        "effort_kept": effort == -1,
        "effort_by_fall": effort * recent,
    }
    if means.indexed:
        first, last = means.indexed
        seen, harvest = means.x[..., first:], (logs - means.x)[..., first:]
        found |= {
            "from_highest": x - seen.max(axis=-1),
            "from_mean": x - seen.mean(axis=-1),
            "from_lowest": x - seen.min(axis=-1),
            "harvest_from_highest": harvest[..., -3:].mean(axis=-1) - np.sort(harvest)[..., -3:].mean(axis=-1),
            "log_process_sd": means.log_process_sd,
            "share_indexed": (last - first + 1) / years,
            "share_since_peak": 1 - catch.argmax(axis=-1) / years,
        }
    return {name: np.asarray(value, dtype=float) for name, value in found.items()}


def correct(fitted: Ends, correction: Correction, known: Mapping[str, float | Array], further: Array) -> Ends:
    """Give the draws the corrected centre and the errors seen on real stocks. Each keeps its rank in the fit.

    `further` is added to the two learned shifts.
    """
    shift, scale = correction.at(known)
    shift, scale, count = (shift + further)[..., None], scale[..., None], fitted.x.shape[-1]
    x, log_limit = fitted.x.mean(axis=-1, keepdims=True), fitted.log_limit.mean(axis=-1, keepdims=True)
    slope = np.vecdot(fitted.x - x, fitted.log_limit) / np.vecdot(fitted.x - x, fitted.x - x)
    own, rest = (
        np.interp((np.arange(count) + 0.5) / count, LEVELS, errors)[np.argsort(np.argsort(values))]
        for values, errors in zip(
            (fitted.x, fitted.log_limit - slope[..., None] * fitted.x), correction.errors, strict=True
        )
    )
    return Ends(x + shift[0] + scale[0] * own, log_limit + shift[1] + scale[1] * (correction.slope * own + rest))
