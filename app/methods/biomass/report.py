"""Any biomass result in sentences and tables."""

from collections.abc import Mapping, Sequence
from functools import singledispatch

from app.core.i18n import Text, _
from app.core.tables import Cell, Column, Style, Table, percent, sureness
from app.data.catches import year_ranges
from app.methods.biomass.advice import Advice
from app.methods.biomass.result import BiomassResult, Status
from app.methods.results import Check, Headline
from app.science.biomass.advice import MAX_RISK
from app.science.biomass.status import Doubt
from app.science.results import Estimate, Quadrant
from app.science.rounding import three_digits

QUADRANTS: dict[Quadrant, Text] = {
    "green": _("Healthy"),
    "orange": _("Overfishing"),
    "yellow": _("Overfished"),
    "red": _("Overfished and overfishing"),
}
DOUBTS: dict[Doubt, Text] = {
    "start_state": _("the stock may have been depleted before the record starts"),
    "conflicting_indices": _("the indices contradict each other"),
    "zero_index": _("a recent index value is zero"),
    "missed_index": _("it does not follow an index"),
}
OWN_CATCH = _("The assessment's own")
VERDICTS = {"pass": _("Pass"), "warning": _("Warning"), "fail": _("Fail")}
# The label, unit and rounding of each field of `Estimates`.
QUANTITIES: dict[str, tuple[Text, str, Style]] = {
    "msy": (_("MSY"), "t", "number"),
    "b_over_bmsy": (_("B/B_MSY"), "", "ratio"),
    "f_over_fmsy": (_("F/F_MSY"), "", "ratio"),
    "depletion": (_("Depletion, B/k"), "", "ratio"),
    "bmsy": (_("B_MSY"), "t", "number"),
    "fmsy": (_("F_MSY"), "", "number"),
    "r": (_("Growth rate, r"), "", "number"),
    "k": (_("Unfished biomass, k"), "t", "number"),
}


def status_name(status: Status) -> Text:
    """The quadrant, or that it is uncertain."""
    return _("Uncertain") if status.colour == "uncertain" else QUADRANTS[status.colour]


def status_label(status: Status) -> Text:
    """For lists. The likeliest quadrant may be far from certain, so its name never stands alone."""
    if status.colour == "uncertain":
        return status_name(status)
    return _("{status} ({p})", status=QUADRANTS[status.quadrant], p=sureness(status.probabilities[status.quadrant]))


def status_sentence(status: Status) -> Text:
    """The likeliest quadrant, and how likely it is. One in doubt has its reasons in place of a probability."""
    if status.in_doubt:
        reasons = [DOUBTS[each] for each in status.doubts]
        return _(
            "Uncertain: the model says “{status}”, but {reasons}", status=QUADRANTS[status.quadrant], reasons=reasons
        )
    if status.colour == "uncertain":
        p, q = (sureness(max(each, 0.001)) for each in (status.p_overfished, status.p_overfishing))
        return _("Uncertain: the chance that the stock is overfished is {p}, and that of overfishing {q}", p=p, q=q)
    p = sureness(status.probabilities[status.quadrant])
    return {
        "green": _("Not overfished, and no overfishing: {p} probable", p=p),
        "orange": _("Not overfished, but overfishing is under way: {p} probable", p=p),
        "yellow": _("Overfished, but no overfishing now: {p} probable", p=p),
        "red": _("Overfished, and overfishing continues: {p} probable", p=p),
    }[status.quadrant]


@singledispatch
def advice_sentences(advice: Advice) -> list[Text]:
    """The recommended catch, the largest that meets the target, the ICES rule, and any interim catch.

    A method with its own kind of advice registers its own words for this, `provisos` and `other_rules`.
    """
    return [*other_rules(advice), *provisos(advice)]


@singledispatch
def provisos(advice: Advice) -> list[Text]:
    """What goes with the recommended catch: its alternative, and the catch that was assumed since the data."""
    said = alternative(advice)
    if advice.interim_years:
        years, interim = year_ranges(advice.interim_years), three_digits(advice.interim_catch)
        said.append(_("This assumes {catch:,.12g} t a year in {years}.", catch=interim, years=years))
    return said


def alternative(advice: Advice) -> list[Text]:
    """Where an adopted rule gives the recommended catch, that and the assessment's own."""
    if advice.adopted is None:
        return []
    said = _(
        "The adopted rule, {name}, sets the recommended catch. The assessment by itself would advise {catch:,.12g} t, "
        "with a risk of overfishing of {p}.",
        name=advice.adopted.rule,
        catch=advice.adopted.own_catch,
        p=sureness(max(advice.adopted.own_p_overfishing, 0.001)),
    )
    return [said]


