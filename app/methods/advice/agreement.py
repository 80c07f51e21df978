"""Different methods' answers about one stock, and where they disagree."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import Literal

from pydantic import Field

from app import methods
from app.core.i18n import Text, _
from app.core.tables import Cell, Column, Table, show, significant
from app.methods.advice import decisions
from app.methods.biomass.report import QUANTITIES
from app.methods.biomass.result import BiomassResult
from app.methods.mse.results import MseResult
from app.methods.mse.study import StudyResult
from app.methods.results import Headline
from app.science.results import Estimate, Result
from app.science.rounding import three_digits

# One catch limit so many times another is a disagreement.
TAC_RATIO = 1.5
_COMPARED = ("b_over_bmsy", "f_over_fmsy", "msy")
Topic = Literal["status", "b_over_bmsy", "f_over_fmsy", "msy", "tac"]


class Answer(Result):
    """What one method says. A method gives only some of these."""

    name: str
    method: str
    headline: Headline | None = None
    estimates: dict[str, Estimate] = {}
    tac: float | None = Field(None, description="Tonnes. Zero where no catch meets the method's target.")
    tac_year: int | None = None
    tac_rule: Text | None = None


class Disagreement(Result):
    """One point on which the methods differ."""

    topic: Topic
    sentence: Text


class Agreement(Result):
    """`cautions` are reasons why the answers may not be comparable."""

    answers: list[Answer]
    verdict: Text
    disagreements: list[Disagreement]
    cautions: list[Text]


def answer(name: str, method: str, result: object, headline: Headline | None) -> Answer | None:
    """A result's answer, or None if it gives neither a status nor a recommended catch."""
    found = Answer(name=name, method=method, headline=headline, tac_year=decisions.first_year(result))
    if isinstance(result, BiomassResult) and headline:
        advice = result.advice
        found.estimates = {key: getattr(result.estimates, key) for key in _COMPARED}
        found.tac = advice.limit
        found.tac_rule = _("Recommended catch")
    elif isinstance(result, MseResult | StudyResult) and result.verdict.tac:
        found.tac = three_digits(result.verdict.tac.median)
        found.tac_rule = _("Procedure {name}", name=result.verdict.recommended)
    return found if headline or found.tac is not None else None


def compare(answers: Sequence[Answer], cautions: Sequence[Text] = ()) -> Agreement:
    """Where two or more answers disagree."""
    found = [*_status(answers), *_estimates(answers), *_tac(answers)]
    topics = {each.topic for each in found}
    statuses, limits = sum(each.headline is not None for each in answers), max(map(len, _limits(answers)), default=0)
    unsure = any(each.headline and each.headline.colour == "uncertain" for each in answers)
    if max(statuses, limits) < 2:
        verdict = _("The methods answer different questions, so they cannot confirm each other")
    elif "status" in topics:
        verdict = _("The methods disagree on the status")
    elif unsure and statuses > 1:
        verdict = _("Not every method can tell the status")
    elif topics and statuses > 1:
        verdict = _("The methods agree on the status, but not on every number")
    elif topics:
        verdict = _("The methods disagree on the catch limit")
    else:
        verdict = _("The methods agree")
    return Agreement(
        answers=list(answers), verdict=verdict, disagreements=found, cautions=[*cautions, *_cautions(answers)]
    )


def _depleted(headline: Headline) -> bool:
    return headline.colour in ("red", "yellow")


def _status(answers: Sequence[Answer]) -> Iterator[Disagreement]:
    """Kobe quadrants must match. Another method has its own marks, so only whether the stock is too small must."""
    headlines = {each.name: each.headline for each in answers if each.headline and each.headline.colour != "uncertain"}
    quadrants = {each.colour for each in headlines.values() if each.b_over_bmsy is not None}
    if len(quadrants) > 1 or len(set(map(_depleted, headlines.values()))) > 1:
        said = [_("{name} says “{status}”", name=name, status=each.label) for name, each in headlines.items()]
        yield Disagreement(topic="status", sentence=_("On the status, {answers}.", answers=said))


