"""What an analysis says about a TAC that is to be decided, and past decisions beside the catches."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from pydantic import Field

from app.core.errors import InputError
from app.core.i18n import Text, _
from app.core.tables import Cell, Column, Table, significant, sureness
from app.data.catches import year_ranges
from app.data.public import public
from app.data.seasons import MONTHS
from app.methods.advice.quota import tonnes, weight_style
from app.methods.advice.years import RuleTac, advice_for, advice_sentences, reaches, under_rule
from app.methods.base import Outcome
from app.methods.biomass import status
from app.methods.biomass.result import BiomassResult
from app.methods.mse.results import Described, Evaluation, MseResult, TacResult, Verdict
from app.methods.mse.study import StudyResult
from app.science.results import Result
from app.science.rounding import three_digits


@public("advised p_green target_year interim_catch sentences cautions rule")
class Basis(Result):
    """What the analysis said when the decision was taken."""

    advised: float | None = Field(None, description="Tonnes. Null where the analysis gives no figure for the year.")
    p_green: float | None = Field(None, description="The chance of a healthy stock in `target_year` under the TAC.")
    target_year: int | None = None
    interim_catch: float | None = Field(None, description="Tonnes a year, assumed between the data and the advice.")
    sentences: list[Text] = []
    cautions: list[Text] = []
    rule: str | None = Field(
        None, exclude_if=lambda rule: rule is None, description="The adopted rule that gave `advised`, if one did."
    )

    def rule_tac(self) -> RuleTac | None:
        """That rule's TAC as it was then."""
        return RuleTac(self.rule, self.advised) if self.rule and self.advised is not None else None


class AdviceYear(Result):
    """One year of a stock's record, in tonnes."""

    year: int
    advised: float | None = None
    tac: float | None = None
    catch: float | None = None
    complete: bool = Field(True, description="False while the catch is only that of part of the year.")
    season_start: int | None = Field(
        None, exclude_if=lambda month: month is None, description="The first month, where it is not January."
    )


def procedures(result: object) -> dict[str, Described]:
    """The management procedures of a result that can be adopted, the recommended one first."""
    if isinstance(result, TacResult):
        return {name: result.procedures[name] for name in result.tac}
    if not isinstance(result, MseResult | StudyResult):
        return {}
    found = {name: each for name, each in evaluations(result)[0].procedures.items() if each.sets != "reference"}
    return dict(sorted(found.items(), key=lambda pair: pair[0] != result.verdict.recommended))


def first_year(result: object) -> int | None:
    """The first year that a result advises on, if it names one."""
    if isinstance(result, BiomassResult):
        return result.advice.first_tac_year
    if isinstance(result, TacResult):
        return result.year
    if isinstance(result, MseResult | StudyResult):
        return min((each.years[0] for each in evaluations(result) if each.tac), default=None)
    return None


def basis(
    outcome: Outcome[Any],
    *,
    year: int,
    tac: float | None,
    procedure: str | None,
    interim_catch: float | None = None,
    rule: RuleTac | None = None,
) -> Basis:
    """The advice for `year`, which an adopted `rule` sets, and how `tac` stands against it: by default the advised."""
    offered = procedures(outcome.result)
    if offered and procedure not in offered:
        raise InputError(_("Choose one of this run's procedures: {names}.", names=list(offered)))
    if procedure is not None and not offered:
        raise InputError(_("This run has no procedures. Leave “procedure” out."))
    if isinstance(outcome.result, BiomassResult) and (rule is None or reaches(outcome.result, year)):
        found = _of_assessment(outcome, year, tac, interim_catch, rule)
    elif rule:
        said = _("{name} gives {tac} t for {year}.", name=rule.name, tac=tonnes(rule.tac), year=year)
        found = Basis(advised=rule.tac, sentences=[said], rule=rule.name)
    elif procedure is not None:
        found = _of_procedure(outcome.result, procedure, year)
    else:
        found = Basis(sentences=[_("This analysis gives the stock's status, but no catch limit.")])
    if tac is not None and found.advised is not None and tac > found.advised:
        found.cautions.insert(0, _("The TAC is above the advised {advised} t.", advised=tonnes(found.advised)))
    return found


def _of_assessment(
    outcome: Outcome[BiomassResult], year: int, tac: float | None, interim_catch: float | None, rule: RuleTac | None
) -> Basis:
    result, last = outcome.result, outcome.result.status.year
    if not reaches(result, year):
        said = _("The assessment's catches end in {last}, so it gives no figure for {year}.", last=last, year=year)
        if result.advice.target_year_given and year > (deadline := result.advice.target_year):
            said = _("The run's target is for {target}, so it gives no figure for {year}.", target=deadline, year=year)
        return Basis(sentences=[said])
    advice, settings = advice_for(outcome, year, interim_catch)
    advice = under_rule(replace(outcome, result=result.model_copy(update={"advice": advice})), rule).result.advice
    row = status.what_if(outcome.draws, result, advice.limit if tac is None else tac, settings)
    found = Basis(
        advised=advice.recommended_catch,
        p_green=row.p_green[row.years.index(advice.target_year)],
        target_year=advice.target_year,
        interim_catch=advice.interim_catch if advice.interim_years else None,
        sentences=advice_sentences(advice),
        rule=rule.name if rule else None,
    )
    if tac is not None:
        values = {"tac": tonnes(tac), "year": advice.target_year, "p": sureness(found.p_green or 0.0)}
        found.sentences.append(_("With {tac} t a year, a healthy stock in {year} is {p} probable.", **values))
    return found


