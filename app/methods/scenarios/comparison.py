"""One stock assessed under rival catch histories, and what holds in all of them (Feltrim and Dias 2025, Table 5)."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

from pydantic import Field, StringConstraints, field_validator

from app.core.errors import AnalysisError, InputError
from app.core.i18n import Text, _
from app.core.tables import significant, sureness
from app.core.validation import Strict, setting
from app.data.catches import SERIES_SETTINGS, Splice
from app.data.observations import Observations
from app.data.public import public
from app.methods.base import Job, Source, Step
from app.methods.biomass.result import BiomassMethod, BiomassResult, Estimates, Series, Status
from app.science.biomass.status import LIKELY
from app.science.results import Estimate, Result
from app.science.scenarios import robustness

MAX_SCENARIOS = 12
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=80, pattern=r"^[^\x00]*$")]
Rows = Annotated[list[Splice], Field(min_length=1, max_length=50)]


class ScenarioSettings(Strict):
    """The same assessment, once for each scenario."""

    method: BiomassMethod = setting("catch-only", _("Assessment method"))
    settings: dict[str, Any] = setting({}, _("Settings"), _("Those of the assessment method, for every scenario."))
    scenarios: dict[Name, Rows] | None = setting(
        None, _("Scenarios"), _("Rows that splice the catch series, by name. By default, each series as it is.")
    )
    m: float | None = setting(
        None, _("Natural mortality"), _("Adds F_MSY/M to the table."), unit=_("per year"), gt=0, le=20, advanced=True
    )

    @field_validator("settings")
    @classmethod
    def _no_catches(cls, settings: dict[str, Any]) -> dict[str, Any]:
        if given := [name for name in SERIES_SETTINGS if settings.get(name)]:
            raise ValueError(_("the scenarios choose the catches, so remove {names}.", names=given))
        return settings


@public("name estimates bmsy_over_k fmsy_over_m series status recommended_catch largest_catch ices_catch warnings")
class Assessed(Result):
    """One scenario's answer."""

    name: str
    estimates: Estimates
    bmsy_over_k: Estimate
    fmsy_over_m: Estimate | None
    series: Series
    status: Status
    largest_catch: float | None
    ices_catch: float
    recommended_catch: float | None = None
    warnings: list[Text]


@public("topic robust text")
class Conclusion(Result):
    """`robust` says whether it holds in every scenario."""

    topic: Literal["biomass", "fishing", "catch", "msy", "advice"]
    robust: bool
    text: Text


@public("scenarios failures conclusions", verbatim="method")
class ScenarioResult(Result):
    """Scenarios that failed or did not converge are in `failures`, and have no numbers."""

    method: str
    scenarios: list[Assessed]
    failures: dict[str, list[Text]]
    conclusions: list[Conclusion]


def steps(job: Job[ScenarioSettings]) -> list[Step]:
    """One assessment per scenario."""
    given = job.settings
    scenarios = each_series(job.data) if given.scenarios is None else given.scenarios
    if not 2 <= len(scenarios) <= MAX_SCENARIOS:
        raise InputError(
            _("A comparison needs 2 to {most} catch scenarios, not {n}.", most=MAX_SCENARIOS, n=len(scenarios))
        )
    return [
        Step(name, given.method, given.settings | {"catch_scenario": [row.model_dump() for row in rows]})
        for name, rows in scenarios.items()
    ]


def each_series(data: Observations) -> dict[str, list[Splice]]:
    """Every catch series as a scenario of its own."""
    return {name: [Splice(source=name)] for name, values in data.catch.items() if values}


def compare(job: Job[ScenarioSettings]) -> ScenarioResult:
    """Put the finished steps side by side."""
    assessed, failures = [], {}
    for step in steps(job):
        source = job.sources.get(step.label)
        if source is None:
            failures[step.label] = list(job.failures[step.label])
        elif not source.outcome.result.diagnostics.converged:
            failures[step.label] = [_("The run did not converge."), *source.outcome.result.diagnostics.warnings]
        else:
            assessed.append(_assessed(step.label, source, job.settings.m))
    if not assessed:
        raise AnalysisError(*failure_sentences(failures))
    found = conclusions(assessed) if len(assessed) > 1 else []
    return ScenarioResult(method=job.settings.method, scenarios=assessed, failures=failures, conclusions=found)


def failure_sentences(failures: Mapping[str, Sequence[Text]]) -> list[Text]:
    """Why each scenario has no answer."""
    return [_("{step}: {fault}", step=name, fault=fault) for name, faults in failures.items() for fault in faults]


def _assessed(name: str, source: Source, m: float | None) -> Assessed:
    result: BiomassResult = source.outcome.result
    draws = source.outcome.draws
    return Assessed(
        name=name,
        estimates=result.estimates,
        bmsy_over_k=Estimate.of(draws["bmsy"] / draws["k"]),
        fmsy_over_m=Estimate.of(draws["fmsy"] / m) if m else None,
        series=result.series,
        status=result.status,
        largest_catch=result.advice.largest_catch,
        recommended_catch=result.advice.recommended_catch,
        ices_catch=result.advice.ices_catch,
        warnings=result.diagnostics.warnings,
    )


