"""An operating model whose history is simulated, ready to try any number of procedures on all cores."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self, TypeVar

import numpy as np

from app.science.mse import history, metrics
from app.science.mse.controls import Controls
from app.science.mse.dynamics import SPAWNING, F
from app.science.mse.length_samples import Sampler
from app.science.mse.procedures import Observed, Procedure
from app.science.mse.projection import Future, Run, draw_future, run
from app.science.mse.results import Effects, Expected, Metric, Performance, Projection
from app.science.mse.sampling import OperatingModel
from app.science.results import Array
from app.science.stan import threads

T = TypeVar("T")
R = TypeVar("R")


def spread(function: Callable[[T], R], items: Sequence[T]) -> Iterator[R]:
    """`map` on threads that belong to this call, so that any thread may call it, even after a fork."""
    count = min(threads(), len(items))
    if count < 2:
        yield from map(function, items)
        return
    with ThreadPoolExecutor(count, "mse") as pool:
        yield from pool.map(function, items)


@dataclass(frozen=True)
class Trial:
    """One procedure's outcome."""

    scores: Mapping[Metric, Array]
    performance: Performance
    projection: Projection | None
    first_catch: float
    expected: Expected | None = None
    effects: Effects | None = None
    # Y/MSY, S/S_MSY and F/F_MSY by year, as means over the simulations.
    means: Array = field(default_factory=lambda: np.empty((3, 0)))


@dataclass(frozen=True)
class Simulator:
    """Every procedure tried on it faces the same draws."""

    model: OperatingModel
    histories: Sequence[history.History]
    interval: int
    aavy_limit: float
    last_tac: float | None

    @classmethod
    def of(cls, model: OperatingModel, *, interval: int, aavy_limit: float, last_tac: float | None = None) -> Self:
        """Simulate the history."""
        return cls(model, list(spread(history.simulate, model.blocks())), interval, aavy_limit, last_tac)

    def gather(self, part: Callable[[history.History], Array]) -> Array:
        """Something of the history, for all simulations."""
        return np.concatenate([part(each) for each in self.histories], axis=-1)

    def reference_points(self) -> dict[str, Array]:
        """Each simulation's reference points, and its status in the last historical year."""
        return {
            "smsy_over_s0": self.gather(lambda each: each.references.smsy / each.stock.s0),
            "fmsy": self.gather(lambda each: each.references.fmsy),
            "msy": self.gather(lambda each: each.references.msy),
            "depletion": self.gather(lambda each: each.depletion),
            "s_over_smsy": self.gather(lambda each: each.record[-1, SPAWNING] / each.references.smsy),
            "f_over_fmsy": self.gather(lambda each: each.record[-1, F] / each.references.fmsy),
        }

    def under(self, model: OperatingModel) -> Self:
        """The same history, with the observation, implementation and future recruitment of `model`."""
        return replace(self, model=model)

    @cached_property
    def _futures(self) -> list[Future]:
        parts = self.model.observation, self.model.implementation, self.model.recruitment.future
        return list(spread(lambda each: draw_future(each, *parts), self.histories))

    def first_seen(self) -> Observed:
        """What the first block of simulations knows at the first update, with its length samples."""
        future = self._futures[0]
        lengths = Sampler(future.history, future.length_sample, Controls()).after(np.empty(0))
        return replace(future.seen, lengths=lengths, memory={})

    def _gathered(
        self, procedure: Procedure, parts: Sequence[Callable[[Run], Array]], *, threaded: bool
    ) -> list[Array]:
        """Some parts of a procedure's run, each for all the simulations that it is tried on."""
        futures, most = self._futures[:1] if procedure.most_simulations else self._futures, procedure.most_simulations

        def block(future: Future) -> list[Array]:
            done = run(future, procedure, self.interval, self.last_tac)
            return [part(done)[..., :most] for part in parts]

        blocks = spread(block, futures) if threaded else map(block, futures)
        return [np.concatenate(each, axis=-1) for each in zip(*blocks, strict=True)]

    def paths(self, procedure: Procedure, *, threaded: bool = True) -> Array:
        """Y/MSY, S/S_MSY and F/F_MSY, each by year and simulation."""
        return self._gathered(procedure, [Run.paths], threaded=threaded)[0]

    def trials(self, procedures: Sequence[Procedure], *, bands: bool = False, effects: bool = False) -> Iterator[Trial]:
        """Each procedure's outcome, in order. Paths are summarised at once, so that they never pile up."""
        # Drawn before the threads start, which would each draw them.
        assert self._futures
        msy = self.gather(lambda each: each.references.msy)
        # Only a real stock has data to hold against what is expected.
        parts = [Run.paths, Run.totals, *([Run.observed] if bands and self.model.assessed else [])]

        def trial(procedure: Procedure) -> Trial:
            paths, totals, *observed = self._gathered(procedure, parts, threaded=len(procedures) == 1)
            scores, projection, expected = metrics.score(paths, self.aavy_limit), None, None
            if bands:
                catch, spawners, f = map(metrics.band, paths)
                projection = Projection(y_over_msy=catch, b_over_bmsy=spawners, f_over_fmsy=f)
            if observed:
                catch, index = map(metrics.band, observed[0])
                expected = Expected(catch=catch, index=index)
            dying = procedure.controls.discard_mortality if procedure.controls else 0
            return Trial(
                scores,
                metrics.performance(scores),
                projection,
                float(np.median(paths[0, 0] * msy[: paths.shape[-1]])),
                expected,
                metrics.effects(totals, dying) if effects else None,
                paths.mean(axis=-1),
            )

        return spread(trial, procedures)
