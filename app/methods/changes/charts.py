"""The way from one assessment to another, as a waterfall."""

from itertools import accumulate

from app.core.i18n import _
from app.core.tables import show
from app.methods.changes import report as changes_report
from app.methods.changes.explain import ChangesResult
from app.methods.charts import theme
from app.methods.charts.theme import Chart


def waterfall(result: ChangesResult, name: str) -> Chart:
    """One quantity before and after, with each cause's step between them and the noise on each step."""
    look, before, after = changes_report.column(result, name), result.before.values[name], result.after.values[name]
    steps = {str(changes_report.stage_name(each)): each.change[name] for each in result.stages}
    if result.rest[name]:
        steps[str(_("Seed and software"))] = result.rest[name]
    levels, ends = list(accumulate(steps.values(), initial=before)), [_("Before"), _("After")]
    said = [changes_report.signed(change, look.style) for change in steps.values()]
    hover = {"hovertemplate": "%{x}: <b>%{customdata}</b><extra></extra>", "showlegend": False}
    bars = {
        "type": "bar",
        "name": look.title,
        "x": [ends[0], *steps, ends[1]],
        "y": theme.rounded([before, *steps.values(), after]),
        "base": theme.rounded([0.0, *levels[:-1], 0.0]),
        "customdata": [show(before, look.style), *said, show(after, look.style)],
        "marker": {"color": ["#9db0b8", *(theme.colour(change < 0) for change in steps.values()), "#9db0b8"]},
    }
    margins = {"array": theme.rounded([result.noise[name]] * len(steps)), "thickness": 1.2, "color": theme.INK}
    noise = theme.dots(steps, levels[1:], _("Level after the step"), size=5) | {"error_y": margins}
    x, y = theme.axis(type="category", showgrid=False), theme.axis(look.heading, rangemode="tozero")
    figure = theme.figure([bars | hover, noise | {"hoverinfo": "skip", "showlegend": False}], x, y)
    alt = _("{quantity} before and after, and the step of each cause. The table has the numbers.", quantity=look.title)
    return Chart(f"changes-{name}", look.title, alt, figure, _("The thin lines show the noise of the computation."))


def waterfalls(result: ChangesResult) -> list[Chart]:
    """Those of the TAC and of the stock's size."""
    return [waterfall(result, name) for name in list(result.noise)[:2]]
