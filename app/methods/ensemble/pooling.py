"""Biomass assessments pooled with stated weights into one status and one TAC table."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from app.core.errors import AnalysisError, InputError
from app.core.i18n import Text, _
from app.core.tables import Cell, Column, Table
from app.core.validation import Strict, setting
from app.data.catches import year_ranges
from app.data.public import public
from app.methods.base import Job, Outcome, Source, Step
from app.methods.biomass import advice, cautions, status
from app.methods.biomass import report as biomass_report
from app.methods.biomass.advice import Advice, AdviceSettings, Plan
from app.methods.biomass.report import QUADRANTS, QUANTITIES
from app.methods.biomass.result import BiomassMethod, BiomassResult, Diagnostics, Estimates, KobeCloud, Series, Status
from app.methods.results import Check
from app.science.ensemble import mixture
from app.science.posterior import Posterior
from app.science.results import Result
from app.science.rounding import three_digits


class Recipe(Strict):
    """A run for the ensemble to make."""

    method: Literal[BiomassMethod, "ensemble"]
    settings: dict[str, Any] = {}


class EnsembleSettings(AdviceSettings):
    """It pools the job's sources, and the runs that `members` describes."""

    weights: dict[str, Annotated[float, Field(gt=0, le=1e9)]] | None = setting(
        None, _("Weights"), _("One for each run, under its name. They need not sum to 1. By default, equal.")
    )
    members: dict[Annotated[str, Field(min_length=1, max_length=200)], Recipe] = setting(
        {}, _("Runs to make first"), advanced=True, max_length=50
    )


@public("label weight draws estimates status series kobe largest_catch recommended_catch", verbatim="method")
class Member(Result):
    """One run, with its own results. Its catches follow its own rule, for the ensemble's years and target."""

    label: str
    method: str
    weight: float
    draws: int
    estimates: Estimates
    status: Status
    series: Series
    kobe: KobeCloud
    largest_catch: float | None
    recommended_catch: float | None = None


@public("members disagreements", verbatim="between_share")
class EnsembleResult(BiomassResult):
    """`diagnostics` holds the worst of the members'."""

    members: list[Member]
    disagreements: list[Text]
    # The share of each quantity's variance, on the log scale, that lies between the runs rather than within them.
    between_share: dict[str, float]


def steps(job: Job[EnsembleSettings]) -> list[Step]:
    """The members that were not given as finished runs."""
    members = job.settings.members.items()
    return [Step(label, each.method, each.settings) for label, each in members if label not in job.sources]


def check(job: Job[EnsembleSettings]) -> dict[str, float]:
    """The weights, summing to 1, or an `InputError`."""
    results = {label: source.outcome.result for label, source in job.sources.items()}
    labels = list({**results, **job.settings.members})
    if len(labels) < 2:
        raise InputError(_("An ensemble needs at least two runs as its sources, each under its own name."))
    if others := [label for label, result in results.items() if not isinstance(result, BiomassResult)]:
        raise InputError(_("Only biomass assessments can be pooled. Leave out: {names}.", names=others))
    faults = []
    if stuck := [label for label, result in results.items() if not result.diagnostics.converged]:
        faults.append(_("A run that did not converge cannot be pooled. Leave out: {names}.", names=stuck))
    if len({result.status.year for result in results.values()}) > 1:
        ends = [_("{name} in {year}", name=label, year=result.status.year) for label, result in results.items()]
        faults.append(_("The runs end in different years ({ends}). Run them on data of the same years.", ends=ends))
    weights = job.settings.weights or dict.fromkeys(labels, 1.0)
    if set(weights) != set(labels):
        faults.append(_("Setting “weights” must name exactly these runs: {names}.", names=labels))
    if faults:
        raise InputError(*faults)
    for result in results.values():
        advice.plan(job.settings, result.status.year, [0.0], 0)
    return {label: weights[label] / sum(weights.values()) for label in sorted(labels)}


def pool(job: Job[EnsembleSettings]) -> Outcome[EnsembleResult]:
    """Run `ensemble`."""
    if job.failures:
        causes = job.failures.items()
        raise AnalysisError(*(_("{step}: {fault}", step=label, fault=each) for label, said in causes for each in said))
    weights = check(job)
    results: dict[str, BiomassResult] = {label: job.sources[label].outcome.result for label in weights}
    posteriors = {label: Posterior.from_draws(job.sources[label].outcome.draws) for label in weights}
    pooled, counts = mixture.mix(posteriors, weights, job.seed)
    reported = np.array([result.series.catch[-len(pooled.years) :] for result in results.values()])
    same = np.allclose(reported, reported[0], rtol=1e-6)
    catches = reported[0] if same else np.average(reported, axis=0, weights=list(weights.values()))
    doubts = sorted({doubt for result in results.values() for doubt in result.status.doubts})
    shared = status.summarise(pooled, catches.tolist(), job.settings, job.seed, doubts=doubts)
    units = cautions.unit_checks(job.settings, catches.tolist())
    members = [
        _member(label, job.sources[label], posteriors[label], weights[label], counts[label], shared["advice"])
        for label in weights
    ]
    notes = []
    if any(posterior.years != pooled.years for posterior in posteriors.values()):
        notes.append(_("Only the years that all runs cover are shown: {years}.", years=year_ranges(pooled.years)))
    if not same:
        notes.append(_("The runs have different catch histories. The catches shown are their weighted mean."))
    disagreements = _disagreements(members)
    member = np.repeat(np.arange(len(members)), list(counts.values()))
    result = EnsembleResult(
        **shared,
        diagnostics=_worst(results, [*disagreements, *(each.finding for each in units)]),
        checks=[_agreement(disagreements), _members_check(results), *units],
        notes=notes,
        members=members,
        disagreements=disagreements,
        between_share=mixture.between_share(pooled, list(counts.values())),
    )
    return Outcome(result, pooled.to_draws() | {"member": member + 1})


