"""What can be said of a stock before any run, and the charts of a catch-only run."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from sqlalchemy.orm import Session

from app.charts import catch_only as charts
from app.charts import diagnostics
from app.charts.theme import Chart
from app.datasets import versions
from app.life_histories import service as life_histories
from app.science.catch_only import report
from app.science.catch_only.priors import Setup
from app.science.catch_only.result import CatchOnlyResult
from app.science.catch_only.settings import CatchOnlySettings, prepare
from app.science.suggestion import Suggestion, suggest
from app.stocks.models import Stock
from app.validation import parse

_DRAWN = ("end_depletion", "r", "k", "msy")


def setup(session: Session, stock: Stock, settings: Mapping[str, Any]) -> Setup:
    """The catches and priors that a catch-only run with these settings would use."""
    return prepare(versions.observations(session, stock).complete(), parse(CatchOnlySettings, settings))


def suggestion(session: Session, stock: Stock) -> Suggestion:
    """The method that the stock's data support, and the data that would help most."""
    known = bool(life_histories.get(session, stock).values())
    return suggest(versions.observations(session, stock), has_life_history=known)


def prior_charts(result: CatchOnlyResult) -> dict[str, Chart]:
    """How far the fit moved from its priors, by the charts' names."""
    names = report.labels(result)
    drawn = [charts.depletion(result), charts.rk_cloud(result)]
    drawn += [charts.influence(each, names[each.name]) for each in result.influence if each.name in _DRAWN]
    drawn += [charts.index_fit(result.series.year, result.index_fit)] if result.index_fit else []
    return {chart.name: chart for chart in drawn}


REPORT_CHARTS: dict[str, Callable[[Any], Sequence[Chart]]] = {
    "catch-only": lambda result: list(prior_charts(result).values()),
    "catch-only-sensitivity": lambda result: [charts.sensitivity(result), charts.sensitivity_of_msy(result)],
    "catch-only-retrospective": lambda result: [
        diagnostics.retrospective(result.retrospective, each) for each in ("b_over_bmsy", "f_over_fmsy")
    ],
}
