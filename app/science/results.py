"""The parts that every method's result is built from."""

from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import BaseModel, ConfigDict

from app.i18n import Text

Array = NDArray[np.float64]
Quadrant = Literal["green", "orange", "yellow", "red"]

_QUANTILES = (0.5, 0.025, 0.975)


class Result(BaseModel):
    """Refuses NaN and infinity, which JSON cannot hold and nobody should act on."""

    model_config = ConfigDict(allow_inf_nan=False)


class Estimate(Result):
    """A median with its 95% interval."""

    median: float
    lower: float
    upper: float

    @classmethod
    def of(cls, draws: ArrayLike) -> Self:
        """Summarise one value per draw."""
        median, lower, upper = np.quantile(np.asarray(draws, dtype=float), _QUANTILES).tolist()
        return cls(median=median, lower=lower, upper=upper)


class Band(Result):
    """A median with its 95% interval, for each year."""

    median: list[float]
    lower: list[float]
    upper: list[float]

    @classmethod
    def of(cls, draws: ArrayLike) -> Self:
        """Summarise an array of draws by years."""
        median, lower, upper = np.quantile(np.asarray(draws, dtype=float), _QUANTILES, axis=0).tolist()
        return cls(median=median, lower=lower, upper=upper)


class Check(Result):
    """One line of a quality checklist. `code` is stable; the texts say what was found, means, and calls for."""

    code: str
    title: Text
    verdict: Literal["pass", "warning", "fail"]
    finding: Text
    meaning: Text
    action: Text | None = None


class Headline(Result):
    """What lists of stocks show of a run. Only a run that has one can be a stock's status."""

    year: int
    colour: Quadrant
    label: Text
    sentence: Text
    # The stock's size against the method's own reference point, by year, and that ratio's name.
    trend: dict[int, float]
    trend_label: Text
    # Only biomass assessments have these, and only they go on the Kobe plot.
    b_over_bmsy: float | None = None
    f_over_fmsy: float | None = None
    catch: float | None = None
    msy: float | None = None