def _member(label: str, source: Source, posterior: Posterior, weight: float, draws: int, plan: Plan) -> Member:
    own = {name: getattr(source.outcome.result, name) for name in ("estimates", "status", "series", "kobe")}
    its: Advice = source.outcome.result.advice
    advised = its.again(plan.future(posterior), plan.model_copy(update={"catch_ceiling": its.catch_ceiling}))
    own |= {"largest_catch": advised.largest_catch, "recommended_catch": advised.recommended_catch}
    return Member(label=label, method=source.method, weight=weight, draws=draws, **own)


def _disagreements(members: list[Member]) -> list[Text]:
    found = []
    if len({member.status.quadrant for member in members}) > 1:
        statuses = [_("{name}: {status}", name=m.label, status=QUADRANTS[m.status.quadrant]) for m in members]
        found.append(_("The runs disagree on the status ({statuses}).", statuses=statuses))
    for name in mixture.COMPARED:
        ranked = sorted(members, key=lambda member: getattr(member.estimates, name).median)
        if mixture.estimates_disagree([getattr(member.estimates, name) for member in members]):
            small, large = (three_digits(getattr(ranked[end].estimates, name).median) for end in (0, -1))
            found.append(
                _(
                    "The runs disagree on {quantity}: from {small:,.12g} ({low}) to {large:,.12g} ({high}).",
                    quantity=QUANTITIES[name][0],
                    small=small,
                    large=large,
                    low=ranked[0].label,
                    high=ranked[-1].label,
                )
            )
    least, *_middle, most = sorted(members, key=lambda member: member.largest_catch or 0)
    if mixture.catches_disagree([member.largest_catch or 0 for member in members]):
        found.append(
            _(
                "The runs disagree on the largest catch: from {small:,.12g} t ({low}) to {large:,.12g} t ({high}).",
                small=least.largest_catch or 0,
                large=most.largest_catch,
                low=least.label,
                high=most.label,
            )
        )
    return found


def _worst(results: Mapping[str, BiomassResult], own: list[Text]) -> Diagnostics:
    each = {label: result.diagnostics for label, result in results.items()}
    return Diagnostics(
        converged=True,
        rhat_max=max(one.rhat_max for one in each.values()),
        ess_min=min(one.ess_min for one in each.values()),
        divergences=sum(one.divergences for one in each.values()),
        warnings=[*own, *biomass_report.merged({label: one.warnings for label, one in each.items()})],
    )


def _agreement(disagreements: list[Text]) -> Check:
    return Check(
        code="agreement",
        title=_("The runs agree"),
        verdict="warning" if disagreements else "pass",
        finding=disagreements[0]
        if disagreements
        else _("They give the same status, and similar estimates and advice."),
        meaning=_(
            "Runs disagree when their status differs, one's median lies outside another's 95% interval, or one "
            "allows over 1.5 times another's catch."
        ),
        action=_("The answer depends on the weights. Justify them, or take the more cautious run.")
        if disagreements
        else None,
    )


def _members_check(results: Mapping[str, BiomassResult]) -> Check:
    failed = [label for label, result in results.items() if any(each.verdict == "fail" for each in result.checks)]
    return Check(
        code="members",
        title=_("The runs pass their own checks"),
        verdict="warning" if failed else "pass",
        finding=_("These fail a quick check of their own: {names}.", names=failed)
        if failed
        else _("No run fails a quick check of its own."),
        meaning=_("Pooling does not repair a poor fit. Each run's page has its checklist, with the slow checks."),
        action=_("Give those runs less weight, or leave them out.") if failed else None,
    )


def tables(result: EnsembleResult) -> list[Table]:
    """The shared tables, with the members after the estimates."""
    columns = [Column(_("Run"), "text"), Column(_("Weight"), "percent"), Column(_("Status"), "text")]
    columns += [Column(_("P(green)"), "probability")]
    columns += [Column(label, style, unit) for label, unit, style in map(QUANTITIES.__getitem__, mixture.COMPARED)]
    columns += [Column(title, unit="t") for title in (_("Recommended catch"), _("Largest catch"))]
    rows: list[list[Cell]] = [
        [
            *(
                member.label,
                member.weight,
                biomass_report.status_name(member.status),
                member.status.probabilities["green"],
            ),
            *(getattr(member.estimates, name).median for name in mixture.COMPARED),
            member.recommended_catch,
            _("none does") if member.largest_catch is None else member.largest_catch,
        ]
        for member in result.members
    ]
    shares = [_("{share:.0%} for {name}", share=x, name=QUANTITIES[n][0]) for n, x in result.between_share.items()]
    note = _("The share of the uncertainty that comes from differences between the runs is {shares}.", shares=shares)
    members = Table("members", _("The pooled runs"), columns, rows, note)
    first, *rest = biomass_report.tables(result)
    return [first, members, *rest]
