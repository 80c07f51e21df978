"""What both engines take and give."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

from app.core.errors import AnalysisError, InputError
from app.core.findings import worded
from app.core.resources import STAN_MODELS
from app.science.results import Array

# Numbers and arrays under their Stan names.
Values = Mapping[str, Any]
# One start for every chain, or one each (reused in turn if there are more chains). Each names every parameter.
Inits = Values | Sequence[Values]
# Receives the share of the iterations that is done.
Tick = Callable[[float], None]


class SamplingError(AnalysisError):
    """Stan could not start or finish."""

    @classmethod
    def because(cls, cause: Exception) -> "SamplingError":
        """The engine's own complaint, with the way out."""
        return cls(worded("sampler_stopped", cause=" ".join(str(cause).split())[:300].rstrip(".") + "."))


@dataclass(frozen=True)
class Sampler:
    """Settings of NUTS. `warmup` and `draws` are per chain; only every `thin`-th transition is a draw."""

    chains: int = 4
    warmup: int = 500
    draws: int = 1000
    thin: int = 1
    adapt_delta: float = 0.9
    max_depth: int = 10
    metric: Literal["dense_e", "diag_e", "unit_e"] = "dense_e"
    # The covariance (or variances) of the unconstrained parameters to start from.
    inv_metric: Array | None = None
    step_size: float | None = None
    # False keeps that metric and step size, and the warm-up is then only thrown away.
    adapt: bool = True

    @property
    def transitions(self) -> int:
        """How many steps a chain takes, warm-up included."""
        return self.warmup + self.draws * self.thin


@dataclass(frozen=True)
class Request:
    """One call of an engine, with one start per chain."""

    program: str
    data: Values
    inits: Sequence[Values]
    sampler: Sampler
    seed: int
    tick: Tick | None


@dataclass(frozen=True)
class Fit:
    """Each variable as an array of chains by draws by its declared shape."""

    chains: Mapping[str, Array]
    divergences: int
    step_size: float
    # Gradients evaluated after warm-up, in the transitions that were kept.
    gradients: int
    engine: str

    def __getitem__(self, name: str) -> Array:
        """A variable's draws, chain after chain."""
        values = self.chains[name]
        return np.ascontiguousarray(values).reshape(values.shape[0] * values.shape[1], *values.shape[2:])


def programs() -> list[str]:
    """The names of the programs. Files that they include end in `.stanfunctions` or lie in a subfolder."""
    return sorted(path.stem for path in STAN_MODELS.glob("*.stan"))


def source_of(program: str) -> Path:
    """The file of a program."""
    return STAN_MODELS / f"{program}.stan"


def threads() -> int:
    """How many chains run at once: `CARDUME_THREADS`, or every core that this process may use."""
    given = os.environ.get("CARDUME_THREADS", "").strip()
    if not given:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not given.isdecimal() or int(given) < 1:
        raise InputError(worded("bad_threads", given=given))
    return int(given)