def conclusions(assessed: Sequence[Assessed]) -> list[Conclusion]:
    """What a manager may say whichever catches are right, and what depends on them."""
    return [_biomass(assessed), _fishing(assessed), _catch(assessed), _msy(assessed), _advice(assessed)]


def _sides(shares: Mapping[str, float]) -> tuple[list[str], list[str], dict[str, str]]:
    """The scenarios where a thing is likelier than not, the others, and how sure the common verdict is."""
    sure = [max(share, 1 - share) for share in shares.values()]
    low, high = sureness(min(sure)), sureness(max(sure))
    return *robustness.sides(shares), {"p": low if low == high else _("{low} to {high}", low=low, high=high)}


def _uncertain(probability: float) -> bool:
    return max(probability, 1 - probability) < LIKELY


def _biomass(assessed: Sequence[Assessed]) -> Conclusion:
    yes, no, sure = _sides({each.name: each.status.p_overfished for each in assessed})
    if yes and no:
        text = _("The stock is more likely than not overfished in {yes}, but not in {no}.", yes=yes, no=no)
    elif unsure := [each.name for each in assessed if _uncertain(each.status.p_overfished)]:
        text = _("It is uncertain whether the stock is overfished in {names}.", names=unsure)
        return Conclusion(topic="biomass", robust=False, text=text)
    elif yes:
        text = _("The stock is overfished in every scenario ({p} probable).", **sure)
    elif doubted := [each.name for each in assessed if each.status.in_doubt]:
        text = _("No scenario finds the stock overfished, but that is in doubt in {names}.", names=doubted)
        return Conclusion(topic="biomass", robust=False, text=text)
    else:
        text = _("The stock is not overfished in any scenario ({p} probable).", **sure)
    return Conclusion(topic="biomass", robust=not (yes and no), text=text)


def _fishing(assessed: Sequence[Assessed]) -> Conclusion:
    yes, no, sure = _sides({each.name: each.status.p_overfishing for each in assessed})
    if yes and no:
        text = _("Overfishing is more likely than not in {yes}, but not in {no}.", yes=yes, no=no)
    elif unsure := [each.name for each in assessed if _uncertain(each.status.p_overfishing)]:
        text = _("It is uncertain whether there is overfishing in {names}.", names=unsure)
        return Conclusion(topic="fishing", robust=False, text=text)
    elif yes:
        text = _("Overfishing is under way in every scenario ({p} probable).", **sure)
    else:
        text = _("There is no overfishing in any scenario ({p} probable).", **sure)
    return Conclusion(topic="fishing", robust=not (yes and no), text=text)


def _catch(assessed: Sequence[Assessed]) -> Conclusion:
    yes, no = robustness.sides(
        {each.name: float(each.series.catch[-1] > each.estimates.msy.median) for each in assessed}
    )
    if yes and no:
        text = _("The latest catch is above MSY in {yes}, but not in {no}.", yes=yes, no=no)
    elif yes:
        text = _("The latest catch is above MSY in every scenario.")
    else:
        text = _("The latest catch is under MSY in every scenario.")
    return Conclusion(topic="catch", robust=not (yes and no), text=text)


def _msy(assessed: Sequence[Assessed]) -> Conclusion:
    msy = {each.name: each.estimates.msy.median for each in assessed}
    least, most, close = min(msy, key=msy.__getitem__), max(msy, key=msy.__getitem__), robustness.close(msy.values())
    ends = {"low": significant(msy[least]), "high": significant(msy[most]), "least": least, "most": most}
    if close:
        text = _("MSY is much the same in every scenario: {low} to {high} t.", **ends)
    else:
        text = _("MSY ranges from {low} t in {least} to {high} t in {most}.", **ends)
    return Conclusion(topic="msy", robust=close, text=text)


def _advice(assessed: Sequence[Assessed]) -> Conclusion:
    limits = {each.name: each.largest_catch for each in assessed if each.largest_catch is not None}
    if not limits:
        return Conclusion(topic="advice", robust=True, text=_("No catch meets the recovery target in any scenario."))
    if hopeless := [each.name for each in assessed if each.name not in limits]:
        text = _("No catch meets the recovery target in {no}, but some does in {yes}.", no=hopeless, yes=list(limits))
        return Conclusion(topic="advice", robust=False, text=text)
    least = min(limits, key=limits.__getitem__)
    text = _(
        "Up to {catch:,.12g} t a year meets the target for a healthy stock in every scenario; {least} sets that limit.",
        catch=limits[least],
        least=least,
    )
    return Conclusion(topic="advice", robust=True, text=text)
