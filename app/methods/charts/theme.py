"""One look for every chart.

Figures are plain dictionaries in Plotly's schema: its Python objects would cost more time than the rest of a page.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any, Literal

from app.core.i18n import _, translate_all
from app.science.results import Band, Quadrant

Trace = dict[str, Any]

INK, MUTED, GRID, ACCENT = "#16303a", "#536872", "#e6edf0", "#0b6e86"
QUADRANTS: dict[Quadrant, str] = {"green": "#17795a", "yellow": "#e9bd2c", "orange": "#ee8f3a", "red": "#b93129"}
# Colours that colour-blind readers can tell apart; lines differ in their dashes too.
SERIES = (ACCENT, "#d55e00", "#7b4ea3", "#c99700", "#56b4e9", "#cc79a7", "#009e73", INK)
DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")

_FONT = "Inter, system-ui, sans-serif"


@dataclass(frozen=True)
class Chart:
    """A figure with its words. `alt` says what it shows to someone who cannot see it."""

    name: str
    title: str
    alt: str
    figure: Mapping[str, Any]
    caption: str = ""
    size: Literal["small", "normal", "tall", "huge"] = "normal"

    def __post_init__(self) -> None:
        for name in ("title", "alt", "figure", "caption"):
            object.__setattr__(self, name, translate_all(getattr(self, name)))


def plain(words: str) -> str:
    """Users' text for a name or label, where Plotly would otherwise read tags and placeholders."""
    return escape(words, quote=False).replace("%{", "%&#123;")


def subscripts(words: str) -> str:
    """`B_MSY` as it is printed."""
    return words.replace("_MSY", "<sub>MSY</sub>")


def colour(number: int) -> str:
    """The colour of the nth series, from 0."""
    return SERIES[number % len(SERIES)]


def tint(hex_colour: str, opacity: float) -> str:
    """A see-through colour."""
    return "rgba({},{},{},{})".format(*bytes.fromhex(hex_colour[1:]), opacity)


def rounded(values: Iterable[float | None]) -> list[float | None]:
    """Five significant digits: more than a screen shows, in a third of the bytes."""
    return [None if value is None else float(f"{value:.5g}") for value in values]


def axis(title: str = "", **options: Any) -> dict[str, Any]:
    """An axis in the theme."""
    look = {
        "gridcolor": GRID,
        "zeroline": False,
        "ticklabelstandoff": 4,
        "automargin": True,
        "separatethousands": True,
        "exponentformat": "none",
    }
    return {"title": {"text": subscripts(title), "standoff": 8, "font": {"size": 12}}, **look, **options}


def year_axis(**options: Any) -> dict[str, Any]:
    """Years, with no thousands mark."""
    return axis("", tickformat="d", hoverformat="d", showgrid=False, ticks="outside", tickcolor=GRID) | options


def figure(traces: Sequence[Trace], x: Mapping[str, Any], y: Mapping[str, Any], **layout: Any) -> dict[str, Any]:
    """Traces and axes in the theme. Dragging is off, so that a finger scrolls the page."""
    look = {
        "font": {"family": _FONT, "size": 12, "color": MUTED},
        "margin": {"l": 8, "r": 12, "t": 12, "b": 8},
        "paper_bgcolor": "#fff",
        "plot_bgcolor": "#fff",
        "colorway": SERIES,
        "dragmode": False,
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        "hoverlabel": {
            "bgcolor": "#fff",
            "bordercolor": GRID,
            "namelength": -1,
            "font": {"family": _FONT, "color": INK},
        },
    }
    return {"data": list(traces), "layout": {**look, "xaxis": dict(x), "yaxis": dict(y), **layout}}


def line(x: Sequence[float], y: Iterable[float | None], name: str, number: int = 0, **options: Any) -> Trace:
    """The nth line of a chart."""
    look = {"color": colour(number), "width": 2.2, "dash": DASHES[number % len(DASHES)]}
    return {"type": "scatter", "mode": "lines", "x": list(x), "y": rounded(y), "name": name, "line": look, **options}


def dots(x: Iterable[Any], y: Iterable[float | None], name: str, **marker: Any) -> Trace:
    """Points that no line joins. By default they look like observations."""
    look = {"color": INK, "size": 6, **marker}
    return {"type": "scatter", "mode": "markers", "x": list(x), "y": rounded(y), "name": name, "marker": look}


def ribbon(x: Sequence[float], lower: Sequence[float], upper: Sequence[float], fill: str, name: str = "") -> Trace:
    """The area between two lines. It is in the legend if it has a name."""
    return {
        "type": "scatter",
        "mode": "lines",
        "x": [*x, *reversed(x)],
        "y": rounded([*upper, *reversed(lower)]),
        "fill": "toself",
        "fillcolor": fill,
        "line": {"width": 0},
        "hoverinfo": "skip",
        "name": name,
        "showlegend": bool(name),
    }


def band(x: Sequence[float], values: Band, name: str = "", number: int = 0, *, digits: str = ".2f") -> list[Trace]:
    """A median in its 95% interval. With no name, the legend explains the two instead."""
    hover = f"%{{x}}: <b>%{{y:{digits}}}</b> (%{{customdata[0]:{digits}}}–%{{customdata[1]:{digits}}})"
    ends = list(zip(rounded(values.lower), rounded(values.upper), strict=True))
    return [
        ribbon(x, values.lower, values.upper, tint(colour(number), 0.17), "" if name else _("95% interval")),
        line(x, values.median, name or _("Median"), number, customdata=ends, hovertemplate=hover),
    ]


def rule(at: float, *, vertical: bool = False, label: str = "", shade: str = INK) -> dict[str, Any]:
    """A dashed reference line across the chart, for the layout's `shapes`."""
    along, across = ("y", "x") if vertical else ("x", "y")
    return {
        "type": "line",
        f"{along}ref": "paper",
        f"{along}0": 0,
        f"{along}1": 1,
        f"{across}0": at,
        f"{across}1": at,
        "line": {"color": shade, "width": 1, "dash": "dash"},
        "label": {"text": subscripts(label), "textposition": "end", "font": {"size": 11, "color": MUTED}},
    }
