"""ICES's rules on real data: their inputs, their calculation, and why it fails or is in doubt."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, replace

import numpy as np

from app.core.errors import InputError
from app.core.i18n import Text, _
from app.data.catches import year_ranges
from app.data.observations import Observations
from app.methods.lengths.samples import CM, pool
from app.methods.mse.ices_settings import IcesSettings
from app.methods.mse.results import Calculation, Frozen
from app.science.lengths.classes import DECIMALS
from app.science.mse import ices
from app.science.mse.ices import Options
from app.science.mse.procedures import IcesRule, Observed, Samples
from app.science.results import Array

# Two tonnages, or two lengths, that differ by more than this factor may be in different units.
_FAR = 2.0


def options_of(settings: IcesSettings, data: Observations) -> Options:
    """The settings as the rules take them."""
    name = settings.discard_series
    if name is not None and name not in data.catch:
        message = _("There is no catch series “{name}”. The choices are: {names}.", name=name, names=list(data.catch))
        raise InputError(message)
    given = settings.model_dump(include={each.name for each in fields(Options)})
    return Options(**given, discards=data.catch[name] if name else {})


def label_offset(settings: IcesSettings, data: Observations) -> float:
    """How far under its midpoint a class is labelled, in cm. ICES uses lengths as they are labelled.

    The first sample decides for all, so that a later file cannot move the mean length against a kept reference.
    """
    series = (data.lengths.get(name, {}) for name in settings.length_series or data.lengths)
    dated = [(year, sample) for each in series for year, sample in each.items() if sample.animals()]
    first = min(dated, key=lambda each: each[0])[1] if dated else None
    return first.width * CM[first.unit] / 2 if first and first.labelled == "lower_edge" else 0.0


def with_lengths(seen: Observed, settings: IcesSettings, data: Observations) -> tuple[Observed, list[Text]]:
    """With the stock's samples added up, each class at its label, and what was done to them."""
    pooled = pool(data.lengths, series=settings.length_series or (), measure=settings.measure)
    found, offset = pooled.frequencies, label_offset(settings, data)
    samples = Samples(found.years, np.round(found.midpoints - offset, DECIMALS), found.counts[..., None])
    note = _(
        "ICES's rules use lengths as they are labelled. The first sample is labelled by lower edges, so each class "
        "counts at {offset:g} cm under its midpoint.",
        offset=round(offset, DECIMALS),
    )
    return replace(seen, lengths=samples), [*pooled.notes, note] if offset else pooled.notes


def notes(calculations: Mapping[str, Calculation]) -> list[Text]:
    """A rule that starts from the catches, where advice is on record, may be far from what ICES would advise."""
    if names := [name for name, each in calculations.items() if each.previous_is == "catch"]:
        note = _(
            "No previous advice or TAC is known, so ICES's rules ({names}) start from the mean of the last catches. "
            "If there is one, give “previous_advice”.",
            names=names,
        )
        return [note]
    return []


def unsuited(rule: IcesRule | None, k: float | None) -> Text | None:
    """Why ICES does not allow a rule for a stock that grows so fast."""
    if rule != "rfb" or k is None or k < ices.FAST_K:
        return None
    return _(
        "ICES allows rfb only where k is under {most:g}, and it is {k:g}. Use chr or rb.",
        most=ices.FAST_K,
        k=round(k, 4),
    )


def calculation(rule: IcesRule, seen: Observed, options: Options) -> Calculation:
    """The rule on one draw of the data, or an `InputError` that says why they do not define it."""
    steps = ices.calculate(rule, seen, options)
    kept, trend, sized = steps.references, rule != "chr", options.reads_lengths(rule)
    if np.isnan(steps.advice[0]):
        raise InputError(_undefined(rule, steps, seen, options))

    def one(value: Array, used: bool = True) -> float | None:
        return float(value[0]) if used and np.isfinite(value[0]) else None

    advice, whole = float(steps.advice[0]), float(steps.whole_previous[0])
    found = Calculation(
        rule=rule,
        previous=float(steps.previous[0]),
        previous_is="advice" if options.previous_advice else "catch" if seen.last_advice is None else "tac",
        index_year=steps.index_year,
        recent_index=one(steps.recent_index, trend),
        earlier_index=one(steps.earlier_index, trend),
        r=one(steps.r, trend),
        length_year=seen.lengths.years[-1] if seen.lengths and rule == "rfb" else None,
        mean_length=one(steps.mean_length, rule == "rfb"),
        f=one(steps.f, rule == "rfb"),
        index=float(steps.index[0]),
        b=float(steps.b[0]),
        index_trigger=one(kept.index_trigger),
        length_at_capture=one(kept.length_at_capture, sized),
        reference_length=one(kept.reference_length, sized),
        harvest_rate=one(kept.harvest_rate, not trend),
        reference_years=[] if trend else (seen.first_year + np.flatnonzero(kept.counted[:, 0])).tolist(),
        m=steps.multiplier,
        product=float(steps.product[0]),
        capped=bool(steps.capped[0]),
        advice=advice,
        discard_rate=options.discard_rate,
        discard_survival=0 if trend else options.discard_survival,
        landings=advice * (1 - options.discard_rate),
        change=advice / whole - 1 if whole else None,
    )
    found.cautions = list(_cautions(found, seen, options, whole))
    return found


