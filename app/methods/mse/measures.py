"""Which minimum size, or how many more closed months, would do what a cut in fishing does, and at what cost."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from app.core.i18n import Text, _, ngettext
from app.data.seasons import MONTHS
from app.methods.mse import controls, simulation
from app.methods.mse.assessment import Assessment
from app.methods.mse.results import FIRST_YEARS, Measure, Measures
from app.methods.mse.rules import Rule
from app.methods.mse.settings import MeasureSettings, MseSettings
from app.science.mse.controls import Controls, busiest_months
from app.science.mse.parts import ends
from app.science.mse.simulator import Simulator, Trial
from app.science.results import Array

# Each figure is a ratio to no change on the same draws, so few simulations give it well.
SIMULATIONS = 250
# The grid's sizes make from 1% to 80% of today's catch illegal.
_GRID_SIZES, _GRID_RELEASED, _GRID_MONTHS = 11, (0.01, 0.8), 6


def _on_effort(**fields: Any) -> Rule:
    return Rule(name="measure", base="curE", **fields)


@dataclass(frozen=True)
class Preview:
    """A stock whose history is simulated, on which one rule after another is tried in a few milliseconds."""

    simulator: Simulator

    @classmethod
    def of(cls, settings: MseSettings, assessment: Assessment | None, seed: int) -> Self:
        """On the stock that was resized to the real catches, where that is needed."""
        fewer = settings.model_copy(update={"simulations": min(settings.simulations, SIMULATIONS)})
        simulator = simulation.simulate(fewer, assessment, seed)[0]
        return cls(simulation.resized(simulator, fewer) or simulator)

    def _trial(self, rule: Rule) -> Trial:
        return next(self.simulator.trials([rule.procedure()], effects=True))

    @cached_property
    def _unchanged(self) -> Trial:
        return self._trial(_on_effort())

    def measure(self, rule: Rule) -> Measure:
        """What a rule on effort does, against going on with today's effort and no control."""
        trial = self._trial(rule)
        assert trial.effects
        (landings, spawners, _f), (usual, usual_spawners, _usual_f) = trial.means, self._unchanged.means
        first, later = slice(FIRST_YEARS), slice(-max(len(landings) // 3, 1), None)

        def ratio(own: Array, other: Array) -> float:
            return float(own.sum() / other.sum()) if other.any() else 1.0

        return Measure(
            min_size=rule.min_size,
            closed_months=rule.closed_months or [],
            performance=trial.performance,
            effects=trial.effects,
            spawners=ratio(spawners[later], usual_spawners[later]),
            first_landings=ratio(landings[first], usual[first]),
            later_landings=ratio(landings[later], usual[later]),
            landings=[ratio(*year) for year in zip(landings, usual, strict=True)],
        )

    def _with(self, assumed: MeasureSettings, size: float | None = None, months: int = 0) -> Measure:
        sized = {"min_size": size, **assumed.model_dump(include={"illegal_kept", "discard_mortality"})} if size else {}
        closed = busiest_months(self.simulator.model.fleet.monthly_effort, months)
        season = {"closed_months": closed, "displaced": assumed.displaced} if closed else {}
        return self.measure(_on_effort(**sized, **season))

    def _sizes(self) -> Sequence[float]:
        """Every millimetre under L∞."""
        return [step / 10 for step in range(1, max(math.ceil(10 * ends(self.simulator.model.biology.linf)[0]), 2))]

    def compare(self, assumed: MeasureSettings, *, grid: bool = False) -> Measures:
        """The smallest minimum size, and the fewest closed months, that leave as many spawners as the cut does."""
        cut, sizes = self.measure(_on_effort(multiplier=1 - assumed.cut)), self._sizes()
        if cut.spawners <= 1:
            idle = _("There was no fishing in the last year, so there is no effort to cut.")
            return Measures(assumed=assumed, unchanged=cut, cut=cut, size=None, closure=None, sentences=[idle])

        def enough(found: Measure) -> bool:
            return found.spawners >= cut.spawners * (1 - 1e-9)

        place = bisect_left(sizes, True, key=lambda size: enough(self._with(assumed, size)))
        size = self._with(assumed, sizes[place]) if place < len(sizes) else None
        closure = next(filter(enough, (self._with(assumed, months=months) for months in range(1, 12))), None)
        return Measures(
            assumed=assumed,
            unchanged=self._with(assumed),
            cut=cut,
            size=size,
            closure=closure,
            grid=self._grid(assumed) if grid else [],
            sentences=[_cut(assumed, cut), *_size(assumed, size), *_closure(assumed, closure)],
            notes=[*controls.size_notes(self.simulator), *controls.season_notes(self.simulator)],
        )

    def _grid(self, assumed: MeasureSettings) -> list[Measure]:
        sizes = self._sizes()
        low, high = (
            sizes[bisect_left(sizes[:-1], share, key=lambda size: controls.released(self.simulator, Controls(size)))]
            for share in _GRID_RELEASED
        )
        steps = np.round(np.linspace(low, high, _GRID_SIZES), 0 if high - low >= _GRID_SIZES else 1)
        most = len(busiest_months(self.simulator.model.fleet.monthly_effort, _GRID_MONTHS))
        return [self._with(assumed, size, n) for size in dict.fromkeys([0, *steps.tolist()]) for n in range(most + 1)]


def _cost(found: Measure) -> Text:
    values = {"first": found.first_landings - 1, "later": found.later_landings - 1}
    years = min(FIRST_YEARS, len(found.landings))
    return _(
        "Landings change by {first:+z.0%} in the first {years} years, and by {later:+z.0%} in the long run.",
        years=years,
        **values,
    )


def _cut(assumed: MeasureSettings, found: Measure) -> Text:
    return _(
        "A {cut:.0%} cut in fishing effort leaves {gain:.0%} more spawners in the long run. {cost}",
        cut=assumed.cut,
        gain=found.spawners - 1,
        cost=_cost(found),
    )


def _size(assumed: MeasureSettings, found: Measure | None) -> list[Text]:
    values = {"dying": assumed.discard_mortality, "kept": assumed.illegal_kept}
    given = _("This assumes that {dying:.0%} of those released die, and {kept:.0%} of small ones are kept.", **values)
    if found is None:
        return [_("No minimum size does as much."), given]
    return [_("A minimum size of {size:g} cm does as much. {cost}", size=found.min_size, cost=_cost(found)), given]


def _closure(assumed: MeasureSettings, found: Measure | None) -> list[Text]:
    given = _("This assumes that {share:.0%} of the closed months' effort moves to open ones.", share=assumed.displaced)
    if found is None:
        return [_("No closed season does as much."), given]
    sentence = ngettext(
        "Closing {n} more month ({months}) does at least as much. {cost}",
        "Closing {n} more months ({months}) does at least as much. {cost}",
        len(found.closed_months),
        months=[MONTHS[month] for month in found.closed_months],
        cost=_cost(found),
    )
    return [sentence, given]
