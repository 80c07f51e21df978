"""Kobe plots: biomass across, fishing pressure up, and a colour and a name for each quadrant."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from app.core.i18n import _
from app.core.tables import sureness
from app.methods.biomass.charts import Assessed, axis_limit
from app.methods.biomass.report import QUADRANTS, status_sentence
from app.methods.charts import labels, theme
from app.methods.charts.theme import Chart, Trace
from app.methods.results import Headline
from app.science.results import Quadrant

_HOVER = theme.subscripts("<b>%{text}</b><br>B/B_MSY %{x:.2f}<br>F/F_MSY %{y:.2f}<extra></extra>")
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "star", "triangle-down", "x")
_MOST_NAMES = 12


@dataclass(frozen=True)
class Position:
    """A stock on the plot of all stocks."""

    name: str
    link: str
    headline: Headline


def frame(traces: Sequence[Trace], shares: Mapping[Quadrant, float] | None = None, **layout: Any) -> dict[str, Any]:
    """The four quadrants around any traces, wide enough for every median and most of a cloud of draws."""
    right, top = (_extent(traces, key) for key in ("x", "y"))
    corners: dict[Quadrant, tuple[int, int]] = {"red": (0, 1), "orange": (1, 1), "yellow": (0, 0), "green": (1, 0)}
    shapes, names = [], []
    for quadrant, (east, north) in corners.items():
        box = {"x0": 1, "x1": right * east, "y0": 1, "y1": top * north}
        fill = theme.tint(theme.QUADRANTS[quadrant], 0.24 if quadrant == "yellow" else 0.17)
        shapes.append({"type": "rect", **box, "fillcolor": fill, "line": {"width": 0}, "layer": "below"})
        name = QUADRANTS[quadrant].translated() if quadrant != "red" else _("Overfished and<br>overfishing")
        names.append(
            {
                "text": f"{name}<br><b>{theme.plain(sureness(shares[quadrant]))}</b>" if shares else name,
                "x": east,
                "y": north,
                "xref": "paper",
                "yref": "paper",
                "showarrow": False,
                "borderpad": 5,
                "align": "right" if east else "left",
                "font": {"size": 11, "color": theme.INK},
            }
        )
    x = theme.axis(_("Biomass, B/B_MSY"), range=[0, right], showgrid=False)
    y = theme.axis(_("Fishing pressure, F/F_MSY"), range=[0, top], showgrid=False)
    return theme.figure(traces, x, y, shapes=shapes, annotations=names, hovermode="closest", **layout)


def _extent(traces: Sequence[Trace], key: str) -> float:
    medians = [_reach(trace, key) for trace in traces if trace.get("hoverinfo") != "skip"]
    return min(max([2.0, *(1.2 * _reach(trace, key) for trace in traces)]), axis_limit(medians))


def _reach(trace: Trace, key: str) -> float:
    values: list[float] = sorted(trace[key])
    return values[int(0.99 * (len(values) - 1)) if trace.get("hoverinfo") == "skip" else -1] if values else 0.0


def _points(x: Sequence[float | None], y: Sequence[float | None], **options: Any) -> Trace:
    return {"type": "scatter", "mode": "markers", "x": theme.rounded(x), "y": theme.rounded(y), **options}


def _cloud(result: Assessed, shade: str, **options: Any) -> Trace:
    marker = {"size": 4, "color": theme.tint(shade, 0.28)}
    return _points(result.kobe.b_over_bmsy, result.kobe.f_over_fmsy, marker=marker, hoverinfo="skip", **options)


def _year(result: Assessed, at: int, name: str, **marker: Any) -> Trace:
    series = result.series
    look = {"size": 13, "line": {"color": "#fff", "width": 2}, **marker}
    b, f = series.b_over_bmsy.median[at], series.f_over_fmsy.median[at]
    return _points([b], [f], name=name, text=[name], marker=look, hovertemplate=_HOVER)


def kobe(result: Assessed, *, contours: bool = False) -> Chart:
    """The stock's path, and how uncertain its last position is: as draws, or as contours of their density."""
    series, density = result.series, result.kobe.density
    spread = [_cloud(result, theme.ACCENT, showlegend=False)]
    if contours and density:
        spread = [
            {"type": "contour", "x": density.x, "y": density.y, "z": density.z, "hoverinfo": "skip"}
            | {"contours": {"start": level, "end": level, "size": 1, "coloring": "none"}, "autocontour": False}
            | {"line": {"color": theme.ACCENT, "width": 1.2}, "showlegend": False}
            for level in density.levels
        ]
    path = _points(
        series.b_over_bmsy.median,
        series.f_over_fmsy.median,
        mode="lines+markers",
        text=[str(year) for year in series.year],
        line={"color": theme.INK, "width": 1.2},
        marker={"size": 4.5, "color": theme.INK},
        hovertemplate=_HOVER,
        showlegend=False,
    )
    first = _year(result, 0, str(series.year[0]), symbol="square", size=9, color="#fff")
    first["marker"]["line"] = {"color": theme.INK, "width": 1.5}
    last = _year(result, -1, str(series.year[-1]), color=theme.INK)
    traces = [*spread, path, first, last]
    caption = _(
        "The line is the stock's path. The cloud and the percentages are the chances for {year}.", year=series.year[-1]
    )
    if contours:
        caption = _("The contours show how probable each position is in {year}.", year=series.year[-1])
    if result.status.in_doubt:
        caption = _("This is the model's view, which is in doubt, so no chances are given.")
    if any(_reach(each, key) > _extent(traces, key) for each in spread for key in ("x", "y")):
        caption = _("{caption} Some of the cloud lies beyond the plot.", caption=caption)
    return Chart(
        "phase" if contours else "kobe",
        _("Phase plot") if contours else _("Kobe plot"),
        _("Kobe plot for {year}. {status}.", year=series.year[-1], status=status_sentence(result.status)),
        frame(traces, None if result.status.in_doubt else result.status.probabilities),
        caption,
        "tall",
    )


