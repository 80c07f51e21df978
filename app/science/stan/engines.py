"""Choosing the engine, and calling it."""

import logging
import os
from collections.abc import Callable, Mapping
from importlib import import_module
from pathlib import Path
from types import ModuleType

import numpy as np

from app.core.errors import AnalysisError, InputError
from app.core.findings import worded
from app.science.results import Array
from app.science.stan import executables
from app.science.stan.request import Fit, Inits, Request, Sampler, Tick, Values, programs

_log = logging.getLogger(__name__)
# The programs that CmdStan could not compile in this process. A try takes up to a minute, so there is only one.
_uncompiled: set[str] = set()


def engine_name() -> str:
    """`cmdstan` or `embedded`, by `CARDUME_STAN`. `auto` takes CmdStan where it, or all that it compiled, is found."""
    if (asked := _asked()) != "auto":
        return asked
    if _uncompiled:
        return "embedded"
    return "cmdstan" if _cmdstan_installed() or all(map(executables.find, programs())) else "embedded"


def sample(program: str, data: Values, inits: Inits, sampler: Sampler, *, seed: int, tick: Tick | None = None) -> Fit:
    """Run `stan_models/<program>.stan` once. Raises `SamplingError` if Stan cannot."""
    starts = [inits] if isinstance(inits, Mapping) else inits
    per_chain = [starts[chain % len(starts)] for chain in range(sampler.chains)]
    fit: Fit = _engine(program).run(Request(program, data, per_chain, sampler, seed % 2**31, tick))
    return fit


def log_density(program: str, data: Values) -> Callable[[Array], tuple[float, Array]]:
    """The log density and its gradient at an unconstrained point, or minus infinity where Stan rejects it.

    It is for preparing a fit, and always comes from the embedded engine, which needs no process for each call.
    """
    model = import_module("app.science.stan.embedded").bind(program, data)

    def at(point: Array) -> tuple[float, Array]:
        try:
            value, gradient = model.log_prob_grad(point)
        except RuntimeError:
            return -np.inf, np.zeros_like(point)
        return (value, gradient) if np.isfinite(value + gradient.sum()) else (-np.inf, np.zeros_like(point))

    return at


def warm_up(*names: str) -> None:
    """Load the engine, these programs and the diagnostics, so that the first fit waits for none of them."""
    import_module("arviz_stats.base")
    for name in names:
        _engine(name).prepare(name)


def _asked() -> str:
    asked = os.environ.get("CARDUME_STAN", "").strip().lower() or "auto"
    if asked not in ("auto", "cmdstan", "embedded"):
        raise InputError(worded("unknown_engine", given=asked))
    return asked


def _engine(program: str) -> ModuleType:
    """Under `auto`, a CmdStan that cannot compile, as for want of a C++ compiler, gives way to the embedded engine."""
    if _asked() == "auto" and engine_name() == "cmdstan":
        try:
            import_module("app.science.stan.cmdstan").prepare(program)
        except AnalysisError as error:
            _uncompiled.add(program)
            _log.warning("%s", worded("fell_back", cause=error.messages[0]))
    return import_module(f"app.science.stan.{engine_name()}")


def _cmdstan_installed() -> bool:
    """Looks where `cmdstanpy` does, without the second that importing it takes."""
    if folder := os.environ.get("CMDSTAN"):
        return any(Path(folder).glob("bin/stanc*"))
    return any(Path(os.path.expanduser("~/.cmdstan")).glob("cmdstan-*/bin/stanc*"))  # noqa: PTH111 (homeless users)