@singledispatch
def other_rules(advice: Advice) -> list[Text]:
    """How the recommended catch stands beside the target and the ICES rule."""
    target = {"p": percent(advice.target_probability), "year": advice.target_year}
    if advice.largest_catch is None:
        first = _(
            "Even with no fishing, the chance of a healthy stock in {year} is only {reached}. The target is {p}.",
            reached=sureness(advice.p_green),
            **target,
        )
    else:
        first = _(
            "Up to {catch:,.12g} t a year from {first} makes a healthy stock in {year} at least {p} probable.",
            catch=advice.largest_catch,
            first=advice.first_tac_year,
            **target,
        )
    # A closure is best explained by the target that it still misses.
    closure = advice.largest_catch is None and not advice.recommended_catch
    said = [
        *([first, *_recommendation(advice)] if closure else [*_recommendation(advice), first]),
        *_first_year_risk(advice),
        _(
            "The ICES rule gives {catch:,.12g} t for {year}.",
            catch=three_digits(advice.ices_catch),
            year=advice.first_tac_year,
        ),
    ]
    # The other figures take the status at its word.
    return said if advice.catch_ceiling is None else _recommendation(advice)


def _recommendation(advice: Advice) -> list[Text]:
    if advice.recommended_catch is None or advice.p_overfishing is None:
        return []
    values = {"year": advice.first_tac_year, "catch": advice.recommended_catch}
    # The model's risk is as doubtful as its status.
    if advice.catch_ceiling is not None and advice.adopted is None:
        said = _(
            "The recommended catch for {year} is {catch:,.12g} t: no more than recent catches, "
            "because the status is in doubt.",
            **values,
        )
        return [said]
    risk = sureness(max(advice.p_overfishing, 0.001))
    return [
        _("The recommended catch for {year} is {catch:,.12g} t, with a risk of overfishing of {p}.", p=risk, **values)
    ]


def _first_year_risk(advice: Advice) -> list[Text]:
    """The largest catch looks only at the target year, so a stock that is still growing may not bear it yet."""
    risk = 1 - advice.projection.p_not_overfishing[0]
    if risk <= MAX_RISK:
        return []
    return [
        _(
            "That much would itself be overfishing in {year}: {p} probable.",
            year=advice.first_tac_year,
            p=sureness(risk),
        )
    ]


def headline(result: BiomassResult) -> Headline | None:
    """None for a run that did not converge."""
    if not result.diagnostics.converged:
        return None
    return Headline(
        year=result.status.year,
        colour=result.status.colour,
        label=status_label(result.status),
        sentence=status_sentence(result.status),
        trend=dict(zip(result.series.year, result.series.b_over_bmsy.median, strict=True)),
        trend_label=QUANTITIES["b_over_bmsy"][0],
        b_over_bmsy=result.estimates.b_over_bmsy.median,
        f_over_fmsy=result.estimates.f_over_fmsy.median,
        catch=result.series.catch[-1],
        msy=result.estimates.msy.median,
    )


def sentences(result: BiomassResult) -> list[Text]:
    """The status, the advice, then every warning and note."""
    if not result.diagnostics.converged:
        first = [_("This run did not converge. Do not use its numbers.")]
    else:
        first = [status_sentence(result.status), *advice_sentences(result.advice)]
    return [*first, *result.diagnostics.warnings, *result.notes]


def merged(warnings: Mapping[str, Sequence[Text]]) -> list[Text]:
    """Several runs' warnings, each once, after the labels of the runs that have it unless all do."""
    where: dict[Text, list[str]] = {}
    for label, messages in warnings.items():
        for message in messages:
            where.setdefault(message, []).append(label)
    return [
        message if len(labels) == len(warnings) else _("{step}: {fault}", step=labels, fault=message)
        for message, labels in where.items()
    ]


def tables(result: BiomassResult) -> list[Table]:
    """A run that did not converge has no status or advice among them."""
    rows = [[label, unit, *cells(getattr(result.estimates, name))] for name, (label, unit, _s) in QUANTITIES.items()]
    columns = [Column(_("Quantity"), "text"), Column(_("Unit"), "text"), *interval_columns()]
    found = [Table("estimates", _("Estimates for {year}", year=result.status.year), columns, rows)]
    if result.diagnostics.converged:
        found += [_status_table(result.status), _advice_table(result.advice), *_matrices(result)]
    return [*found, *([checks_table(result.checks)] if result.checks else []), _series_table(result)]


def cells(estimate: Estimate) -> list[Cell]:
    """The cells under `interval_columns`."""
    return [estimate.median, estimate.lower, estimate.upper]


def interval_columns(style: Style = "number") -> list[Column]:
    """A median and its 95% interval."""
    return [Column(_("Median"), style), Column(_("Lower 95%"), style), Column(_("Upper 95%"), style)]


def checks_table(checks: Sequence[Check]) -> Table:
    """The checklist."""
    columns = [Column(title, "text") for title in (_("Check"), _("Verdict"), _("Finding"))]
    rows = [[check.title, VERDICTS[check.verdict], check.finding] for check in checks]
    return Table("checks", _("Can it be trusted?"), columns, rows)


