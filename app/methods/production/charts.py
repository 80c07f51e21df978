"""How a production model fits its indices."""

from collections.abc import Mapping, Sequence

from app.core.i18n import _
from app.methods.charts import theme
from app.methods.charts.theme import Chart, Trace
from app.methods.production.results import IndexFit, Parameter, ProductionResult
from app.methods.production.study import StudyFit
from app.science.production.hindcast import Hindcast
from app.science.results import Band


def _with_bars(years: Sequence[int], values: Band, name: str) -> Trace:
    up = [upper - median for upper, median in zip(values.upper, values.median, strict=True)]
    down = [median - lower for lower, median in zip(values.lower, values.median, strict=True)]
    bars = {"array": theme.rounded(up), "arrayminus": theme.rounded(down), "thickness": 1, "width": 0}
    return theme.dots(years, values.median, name) | {"error_y": bars | {"color": theme.tint(theme.INK, 0.35)}}


def fit(years: Sequence[int], index: IndexFit) -> Chart:
    """An index and what the model expects of it."""
    wide = theme.ribbon(years, index.fitted_99.lower, index.fitted_99.upper, theme.tint(theme.ACCENT, 0.09))
    traces = [wide, *theme.band(years, index.fitted, _("Fitted"), digits=".3~g")]
    traces.append(_with_bars(index.years, index.observed, _("Observed")))
    figure = theme.figure(traces, theme.year_axis(), theme.axis(_("Index"), rangemode="tozero"))
    title = _("Fit to {index}", index=index.name)
    alt = _(
        "The index {index} and its fit. The log residuals have an RMSE of {rmse:.2f}.",
        index=index.name,
        rmse=index.rmse,
    )
    return Chart("fit", title, alt, figure, _("The bands are 95% and 99% intervals of the fit."))


def residuals(index: IndexFit) -> Chart:
    """Standardised residuals by year."""
    traces = [_with_bars(index.years, index.standardised_residuals, _("Residual"))]
    shapes = [theme.rule(0), *(theme.rule(at, shade=theme.tint(theme.MUTED, 0.4)) for at in (-2, 2))]
    y = theme.axis(_("Standardised residual"))
    title = _("Residuals of {index}", index=index.name)
    caption = _("A good fit scatters them around zero, mostly within ±2, with no long run on one side.")
    return Chart("residuals", title, title, theme.figure(traces, theme.year_axis(), y, shapes=shapes), caption)


def process_deviations(years: Sequence[int], deviations: Band) -> Chart:
    """How far each year's biomass is from what growth and catch explain."""
    y = theme.axis(_("Log deviation"))
    figure = theme.figure(theme.band(years, deviations), theme.year_axis(), y, shapes=[theme.rule(0)])
    caption = _("Changes in biomass that growth and catch do not explain. A long stretch on one side is a warning.")
    return Chart("process-deviations", _("Process deviations"), _("Process deviations by year."), figure, caption)


def trend_tests(fits: Mapping[str, IndexFit]) -> Chart:
    """Bayes p-values of an index's trend, from each start year."""
    traces = [
        theme.line(fit.trend_test.start_years, fit.trend_test.p_values, theme.plain(label), number, showlegend=True)
        for number, (label, fit) in enumerate(fits.items())
    ]
    y = theme.axis(_("Bayes p-value"), range=[-0.03, 1.03])
    figure = theme.figure(traces, theme.year_axis(), y, shapes=[theme.rule(0.01), theme.rule(0.99)])
    caption = _("Does the model repeat the index's trend from each year to the last? It fails beyond the dashed lines.")
    return Chart("p-values", _("Bayes p-values"), _("Bayes p-values by start year."), figure, caption)


def autocorrelation(parameters: Sequence[Parameter]) -> Chart:
    """How much each draw repeats the ones before it."""
    traces = [
        theme.line(range(len(each.autocorrelation)), each.autocorrelation, theme.plain(each.label), number)
        for number, each in enumerate(each for each in parameters if each.index is None)
    ]
    figure = theme.figure(traces, theme.axis(_("Lag"), showgrid=False), theme.axis(_("Correlation")))
    caption = _("It should fall to zero within a few draws.")
    return Chart("autocorrelation", _("Autocorrelation of the draws"), _("Autocorrelation by lag."), figure, caption)


def catch_and_effort(result: ProductionResult | StudyFit) -> list[Chart]:
    """The catches and, where an index came from effort, that effort and the index against it."""
    series = result.series
    bars: Trace = {"type": "bar", "x": series.year, "y": theme.rounded(series.catch), "name": _("Catch")}
    bars["marker"] = {"color": theme.tint(theme.ACCENT, 0.6)}
    y, msy = theme.axis(_("Catch (t)")), theme.rule(result.estimates.msy.median, label=_("MSY"))
    figure = theme.figure([bars], theme.year_axis(), y, shapes=[msy])
    charts = [Chart("catch", _("Catches"), _("Catches by year."), figure, _("The dashed line is the median MSY."))]
    for index in result.indices:
        if index.effort is None or index.emsy is None:
            continue
        effort, emsy = theme.axis(_("Effort"), rangemode="tozero"), index.emsy.median
        title = _("Effort of {index}", index=index.name)
        traces = [theme.line(index.years, index.effort, _("Effort"))]
        if index.whole_effort:
            traces.append(theme.line(index.years, index.whole_effort, _("Effort for the whole catch"), 1))
        figure = theme.figure(traces, theme.year_axis(), effort, shapes=[theme.rule(emsy, label=_("E_MSY"))])
        caption = _("The level line is the effort of the whole fishery that gives MSY.")
        charts.append(Chart("effort", title, title, figure, caption))
        known = [(e, i, str(y)) for e, i, y in zip(index.effort, index.observed.median, index.years, strict=True) if e]
        dots = theme.dots([e for e, _i, _y in known], [i for _e, i, _y in known], _("CPUE"), color=theme.ACCENT)
        dots["text"] = [year for _e, _i, year in known]
        title = _("{index} against effort", index=index.name)
        charts.append(
            Chart("cpue-effort", title, title, theme.figure([dots], effort, theme.axis(_("CPUE"), rangemode="tozero")))
        )
    return charts


def hindcast(found: Hindcast) -> Chart:
    """Forecasts of an index one year ahead, beside what was then observed."""
    traces = [
        theme.line(found.years, found.forecast, _("Forecast"), mode="lines+markers"),
        theme.line(found.years, found.naive, _("Same as last time"), 1),
        theme.dots(found.years, found.observed, _("Observed")),
    ]
    figure = theme.figure(traces, theme.year_axis(dtick=1), theme.axis(_("Index")))
    title = _("Hindcast of {index}", index=found.name)
    caption = _("MASE is {mase:.2f}. Under 1, the model forecasts better than “same as last time”.", mase=found.mase)
    return Chart("hindcast", title, title, figure, caption)


def fits_compared(title: str, years: Sequence[int], fits: Mapping[str, IndexFit]) -> Chart:
    """Several fits to one index. The first, which has every value, gives the points and the band."""
    first = next(iter(fits.values()))
    band = theme.ribbon(years, first.fitted_99.lower, first.fitted_99.upper, theme.tint(theme.ACCENT, 0.12))
    lines = [theme.line(years, fit.fitted.median, label, number) for number, (label, fit) in enumerate(fits.items())]
    traces = [band, *lines, theme.dots(first.years, first.observed.median, _("Observed"))]
    figure = theme.figure(traces, theme.year_axis(), theme.axis(_("Index"), rangemode="tozero"))
    return Chart("fits", title, title, figure, _("The band is the 99% interval of the first fit."))
