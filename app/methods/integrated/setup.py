"""A job's data and settings as the model, or the reasons why they make none."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from app.core.errors import InputError
from app.core.i18n import Text, _
from app.data.catches import stock_catches, year_ranges
from app.data.observations import Observations
from app.methods.base import Job
from app.methods.biomass import advice
from app.methods.integrated.biology import biology
from app.methods.integrated.compositions import sizes
from app.methods.integrated.results import Use
from app.methods.integrated.settings import IntegratedSettings
from app.science.assessment.facts import Facts
from app.science.biomass.cautions import starts_high
from app.science.integrated.model import START_F, Index, Model, Prior

MIN_YEARS, MAX_YEARS = 5, 300
MIN_INDEX_VALUES = 2


@dataclass(frozen=True)
class Setup:
    """`sizes` follows the model's compositions, and `indices` its indices."""

    model: Model
    years: list[int]
    sizes: list[Use]
    indices: list[Use]
    unused: list[Use]
    # What was done to the catches, and what the model assumed beyond that.
    catch_notes: Sequence[Text]
    notes: list[Text]


def build(job: Job[IntegratedSettings]) -> Setup:
    """It is quick, and raises every refusal."""
    data, settings = job.data, job.settings
    history = stock_catches(data, settings, min_years=MIN_YEARS)
    years, catch = history.years, history.tonnes
    if len(years) > MAX_YEARS:
        message = _(
            "The catches span {n} years, and this model takes at most {most}. Choose later ones with “catch_scenario”.",
            n=len(years),
            most=MAX_YEARS,
        )
        raise InputError(message)
    advice.plan(settings, years[-1], catch.tolist(), job.seed)
    known = biology(settings)
    found = sizes(data, settings, known, years)
    indices, uses = _indices(data, settings, years)
    unused = [*found.unused, *(each for each in uses if not each.used)]
    if not found.compositions and not indices:
        first = _("No lengths, classes, ages or index can be fitted in the years of the catches.")
        raise InputError(first, *(each.words() for each in unused))
    notes = [*known.notes, *found.notes]
    start = settings.start_state or (None if starts_high(catch) else "unfished")
    if start and not settings.start_state:
        notes.append(_("The first catches are small, so the stock was taken as unfished before {year}.", year=years[0]))
    if not found.compositions and not known.retention:
        notes.append(_("With no sizes and no selectivity in the life history, animals are caught as they mature."))
    model = Model(
        catch,
        known.priors | {"start_f": START_F[start]},
        found.compositions,
        indices,
        known.max_age,
        dome=settings.selectivity == "dome",
        retention=known.retention,
        power_and_creep=_power_and_creep(settings),
    )
    return Setup(model, years, found.fitted, [each for each in uses if each.used], unused, history.notes, notes)


def _power_and_creep(settings: IntegratedSettings) -> tuple[Prior, Prior]:
    """The usual assessment's priors. That of the creep is held within 5 SDs."""
    usual = Facts(gear_improved=settings.gear_improved, hyperstable=settings.hyperstable).priors()
    power, (creep, sd) = usual.log_power, usual.creep
    return (
        Prior.lognormal(math.exp(power.mean), power.sd),
        Prior.within(creep - 5 * sd, creep + 5 * sd, creep, sd) if sd else Prior.fixed(creep),
    )


def check_index_names(data: Observations, **settings: Sequence[str] | None) -> None:
    """Refuse a setting that names an index which the data lack."""
    for place, given in settings.items():
        if unknown := [name for name in given or () if name not in data.index]:
            message = _(
                "Setting “{place}”: there is no index “{name}”. The choices are: {names}.",
                place=place,
                name=unknown[0],
                names=list(data.index) or "–",
            )
            raise InputError(message)


def _indices(data: Observations, settings: IntegratedSettings, years: Sequence[int]) -> tuple[list[Index], list[Use]]:
    check_index_names(data, indices=settings.indices, surveys=settings.surveys)
    indices, uses = [], []
    for name, values in data.index.items():
        left = _left_out(name, values, settings, years)
        for reason in dict.fromkeys(left.values()):
            own = sorted(year for year in left if left[year] == reason)
            uses.append(Use(kind="index", name=name, years=own, used=False, finding=reason))
        if seen := sorted(values.keys() - left.keys()):
            errors = np.array([data.index_se.get(name, {}).get(year, 0.0) for year in seen])
            logs = np.log([values[year] for year in seen])
            timing, cpue = data.index_timing.get(name, 0.0), not settings.is_survey(name)
            indices.append(Index(np.array(seen) - years[0], logs, errors**2, timing, cpue))
            uses.append(Use(kind="index", name=name, years=seen, used=True, finding=_("Fitted.")))
    return indices, uses


def _left_out(
    name: str, values: Mapping[int, float], settings: IntegratedSettings, years: Sequence[int]
) -> dict[int, Text]:
    """The reason, for each year of an index that cannot be fitted."""
    if settings.indices is not None and name not in settings.indices:
        return dict.fromkeys(values, _("Left out by the setting “indices”."))
    left = {year: _("A lognormal index cannot be zero.") for year, value in values.items() if value <= 0}
    left |= dict.fromkeys(values.keys() - years, _("The catches cover only {years}.", years=year_ranges(years)))
    if len(values) - len(left) < MIN_INDEX_VALUES:
        left = dict.fromkeys(values, _("An index shows a change only from its second value on.")) | left
    return left