def comparison(results: Mapping[str, BiomassResult]) -> Table:
    """Any biomass results side by side, one row each under its label."""
    columns = [Column(_("Run"), "text"), Column(_("Year"), "year"), Column(_("Status"), "text")]
    columns += [Column(_("P(green)"), "probability"), Column(_("P(red)"), "probability")]
    for name in ("msy", "b_over_bmsy", "f_over_fmsy"):
        columns += band_columns(*QUANTITIES[name])
    columns += [Column(label, style, unit) for label, unit, style in (QUANTITIES["r"], QUANTITIES["k"])]
    columns += [Column(_("Recommended catch"), unit="t")]
    columns += [Column(_("Largest catch"), unit="t"), Column(_("Target"), "text"), Column(_("ICES rule"), unit="t")]
    rows = []
    for label, result in results.items():
        found, status, advice = result.estimates, result.status, result.advice
        row: list[Cell] = [label, status.year, _("Did not converge")]
        if result.diagnostics.converged:
            row[2:] = [status_name(status), status.probabilities["green"], status.probabilities["red"]]
            row += [*cells(found.msy), *cells(found.b_over_bmsy), *cells(found.f_over_fmsy)]
            target = _("{p} in {year}", p=percent(advice.target_probability), year=advice.target_year)
            row += [found.r.median, found.k.median, advice.limit, _largest(advice), target, advice.ices_catch]
        rows.append(row + [None] * (len(columns) - len(row)))
    return Table("comparison", _("Runs side by side"), columns, rows, _("Medians, with 95% intervals."))


def _largest(advice: Advice) -> Cell:
    return _("none does") if advice.largest_catch is None else advice.largest_catch


def band_columns(label: Text, unit: str, style: Style) -> list[Column]:
    """A quantity's median and interval, in a table of several quantities."""
    titles = (label, _("{quantity}, lower", quantity=label), _("{quantity}, upper", quantity=label))
    return [Column(title, style, unit) for title in titles]


def _status_table(status: Status) -> Table:
    rows: list[list[Cell]] = [[QUADRANTS[quadrant], share] for quadrant, share in status.probabilities.items()]
    columns = [Column(_("Status"), "text"), Column(_("Probability"), "probability")]
    return Table("status", _("Status in {year}", year=status.year), columns, rows)


def _advice_table(advice: Advice) -> Table:
    target = _("Largest catch for {p} green in {year}", p=percent(advice.target_probability), year=advice.target_year)
    rows: list[list[Cell]] = [
        [target, _largest(advice)],
        [_("ICES rule for {year}", year=advice.first_tac_year), advice.ices_catch],
    ]
    if advice.recommended_catch is not None:
        rows.insert(0, [_("Recommended catch for {year}", year=advice.first_tac_year), advice.recommended_catch])
    if advice.adopted:
        rows.insert(1, [OWN_CATCH, advice.adopted.own_catch])
    if advice.interim_years:
        rows.append([_("Interim catch in {years}", years=year_ranges(advice.interim_years)), advice.interim_catch])
    return Table("advice", _("Catch advice"), [Column(_("Rule"), "text"), Column(_("Catch"), unit="t")], rows)


def _matrices(result: BiomassResult) -> list[Table]:
    # Three digits would show an option of 12,250 t as another.
    whole = all(row.catch.is_integer() for row in result.tac_table)
    columns = [Column(_("Catch"), "integer" if whole else "number", "t")]
    columns += [Column(str(year), "probability") for year in result.tac_table[0].years]
    matrices = (
        ("tac", "p_green", _("Probability of the green quadrant, by constant catch")),
        ("tac_not_overfishing", "p_not_overfishing", _("Probability of no overfishing, by constant catch")),
        ("tac_not_overfished", "p_not_overfished", _("Probability of not being overfished, by constant catch")),
    )
    return [
        Table(name, title, columns, [[r.catch, *getattr(r, key)] for r in result.tac_table], detail=name != "tac")
        for name, key, title in matrices
    ]


def _series_table(result: BiomassResult) -> Table:
    series = result.series
    shown: dict[str, tuple[Text, str, Style]] = {
        "biomass": (_("Biomass"), "t", "number"),
        **{name: QUANTITIES[name] for name in ("b_over_bmsy", "f_over_fmsy", "depletion")},
        "y_over_msy": (_("Estimated Y/Y_MSY") if series.catch_is_estimated else _("Y/Y_MSY"), "", "ratio"),
    }
    columns = [Column(_("Year"), "year"), Column(_("Catch"), unit="t")]
    values: list[Sequence[Cell]] = [series.year, series.catch]
    for name, look in shown.items():
        band = getattr(series, name)
        columns += band_columns(*look)
        values += [band.median, band.lower, band.upper]
    rows = list(zip(*values, strict=True))
    return Table("series", _("By year"), columns, rows, _("Medians, with 95% intervals."), detail=True)
