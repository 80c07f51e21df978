"""The spawning potential by year, the samples with their fits, and the minimum sizes."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from app.core.i18n import _
from app.methods.charts import theme
from app.methods.charts.theme import Chart, Trace
from app.methods.lengths import report
from app.methods.lengths.results import LengthsResult, SizeRow, Status

# The newest years whose samples a report draws.
REPORTED_YEARS = 4
# Classes are merged for the eye until about this many lie under L∞.
_BARS = 45
_ENDS = ("median", "lower", "upper")


def _marks(status: Status) -> list[dict[str, Any]]:
    rules = [
        theme.rule(status.limit, label=_("Limit, {share:.0%}", share=status.limit), shade=theme.QUADRANTS["red"]),
        theme.rule(status.target, label=_("Target, {share:.0%}", share=status.target), shade=theme.QUADRANTS["green"]),
    ]
    return [each | {"label": each["label"] | {"textposition": "start"}} for each in rules]


def spr(result: LengthsResult) -> Chart:
    """Each year stands alone, so it is a dot in its interval and not a part of a line."""
    traces = []
    for enough, name, symbol in ((True, _("Median"), "circle"), (False, _("Too few animals"), "circle-open")):
        years = {year: each.spr for year, each in result.by_year.items() if each.enough == enough}
        median, lower, upper = (np.array([getattr(each, end) for each in years.values()]) for end in _ENDS)
        bars = {"array": theme.rounded(upper - median), "arrayminus": theme.rounded(median - lower), "width": 0}
        dots: Trace = {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "cliponaxis": False,
            "x": list(years),
            "y": theme.rounded(median),
            "marker": {"color": theme.ACCENT, "size": 9, "symbol": symbol},
            "error_y": bars | {"type": "data", "symmetric": False, "color": theme.tint(theme.ACCENT, 0.4)},
            "customdata": list(zip(theme.rounded(lower), theme.rounded(upper), strict=True)),
            "hovertemplate": "%{x}: <b>%{y:.0%}</b> (%{customdata[0]:.0%}–%{customdata[1]:.0%})<extra></extra>",
        }
        traces += [dots] if years else []
    first, last = min(result.by_year), max(result.by_year)
    x = theme.year_axis(range=[first - 0.6, last + 0.6], **({"dtick": 1} if last - first < 8 else {}))
    y = theme.axis(_("Spawning potential ratio"), tickformat=".0%", range=[0, 1.02])
    caption = _("The eggs that an animal leaves, against those with no fishing. Bars are 95% intervals.")
    figure = theme.figure(traces, x, y, shapes=_marks(result.status))
    return Chart("spr", _("Spawning potential by year"), report.headline(result).sentence, figure, caption)


def _upright(at: float, name: str, number: int, top: float) -> Trace:
    """A line that is named in the legend, where a label would collide with its neighbour's."""
    return theme.line([at, at], [0, top], name, number, hovertemplate="%{x:.1f} cm")


def sample(result: LengthsResult, year: int) -> Chart:
    """One year's animals and its fit, on the axis that all years share."""
    given, own = result.assumed, result.by_year[year]
    merged = max(1, round(given.linf / result.class_width / _BARS))
    starts = np.arange(0, len(result.lengths), merged)
    lengths = theme.rounded(np.array(result.lengths)[starts] + (merged - 1) * result.class_width / 2)
    counts, fitted = (np.add.reduceat(each, starts) for each in (own.counts, own.fitted))
    hover, top = "%{x} cm: <b>%{y:,.0f}</b>", 1.05 * max(counts.max(), fitted.max())
    bars: Trace = {"type": "bar", "x": lengths, "y": theme.rounded(counts), "name": _("Measured")}
    traces = [
        bars | {"marker": {"color": theme.tint(theme.ACCENT, 0.35)}, "hovertemplate": hover},
        theme.line([each or 0 for each in lengths], fitted, _("Fitted"), hovertemplate=hover),
        _upright(given.l50, _("Half are mature"), 1, top),
        *([_upright(given.legal_size, _("Legal size"), 2, top)] if given.legal_size else []),
        _upright(given.linf, "L∞", 3, top),
    ]
    seen = np.array(result.lengths)[np.any([each.counts for each in result.by_year.values()], axis=0)]
    ends = [min(seen[0], given.l50, given.legal_size or seen[0]), max(min(seen[-1], 1.5 * given.linf), given.linf)]
    x = theme.axis(_("Length (cm)"), showgrid=False, range=[ends[0] - given.linf / 25, ends[1] + given.linf / 25])
    young = counts[np.array(lengths) < given.l50].sum() / counts.sum()
    caption = _(
        "{n:,.0f} animals, {young:.0%} of them under the length at maturity.", n=own.animals, young=float(young)
    )
    figure = theme.figure(traces, x, theme.axis(_("Animals"), range=[0, float(top)]), bargap=0.08)
    return Chart(f"lengths-{year}", _("Lengths in {year}", year=year), caption, figure, caption)


def sizes(rows: Sequence[SizeRow], status: Status, chosen: float | None = None) -> Chart:
    """The spawning potential and the long-term yield over the minimum size."""
    lengths, hover = [each.legal_size for each in rows[1:]], "%{x} cm: <b>%{y:.0%}</b>"
    traces = [
        theme.line(lengths, [each.spr for each in rows[1:]], _("Spawning potential"), hovertemplate=hover),
        theme.line(lengths, [each.relative_yield for each in rows[1:]], _("Long-term yield"), 1, hovertemplate=hover),
    ]
    shapes = [*_marks(status), *([theme.rule(chosen, vertical=True)] if chosen else [])]
    x, y = theme.axis(_("Minimum size (cm)"), showgrid=False), theme.axis(tickformat=".0%", rangemode="tozero")
    title, caption = _("What a minimum size would buy"), report.size_table([]).note
    return Chart("minimum-size", title, title, theme.figure(traces, x, y, shapes=shapes), caption)


def charts(result: LengthsResult) -> list[Chart]:
    """For reports and Python."""
    years = (
        sorted({*list(result.by_year)[-REPORTED_YEARS:], result.status.year}, reverse=True) if result.lengths else []
    )
    by_size = sizes(result.minimum_sizes, result.status, result.assumed.legal_size)
    return [spr(result), by_size, *(sample(result, year) for year in years)]