def _undefined(rule: IcesRule, steps: ices.Steps, seen: Observed, options: Options) -> Text:
    kept, last = steps.references, steps.index_year
    if np.isnan(kept.index_trigger[0]):
        if options.loss_year:
            return _("Setting “loss_year”: the index has no value above zero in {year}.", year=options.loss_year)
        return _("The lowest index value is zero, which gives no trigger. Set “index_trigger” or “loss_year”.")
    if rule != "chr" and np.isnan(steps.r[0]):
        years = year_ranges(range(last - 4, last - 1))
        return _("Needs an index above zero in at least one of {years}, to give its trend.", years=years)
    if np.isnan(steps.previous[0]):
        return _("Setting “discard_series” lacks the last years of catch. Add them, or give “previous_advice”.")
    lc = float(kept.length_at_capture[0])
    if options.reads_lengths(rule) and np.isnan(kept.reference_length[0]):
        return _(
            "The length at first capture ({lc:g} cm) is not under L∞ ({linf:g} cm). Check the units of both.",
            lc=lc,
            linf=seen.linf,
        )
    if rule == "rfb":
        return _("No animal of the last sample reaches the length at first capture, {lc:g} cm.", lc=lc)
    if options.reference_years:
        return _("None of “reference_years” has both a catch and an index above zero.")
    return _(
        "No year with a catch and an index has a mean length of at least {lref:.1f} cm, so there is no target "
        "harvest rate. Use rb, or name “reference_years”.",
        lref=float(kept.reference_length[0]),
    )


def _cautions(found: Calculation, seen: Observed, options: Options, previous: float) -> Iterator[Text]:
    rule, rows = found.rule, np.flatnonzero(np.isfinite(seen.catches[:, 0]))
    recent, last_year = float(seen.catches[rows[-options.mean_catch_years :]].mean()), seen.first_year + int(rows[-1])
    if rule == "chr" and seen.k is not None and not ices.FAST_K <= seen.k < ices.FASTEST_K:
        values = {"least": ices.FAST_K, "most": ices.FASTEST_K, "k": round(seen.k, 4)}
        yield _("ICES tested chr only for k from {least:g} to under {most:g}, and it is {k:g}.", **values)
    if options.previous_advice and not previous / _FAR <= recent <= previous * _FAR:
        yield _(
            "The previous advice, {previous:,.0f} t, is far from the recent catch, {recent:,.0f} t. "
            "Check its unit; if it was not followed, ICES starts from the catch.",
            previous=previous,
            recent=recent,
        )
    if found.index_year < last_year:
        yield _("The index ends in {year}, so ICES's rules know nothing of the years since.", year=found.index_year)
    if found.length_year and found.length_year < found.index_year:
        yield _("The lengths end in {year}, so rfb judges the fishing pressure of that year.", year=found.length_year)
    if (found.index_trigger or 0) > np.nanmax(seen.index) and options.index_trigger:
        yield _("Setting “index_trigger” is above every value of the index. Check that they have the same unit.")
    if seen.lengths and found.reference_length:
        mean = ices.mean_lengths(seen.lengths.lengths, seen.lengths.counts.sum(axis=0)[None], np.zeros(1)).item()
        if not mean / _FAR <= found.reference_length <= mean * _FAR:
            yield _(
                "The reference length, {lref:.1f} cm, is far from the mean of the samples, {mean:.1f} cm. "
                "Check that both are in centimetres.",
                lref=found.reference_length,
                mean=mean,
            )
    if skipped := set(options.reference_years or ()) - set(found.reference_years) if found.reference_years else None:
        yield _("The harvest rate leaves out {years}, for want of a catch or an index.", years=year_ranges(skipped))


def frozen(calculations: Mapping[str, Calculation]) -> Frozen:
    """The values that the rules have set, which all of them share."""
    own = [each.model_dump(include=set(Frozen.model_fields), exclude_none=True) for each in calculations.values()]
    return Frozen(**{name: value for each in own for name, value in each.items()})
