"""A whole run: each year's fit and indicators, the doubt, the status and the minimum sizes."""

import numpy as np

from app.methods.base import Job, Outcome
from app.methods.lengths import minimum_size, setup
from app.methods.lengths.results import Assumed, Fit, LengthsResult, Status, Values, Year
from app.methods.lengths.samples import CM
from app.methods.lengths.settings import LengthsSettings
from app.methods.results import Colour
from app.science.biomass.status import LIKELY
from app.science.lengths import doubt, fit, indicators, model
from app.science.results import Array, Estimate

# About this many classes from 0 to L∞ keep the indicators' peak from being noise.
_INDICATOR_CLASSES = 35
_NAMES = tuple(Values.model_fields)


def assess(job: Job[LengthsSettings]) -> Outcome[LengthsResult]:
    """Run `lengths`."""
    settings, found = job.settings, setup.build(job.data, job.settings)
    classes, biology, doubted = found.classes, found.species.biology, found.species.doubt
    fits = fit.fit(biology, classes.edges, classes.counts)
    drawn = doubt.draw(biology, doubted, classes.edges, classes.counts, fits, job.seed)
    smoothed, enough, lights = fit.smooth(fits.estimates), setup.enough(found), _indicators(found, settings)
    median, lower, upper = np.quantile(drawn.estimates, (0.5, 0.025, 0.975), axis=0).tolist()
    by_year = {}
    for row, year in enumerate(classes.years):
        spr, animals = drawn.estimates[:, row, 3], classes.counts[row].sum()
        errors = _values(fits.errors[row]) if np.isfinite(fits.errors[row]).all() else None
        ends = zip(_NAMES, median[row], lower[row], upper[row], strict=True)
        by_year[year] = Year(
            fit=Fit(
                **dict(_values(fits.estimates[row])), se=errors, smoothed=_values(smoothed[row]), flag=fits.flags[row]
            ),
            **{name: Estimate(median=middle, lower=low, upper=high) for name, middle, low, high in ends},
            p_below_limit=np.mean(spr < settings.limit),
            p_below_target=np.mean(spr < settings.target),
            indicators=lights[row],
            enough=enough[row],
            animals=animals,
            counts=classes.counts[row].tolist(),
            fitted=(fits.shares[row] * animals).tolist(),
        )
    last = int(np.flatnonzero(enough)[-1]) if enough.any() else len(enough) - 1
    shown = by_year[classes.years[last]]
    fishing = model.Fishing(shown.fit.sl50, shown.fit.sl95, shown.fit.f_over_m)
    status = Status(
        year=classes.years[last],
        colour=_colour(shown, too_long=bool(setup.too_long(found, fits)[last])),
        **{name: getattr(shown, name) for name in ("spr", "p_below_limit", "p_below_target")},
        limit=settings.limit,
        target=settings.target,
        f_over_m_at_target=model.effort_for(settings.target, biology, fishing, classes.edges),
    )
    assumed = Assumed(
        **vars(biology),
        **{f"{name}_doubt": sd for name, sd in vars(doubted).items()},
        **settings.model_dump(include={"legal_size", "legal_sd", "discard_mortality"}),
        measure=found.pooled.measure,
    )
    draws = {"year": np.array(classes.years)} | {name: drawn.estimates[..., at] for at, name in enumerate(_NAMES)}
    draws |= {name: getattr(drawn.biology, name) for name in ("linf", "mk", "l50", "l95")}
    stated = any(each.measure for name in found.pooled.series for each in job.data.lengths[name].values())
    result = LengthsResult(
        status=status,
        by_year=by_year,
        assumed=assumed,
        series=found.pooled.series,
        units=found.pooled.units,
        class_width=classes.width,
        lengths=classes.midpoints.tolist(),
        minimum_sizes=minimum_size.rows(assumed, shown.fit, settings),
        minimum_size=minimum_size.effect(assumed, status, draws, settings) if settings.legal_size else None,
        warnings=list(setup.warnings(found, fits)),
        notes=[setup.kind_note(found, stated), *found.notes],
    )
    return Outcome(result, draws)


def _values(row: Array) -> Values:
    return Values(**dict(zip(_NAMES, row.tolist(), strict=True)))


def _indicators(found: setup.Setup, settings: LengthsSettings) -> list[indicators.Indicators]:
    given, biology = found.pooled.frequencies, found.species.biology
    width = max(settings.width or given.width * round(found.linf / _INDICATOR_CLASSES / given.width), given.width)
    lengths, counts = indicators.regroup(given.midpoints, given.counts, width, margin=CM[found.pooled.units[0]] / 2)
    known = {"linf": found.linf, "lmat": float(biology.l50), "mk": float(biology.mk)}
    return [indicators.indicators(lengths, row, **known, mode=settings.mode) for row in counts]


def _colour(year: Year, *, too_long: bool) -> Colour:
    """Animals that are too long for the life history flatter the stock, so they never make it green."""
    if not year.enough:
        return "uncertain"
    if year.p_below_target >= LIKELY:
        return "red" if year.p_below_limit >= LIKELY else "yellow"
    return "green" if 1 - year.p_below_target >= LIKELY and not too_long else "uncertain"
