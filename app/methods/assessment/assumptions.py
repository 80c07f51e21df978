"""The questions that are still open, and how far each answer would move the advice."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from app.core.i18n import Text, _
from app.methods.assessment.groups import GROUPS
from app.methods.assessment.results import Assumption, Option
from app.methods.assessment.settings import QUESTIONS, RESILIENCES, SELECTIVITIES, START_STATES, AssessmentSettings
from app.methods.assessment.setup import Setup, with_stock
from app.methods.assessment.size_cautions import with_dome
from app.science.assessment import pooling
from app.science.assessment.advice import AssessmentAdvice, Rule
from app.science.biomass.cautions import starts_high
from app.science.rounding import three_digits_down

_CPUE = re.compile(r"[cl]pue", re.IGNORECASE)
_OF_AGE_MODEL = ("start_state", "surveys", "gear_improved", "hyperstable")
# A question's code, what was assumed, and each answer with its label.
_Open = tuple[str, Text, list[tuple[Any, Text]]]


def assumptions(
    setup: Setup, settings: AssessmentSettings, advice: AssessmentAdvice, p_overfished: float
) -> list[Assumption]:
    """Each option is fitted by the filter, and its change from the filter's own answer is applied to the run's."""
    own_catch, own_p = _outcome(setup)
    catch, most, found = advice.recommended_catch, advice.rule.most(advice.first_tac_year), []
    for code, assumed, answers in _open(setup, settings):
        options = []
        if setup.sizes.fit and code in _OF_AGE_MODEL:
            further = _("An answer also changes the age-structured model, which these figures leave out.")
            assumed = _("{first} {second}", first=assumed, second=further)
        for value, label in answers:
            tonnes, p = _outcome(_with(setup, code, value))
            tonnes = three_digits_down(min(catch * (tonnes / own_catch) if own_catch else tonnes, most))
            p = float(np.clip(p + p_overfished - own_p, 0, 1))
            options.append(Option(value=value, label=label, recommended_catch=tonnes, p_overfished=p))
        catches = [catch, *(option.recommended_catch for option in options)]
        swing = 1 - min(catches) / max(catches) if max(catches) else 0.0
        found.append(Assumption(code=code, question=QUESTIONS[code], assumed=assumed, options=options, swing=swing))
    return sorted(found, key=lambda each: (-each.swing, -np.ptp([option.p_overfished for option in each.options])))


def _outcome(setup: Setup) -> tuple[float, float]:
    posterior = pooling.posterior(setup.stock, setup.sizes.fit, setup.plan.seed)
    rule = Rule.of(posterior, setup.stock.indices, setup.sizes.fit or setup.stock.depletion)
    catch = rule.catch(setup.plan.future(posterior))
    return catch, float(np.mean(posterior.b_over_bmsy[:, -1] < 1))


def _with(setup: Setup, code: str, value: Any) -> Setup:
    stock = setup.stock
    if code == "selectivity":
        return with_dome(setup) if value == "dome" else setup
    if code == "surveys":
        pairs = zip(stock.indices, setup.names, strict=True)
        return with_stock(
            setup, replace(stock, indices=[replace(index, survey=name in value) for index, name in pairs])
        )
    return with_stock(setup, replace(stock, facts=replace(stock.facts, **{code: value})))


def _open(setup: Setup, settings: AssessmentSettings) -> Iterator[_Open]:
    yes_or_no = [(True, _("Yes")), (False, _("No"))]
    if settings.start_state is None:
        assumed = _("In {year} the stock could have been anywhere from overfished to unfished.", year=setup.years[0])
        if setup.sizes.fit and not starts_high(setup.stock.catch):
            assumed = _(
                "The first catches are small, so the stock was taken as unfished before {year}.", year=setup.years[0]
            )
        yield "start_state", assumed, list(START_STATES.items())
    if settings.selectivity is None and setup.sizes.dome:
        yield "selectivity", _("Large animals were taken to be fully caught."), list(SELECTIVITIES.items())
    if settings.resilience is None:
        yield "resilience", _resilience(settings), list(RESILIENCES.items())
    if settings.effort_reduced is None:
        yield "effort_reduced", _("A change in the catches could come from the stock or from the effort."), yes_or_no
    if settings.limit_enforced is None:
        yield "limit_enforced", _("It is managed about as well as the stocks that Cardume learned from."), yes_or_no
    surveys = [name for name, index in zip(setup.names, setup.stock.indices, strict=True) if index.survey]
    unclear = [name for name in setup.names if name not in surveys and not _CPUE.search(name)]
    if settings.surveys is None and unclear:
        assumed = _("Taken as a CPUE, since the name does not say: {names}.", names=unclear)
        yield "surveys", assumed, [([*surveys, *unclear], _("They are surveys")), (surveys, _("They are CPUEs"))]
    if len(surveys) < len(setup.names):
        if settings.gear_improved is None:
            assumed = _(
                "Fishing may have become a little more efficient each year. If it has gained more, the advice is not "
                "safe until you say so."
            )
            yield "gear_improved", assumed, yes_or_no
        if settings.hyperstable is None:
            assumed = _(
                "The CPUE may fall somewhat more slowly than the stock. If it falls much more slowly, the advice is "
                "not safe until you say so."
            )
            yield "hyperstable", assumed, yes_or_no


def _resilience(settings: AssessmentSettings) -> Text:
    classes = settings.resiliences()
    if "natural_mortality" in classes:
        return _("{pace}, by its natural mortality.", pace=RESILIENCES[classes["natural_mortality"]])
    if settings.group:
        group, resilience = GROUPS[settings.group]
        return _("{pace}, by a model-written table for the group “{group}”.", pace=RESILIENCES[resilience], group=group)
    return _("It could be anything from a slow animal to a quick one.")
