"""The results of `mse` and `tac` as tables."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from app.core.i18n import Text, _, ngettext
from app.core.tables import Cell, Column, Table
from app.methods.mse import ices_table
from app.methods.mse.results import Evaluation, Measures, Outlook, TacResult, Verdict
from app.methods.mse.rules import METRIC_NAMES
from app.methods.mse.verdict import lowest
from app.science.mse.metrics import ranking
from app.science.mse.results import Metric
from app.science.results import Band, Estimate

SHORT_NAMES: dict[Metric, str] = {metric: metric.upper() for metric in METRIC_NAMES}
PATH_NAMES = {"y_over_msy": "Y/MSY", "b_over_bmsy": "B/B_MSY", "f_over_fmsy": "F/F_MSY"}


LOWEST = _("Each figure is the lowest over the catch scenarios and stock sizes that were simulated.")


def _interval(unit: str = "") -> list[Column]:
    return [Column(title, unit=unit) for title in (_("Median"), _("Lower 95%"), _("Upper 95%"))]


def _ends(estimate: Estimate) -> list[Cell]:
    return [estimate.median, estimate.lower, estimate.upper]


def _at(band: Band, year: int) -> list[Cell]:
    return [band.median[year], band.lower[year], band.upper[year]]


def _noted(*sentences: Text) -> str:
    return " ".join(map(str, sentences))


def _other_years(result: TacResult | Evaluation) -> list[Text]:
    names, year = list(result.tac_years), max(result.tac_years.values(), default=None)
    return (
        [_("The catch limit of {names} is the assessment's, which is for {year}.", names=names, year=year)]
        if names
        else []
    )


def metric_columns() -> list[Column]:
    """One column for each metric."""
    return [Column(name, "percent") for name in SHORT_NAMES.values()]


def metric_key(result: Evaluation) -> Text:
    """What the columns mean."""
    return _(
        "PNOF: years with F under F_MSY. P100, P50, P10: years with spawners above 100%, 50% and 10% of their level at "
        "MSY. AAVY: simulations whose catch changes by under {limit:.0%} a year. PMSY: mean catch over MSY.",
        limit=result.aavy_limit,
    )


def standing_table(found: Sequence[Evaluation], verdict: Verdict) -> Table:
    """The figures that the verdict rests on."""
    rows: list[list[Cell]] = [
        [
            name,
            min((each.tac[name].median for each in found if name in each.tac), default=None),
            *(worst[metric] for metric in METRIC_NAMES),
        ]
        for name, worst in verdict.standing.items()
    ]
    columns = [Column(_("Procedure"), "text"), Column(_("TAC"), unit="t"), *metric_columns()]
    return Table(
        "standing", _("Procedures at their worst, safest first"), columns, rows, _noted(LOWEST, *_other_years(found[0]))
    )


def performance_tables(scenarios: Mapping[str, Evaluation], verdict: Verdict) -> list[Table]:
    """The ranking, again for resized stocks, and robustness. A lone evaluation has the empty name."""
    first = next(iter(scenarios.values()))
    columns = [Column(_("Scenario"), "text")] if all(scenarios) else []
    columns += [Column(_("Procedure"), "text"), Column(_("TAC"), unit="t"), *metric_columns()]

    def rows(outlook_of: Callable[[Evaluation], Outlook | None]) -> list[list[Cell]]:
        return [
            [
                *([label] if label else []),
                name,
                each.tac[name].median if name in each.tac else None,
                *(outlook.performance[name][metric] for metric in METRIC_NAMES),
            ]
            for label, each in scenarios.items()
            if (outlook := outlook_of(each))
            for name in ranking(outlook.performance)
        ]

    found = [
        Table(
            "performance",
            _("Procedures, safest first"),
            columns,
            rows(lambda each: each),
            _noted(metric_key(first), *_other_years(first)),
        )
    ]
    if resized := rows(lambda each: each.resized):
        found.append(Table("resized", _("With the stock resized to the real catches"), columns, resized))
    if resized or len(scenarios) > 1:
        found = [standing_table(list(scenarios.values()), verdict), *found]
    if first.robustness:
        found.append(robustness_table(scenarios, verdict))
    if verdict.needs:
        columns = [Column(_("Procedure"), "text"), Column(_("Why"), "text")]
        lacking = [[name, why] for name, why in verdict.needs.items()]
        found.append(Table("needs", _("Procedures that the stock's data cannot drive"), columns, lacking))
    return found


def effects_table(result: Evaluation) -> Table:
    """Effort and discards, as medians over the simulations."""
    columns = [Column(_("Procedure"), "text"), Column(_("Effort over today's"), "ratio")]
    columns += [Column(_("Share released"), "percent"), Column(_("Released and dead"), "percent")]
    rows: list[list[Cell]] = [
        [name, each.effort.median if each.effort else None, each.discards.median, each.dead_discards.median]
        for name in result.ranking
        if (each := result.effects.get(name))
    ]
    note = _("Means over the projected years. What is released is a share of the weight brought on board.")
    return Table("effects", _("Effort and discards"), columns, rows, note)


def measures_table(found: Measures) -> Table:
    """The cut, and the size limit and closed season that match it."""
    named = [(_("No change"), found.unchanged), (_("{cut:.0%} less effort", cut=found.assumed.cut), found.cut)]
    if found.size:
        named.append((_("Minimum size of {size:g} cm", size=found.size.min_size), found.size))
    if found.closure:
        count = len(found.closure.closed_months)
        named.append((ngettext("{n} more closed month", "{n} more closed months", count), found.closure))
    titles = (_("Spawners, long run"), _("Landings, first years"), _("Landings, long run"), METRIC_NAMES["pnof"])
    return Table(
        "measures",
        _("Measures that do the same for the stock"),
        [Column(_("Measure"), "text"), *(Column(title, "percent") for title in titles)],
        [
            [name, each.spawners, each.first_landings, each.later_landings, each.performance.pnof]
            for name, each in named
        ],
        _noted(_("Spawners and landings are shares of those with no change."), *found.notes),
    )


def ices_tables(result: TacResult | Evaluation) -> list[Table]:
    """The calculation of each of ICES's rules that gave a catch limit."""
    return [ices_table.table(each) for each in result.ices.values()]


