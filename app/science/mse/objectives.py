"""Whether procedures meet a manager's objectives, and the multiplier with which a rule just does.

`cases` holds the performance of every procedure in each simulated stock. Each metric is judged where it is worst.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Protocol

from app.science.mse.metrics import ranking
from app.science.mse.results import Metric, Metrics, Performance

Cases = Sequence[Mapping[str, Performance]]
_STEPS, _SCANNED = 1000, 12


class Floor(Protocol):
    """The least that a metric may be."""

    metric: Metric
    at_least: float


def reaches(value: float, floor: Floor) -> bool:
    """A share that equals the floor meets it, whatever its last binary digit."""
    return value >= floor.at_least - 1e-12


def all_met(outcomes: Iterable[Metrics], floors: Sequence[Floor]) -> bool:
    """Whether every floor is met in every outcome."""
    return all(reaches(each[floor.metric], floor) for each in outcomes for floor in floors)


def worst_case(cases: Cases) -> dict[str, Metrics]:
    """Every metric of every procedure at its lowest, safest first."""
    worst = {
        name: Metrics(**{key: min(getattr(case[name], key) for case in cases) for key in Metrics.model_fields})
        for name in cases[0]
    }
    return {name: worst[name] for name in ranking(worst)}


def acceptable(worst: Mapping[str, Metrics], floors: Sequence[Floor]) -> list[str]:
    """The procedures that meet every floor, best yield first."""
    return sorted((name for name in worst if all_met([worst[name]], floors)), key=lambda name: -worst[name].pmsy)


def nearest(worst: Mapping[str, Metrics], floors: Sequence[Floor]) -> str:
    """The procedure whose largest shortfall is smallest."""
    return max(worst, key=lambda name: min(worst[name][floor.metric] - floor.at_least for floor in floors))


def is_borderline(cases: Cases, name: str, floors: Sequence[Floor]) -> bool:
    """Whether a floor is cleared anywhere by less than twice the Monte Carlo error."""
    own = [case[name] for case in cases]
    return any(
        each[floor.metric] - floor.at_least < 2 * each.mc_error[floor.metric] for each in own for floor in floors
    )


def largest_multiplier(outcomes: Callable[[float], Iterable[Metrics]], floors: Sequence[Floor], most: int) -> float:
    """The largest multiplier, in thousandths up to `most`, whose outcomes meet the floors; 0 if none does.

    By bisection, so the outcomes must come from the same draws, and the floors be on metrics that fishing lowers.
    """
    steps = range(1, most * _STEPS + 1)
    return bisect_left(steps, True, key=lambda step: not all_met(outcomes(step / _STEPS), floors)) / _STEPS


def first_step(steps: Sequence[float], enough: Callable[[float], bool]) -> int | None:
    """The place of the first step that is enough; None if none is.

    A stricter control is not always safer: under a TAC, a high minimum size kills more than it lands. So a dozen
    steps across the range are tried first, and bisection starts from the first of them that is enough.
    """
    tried = sorted({round(part * (len(steps) - 1) / _SCANNED) for part in range(_SCANNED + 1)})
    for before, place in pairwise([-1, *tried]):
        if enough(steps[place]):
            return bisect_left(steps, True, before + 1, place, key=enough)
    return None
