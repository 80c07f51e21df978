"""The multiplier, minimum size, closed season or effort cap with which a rule just meets the objectives."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from app.core.i18n import Text, _, ngettext
from app.methods.mse.procedures import PROCEDURES
from app.methods.mse.results import Tuning
from app.methods.mse.rules import MAX_MULTIPLIER, Objective, Rule
from app.science.mse.objectives import all_met, first_step, largest_multiplier
from app.science.mse.parts import ends
from app.science.mse.procedures import Procedure
from app.science.mse.results import SAFETY, Metrics

if TYPE_CHECKING:
    from app.science.mse.simulator import Simulator


def _set(rule: Rule, value: float) -> Rule:
    """With what it tunes at that value. A closed season takes the first of the rule's months."""
    own: Any = (rule.closed_months or [])[: int(value)] if rule.tune_by == "closed_months" else value
    return rule.model_copy(update={rule.tune_by: own})


def tuned(rule: Rule, tuning: Tuning) -> Rule:
    """The rule with the value that was found. One that never or always meets the objectives keeps its own."""
    return _set(rule, tuning.multiplier if tuning.value is None else tuning.value) if tuning.met == "just" else rule


def tune(
    simulators: Sequence["Simulator"],
    rule: Rule,
    objectives: Sequence[Objective],
    bases: Mapping[str, Procedure] = PROCEDURES,
) -> Tuning:
    """The most lenient value that meets the objectives on safety: in thousandths, millimetres or whole months."""
    floors = [each for each in objectives if each.metric in SAFETY]

    def outcomes(value: float) -> Iterator[Metrics]:
        procedure = _set(rule, value).procedure(bases)
        return (trial.performance for simulator in simulators for trial in simulator.trials([procedure]))

    values: dict[str, Any] = {"name": rule.name, "objectives": [each.described() for each in floors]}
    if rule.tune_by != "multiplier":
        steps = _steps(rule, ends(simulators[0].model.biology.linf)[0])
        return _control(rule, steps, first_step(steps, lambda value: all_met(outcomes(value), floors)), values)
    best = largest_multiplier(outcomes, floors, MAX_MULTIPLIER)
    values["multiplier"] = best
    if not best:
        sentence = _("No multiplier lets {name} give {objectives}, so it keeps its own.", **values)
        return Tuning(multiplier=rule.multiplier, met="never", sentence=sentence)
    if best == MAX_MULTIPLIER:
        sentence = _(
            "{name} gives {objectives} even at the highest multiplier, {multiplier:g}, so it keeps its own.", **values
        )
        return Tuning(multiplier=rule.multiplier, met="always", sentence=sentence)
    sentence = _("{name} is tuned: {multiplier:g} is the largest multiplier that gives {objectives}.", **values)
    return Tuning(multiplier=best, met="just", sentence=sentence)


def _steps(rule: Rule, linf: float) -> Sequence[float]:
    """The values that a control can take, from the one that restricts nothing."""
    if rule.tune_by == "min_size":
        return [step / 10 for step in range(math.ceil(10 * min(linf, rule.max_size or linf)))]
    if rule.tune_by == "closed_months":
        return range(len(rule.closed_months or []) + 1)
    return [step / 1000 for step in range(1000 * MAX_MULTIPLIER, 0, -1)]


def _control(rule: Rule, steps: Sequence[float], place: int | None, values: Mapping[str, Any]) -> Tuning:
    found = {"multiplier": rule.multiplier, "by": rule.tune_by}
    if place is None:
        sentence = _(
            "No value of “{field}” lets {name} give {objectives}, so it keeps its own.", field=rule.tune_by, **values
        )
        return Tuning.model_validate(found | {"met": "never", "sentence": sentence})
    if not place:
        sentence = _("{name} gives {objectives} without “{field}”, so it keeps its own.", field=rule.tune_by, **values)
        return Tuning.model_validate(found | {"met": "always", "sentence": sentence})
    sentence = _(
        "{name} is tuned: {control} is just enough to give {objectives}.",
        control=_named(rule.tune_by, steps[place]),
        **values,
    )
    return Tuning.model_validate(found | {"met": "just", "value": steps[place], "sentence": sentence})


def _named(field: str, value: float) -> Text:
    if field == "closed_months":
        return ngettext("{n} more closed month", "{n} more closed months", int(value))
    if field == "min_size":
        return _("a minimum size of {size:g} cm", size=value)
    return _("effort of at most {cap:g} times today's", cap=value)


def for_all(name: str, tunings: Sequence[Tuning]) -> Tuning:
    """The tuning that holds in every scenario: that of the one which allows least."""

    def allowed(each: Tuning) -> tuple[int, float, float]:
        value = (each.value or 0) * (1 if each.by == "effort_cap" else -1)
        return ("never", "just", "always").index(each.met), each.multiplier, value

    worst = min(tunings, key=allowed)
    if worst.met != "just" or len(tunings) == 1:
        return worst
    if worst.value is None:
        sentence = _(
            "{name} is tuned: {multiplier:g} is the largest multiplier that is safe enough in every scenario.",
            name=name,
            multiplier=worst.multiplier,
        )
    else:
        control = _named(worst.by, worst.value)
        sentence = _("{name} is tuned: {control} is just enough in every scenario.", name=name, control=control)
    return worst.model_copy(update={"sentence": sentence})