def evaluations(result: MseResult | StudyResult) -> list[Evaluation]:
    """One for each catch scenario."""
    return list(result.scenarios.values()) if isinstance(result, StudyResult) else [result]


def verdict_cautions(verdict: Verdict, name: str | None) -> tuple[list[Text], list[Text]]:
    """An evaluation's cautions about one procedure, and those about all. What concerns only others is left out."""
    own, general = [], []
    for caution in verdict.cautions:
        named = caution.values.get("names") or [caution.values.get("name")]
        if not (isinstance(named, list) and verdict.standing.keys() >= set(named)):
            general.append(caution)
        elif name in named:
            own.append(caution)
    return own, general


def is_unsound(found: Iterable[Evaluation]) -> bool:
    """Whether a check of the simulated stock failed."""
    return any(check.verdict == "fail" for each in found for check in each.checks)


def procedure_cautions(result: TacResult | MseResult | StudyResult, name: str) -> tuple[list[Text], list[Text]]:
    """What the run found against one of its procedures, or that it tested none; and its cautions about all."""
    if isinstance(result, TacResult):
        return [_("This is the value of a formula. This run did not test whether it keeps the stock safe.")], []
    own, general = verdict_cautions(result.verdict, name)
    if name not in result.verdict.met:
        own.insert(0, _("{name} does not meet the objectives of this evaluation.", name=name))
    if is_unsound(evaluations(result)):
        own.insert(0, _("These results cannot be relied on, so no procedure is recommended."))
    return own, general


def _of_procedure(result: TacResult | MseResult | StudyResult, name: str, year: int) -> Basis:
    cautions = [*chain(*procedure_cautions(result, name))]
    if isinstance(result, TacResult):
        limits, years = (
            [result.tac[name].median],
            range(result.tac_year(name), result.tac_year(name) + (result.procedures[name].interval or 1)),
        )
    else:
        every = evaluations(result)
        limits = [each.tac[name].median for each in every if name in each.tac]
        # Results of release 0.1.0 have a rule's interval only among their rules.
        own = next((rule.interval for rule in every[0].rules if rule.name == name), None)
        interval = every[0].procedures[name].interval or own or every[0].interval
        years = range(every[0].tac_year(name), every[0].tac_year(name) + interval)
    if not limits:
        return Basis(sentences=[_("{name} gives no catch limit in this run.", name=name)], cautions=cautions)
    if year not in years:
        said = _("{name} gives a limit for {first}, and none for {year}.", name=name, first=years[0], year=year)
        return Basis(sentences=[said], cautions=cautions)
    advised = three_digits(min(limits))
    values = {"name": name, "year": year, "tac": significant(advised)}
    if len(limits) > 1:
        said = _("{name} gives {tac} t for {year}, in the catch scenario that allows the least.", **values)
    else:
        said = _("{name} gives {tac} t for {year}.", **values)
    return Basis(advised=advised, sentences=[said], cautions=cautions)


def record_table(record: Sequence[AdviceYear]) -> Table:
    """Past advice, TAC and catch together."""
    style = weight_style(value for each in record for value in (each.advised, each.tac, each.catch))
    columns = [Column(title, style, "t") for title in (_("Advised"), _("TAC"), _("Catch"))]
    rows: list[list[Cell]] = [
        [each.year, each.advised, each.tac, each.catch, each.catch / each.tac if each.tac and each.catch else None]
        for each in record
    ]
    partial = [each.year for each in record if each.catch is not None and not each.complete]
    notes = [_("The catch of {years} is for part of the year.", years=partial)] if partial else []
    for start in sorted({each.season_start for each in record if each.season_start}):
        years = year_ranges(each.year for each in record if each.season_start == start)
        notes.append(
            _("In {years}, the catch and the TAC are for the season from {month}.", years=years, month=MONTHS[start])
        )
    return Table(
        "advice_record",
        _("Advice, TAC and catch"),
        [Column(_("Year"), "year"), *columns, Column(_("Catch over TAC"), "ratio")],
        rows,
        " ".join(map(str, notes)),
    )


def catch_record(catches: Mapping[int, float], incomplete: Sequence[int]) -> dict[int, AdviceYear]:
    """A record that has only catches so far."""
    return {year: AdviceYear(year=year, catch=each, complete=year not in incomplete) for year, each in catches.items()}
