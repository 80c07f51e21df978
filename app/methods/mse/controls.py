"""What must be refused or said of a rule's size limits, closed season and effort cap, once the stock is known."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from app.core.errors import InputError
from app.core.i18n import Text, _
from app.methods.mse.procedures import PROCEDURES
from app.methods.mse.rules import Rule
from app.science.mse.controls import Controls
from app.science.mse.parts import Span, ends

if TYPE_CHECKING:
    from app.science.mse.simulator import Simulator

# A size limit that releases, or leaves, less than this share of the catch's weight is as good as none, or as a ban.
NEGLIGIBLE = 0.001


def must_be_reachable(rule: Rule, linf: Span) -> None:
    """Refuse a minimum size that the animal does not grow to."""
    if rule.min_size and rule.min_size >= (most := ends(linf)[1]):
        raise InputError(
            _(
                "Rule “{name}”: the minimum size ({size:g} cm) is not under L∞ ({linf:.4g} cm), so hardly any animal "
                "would be legal. Give it in centimetres.",
                name=rule.name,
                size=rule.min_size,
                linf=most,
            )
        )


def _must_leave_a_month(rule: Rule, monthly_effort: Sequence[float] | None) -> None:
    """Refuse a closure under which the model would take a TAC in months that are closed already."""
    if _ignores_closure(rule) and not Controls(closed_months=rule.closed_months).leaves_a_month(monthly_effort):
        raise InputError(
            _(
                "Rule “{name}” closes every month that is fished today, so its effort has nowhere to go. Leave a "
                "month open, or list all twelve to close the fishery.",
                name=rule.name,
            )
        )


def _ignores_closure(rule: Rule) -> bool:
    return not (rule.effort_cap or rule.closes() or PROCEDURES[rule.base].sets == "effort")


def released(simulator: "Simulator", controls: Controls) -> float:
    """The median share of today's catch, by weight, that is of an illegal size."""
    from app.science.mse.size_limits import released_share

    sizes = Controls(controls.min_size, controls.max_size)
    return float(np.median(simulator.gather(lambda each: released_share(each, sizes))))


def notes(rules: Sequence[Rule], simulator: "Simulator") -> Iterator[Text]:
    """What the simulation assumes of the rules' controls. Refuses those that leave no legal size or open month."""
    for rule in rules:
        if (controls := rule.controls()) and controls.limits_size:
            share = released(simulator, controls)
            if share > 1 - NEGLIGIBLE:
                message = _(
                    "Rule “{name}”: nothing that the fleet catches is of a legal size. Give the sizes in cm.",
                    name=rule.name,
                )
                raise InputError(message)
            if share < NEGLIGIBLE:
                yield _("{name}'s size limit changes next to nothing: the catch is already legal.", name=rule.name)
        _must_leave_a_month(rule, simulator.model.fleet.monthly_effort)
        if rule.closed_months and _ignores_closure(rule):
            yield _(
                "{name}'s closed season changes nothing: with no cap on effort, the TAC is taken in the open months.",
                name=rule.name,
            )
    if any(rule.min_size or rule.max_size for rule in rules):
        yield from size_notes(simulator)
    if any(rule.closed_months for rule in rules):
        yield from season_notes(simulator)


def size_notes(simulator: "Simulator") -> list[Text]:
    """What a size limit gains depends on how small the fleet fishes today."""
    if simulator.model.fleet.l5 or simulator.model.fleet.lc50:
        return []
    return [
        _("What a size limit does rests on a guess: that the fleet catches fish as they mature. Give its selectivity.")
    ]


def season_notes(simulator: "Simulator") -> list[Text]:
    """What a closed month is taken to be worth."""
    return [
        _("A closed month removes its share of the effort, from the monthly catches or the run's settings.")
        if simulator.model.fleet.monthly_effort
        else _("With no monthly catches, each closed month is taken to hold a twelfth of the effort."),
        _("The model moves in whole years, so a closed season gets no credit for leaving spawners undisturbed."),
    ]
