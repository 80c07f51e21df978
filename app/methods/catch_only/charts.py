"""The priors of a catch-only assessment, and how far the fit moved from them."""

from collections.abc import Sequence

from app.core.i18n import _
from app.methods.biomass.diagnostics import prior_and_posterior
from app.methods.catch_only import report
from app.methods.catch_only.result import CatchOnlyResult, SensitivityResult
from app.methods.charts import theme
from app.methods.charts.theme import Chart, Trace
from app.science.catch_only.priors import Priors
from app.science.catch_only.summary import IndexFit, Influence
from app.science.results import Estimate

_PRIOR = theme.colour(1)


def _ranges(priors: Priors, years: Sequence[int], **options: object) -> list[Trace]:
    """The three depletion ranges as upright bars, hollow where they are defaults."""
    traces: list[Trace] = []
    moments = {"start": years[0], "intermediate": priors.intermediate_year, "end": years[-1]}
    for (moment, year), (low, high) in zip(moments.items(), priors.depletions(), strict=True):
        guessed = f"{moment}_depletion" in priors.defaults
        name = _("Range guessed from the catches") if guessed else _("Range you gave")
        traces.append(
            {
                "type": "scatter",
                "mode": "lines+markers",
                "x": [year, year],
                "y": theme.rounded([low, min(high, 1)]),
                "name": name,
                "legendgroup": str(guessed),
                "showlegend": all(each["name"] != name for each in traces),
                "line": {"color": _PRIOR, "width": 2.5 if guessed else 5, "dash": "dot" if guessed else "solid"},
                "marker": {"symbol": "line-ew-open", "size": 13, "color": _PRIOR, "line": {"width": 2.5}},
                "hovertemplate": "%{x}: <b>%{y:.0%}</b><extra></extra>",
                "cliponaxis": False,
                **options,
            }
        )
    return traces


def _share_axis(**options: object) -> dict[str, object]:
    return theme.axis(_("Share of unfished biomass"), range=[0, 1.1], tickformat=".0%", **options)


def priors_on_catches(
    years: Sequence[int], reported: Sequence[float], smoothed: Sequence[float], priors: Priors
) -> Chart:
    """What the model will be told, before it runs."""
    hover = "%{x}: <b>%{y:,.4r} t</b><extra></extra>"
    bars = {"type": "bar", "x": list(years), "y": theme.rounded(reported), "name": _("Catch"), "hovertemplate": hover}
    traces = [
        bars | {"marker": {"color": theme.tint(theme.ACCENT, 0.22)}},
        theme.line(years, smoothed, _("Smoothed"), hovertemplate=hover),
        *_ranges(priors, years, yaxis="y2"),
    ]
    figure = theme.figure(
        traces,
        theme.year_axis(range=[years[0] - 1.5, years[-1] + 1.5]),
        theme.axis(_("Catch (t)"), range=[0, 1.1 * max(reported)]),
        yaxis2=_share_axis(overlaying="y", side="right", showgrid=False, color=_PRIOR, tickmode="linear", dtick=0.2),
    )
    caption = _("The three orange ranges are the share of the unfished stock that the model will assume (right axis).")
    return Chart("priors", _("Your answers on the catch history"), caption, figure, caption)


def depletion(result: CatchOnlyResult) -> Chart:
    """The estimated path through the three ranges."""
    years = result.series.year
    traces = [*theme.band(years, result.series.depletion, _("Estimate"), digits=".0%"), *_ranges(result.priors, years)]
    x = theme.year_axis(range=[years[0] - 1.5, years[-1] + 1.5])
    figure = theme.figure(traces, x, _share_axis(), shapes=[theme.rule(0.5)])
    caption = _("The median and 95% interval, and the three prior ranges. Under the dashed line is overfished.")
    return Chart("depletion", _("The stock's path through its priors"), caption, figure, caption)


def influence(each: Influence, label: str) -> Chart:
    """One quantity before and after the fit."""
    caption = _("Prior and posterior overlap by {overlap:.0%}.", overlap=each.overlap)
    return prior_and_posterior(f"prior-{each.name}", label, each.posterior_density, each.prior_density, caption=caption)


