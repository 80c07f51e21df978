"""An age-structured result in sentences and tables."""

from app.core.i18n import Text, _
from app.core.tables import Cell, Column, Table, percent
from app.data.catches import year_ranges
from app.methods.biomass import report as biomass
from app.methods.integrated.results import CompositionFit, IntegratedResult, Parameter, SeriesPull

_ALTERNATIVES = {
    "dome": _("Dome-shaped selectivity"),
    "logistic": _("Logistic selectivity"),
    "no_deviations": _("No recruitment deviations"),
}


def provisional_sentence(result: IntegratedResult) -> Text:
    """The first answer, which names no status and no catch."""
    found = result.estimates.depletion
    return _(
        "Provisional: in {year} the spawning stock is at about {median} of unfished (95%: {lower} to {upper}).",
        year=result.status.year,
        **{name: percent(round(value, 2)) for name, value in found.model_dump().items()},
    )


def sentences(result: IntegratedResult) -> list[Text]:
    """The shared ones, then how far other assumptions move the answer."""
    if result.provisional:
        return [provisional_sentence(result), *result.diagnostics.warnings, *result.notes]
    return [*biomass.sentences(result), *(each.text for each in result.alternatives)]


def assumptions(result: IntegratedResult) -> list[Text]:
    """For the advice sheet."""
    given = _(
        "The catches are complete, and growth, natural mortality and selectivity have not changed over the years."
    )
    prior = {each.name: each.prior.median for each in result.parameters if each.prior}
    biology = _(
        "The age-structured model starts from an L∞ of {linf:.3g} cm, a growth rate of {k:.2g} and a natural "
        "mortality of {m:.2g} a year.",
        **{name: prior[name] for name in ("linf", "k", "m")},
    )
    return [biology, given, *(each.text for each in result.alternatives if each.code != "no_deviations")]


def pull_label(each: SeriesPull) -> Text:
    """The series and its years."""
    years = year_ranges(range(each.pull.first_year, each.pull.last_year + 1))
    return _("{series}, {years}", series=each.title(), years=years)


def tables(result: IntegratedResult) -> list[Table]:
    """The shared tables, then the model's own."""
    fits = [*result.class_fits, *result.sample_fits]
    own = [_alternatives(result), _pulls(result), _parameters(result), _used(result), _recruits(result)]
    own += [_composition(number, each) for number, each in enumerate(fits, 1)]
    return [*biomass.tables(result), *(table for table in own if table.rows)]


def _alternatives(result: IntegratedResult) -> Table:
    names = ("depletion", "b_over_bmsy", "msy")
    columns = [Column(label, style, unit) for label, unit, style in map(biomass.QUANTITIES.__getitem__, names)]
    rows: list[list[Cell]] = [
        [_ALTERNATIVES[each.code], *(getattr(each, n) for n in names)] for each in result.alternatives
    ]
    if rows:
        rows.insert(0, [_("This assessment"), *(getattr(result.estimates, name).median for name in names)])
    note = _("Rough medians from short chains; with no deviations, the best fit.")
    return Table("alternatives", _("Under other assumptions"), [Column(_("Assumption"), "text"), *columns], rows, note)


def _pulls(result: IntegratedResult) -> Table:
    def way(each: SeriesPull) -> Text:
        if not each.pull.clear:
            return _("No clear pull")
        return _("A larger stock") if each.pull.change > 0 else _("A smaller stock")

    columns = [
        Column(_("Data"), "text"),
        Column(_("Pull towards"), "text"),
        Column(_("Change in depletion"), "percent"),
    ]
    rows: list[list[Cell]] = [[pull_label(each), way(each), each.pull.change] for each in result.pulls]
    note = _("The relative change in the last year's depletion if these data counted twice.")
    return Table("pulls", _("Which data pull which way"), columns, rows, note)


def _parameters(result: IntegratedResult) -> Table:
    def prior(each: Parameter) -> Cell:
        if each.prior and each.prior.lower < each.prior.upper:
            return _("{lower:.3g} to {upper:.3g}", lower=each.prior.lower, upper=each.prior.upper)
        return _("fixed") if each.estimate.lower == each.estimate.upper else None

    columns = [Column(_("Quantity"), "text"), Column(_("Unit"), "text"), *biomass.interval_columns()]
    rows = [[each.label, each.unit or "", *biomass.cells(each.estimate), prior(each)] for each in result.parameters]
    return Table("parameters", _("Parameters"), [*columns, Column(_("Prior, 95%"), "text")], rows)


def _used(result: IntegratedResult) -> Table:
    columns = [Column(title, "text") for title in (_("Data"), _("Years"), _("Finding"))]
    rows = [[each.title(), year_ranges(each.years), each.finding] for each in result.used]
    return Table("used", _("Data beside the catches"), columns, rows)


def _recruits(result: IntegratedResult) -> Table:
    columns = [Column(_("Year"), "year"), *biomass.band_columns(_("Recruits"), _("thousands"), "number")]
    columns.append(Column(_("Log deviation"), "ratio"))
    band = result.recruits
    rows = list(zip(result.series.year, band.median, band.lower, band.upper, result.deviations.median, strict=True))
    return Table("recruitment", _("Recruitment"), columns, rows, detail=True)


def _composition(number: int, each: CompositionFit) -> Table:
    fit = each.fit
    size = Column(_("Age")) if each.kind == "catch_at_age" else Column(_("Length"), unit="cm")
    columns = [Column(_("Year"), "year"), size, Column(_("Observed"), "percent"), Column(_("Fitted"), "percent")]
    rows = [
        [year, *cell]
        for year, *by_cell in zip(fit.years, fit.observed, fit.expected, fit.residuals, strict=True)
        for cell in zip(fit.middles, *by_cell, strict=True)
    ]
    title = _("Fit to {series}", series=each.title())
    return Table(f"composition-{number}", title, [*columns, Column(_("Residual"), "ratio")], rows, detail=True)
