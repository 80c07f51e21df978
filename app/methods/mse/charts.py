"""Management procedures: safety against yield, their projections, the simulated history, and catch limits."""

from collections.abc import Mapping, Sequence

from app.core.i18n import _
from app.methods.charts import labels, theme
from app.methods.charts.theme import Chart
from app.methods.mse.procedures import OWN
from app.methods.mse.results import Described, Measure, Measures, MseResult, Past, TacResult, Verdict
from app.methods.mse.study import ANOMALY_NAMES, StudyResult
from app.methods.mse.tables import PATH_NAMES
from app.science.mse.results import Projection

_PATH_TITLES = {"y_over_msy": _("Catch"), "b_over_bmsy": _("Spawning biomass"), "f_over_fmsy": _("Fishing pressure")}
# A collapsing stock's F is many times F_MSY, which would flatten every other line.
_HIGHEST_RATIO = 4.0
_FAINT = "#74858d"
_PATTERNS = ("", "/", ".", "x", "\\", "+")


def trade_off(verdict: Verdict, procedures: Mapping[str, Described]) -> Chart:
    """Each procedure's safety and yield. A line joins those that no other beats on both."""
    points = {name: (each.pnof, each.pmsy) for name, each in verdict.standing.items()}
    xs, ys = zip(*points.values(), strict=True)
    floors = [each.at_least for each in verdict.objectives if each.metric == "pnof"]
    x_range, y_range = [min(*xs, *floors, 0.9) - 0.14, 1.16], [min(ys) - 0.07, max(ys) + 0.07]
    named = [*verdict.frontier, verdict.recommended or "", OWN]
    wanted = [
        labels.Label(name, x, y, "top right" if name in named else "middle left", required=name in named)
        for name, (x, y) in points.items()
    ]
    places = {name: side for name, side in zip(points, labels.sides(wanted, x_range, y_range), strict=True) if side}

    def markers(names: Sequence[str], title: str, symbol: str, colour: str) -> theme.Trace:
        return {
            "type": "scatter",
            "mode": "markers+text",
            "name": title,
            "x": theme.rounded(points[name][0] for name in names),
            "y": theme.rounded(points[name][1] for name in names),
            "text": [f" {theme.plain(name)} " if name in places else "" for name in names],
            "hovertext": [theme.plain(name) for name in names],
            "textposition": [places.get(name, "top center") for name in names],
            "textfont": {"size": 11, "color": theme.INK},
            "marker": {"symbol": symbol, "size": 10, "color": colour, "line": {"width": 1.5, "color": colour}},
            "hovertemplate": "<b>%{hovertext}</b>: %{x:.0%}, %{y:.0%}<extra></extra>",
            "cliponaxis": False,
        }

    references = [name for name in points if procedures[name].sets == "reference"]
    lacking = [name for name in points if name in verdict.needs]
    beaten = [name for name in points if name not in (*verdict.frontier, *references, *lacking)]
    best = markers(verdict.frontier, _("Unbeaten on both"), "diamond", theme.ACCENT)
    traces = [
        best | {"mode": "lines+markers+text", "line": {"color": theme.tint(theme.ACCENT, 0.35), "width": 1.5}},
        markers(beaten, _("Beaten by another"), "circle-open", theme.MUTED),
        markers(lacking, _("Needs other data"), "square-open", _FAINT) | {"textfont": {"size": 11, "color": _FAINT}},
        markers(references, _("Reference"), "x-thin", theme.MUTED),
    ]
    if verdict.recommended:
        ring = {"symbol": "circle-open", "size": 22, "color": theme.QUADRANTS["green"], "line": {"width": 2}}
        traces.append(markers([verdict.recommended], _("Recommended"), "", "") | {"mode": "markers", "marker": ring})
    figure = theme.figure(
        [trace for trace in traces if trace["x"]],
        theme.axis(_("Chance of no overfishing"), tickformat=".0%", range=x_range, tickvals=[0, 0.2, 0.4, 0.6, 0.8, 1]),
        theme.axis(_("Yield over MSY"), tickformat=".0%", range=y_range),
        shapes=[theme.rule(floor, vertical=True) for floor in floors],
        showlegend=True,
    )
    alt = _("Safety against yield. No other procedure beats these on both: {names}.", names=verdict.frontier)
    caption = _("Up and to the right is better. The dashed line is the objective.") if floors else ""
    return Chart("trade-off", _("Safety against yield"), alt, figure, caption, "tall")


def landings(measures: Measures, tried: Measure, years: Sequence[int]) -> Chart:
    """What a measure costs and gives back year by year, beside the cut."""
    lines = {_("This measure"): tried, _("{cut:.0%} less effort", cut=measures.assumed.cut): measures.cut}
    traces = [
        theme.line(years, [share - 1 for share in each.landings], name, number, hovertemplate="%{x}: <b>%{y:+.0%}</b>")
        for number, (name, each) in enumerate(lines.items())
    ]
    y = theme.axis(tickformat=".0%", rangemode="tozero")
    alt = _(
        "Landings against those with no change: {first:+z.0%} in the first years, and {later:+z.0%} in the long run.",
        first=tried.first_landings - 1,
        later=tried.later_landings - 1,
    )
    figure = theme.figure(traces, theme.year_axis(), y, shapes=[theme.rule(0)])
    return Chart("landings", _("Landings against no change"), alt, figure, size="small")