def rk_cloud(result: CatchOnlyResult) -> Chart:
    """The pairs of r and k that the catches leave possible, among those of the prior."""
    cloud, r, k = result.rk_cloud, result.estimates.r.median, result.estimates.k.median

    def points(x: Sequence[float], y: Sequence[float], name: str, **marker: object) -> Trace:
        hover = "r %{x:.3f}<br>k %{y:,.3r} t<extra></extra>"
        return theme.dots(x, y, name, **marker) | {"hovertemplate": hover}

    traces = [
        points(cloud.prior_r, cloud.prior_k, _("Prior"), size=5, color=theme.tint(_PRIOR, 0.4), symbol="circle-open"),
        points(cloud.r, cloud.k, _("Posterior"), size=5, color=theme.tint(theme.ACCENT, 0.5)),
        points([r], [k], _("Median"), size=12, color=theme.INK, symbol="diamond", line={"color": "#fff", "width": 2}),
    ]
    logarithmic = {"type": "log", "dtick": "D2", "minorloglabels": "complete"}
    x, y = theme.axis(_("Growth rate, r"), **logarithmic), theme.axis(_("Unfished biomass, k (t)"), **logarithmic)
    caption = _("A small, fast stock and a large, slow one give the same catches. So MSY is surer than r or k.")
    return Chart("rk", _("The r–k cloud"), caption, theme.figure(traces, x, y, hovermode="closest"), caption)


def _against_assumption(result: SensitivityResult, quantity: str, digits: str) -> list[Trace]:
    traces = []
    for own, name, symbol in ((False, _("Other answers"), "circle"), (True, _("This assessment"), "diamond")):
        kept = [each for each in result.alternatives if each.status and each.own == own]
        found: list[Estimate] = [getattr(each, quantity) for each in kept]
        above, below = [each.upper - each.median for each in found], [each.median - each.lower for each in found]
        shade = theme.INK if own else theme.ACCENT
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "x": theme.rounded(sum(each.end_depletion) / 2 for each in kept),
                "y": theme.rounded(each.median for each in found),
                "error_y": {
                    "array": theme.rounded(above),
                    "arrayminus": theme.rounded(below),
                    "color": shade,
                    "width": 0,
                },
                "name": name,
                "marker": {"size": 11, "symbol": symbol, "color": shade},
                "hovertemplate": f"%{{x:.0%}} → <b>%{{y:{digits}}}</b><extra></extra>",
            }
        )
    return traces


def _assumed_axis() -> dict[str, object]:
    return theme.axis(_("Middle of the range assumed for the last year"), range=[0, 1], tickformat=".0%")


def sensitivity(result: SensitivityResult) -> Chart:
    """The estimate of the last year against what was assumed for it."""
    same = theme.line([0, 1], [0, 1], _("Estimate equals assumption"), 1, hoverinfo="skip", showlegend=False)
    y = theme.axis(_("Estimated share of unfished"), range=[0, 1], tickformat=".0%")
    figure = theme.figure([same, *_against_assumption(result, "depletion", ".0%")], _assumed_axis(), y)
    caption = _("The closer the points follow the dashed line, the more the status repeats the assumption.")
    return Chart("sensitivity", _("The stock, if you had assumed otherwise"), caption, figure, caption)


def sensitivity_of_msy(result: SensitivityResult) -> Chart:
    """MSY against what was assumed for the last year."""
    y = theme.axis(_("MSY (t)"), rangemode="tozero")
    figure = theme.figure(_against_assumption(result, "msy", ",.3r"), _assumed_axis(), y)
    caption = _("Medians with 95% intervals.")
    return Chart("sensitivity-msy", _("MSY, if you had assumed otherwise"), caption, figure, caption)


def index_fit(years: Sequence[int], fit: IndexFit) -> Chart:
    """The index against the model."""
    traces = [
        *theme.band(years, fit.fitted, _("Model"), digits=",.3r"),
        theme.dots(fit.year, fit.observed, theme.plain(fit.name)),
    ]
    caption = _("The points are the index. The band is the model's median and 95% interval.")
    figure = theme.figure(traces, theme.year_axis(), theme.axis(_("Index"), rangemode="tozero"))
    return Chart("index-fit", _("Fit to the index"), caption, figure, caption)


_DRAWN = ("end_depletion", "r", "k", "msy")


def prior_charts(result: CatchOnlyResult) -> dict[str, Chart]:
    """How far the fit moved from its priors, by the charts' names."""
    names = report.labels(result)
    drawn = [depletion(result), rk_cloud(result)]
    drawn += [influence(each, names[each.name]) for each in result.influence if each.name in _DRAWN]
    drawn += [index_fit(result.series.year, result.index_fit)] if result.index_fit else []
    return {chart.name: chart for chart in drawn}