def _estimates(answers: Sequence[Answer]) -> Iterator[Disagreement]:
    for key in _COMPARED:
        ranked = sorted((each for each in answers if each.estimates), key=lambda each: each.estimates[key].median)
        apart = [(a, b) for a, b in combinations(ranked, 2) if _apart(a.estimates[key], b.estimates[key])]
        if apart:
            low, high = max(apart, key=lambda pair: pair[1].estimates[key].median - pair[0].estimates[key].median)
            title, unit, style = QUANTITIES[key]
            sentence = _(
                "{quantity} is {small} by {low} and {large} by {high}: one lies outside the other's 95% interval.",
                quantity=Column(title, style, unit).heading,
                small=show(low.estimates[key].median, style),
                large=show(high.estimates[key].median, style),
                low=low.name,
                high=high.name,
            )
            yield Disagreement.model_validate({"topic": key, "sentence": sentence})


def _apart(low: Estimate, high: Estimate) -> bool:
    return low.median < high.lower or high.median > low.upper


def _limits(answers: Sequence[Answer]) -> list[list[tuple[float, str]]]:
    """The catch limits with their methods' names, by year: only those of one year can be compared."""
    years = dict.fromkeys(each.tac_year for each in answers if each.tac is not None)
    return [[(each.tac, each.name) for each in answers if each.tac is not None and each.tac_year == y] for y in years]


def _tac(answers: Sequence[Answer]) -> Iterator[Disagreement]:
    for limits in _limits(answers):
        (small, low), (large, high) = min(limits), max(limits)
        if large > TAC_RATIO * small:
            values = {"small": significant(small), "large": significant(large), "low": low, "high": high}
            sentence = _("The catch limit is {small} t by {low} and {large} t by {high}.", **values)
            yield Disagreement(topic="tac", sentence=sentence)


def _cautions(answers: Sequence[Answer]) -> Iterator[Text]:
    headlines = [each.headline for each in answers if each.headline]
    if len(years := sorted({each.year for each in headlines})) > 1:
        yield _("The statuses are of different years: {years}.", years=years)
    if len(years := sorted({each.tac_year for each in answers if each.tac is not None and each.tac_year})) > 1:
        yield _("The catch limits are for different years: {years}.", years=years)
    if len({each.b_over_bmsy is None for each in headlines}) > 1:
        yield _("Not every method measures the stock against B_MSY. Only whether it is under its target is compared.")
    pooling = methods.names_where(lambda method: method.pools)
    if any(each.method in pooling or not each.headline for each in answers):
        yield _("An ensemble or a strategy evaluation builds on other runs, so its agreement with them proves little.")


def sentences(found: Agreement) -> list[Text]:
    """The verdict, the disagreements and the cautions."""
    return [found.verdict, *(each.sentence for each in found.disagreements), *found.cautions]


def table(found: Agreement) -> Table:
    """One row for each method."""
    columns = [Column(_("Method"), "text"), Column(_("Year"), "year"), Column(_("Status"), "text")]
    columns += [Column(title, style, unit) for title, unit, style in map(QUANTITIES.__getitem__, _COMPARED)]
    columns += [Column(_("Catch limit"), unit="t"), Column(_("For"), "year"), Column(_("Rule"), "text")]
    rows: list[list[Cell]] = [
        [
            each.name,
            *((each.headline.year, each.headline.label) if each.headline else (None, None)),
            *_medians(each.estimates),
            *(each.tac, each.tac_year, each.tac_rule),
        ]
        for each in found.answers
    ]
    return Table("methods", _("Methods side by side"), columns, rows)


def _medians(estimates: Mapping[str, Estimate]) -> list[Cell]:
    return [estimates[key].median if estimates else None for key in _COMPARED]