def bands(projections: Mapping[str, Projection], years: Sequence[int]) -> dict[str, list[Chart]]:
    """Three charts for each procedure, on axes that all the procedures share."""
    tops = {
        key: min(max(1.2, *(max(getattr(each, key).upper) for each in projections.values())), _HIGHEST_RATIO)
        for key in PATH_NAMES
    }

    def chart(name: str, key: str) -> Chart:
        values = getattr(projections[name], key)
        y = theme.axis(PATH_NAMES[key], range=[0, 1.05 * max(tops[key], *values.median)])
        figure = theme.figure(theme.band(years, values), theme.year_axis(), y, shapes=[theme.rule(1)], showlegend=False)
        alt = _(
            "{quantity} under {name}. Its median goes from {first:.2f} to {last:.2f}.",
            quantity=PATH_NAMES[key],
            name=name,
            first=values.median[0],
            last=values.median[-1],
        )
        return Chart(key, _PATH_TITLES[key], alt, figure, size="small")

    return {name: [chart(name, key) for key in PATH_NAMES] for name in projections}


def history(past: Past, scenario: str) -> Chart:
    """The operating model's catches, against the real ones where there are any."""
    traces = theme.band(past.year, past.catch, _("Simulated"), digits=",.3~r")
    if past.resized_catch:
        traces.append(theme.line(past.year, past.resized_catch.median, _("Simulated, resized"), 1))
    if past.real_catch:
        traces.append(theme.dots(past.year, past.real_catch, _("Real"), size=5))
    y = theme.axis(_("Catch (t)") if past.real_catch else _("Catch over unfished biomass"), rangemode="tozero")
    title = _("Simulated and real catches") if past.real_catch else _("Simulated catches")
    caption = _("The band holds 95% of simulations.")
    if past.catch_ratio:
        caption = _(
            "The simulated total is {ratio:.0%} of the real one. The band holds 95% of simulations.",
            ratio=past.catch_ratio.median,
        )
    named = _("{title}, in the scenario “{name}”", title=title, name=scenario) if scenario else title
    return Chart("history", named, caption, theme.figure(traces, theme.year_axis(), y), caption, "tall")


def anomalies(result: StudyResult) -> list[Chart]:
    """Figure 5 of Feltrim and Dias (2025): each TAC and metric less its overall mean."""
    found = []
    for key, mean in result.means.items():
        traces = []
        for number, (scenario, cells) in enumerate(result.anomalies.items()):
            names = [name for name in result.verdict.standing if key in cells.get(name, {})]
            pattern = {"shape": _PATTERNS[number % len(_PATTERNS)], "size": 5, "fillmode": "overlay"}
            look = {"color": theme.colour(number), "pattern": pattern}
            values = {"x": [theme.plain(name) for name in names], "y": theme.rounded(cells[n][key] for n in names)}
            traces.append({"type": "bar", "name": theme.plain(scenario), "marker": look, **values})
        digits = ",.3~r" if key == "tac" else ".0%"
        y = theme.axis(_("Tonnes") if key == "tac" else "", tickformat=digits, hoverformat=digits, zeroline=True)
        figure = theme.figure(traces, theme.axis(type="category", tickangle=-45), y, barmode="group")
        caption = _("The overall mean is {mean:.0%}.", mean=mean)
        if key == "tac":
            caption = _("The overall mean is {mean:,.0f} t.", mean=mean)
        alt = _("Each procedure's difference from the overall mean, by scenario.")
        found.append(Chart(f"anomaly-{key}", ANOMALY_NAMES[key], alt, figure, caption))
    return found


def for_report(result: MseResult | StudyResult) -> list[Chart]:
    """The trade-off and each simulated history."""
    scenarios = result.scenarios if isinstance(result, StudyResult) else {"": result}
    procedures = next(iter(scenarios.values())).procedures
    return [trade_off(result.verdict, procedures), *(history(each.history, name) for name, each in scenarios.items())]


def limits(result: TacResult) -> Chart:
    """Each procedure's TAC with its interval, against the last catch."""
    ordered = sorted(result.tac.items(), key=lambda pair: pair[1].median)
    errors = {
        "array": theme.rounded(tac.upper - tac.median for _name, tac in ordered),
        "arrayminus": theme.rounded(tac.median - tac.lower for _name, tac in ordered),
    }
    trace = {
        "type": "scatter",
        "mode": "markers",
        "name": _("TAC"),
        "x": theme.rounded(tac.median for _name, tac in ordered),
        "y": [theme.plain(name) for name, _tac in ordered],
        "error_x": {"color": theme.tint(theme.ACCENT, 0.5), "width": 0, "thickness": 3, **errors},
        "marker": {"color": theme.ACCENT, "size": 9},
    }
    x, y = theme.axis(_("TAC (t)"), rangemode="tozero"), theme.axis(type="category", dtick=1)
    figure = theme.figure([trace], x, y, shapes=[theme.rule(result.last_catch, vertical=True)])
    caption = _("Medians and 95% intervals. The dashed line is the catch of {year}.", year=result.year - 1)
    return Chart("limits", _("Catch limits for {year}", year=result.year), caption, figure, caption, "tall")