def projection_rows(result: Evaluation) -> Iterator[list[Cell]]:
    """Whether the stock is the resized one, procedure, quantity, year, median and interval."""
    for outlook, resized in zip(result.outlooks(), (_("No"), _("Yes")), strict=False):
        for name, projection in outlook.projections.items():
            for key, quantity in PATH_NAMES.items():
                for place, year in enumerate(result.years):
                    yield [resized, name, quantity, year, *_at(getattr(projection, key), place)]


def projection_columns() -> list[Column]:
    """The columns of `projection_rows`."""
    named = [Column(title, "text") for title in (_("Resized"), _("Procedure"), _("Quantity"))]
    return [*named, Column(_("Year"), "year"), *_interval()]


def reference_table(result: Evaluation) -> Table:
    """The operating model's reference points and starting status."""
    points, year = result.reference_points, result.history.year[-1]
    named = [
        (_("Spawners at MSY over unfished (S_MSY/S0)"), points.smsy_over_s0),
        (_("F_MSY (per year)"), points.fmsy),
        (_("MSY (t)") if result.history.real_catch else _("MSY over unfished biomass"), points.msy),
        (_("Spawners over unfished, year {year}", year=year), points.depletion),
        (_("S/S_MSY, year {year}", year=year), points.s_over_smsy),
        (_("F/F_MSY, year {year}", year=year), points.f_over_fmsy),
    ]
    return Table(
        "reference-points",
        _("Reference points of the operating model"),
        [Column(_("Quantity"), "text"), *_interval()],
        [[title, *_ends(estimate)] for title, estimate in named],
        _("They belong to the age-structured model, in which B is spawning biomass. An assessment's differ."),
    )


def robustness_table(scenarios: Mapping[str, Evaluation], verdict: Verdict) -> Table:
    """Each objective's metric as planned and in each test, in the scenario where it is lowest."""
    found = list(scenarios.values())
    tests = found[0].robustness
    metrics = list(dict.fromkeys(each.metric for each in verdict.objectives))
    rows: list[list[Cell]] = [
        [
            name,
            METRIC_NAMES[metric],
            *(lowest(found, name, metric, stress) for stress in (None, *tests)),
            _("Yes") if name in (verdict.robust or []) else _("No"),
        ]
        for name in verdict.standing
        for metric in metrics
    ]
    columns = [Column(_("Procedure"), "text"), Column(_("Metric"), "text"), Column(_("As planned"), "percent")]
    columns += [Column(test.title, "percent") for test in tests.values()]
    columns.append(Column(_("Objectives always met"), "text"))
    notes = [_("{title}: {description}", title=test.title, description=test.description) for test in tests.values()]
    if len(found) > 1 or found[0].resized:
        notes.append(LOWEST)
    return Table("robustness", _("Robustness"), columns, rows, _noted(*notes))


def evaluation_tables(result: Evaluation, verdict: Verdict) -> list[Table]:
    """Everything in an evaluation."""
    procedure, past = Column(_("Procedure"), "text"), result.history
    unit = "t" if past.real_catch else ""
    real: Sequence[float | None] = past.real_catch or [None] * len(past.year)
    return [
        *performance_tables({"": result}, verdict),
        *([effects_table(result)] if result.effects else []),
        *([measures_table(result.measures)] if result.measures else []),
        *ices_tables(result),
        reference_table(result),
        Table(
            "monte-carlo-errors",
            _("Monte Carlo standard errors"),
            [procedure, *(Column(name) for name in SHORT_NAMES.values())],
            [[name, *(result.performance[name].mc_error[key] for key in METRIC_NAMES)] for name in result.ranking],
            detail=True,
        ),
        Table("projections", _("Projections"), projection_columns(), list(projection_rows(result)), detail=True),
        Table(
            "history",
            _("Simulated and real catches"),
            [Column(_("Year"), "year"), Column(_("Real catch"), unit="t"), *_interval(unit)],
            [[year, real[place], *_at(past.catch, place)] for place, year in enumerate(past.year)],
            detail=True,
        ),
    ]


def tac_tables(result: TacResult) -> list[Table]:
    """The catch limits, and the procedures that could give none."""
    procedure, last = Column(_("Procedure"), "text"), result.last_catch
    limits = Table(
        "tac",
        _("Catch limits for {year}", year=result.year),
        [procedure, *_interval("t"), Column(_("Of the last catch"), "percent"), Column(_("Rule"), "text")],
        [
            [name, *_ends(tac), tac.median / last if last else None, result.procedures[name].title]
            for name, tac in result.tac.items()
        ],
        _noted(*_other_years(result)),
    )
    lacking = [[name, reason] for name, reason in result.unavailable.items()]
    unavailable = Table("unavailable", _("Without a catch limit"), [procedure, Column(_("Why"), "text")], lacking)
    return [table for table in (limits, *ices_tables(result), unavailable) if table.rows]
