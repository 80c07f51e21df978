"""The raw against the standardised index, the step plot and the influence plots."""

import math
from typing import Any

from app.core.i18n import _
from app.data.observations import Yearly
from app.methods.charts import theme
from app.methods.charts.theme import Chart, Trace
from app.methods.cpue.results import CpueResult, TermResult, title_of
from app.methods.cpue.settings import MODELS
from app.science.results import Band

MOST_LABELS = 20
_HOVER = "%{x}: <b>%{y:.2f}</b>"


def _line(series: Yearly, name: str, number: int, **options: Any) -> Trace:
    return theme.line(list(series), series.values(), name, number, hovertemplate=_HOVER, **options)


def _name(column: str) -> str:
    return theme.plain(str(title_of(column)))


def _by_year(traces: list[Trace], title: str, **layout: Any) -> dict[str, Any]:
    return theme.figure(traces, theme.year_axis(), theme.axis(title, rangemode="tozero"), **layout)


def index(result: CpueResult) -> Chart:
    """With two standard errors on each side."""
    lower, upper = ([v * math.exp(side * result.se[year]) for year, v in result.index.items()] for side in (-2, 2))
    band = Band(median=list(result.index.values()), lower=lower, upper=upper)
    traces = [*theme.band(list(result.index), band, _("Standardised index")), _line(result.raw, _("Raw catch rate"), 1)]
    return Chart(
        "index",
        _("Raw and standardised catch rates"),
        _("The standardised index with its interval, and the raw catch rate, by year."),
        _by_year(traces, _("Relative to the mean")),
        _("The band is two standard errors on each side."),
    )


def steps(result: CpueResult) -> Chart:
    """The last step has the index's colour."""
    traces = [
        _line(step.index, f"+ {_name(step.term)}" if n else _("Year alone"), (n + 1) % len(result.steps))
        for n, step in enumerate(result.steps)
    ]
    return Chart(
        "steps",
        _("Step by step"),
        _("The index after each factor is added, by year."),
        _by_year(traces, _("Relative to the mean")),
        _("The index of the positive catches, as each factor is added to those before it."),
    )


def influences(result: CpueResult) -> Chart:
    """All terms together, in their colours of the step plot."""
    traces = [_line(t.influence, _name(t.name), (n + 1) % len(result.steps)) for n, t in enumerate(result.terms, 1)]
    return Chart(
        "influence",
        _("Influence of each factor"),
        _("How much each factor raised or lowered the raw catch rate, by year."),
        theme.figure(traces, theme.year_axis(), theme.axis(_("Influence")), shapes=[theme.rule(1)], showlegend=True),
        _("Above 1, that year's choice of boats, grounds or months raised the raw catch rate."),
    )


def models(result: CpueResult) -> Chart:
    """The chosen model comes first."""
    names = sorted(result.models, key=lambda name: name != result.model)
    return Chart(
        "models",
        _("The delta models side by side"),
        _("The index by each delta model, by year."),
        _by_year(
            [_line(result.models[name].index, MODELS[name], 2 * n) for n, name in enumerate(names)],
            _("Relative to the mean"),
        ),
        _("Where they part, a few very large catches weigh on the year."),
    )


def distribution(term: TermResult, number: int, reach: float) -> Chart:
    """Bentley's coefficient-distribution-influence plot: three panels that share the levels and the years.

    The axis of influence goes `reach` to each side of 1.
    """
    places, names = list(range(len(term.groups))), [theme.plain(each.name) for each in term.groups]
    effects = [each.effect for each in term.groups]
    up, down = ([abs(e.effect * math.expm1(side * (e.se or 0))) for e in term.groups] for side in (2, -2))
    dots = {"type": "scatter", "mode": "markers", "marker": {"color": theme.ACCENT, "size": 7}, "name": ""}
    bars = {"array": theme.rounded(up), "arrayminus": theme.rounded(down), "width": 0, "thickness": 1.2}
    cells = [(at, year, share) for year, shares in term.shares.items() for at, share in enumerate(shares) if share]
    across, years, shares = map(list, zip(*cells, strict=True))
    widest = min(22, 330 / len(term.shares), max(9, 330 / len(places)))
    bubbles: dict[str, Any] = {"color": theme.tint(theme.ACCENT, 0.55), "line": {"width": 0}}
    bubbles["size"] = theme.rounded(widest * math.sqrt(share / max(shares)) for share in shares)
    traces: list[Trace] = [
        dots | {"x": places, "y": theme.rounded(effects), "error_y": bars, "yaxis": "y2", "text": names},
        dots | {"x": across, "y": years, "marker": bubbles, "customdata": shares, "text": [names[at] for at in across]},
        theme.line(theme.rounded(term.influence.values()), term.influence, "", 1, xaxis="x2"),  # type: ignore[arg-type]
    ]
    traces[2]["line"]["dash"] = "solid"
    hovers = "%{text}: <b>%{y:.2f}</b>", "%{text}, %{y}: <b>%{customdata:.0%}</b>", "%{y}: <b>%{x:.2f}</b>"
    grouped = 0 < len(term.groups) < len(term.levels)
    title = _("Levels in tenths, from the lowest effect") if grouped else ""
    if not (labelled := len(places) <= MOST_LABELS):
        title = _("{n} levels", n=len(places))
    figure = theme.figure(
        [trace | {"hovertemplate": hover} for trace, hover in zip(traces, hovers, strict=True)],
        theme.axis(
            title,
            domain=[0, 0.76],
            tickvals=places,
            ticktext=names,
            showticklabels=labelled,
            range=[-0.6, len(places) - 0.4],
        ),
        theme.year_axis(domain=[0, 0.66], showgrid=True),
        xaxis2=theme.axis(_("Influence"), domain=[0.8, 1], anchor="y", nticks=3, range=[1 - reach, 1 + reach]),
        yaxis2=theme.axis(_("Effect"), domain=[0.72, 1], anchor="x", nticks=5),
        shapes=[
            theme.rule(1) | {"yref": "y2", "x1": 0.76},
            theme.rule(1, vertical=True) | {"xref": "x2", "y1": 0.66},
        ],
        showlegend=False,
    )
    return Chart(
        f"influence-{number}",
        str(title_of(term.name)),
        _("The effect of each level, each year's records by level, and the influence that results."),
        figure,
        size="tall",
    )


def distributions(result: CpueResult) -> list[Chart]:
    """One for each term, numbered from 1. They share a scale of influence, so that a slight one looks slight."""
    reach = 1.1 * max([0.05, *(abs(value - 1) for term in result.terms for value in term.influence.values())])
    return [distribution(term, number, reach) for number, term in enumerate(result.terms, 1) if term.groups]


def diagnostics(result: CpueResult) -> list[Chart]:
    """The steps and the influences, if the model has any term."""
    return [steps(result), influences(result)] if result.terms else []


def charts(result: CpueResult) -> list[Chart]:
    """All of them."""
    beside = [models(result)] if len(result.models) > 1 else []
    return [index(result), *diagnostics(result), *beside, *distributions(result)]
