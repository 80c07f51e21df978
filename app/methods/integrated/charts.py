"""The charts of an age-structured fit."""

import numpy as np

from app.core.i18n import _
from app.methods.charts import theme
from app.methods.charts.theme import Chart
from app.methods.integrated.report import pull_label
from app.methods.integrated.results import CompositionFit, IndexFit, IntegratedResult

# A residual of this size or more gets the largest circle, which is this many pixels across.
_LARGEST_RESIDUAL, _LARGEST_CIRCLE = 4.0, 15


def stock_charts(result: IntegratedResult) -> list[Chart]:
    """Recruitment, and selectivity against maturity."""
    traces = theme.band(result.series.year, result.recruits, digits=",.3r")
    figure = theme.figure(traces, theme.year_axis(), theme.axis(_("Thousands of animals"), rangemode="tozero"))
    caption = _("Animals of age 1. In years that no sample shows, the band is only the usual variation.")
    recruits = Chart("recruitment", _("Recruitment"), _("Recruits by year, with their 95% interval."), figure, caption)

    own, traces = result.by_length, []
    for number, fleet in enumerate(own.fleets):
        name = _("Caught: {series}", series=fleet.title()) if len(own.fleets) > 1 else _("Caught")
        traces += theme.band(own.lengths, fleet.selected, theme.plain(name.translated()), number)
    traces.append(theme.line(own.lengths, own.mature, _("Mature"), len(own.fleets)))
    figure = theme.figure(
        traces, theme.axis(_("Length (cm)"), showgrid=False), theme.axis(tickformat=".0%", range=[0, 1.03])
    )
    caption = _("Where the gear's curve lies to the left of maturity, animals are caught before they can spawn.")
    title = _("Selectivity against maturity")
    return [recruits, Chart("selectivity", title, _("The shares caught and mature, by length."), figure, caption)]


def pull_chart(result: IntegratedResult) -> list[Chart]:
    """One bar for each part of the data."""
    if not result.pulls:
        return []
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": [theme.plain(pull_label(each).translated()).replace(", ", "<br>") for each in result.pulls],
        "x": theme.rounded(each.pull.change for each in result.pulls),
        "marker": {"color": [theme.tint(theme.ACCENT, 1 if each.pull.clear else 0.3) for each in result.pulls]},
        "width": 0.5,
        "hovertemplate": "%{x:+.0%}<extra></extra>",
    }
    reach = max(0.1, *(1.15 * abs(each.pull.change) for each in result.pulls))
    x = theme.axis(_("← smaller stock · larger stock →"), tickformat="+.0%", range=[-reach, reach])
    figure = theme.figure(
        [bars], x, theme.axis(autorange="reversed", showgrid=False), shapes=[theme.rule(0, vertical=True)]
    )
    caption = _("How the last year's depletion would change if these data counted twice. Pale bars may be chance.")
    return [Chart("pulls", _("Which data pull which way"), caption, figure, caption)]


def composition_charts(number: int, each: CompositionFit) -> list[Chart]:
    """All years together, the mean by year, and the residuals."""
    fit, series, by_age = each.fit, each.title(), each.kind == "catch_at_age"
    size = _("Age") if by_age else _("Length (cm)")
    observed, expected = (np.average(shares, 0, fit.effective).tolist() for shares in (fit.observed, fit.expected))
    bars = {"type": "bar", "x": fit.middles, "y": theme.rounded(observed), "name": _("Observed")}
    traces = [
        bars | {"marker": {"color": theme.tint(theme.MUTED, 0.35)}},
        theme.line(fit.middles, expected, _("Fitted")),
    ]
    figure = theme.figure(
        traces, theme.axis(size, showgrid=False), theme.axis(tickformat=".0%", hoverformat=".1%"), bargap=0.08
    )
    title = _("{series}: all years", series=series)
    together = Chart(
        f"composition-{number}", title, title, figure, _("The first and last classes hold all beyond them.")
    )

    errors = {
        "array": theme.rounded(1.96 * error for error in fit.mean_error),
        "color": theme.MUTED,
        "thickness": 1,
        "width": 0,
    }
    traces = [*theme.band(fit.years, fit.expected_mean, _("Fitted"), digits=".1f")]
    traces.append(theme.dots(fit.years, fit.mean, _("Observed")) | {"error_y": errors})
    title = _("{series}: mean by year", series=series)
    caption = _("Bars are 95% intervals at the effective sample size.")
    means = Chart(
        f"mean-size-{number}", title, title, theme.figure(traces, theme.year_axis(), theme.axis(size)), caption
    )

    cells = [
        (year, *cell)
        for year, row in zip(fit.years, fit.residuals, strict=True)
        for cell in zip(fit.middles, row, strict=True)
    ]
    traces = []
    for name, sign, fill in ((_("More than fitted"), 1, theme.tint(theme.ACCENT, 0.7)), (_("Fewer"), -1, "#ffffff")):
        own = [cell for cell in cells if sign * cell[2] > 0]
        sizes = [round(_LARGEST_CIRCLE * min(abs(cell[2]) / _LARGEST_RESIDUAL, 1) ** 0.5, 1) for cell in own]
        marker = {"size": sizes, "color": fill, "line": {"color": theme.colour(sign < 0), "width": 1}}
        hover = {
            "customdata": [cell[2] for cell in own],
            "hovertemplate": "%{x}, %{y}: %{customdata:+.1f}<extra></extra>",
        }
        traces.append(theme.dots([cell[0] for cell in own], [cell[1] for cell in own], name, **marker) | hover)
    figure = theme.figure(traces, theme.year_axis(), theme.axis(size))
    figure["layout"]["legend"]["itemsizing"] = "constant"
    title = _("{series}: residuals", series=series)
    caption = _(
        "A circle's area is the size of the miss. Rows or blocks of one colour suggest a change of growth or gear."
    )
    return [together, means, Chart(f"residuals-{number}", title, title, figure, caption)]


def index_chart(number: int, each: IndexFit) -> Chart:
    """An index against the vulnerable biomass."""
    traces = [
        *theme.band(each.years, each.expected, _("Fitted"), digits=".3r"),
        theme.dots(each.years, each.observed, _("Observed")),
    ]
    title = _("{kind} “{name}”", kind=_("Index"), name=each.name)
    return Chart(
        f"index-{number}", title, title, theme.figure(traces, theme.year_axis(), theme.axis(rangemode="tozero"))
    )


def fit_charts(result: IntegratedResult) -> list[Chart]:
    """Every series."""
    fits = enumerate([*result.class_fits, *result.sample_fits], 1)
    indices = [index_chart(number, each) for number, each in enumerate(result.indices, 1)]
    return [*(chart for number, each in fits for chart in composition_charts(number, each)), *indices]


def charts(result: IntegratedResult) -> list[Chart]:
    """For the PDFs and for Python, which have the pulls as a table."""
    return [*stock_charts(result), *fit_charts(result)]
