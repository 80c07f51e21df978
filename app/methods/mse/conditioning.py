"""From settings, and an assessment if there is one, to an operating model. Every default is noted."""

from contextlib import suppress
from dataclasses import replace

from pydantic import ValidationError

from app.core.errors import InputError
from app.core.i18n import Text, _
from app.data.observations import Observations
from app.methods.mse import age_structured, controls, own_data
from app.methods.mse.assessment import Assessment
from app.methods.mse.parts import MAX_AGE, Biology, Fleet, must_be_under
from app.methods.mse.rules import chosen
from app.methods.mse.settings import MAX_HISTORICAL_YEARS, MseSettings
from app.science.mse.age_draws import AgeDraws, matching_rows
from app.science.mse.conditioning import default_effort, latest_maturity, plus_group_age, posterior_rows
from app.science.mse.parts import ends, middle, widened
from app.science.mse.sampling import Assessed, OperatingModel

DEFAULT_MAX_F = 0.8
# For a stock that needs more. Taken at mid-year, it is a harvest rate of 95%.
RAISED_MAX_F = 3.0
_ASSESSED_SPREAD = 0.1


def condition(settings: MseSettings, assessment: Assessment | None, seed: int) -> tuple[OperatingModel, list[Text]]:
    """The model and what was assumed for it, or an `InputError`. Nothing is simulated yet."""
    ages = assessment.ages if assessment and not age_structured.overriding(settings) else None
    described = age_structured.with_life_history(settings, assessment)
    if ages:
        fleet = settings.fleet.model_copy(
            update={"lc50": None, "lc95": None, "max_f": settings.fleet.max_f or RAISED_MAX_F}
        )
        described = settings.model_copy(update={"life_history": age_structured.biology(ages), "fleet": fleet})
    model, notes = resolve(described, len(assessment.years) if assessment else None, seed)
    if ages:
        # What `resolve` assumed plays no part.
        biology = Biology.model_validate(model.biology).model_copy(update={"max_age": len(ages.eggs)})
        model = replace(model, biology=biology, max_age=len(ages.eggs), fleet=age_structured.fleet(fleet, ages))
        notes = []
    model = replace(model, monitoring=own_data.monitoring(settings, assessment))
    if assessment is None:
        return model, notes
    fleet = with_monthly_effort(Fleet.model_validate(model.fleet), assessment.data)
    model = replace(model, fleet=fleet, assessed=_assessed(assessment, settings, seed, ages))
    if assessment.ages:
        notes.append(age_structured.note(settings, assessment))
    if settings.observation != "own":
        return model, notes
    errors = own_data.errors(settings, assessment)
    note = _(
        "Future data are as good as the stock's own, so the depletion is known with a lasting error of about {cv:.0%}.",
        cv=middle(errors.depletion_bias),
    )
    return replace(model, observation=errors), [*notes, note]


def with_monthly_effort(fleet: Fleet, data: Observations) -> Fleet:
    """With the stock's own pattern of months, unless one was given."""
    return fleet.model_copy(update={"monthly_effort": fleet.monthly_effort or own_data.monthly_effort(data)})


def resolve(settings: MseSettings, assessed_years: int | None, seed: int) -> tuple[OperatingModel, list[Text]]:
    """All of the model that can be known, and checked, before an assessment of that many years has run."""
    notes: list[Text] = []
    if faults := _missing(settings, assessed_years):
        raise InputError(*faults)
    n = assessed_years or settings.historical_years
    assert n
    given = life_history_of(settings)
    biology = _spread(given, _ASSESSED_SPREAD if assessed_years and given.spread is None else given.spread or 0, notes)
    max_age = _max_age(biology, notes)
    fleet = _fleet(settings.fleet, biology, n, assessed=bool(assessed_years), notes=notes)
    for name, procedure in chosen(settings.procedures, settings.rules).items():
        if procedure.catch_years > n:
            values = {"name": name, "least": procedure.catch_years, "n": n}
            raise InputError(_("{name} needs {least} historical years, and there are {n}. Leave it out.", **values))
    for rule in settings.rules:
        controls.must_be_reachable(rule, biology.linf)
    model = OperatingModel(
        simulations=settings.simulations,
        historical_years=n,
        years=settings.years,
        seed=seed,
        biology=biology.model_copy(update={"max_age": max_age}),
        max_age=max_age,
        recruitment=settings.recruitment,
        fleet=fleet,
        observation=settings.errors(),
        implementation=settings.implementation,
        max_f=fleet.max_f or DEFAULT_MAX_F,
        depletion=settings.depletion,
    )
    return model, notes


def life_history_of(settings: MseSettings) -> Biology:
    """The life history, which no operating model can do without."""
    if settings.life_history is None:
        raise InputError(_("Setting “life_history” is missing. It needs at least “m”, “linf”, “k” and “l50”."))
    return settings.life_history


