"""The paper's evaluation in plain vectorised NumPy: the baseline for speed, and an independent check.

It shares the random draws with the engine and nothing else. It covers perfect data and implementation, flat-topped
selectivity and the paper's 11 procedures. Arrays are by simulation, then by age or year.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from app.science.mse.sampling import OperatingModel
from app.science.results import Array


def bisect(is_too_low: Callable[[Array], Array], low: Array, high: Array, steps: int = 20) -> Array:
    """A root between two positive bounds, to about five digits."""
    for _step in range(steps):
        middle = np.sqrt(low * high)
        too_low = is_too_low(middle)
        low, high = np.where(too_low, middle, low), np.where(too_low, high, middle)
    return np.sqrt(low * high)


class Population:
    """The biology of every simulation, with R0 = 1."""

    def __init__(self, model: OperatingModel) -> None:
        def draw(part: object, name: str) -> Array:
            return np.concatenate([block.uniform(name, getattr(part, name)) for block in model.blocks()])[:, None]

        fish, ages = model.biology, np.arange(model.max_age + 1)
        linf, k, t0, l50 = (draw(fish, name) for name in ("linf", "k", "t0", "l50"))
        self.m, self.h = draw(fish, "m"), draw(model.recruitment, "steepness")[:, 0]
        length = np.maximum(linf * (1 - np.exp(-k * (ages - t0))), 1e-3)
        self.weight = draw(fish, "weight_a") * length ** draw(fish, "weight_b")
        a50, a95 = (t0 - np.log(1 - each / linf) / k for each in (l50, l50 + draw(fish, "l50_to_l95")))
        self.mature_weight = self.weight * (ages > 0) / (1 + 19 ** (-(ages - a50) / (a95 - a50)))
        self.lag = np.maximum(1, np.floor(a50[:, 0])).astype(int)

        z = np.linspace(-4.5, 4.5, 46)
        lengths = length[..., None] * (1 + draw(fish, "length_cv")[..., None] * z)
        l5, full = (draw(model.fleet, name)[..., None] for name in ("l5", "full_selection"))
        selected = (0.05 ** ((np.maximum(full - lengths, 0) / (full - l5)) ** 2)) @ np.exp(-(z**2) / 2)
        self.selectivity = selected / selected.max(axis=1, keepdims=True)

        nothing = np.zeros(len(linf))
        self.unfished = self.per_recruit(nothing)
        self.s0 = self.spawners(self.unfished)
        self.fmsy = bisect(
            lambda f: self.equilibrium(f * 1.0001)[0] > self.equilibrium(f)[0], nothing + 1e-3, nothing + 3
        )
        self.msy, self.smsy = self.equilibrium(self.fmsy)

    def spawners(self, numbers: Array) -> Array:
        return (numbers * self.mature_weight).sum(axis=1)

    def survival(self, f: Array) -> Array:
        return np.exp(-self.m - f[:, None] * self.selectivity)

    def per_recruit(self, f: Array) -> Array:
        survival = self.survival(f)
        alive = np.ones_like(survival)
        alive[:, 1:] = np.cumprod(survival[:, :-1], axis=1)
        alive[:, -1] /= 1 - survival[:, -1]
        return alive

    def equilibrium(self, f: Array) -> tuple[Array, Array]:
        alive, kappa = self.per_recruit(f), 4 * self.h / (1 - self.h)
        recruits = (kappa - self.s0 / self.spawners(alive)) / (kappa - 1)
        return recruits * self.catch(alive, f), recruits * self.spawners(alive)

    def catch(self, numbers: Array, f: Array) -> Array:
        fished = f[:, None] * self.selectivity
        z = self.m + fished
        return (numbers * self.weight * fished / z * (1 - np.exp(-z))).sum(axis=1)

    def next_year(self, numbers: Array, f: Array, deviation: Array) -> Array:
        alive = numbers * self.survival(f)
        older = np.zeros_like(alive)
        older[:, 1:] = alive[:, :-1]
        older[:, -1] += alive[:, -1]
        s = self.spawners(older)
        older[:, 0] = deviation * 4 * self.h * s / ((1 - self.h) * self.s0 + (5 * self.h - 1) * s)
        return older

    def f_for(self, numbers: Array, tac: Array, max_f: float) -> Array:
        exposed = numbers * self.weight * self.selectivity
        f = np.minimum(tac / exposed.sum(axis=1), max_f)
        for _iteration in range(30):
            z = self.m + f[:, None] * self.selectivity
            survival = np.exp(-z)
            dying = (1 - survival) / z
            slope = (exposed * (dying + f[:, None] * self.selectivity * (survival - dying) / z)).sum(axis=1)
            f, before = np.clip(f + (tac - f * (exposed * dying).sum(axis=1)) / slope, 0, max_f), f
            if np.abs(f - before).max() < 1e-6:
                break
        return f


def dbsra(catches: Array, depletion: Array, f: Array, m: Array, b: Array, lag: Array) -> Array:
    """U D K, with K by bisection."""
    size, years = catches.shape
    u = f * (1 - np.exp(-f - m)) / (f + m)
    p = bisect(lambda p: p ** (1 / (1 - p)) < b, np.full(size, 0.01), np.full(size, 99.0), 24)
    scale = p ** (p / (p - 1)) / (p - 1) * u * b
    join = np.where(b <= 0.3, 0.5 * b, 0.75 * b - 0.075) * (b <= 0.5) + 1e-12
    at_join, bend = scale * (1 - join ** (p - 1)), (1 - p) * scale * join ** (p - 2)
    rows = np.arange(size)

    def too_small(k: Array) -> Array:
        x = np.ones((size, years))
        for year in range(1, years):
            then = np.maximum(x[rows, np.maximum(year - lag, 0)], 1e-9)
            production = np.where(then < join, then * (at_join + bend * (then - join)), scale * (then - then**p))
            x[:, year] = x[:, year - 1] + production - catches[:, year - 1] / k
        return (x[:, -1] < depletion) | (x.min(axis=1) <= 0)

    return u * depletion * bisect(too_small, catches.mean(axis=1), 1000 * catches.mean(axis=1))


def advice(name: str, fish: Population, catches: Array, n: int, depletion: Array) -> Array:
    """The TAC of one of the paper's procedures."""
    b = fish.smsy / fish.s0
    if name.endswith("5010"):
        return advice(name[:-4], fish, catches, n, depletion) * np.clip((depletion - 0.1) / 0.4, 0, 1)
    formulas: dict[str, Callable[[], Array]] = {
        "AvC": lambda: catches[:, :n].mean(axis=1),
        "CurC": lambda: catches[:, n - 1],
        "CC1": lambda: catches[:, n - 5 : n].mean(axis=1),
        "CC4": lambda: 0.7 * catches[:, n - 5 : n].mean(axis=1),
        "MCD": lambda: 2 * depletion * catches.mean(axis=1),
        "DCAC": lambda: catches.sum(axis=1) / (n + (1 - depletion) / (b * fish.fmsy)),
        "DBSRA": lambda: dbsra(catches, np.clip(depletion, 0.01, 0.99), fish.fmsy, fish.m[:, 0], b, fish.lag),
    }
    return formulas[name]()


