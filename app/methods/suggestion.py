"""Which method a stock's data support, and which further data would help most."""

from collections.abc import Iterator, Mapping

import numpy as np

from app import methods
from app.core.errors import InputError
from app.core.i18n import Text, _, ngettext
from app.data.catches import year_ranges
from app.data.observations import Observations
from app.methods import jobs
from app.methods.assessment.setup import MIN_INDEX_VALUES, MIN_YEARS
from app.methods.assessment.sizes import has_sizes
from app.science.results import Result

# A shorter index has seldom seen the stock both high and low.
_LONG_INDEX = 16


class Wish(Result):
    """Data worth collecting. `code` is stable."""

    code: str
    what: Text
    why: Text


class Suggestion(Result):
    """`method` is None if the data support none. `further_data` starts with what would help most."""

    method: str | None
    settings: dict[str, bool] = {}
    reason: Text
    further_data: list[Wish]


def usual_method(data: Observations) -> str:
    """The method that says most about a stock with these data. Where none suits them, the nearest, which says why."""
    data = data.complete()
    able = [method for method in methods.preferred() if not jobs.lacking(method, data.kinds())]
    if not able:
        raise InputError(_("These data are not enough for an assessment. Add catches by year."))
    return next((method for method in able if method.suits(data)), able[0]).name


def suggest(data: Observations, *, has_life_history: bool) -> Suggestion:
    """Judged on the longest catch series, and on the index with the most values in its years."""
    data = data.complete()
    empty: dict[int, float] = {}
    catch = max(data.catch.values(), key=len, default=empty)
    index = max(([year for year in each if year in catch] for each in data.index.values()), key=len, default=[])
    wishes = [*_catch_wishes(catch), *_index_wishes(catch, index), *_other_wishes(catch, has_life_history)]
    wishes = _with_sizes(wishes, has_life_history=has_life_history) if has_sizes(data) else wishes
    try:
        method = methods.get(usual_method(data))
    except InputError:
        method = None
    if method is None or not method.suits(data):
        return Suggestion(method=None, reason=_("The data are not yet enough for an assessment."), further_data=wishes)
    reason = method.summary
    if len(catch) >= MIN_YEARS and len(index) >= MIN_INDEX_VALUES:
        reason = _("There are {years} years of catch and {n} of an abundance index.", years=len(catch), n=len(index))
    elif len(catch) >= MIN_YEARS and has_sizes(data):
        reason = _("There are {years} years of catch, and sizes that show how depleted the stock is.", years=len(catch))
    elif len(catch) >= MIN_YEARS:
        reason = _(
            "There are {years} years of catch and no usable abundance index. That gives a fair MSY, but the status "
            "rests on what you know of the stock.",
            years=len(catch),
        )
    return Suggestion(method=method.name, reason=reason, further_data=wishes)


def _with_sizes(wishes: list[Wish], *, has_life_history: bool) -> list[Wish]:
    """Sizes are evidence of depletion already, and the life history is all that they lack."""
    what, why = _("The species' life history, from the literature"), _("The sizes say nothing without it.")
    first = [] if has_life_history else [Wish(code="life_history", what=what, why=why)]
    return first + [each for each in wishes if each.code not in ("depletion", "life_history", "catch_at_age")]


def _catch_wishes(catch: Mapping[int, float]) -> Iterator[Wish]:
    if catch and (gaps := set(range(min(catch), max(catch))) - set(catch)):
        what = _("The catches of {years}", years=year_ranges(gaps))
        yield Wish(code="catch_gap", what=what, why=_("No model runs across a missing year."))
    if not catch:
        what = _("The total catch of {n} years or more", n=MIN_YEARS)
        yield Wish(code="catch_years", what=what, why=_("Only catches give a limit in tonnes."))
    elif len(catch) < MIN_YEARS:
        what = ngettext("{n} more year of total catch", "{n} more years of total catch", MIN_YEARS - len(catch))
        yield Wish(code="catch_years", what=what, why=_("Earlier years count as much as new ones."))


def _index_wishes(catch: Mapping[int, float], index: list[int]) -> Iterator[Wish]:
    if len(index) < MIN_INDEX_VALUES:
        yield Wish(
            code="index",
            what=_("An abundance index: catch per unit of effort, or a survey"),
            why=_("Only an index shows whether the stock rises or falls. Effort, such as days at sea, gives one."),
        )
        yield Wish(
            code="depletion",
            what=_("Any evidence of today's stock against the unfished one"),
            why=_(
                "The sizes caught, or catch rates now and long ago, narrow the prior that decides a catch-only status."
            ),
        )
    elif max(catch) - max(index) > 2:
        what = _("The index after {year}", year=max(index))
        yield Wish(
            code="index_recent", what=what, why=_("Since then, nothing confirms that the stock follows the model.")
        )
    elif len(index) < _LONG_INDEX:
        why = _("Productivity shows only when the index has seen the stock both high and low.")
        yield Wish(code="index_years", what=_("More years of the index, above all early ones"), why=why)


def _other_wishes(catch: Mapping[int, float], has_life_history: bool) -> Iterator[Wish]:
    tonnes = [catch[year] for year in sorted(catch)]
    if len(tonnes) >= MIN_YEARS and np.mean(tonnes[:3]) > 0.4 * max(tonnes):
        why = _("The fishery was already large when the record starts, so the stock's size then has to be guessed.")
        yield Wish(code="early_catch", what=_("Catches before {year}", year=min(catch)), why=why)
    if not has_life_history:
        why = _("Growth, maturity and longevity give natural mortality, and let management strategies be tested.")
        yield Wish(code="life_history", what=_("The species' life history, from the literature"), why=why)
    why = _("With the life history, they show how depleted the stock is. Measuring 1,000 animals a year is enough.")
    yield Wish(code="catch_at_age", what=_("The lengths, size classes or ages in the catch"), why=why)
