"""The engine that needs no compiler: `stanli` interprets the programs in this process."""

import io
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from functools import cache
from importlib.metadata import version
from typing import Any

import numpy as np
import stanli

from app.science.stan.request import Fit, Request, SamplingError, Tick, Values, source_of, threads

_ITERATION = re.compile(r"Chain \[(\d+)\] Iteration:\s*(\d+)")
_stdout = threading.Lock()


@cache
def prepare(program: str) -> str:
    """The program in Stan's intermediate form, which is all that is left to read when data arrive."""
    path = source_of(program)
    return str(stanli.stan_to_mir(path.read_text(encoding="utf-8"), include_paths=[path.parent]))


def bind(program: str, data: Values) -> Any:
    """The program with its data, as a `stanli.Model`."""
    return stanli.Model(mir=prepare(program), data=dict(data))


def run(request: Request) -> Fit:
    """Sample. Each chain has its own random stream, so the number of threads changes nothing."""
    sampler = request.sampler
    try:
        model = bind(request.program, request.data)
        with _listening(request.tick, sampler.chains * sampler.transitions):
            fit = model.sample(
                chains=sampler.chains,
                seed=request.seed,
                warmup=sampler.warmup,
                samples=sampler.draws * sampler.thin,
                thin=sampler.thin,
                delta=sampler.adapt_delta,
                max_depth=sampler.max_depth,
                inits=np.array([model.unconstrain(dict(start)) for start in request.inits]),
                parallel_chains=min(threads(), sampler.chains),
                refresh=250 if request.tick else 0,
                metric=sampler.metric,
                inv_metric=sampler.inv_metric,
                step_size=sampler.step_size,
                adapt_engaged=sampler.adapt,
            )
    except (RuntimeError, ValueError) as error:
        raise SamplingError.because(error) from error
    return Fit(
        chains={name: fit.draws(name) for name in fit.variables},
        divergences=int(fit.divergences.sum()),
        step_size=float(fit.step_size.mean()),
        gradients=int(fit["n_leapfrog__"].sum()),
        engine=f"stanli {version('stanli')}",
    )


class _Listener(io.StringIO):
    def __init__(self, tick: Tick, total: int) -> None:
        super().__init__()
        self._tick, self._total = tick, total
        self._done: dict[str, int] = {}

    def write(self, text: str) -> int:
        if found := _ITERATION.match(text):
            self._done[found[1]] = int(found[2])
            self._tick(sum(self._done.values()) / self._total)
        return len(text)


@contextmanager
def _listening(tick: Tick | None, total: int) -> Iterator[None]:
    """`stanli` reports progress only by printing it, and standard output belongs to the whole process."""
    if tick is None:
        yield
        return
    with _stdout, redirect_stdout(_Listener(tick, total)):
        yield