def kobe_of_runs(results: Mapping[str, Assessed]) -> Chart:
    """The last position of several runs, each in its cloud of draws."""
    clouds, medians = [], []
    for number, (label, result) in enumerate(results.items()):
        shade, symbol = theme.colour(number), _SYMBOLS[number % len(_SYMBOLS)]
        clouds.append(_cloud(result, shade, showlegend=False, legendgroup=str(number)))
        medians.append(_year(result, -1, theme.plain(label), color=shade, symbol=symbol) | {"legendgroup": str(number)})
    alt = _("Kobe plot of {n} runs. The table beside it has their numbers.", n=len(results))
    caption = _("Each run's last year, in the cloud of its uncertainty.")
    return Chart("kobe-runs", _("Kobe plot"), alt, frame([*clouds, *medians]), caption, "tall")


def kobe_of_stocks(positions: Sequence[Position]) -> Chart:
    """Every stock that has a biomass assessment. A click opens the stock."""
    few = len(positions) <= _MOST_NAMES
    points = _points(
        [each.headline.b_over_bmsy for each in positions],
        [each.headline.f_over_fmsy for each in positions],
        mode="markers+text" if few else "markers",
        text=[theme.plain(each.name) for each in positions],
        textfont={"color": theme.INK, "size": 11},
        ids=[each.link for each in positions],
        meta="links",
        marker={"size": 13 if few else 7, "color": theme.INK, "line": {"color": "#fff", "width": 2 if few else 0.5}},
        hovertemplate=_HOVER,
        cliponaxis=False,
    )
    if few:
        places = zip(positions, points["x"], points["y"], strict=True)
        names = [labels.Label(each.name, x or 0, y or 0, "middle right") for each, x, y in places]
        points["textposition"] = labels.sides(names, *([0, _extent([points], key)] for key in ("x", "y")))
    alt = _("Kobe plot of all assessed stocks. The table of stocks gives each one's status.")
    caption = _("Each stock's latest assessed year. Down and to the right is safer.")
    return Chart(
        "kobe-stocks", _("All stocks on one Kobe plot"), alt, frame([points], showlegend=False), caption, "tall"
    )