def _missing(settings: MseSettings, assessed_years: int | None) -> list[Text]:
    if n := assessed_years:
        if n > MAX_HISTORICAL_YEARS:
            return [_("The assessment has {n} years, and the limit is {most}.", n=n, most=MAX_HISTORICAL_YEARS)]
        if settings.historical_years not in (None, n):
            return [_("Setting “historical_years” differs from the assessment's {n} years. Leave it out.", n=n)]
        return [
            _(
                "Setting “{name}” describes a simulated stock's data, and this stock has its own. Leave it out.",
                name=name,
            )
            for name in ("index_history", "length_history")
            if getattr(settings, name) is not None
        ]
    faults = [
        _("Setting “{name}” is missing. Give it, or build on an assessment.", name=name)
        for name in ("historical_years", "depletion")
        if getattr(settings, name) is None
    ]
    if settings.last_tac is not None:
        faults.append(_("Setting “last_tac” needs an assessment, which gives the stock its size in tonnes."))
    faults += [
        _("Setting “{name}” needs an assessment, which gives the real data that it refers to.", name=name)
        for name in ("previous_advice", "index_trigger", "harvest_rate", "discard_series", "length_series")
        if getattr(settings, name) is not None
    ]
    last = settings.historical_years or MAX_HISTORICAL_YEARS
    first = max(last + 1 - (settings.index_history or last), 1)
    if any(not first <= year <= last for year in [settings.loss_year or last, *(settings.reference_years or ())]):
        values = {"first": first, "last": last}
        faults.append(_("“loss_year” and “reference_years” must be years of the index, {first} to {last}.", **values))
    if settings.scale != "k":
        faults.append(_("Setting “scale” needs an assessment, which gives the real catches."))
    return faults


def _spread(biology: Biology, spread: float, notes: list[Text]) -> Biology:
    """Single values as ranges, narrower where the full spread would allow an impossible fish."""
    values = biology.model_dump() | {"spread": 0}
    for names in (("m",), ("k",), ("t0",), ("linf", "l50")) if spread else ():
        for share in (spread, spread / 2, spread / 4, 0):
            with suppress(ValidationError):
                values = Biology(**values | {name: widened(values[name], share) for name in names}).model_dump()
                break
        if share < spread:
            notes.append(
                _("{names} vary by only ±{share:.1%}, since more would be impossible.", names=names, share=share)
            )
    if spread:
        notes.append(_("M, L∞, k, t₀ and L50 vary by ±{spread:.0%} where one value was given.", spread=spread))
    return Biology(**values)


def _max_age(biology: Biology, notes: list[Text]) -> int:
    """The plus group, which must not come before maturity."""
    latest, max_age = latest_maturity(biology), biology.max_age or min(plus_group_age(biology), MAX_AGE)
    if latest > max_age:
        raise InputError(
            _(
                "Fish may mature as late as age {age:.1f}, after “max_age” ({oldest}). Check “l50”, “k” and “max_age”.",
                age=latest,
                oldest=max_age,
            )
        )
    if biology.max_age is None:
        notes.append(_("No oldest age was given, so the plus group starts at {age}.", age=max_age))
    if biology.l50_to_l95 is None:
        notes.append(_("No length at 95% mature was given, so it is taken as a tenth above that at 50%."))
    return max_age


def _fleet(fleet: Fleet, biology: Biology, n: int, *, assessed: bool, notes: list[Text]) -> Fleet:
    dome = ends(fleet.selectivity_at_linf)[0] < 1
    try:
        for name in ("l5", "lc50", "full_selection") if dome else ("l5", "lc50"):
            if length := getattr(fleet, name):
                must_be_under(f"fleet.{name}", length, "life_history.linf", biology.linf)
    except ValueError as error:
        raise InputError(error.args[0]) from None
    if not (fleet.l5 or fleet.lc50):
        notes.append(
            _("The two lengths of a selectivity curve were not given, so the fleet catches fish as they mature.")
        )
    if fleet.effort and (last := fleet.effort[-1][0]) > n:
        raise InputError(
            _("Setting “fleet.effort”: year {year} is past the history, whose years are 1 to {n}.", year=last, n=n)
        )
    if fleet.effort or assessed:
        return fleet
    notes.append(_("No effort was given, so it rises over the first third of the history and then stays level."))
    return fleet.model_copy(update={"effort": default_effort(n)})


def _assessed(assessment: Assessment, settings: MseSettings, seed: int, ages: AgeDraws | None) -> Assessed:
    """One draw for each simulation, whole, so that its k, depletion and F belong together."""
    rows = posterior_rows(len(assessment.k), settings.simulations, seed)
    status = assessment.status_of_ages
    return Assessed(
        catches=assessment.catches,
        unfished_biomass=assessment.k[rows],
        depletion=assessment.depletion[rows],
        f=assessment.f[rows].T,
        match_catches=settings.scale == "catches",
        ages=ages and ages.take(matching_rows(status[0], status[1][rows], seed) if status else rows),
    )