@dataclass(frozen=True)
class Answer:
    """One procedure's metrics, and the median and 95% band of Y/MSY, S/S_MSY and F/F_MSY."""

    metrics: dict[str, float]
    bands: Array


def evaluate(model: OperatingModel, names: list[str], interval: int) -> dict[str, Answer]:
    """Simulate the history once, then project it under each procedure."""
    fish, n, oldest, blocks = Population(model), model.historical_years, model.max_age, model.blocks()
    deviations = np.concatenate([block.deviations().T for block in blocks])
    effort = np.concatenate([block.effort().T for block in blocks])
    wanted = np.concatenate([block.depletion() for block in blocks])

    def history(q: Array, catches: Array | None = None) -> tuple[Array, Array]:
        numbers = before = fish.unfished * deviations[:, oldest::-1]
        for year in range(n):
            f = np.minimum(q * effort[:, year], model.max_f)
            if catches is not None:
                catches[:, year] = fish.catch(numbers, f)
            before, numbers = numbers, fish.next_year(numbers, f, deviations[:, oldest + 1 + year])
        return fish.spawners(before) / fish.s0, numbers

    q = bisect(lambda q: history(q)[0] > wanted, 1e-3 / effort.max(axis=1), 10 / effort.max(axis=1))
    catches = np.zeros((len(q), n + model.years))
    first_depletion, first_numbers = history(q, catches)

    answers = {}
    for name in names:
        numbers, tac = first_numbers, np.zeros_like(q)
        spawners, fs = np.zeros((2, len(q), model.years))
        for year in range(model.years):
            spawners[:, year] = fish.spawners(numbers)
            if name != "curE" and year % interval == 0:
                depletion = spawners[:, year] / fish.s0 if year else first_depletion
                tac = advice(name, fish, catches[:, : n + year], n, depletion)
            f = np.minimum(q * effort[:, -1], model.max_f) if name == "curE" else fish.f_for(numbers, tac, model.max_f)
            fs[:, year], catches[:, n + year] = f, fish.catch(numbers, f)
            numbers = fish.next_year(numbers, f, deviations[:, oldest + 1 + n + year])
        y, b, f = catches[:, n:] / fish.msy[:, None], spawners / fish.smsy[:, None], fs / fish.fmsy[:, None]
        stable = (np.abs(np.diff(y)) / np.maximum(y[:, 1:], 1e-100)).mean(axis=1) < 0.1
        each = {"pnof": f < 1, "p100": b > 1, "p50": b > 0.5, "p10": b > 0.1, "aavy": stable, "pmsy": y}
        bands = np.array([np.quantile(path, [0.5, 0.025, 0.975], axis=0) for path in (y, b, f)])
        answers[name] = Answer({metric: float(values.mean()) for metric, values in each.items()}, bands)
    return answers
