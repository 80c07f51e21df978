"""The evidence and the open questions, drawn."""

from app.core.i18n import _
from app.methods.assessment.results import AssessmentResult
from app.methods.charts import theme
from app.methods.charts.theme import Chart, Trace

_SYMBOLS = ("circle", "square", "diamond", "triangle-up")


def evidence(result: AssessmentResult) -> Chart:
    """B/B_MSY with each index scaled onto it."""
    traces = theme.band(result.series.year, result.series.b_over_bmsy)
    for number, index in enumerate(result.indices):
        marker = {"color": theme.colour(number + 1), "symbol": _SYMBOLS[number % len(_SYMBOLS)]}
        traces.append(theme.dots(index.times, index.values, theme.plain(index.name), **marker))
    y = theme.axis(_("B/B_MSY"), rangemode="tozero")
    title = _("The stock and its indices")
    caption = _("Each index is scaled onto the median. It shows how the stock changed, but not how high it stands.")
    return Chart("evidence", title, title, theme.figure(traces, theme.year_axis(), y, shapes=[theme.rule(1)]), caption)


def catches(result: AssessmentResult) -> Chart:
    """The catches, then the recommended one and any phased way to it."""
    series, advice = result.series, result.advice
    past: Trace = {"type": "bar", "x": series.year, "y": theme.rounded(series.catch), "name": _("Catch")}
    advised: Trace = {"type": "bar", "x": [advice.first_tac_year], "y": [advice.recommended_catch]}
    traces = [
        past | {"marker": {"color": theme.tint(theme.ACCENT, 0.5)}},
        advised | {"name": _("Recommended catch"), "marker": {"color": theme.INK}},
    ]
    if advice.phases:
        years, tonnes = [each.year for each in advice.phases], [each.catch for each in advice.phases]
        traces.append(theme.line(years, tonnes, _("Phased instead"), 1, mode="lines+markers"))
    title = _("Catches and the recommended catch")
    figure = theme.figure(traces, theme.year_axis(), theme.axis(_("Catch (t)")), barmode="overlay")
    return Chart("recommended", title, title, figure)


def charts(result: AssessmentResult) -> list[Chart]:
    """None for a run that did not converge."""
    if not result.diagnostics.converged:
        return []
    return [catches(result), *([evidence(result)] if result.indices else [])]
