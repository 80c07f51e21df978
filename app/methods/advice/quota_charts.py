"""Landings against the TAC: within one year, and through the years."""

from collections.abc import Sequence

from app.core.i18n import _
from app.methods.advice.decisions import AdviceYear
from app.methods.advice.quota import Quota, month_name, sentences
from app.methods.charts import theme
from app.methods.charts.theme import Chart

_TONNES = "%{x}: <b>%{y:,.4~r} t</b>"


def quota_by_month(quota: Quota) -> Chart:
    """Each month's landings, their running total, and its expected course."""
    names = [month_name(each.month, "abbreviated") for each in quota.months]
    landed = theme.rounded(each.landed for each in quota.months)
    totals = [each.cumulative for each in quota.months]
    traces = [
        {"type": "bar", "x": names, "y": landed, "name": _("In the month"), "hovertemplate": _TONNES}
        | {"marker": {"color": theme.tint(theme.ACCENT, 0.3)}},
        theme.line([], totals, _("By the month's end"), mode="lines+markers", hovertemplate=_TONNES) | {"x": names},
    ]
    expected = [each.expected for each in quota.months]
    if any(expected):
        start = next(at for at, value in enumerate(expected) if value is not None) - 1
        if start >= 0:
            expected[start] = totals[start]
        traces.append(theme.line([], expected, _("Expected"), 1, hovertemplate=_TONNES) | {"x": names})
    limit = {"color": theme.INK, "width": 1.4, "dash": "dot"}
    traces.append(theme.line([], [quota.tac] * 12, _("TAC"), line=limit, hovertemplate=_TONNES) | {"x": names})
    if quota.closing_share < 1:
        look = {"line": {"color": theme.MUTED, "width": 1.4, "dash": "dash"}, "hovertemplate": _TONNES}
        traces.append(theme.line([], [quota.closes_at] * 12, _("Closure")) | {"x": names, **look})
    x, y = theme.axis(type="category", showgrid=False), theme.axis(_("Tonnes"), rangemode="tozero")
    title = _("Landings in {year} against the TAC", year=quota.name)
    return Chart("quota", title, " ".join(map(str, sentences(quota))), theme.figure(traces, x, y))


def advice_record(record: Sequence[AdviceYear]) -> Chart:
    """Catches as bars, with the TAC and the advice of each year that has them."""
    traces = []
    for whole, name, opacity in ((True, _("Catch"), 0.55), (False, _("Catch so far"), 0.22)):
        if shown := [each for each in record if each.catch is not None and each.complete == whole]:
            bars = {"x": [each.year for each in shown], "y": theme.rounded(each.catch for each in shown)}
            look = {"marker": {"color": theme.tint(theme.ACCENT, opacity)}, "hovertemplate": _TONNES}
            traces.append({"type": "bar", "name": name, **bars, **look})
    marks = (("tac", _("TAC"), "square", theme.INK, 10), ("advised", _("Advised"), "diamond", theme.colour(1), 9))
    for key, name, symbol, shade, size in marks:
        if points := {each.year: value for each in record if (value := getattr(each, key)) is not None}:
            marker = {"symbol": symbol, "color": shade, "size": size, "line": {"color": "#fff", "width": 1}}
            where = {"x": list(points), "y": list(points.values()), "hovertemplate": _TONNES, "cliponaxis": False}
            traces.append({"type": "scatter", "mode": "markers", "name": name, "marker": marker, **where})
    decided = any(each.tac is not None for each in record)
    x = theme.year_axis(**({"dtick": 1} if record[-1].year - record[0].year < 8 else {}))
    figure = theme.figure(traces, x, theme.axis(_("Tonnes"), rangemode="tozero"), barmode="overlay", showlegend=decided)
    title = _("Advice, TAC and catch") if decided else _("Catch")
    alt = _("{title}, in tonnes, from {first} to {last}.", title=title, first=record[0].year, last=record[-1].year)
    return Chart("advice-record" if decided else "catch", title, alt, figure)
