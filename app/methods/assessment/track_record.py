"""The record on real stocks in sentences, tables and a reliability plot."""

from typing import Any

from app.core.i18n import Text, _
from app.core.tables import Cell, Column, Table, percent
from app.methods.assessment.record import Arm, Score, Scored, record
from app.methods.assessment.results import AssessmentResult
from app.methods.charts import theme
from app.methods.charts.theme import Chart

ARMS: dict[Arm, Text] = {
    "index": _("With an abundance index"),
    "catch": _("With catches alone"),
    "real_index": _("With a real, independent index"),
}
_MODELS: dict[Scored, Text] = {
    "assessment": _("Cardume's answer"),
    "with_facts": _("The same, with two questions answered"),
    "uncorrected": _("The same model, uncorrected"),
    "production": _("Surplus production"),
    "catch-only": _("Catch-only assessment (CMSY++)"),
}
LIMITS = (
    _("A full assessment is not the truth. It is what a review panel accepted."),
    _("The scored index is the full assessment's biomass with 25% noise, which is better than a real CPUE."),
    _("Few stocks have a real, independent index. On those few, the answers were no better than a guess."),
    _(
        "The stocks are mostly temperate, large and managed. Weakly managed stocks are on average in worse shape, so "
        "“uncertain” is never drawn green, and catches alone never raise the catch."
    ),
    _("Only the last year's status and one year's advice were scored, and size data were not among the evidence."),
)


def sentence(arm: Arm) -> Text:
    """One arm's record in a line."""
    score = record().score(arm)
    return _(
        "{arm}, Cardume was tried on {n} real stocks that it had not seen. For {called} of them it said whether they "
        "were overfished, and {right} of those calls were right.",
        arm=ARMS[arm],
        n=score.stocks,
        called=percent(score.called),
        right=percent(score.called_right or 0.0),
    )


def sentence_for(result: AssessmentResult) -> Text:
    """The record of stocks with evidence like this one's."""
    if result.answer.sizes:
        return _("Cardume's record on real stocks was scored without sizes, so it does not cover this answer.")
    indexed = any(each.used and each.kind in ("survey", "cpue") for each in result.answer.evidence)
    if not indexed:
        return sentence("catch")
    return _("{record} Their indices were better than a real CPUE.", record=sentence("index"))


def table(arm: Arm) -> Table:
    """Every model that was scored on an arm. A sample's lines follow those of all its stocks."""
    scores = [each for each in record().scores if each.arm == arm]
    scores.sort(key=lambda each: (each.every, list(_MODELS).index(each.model)))
    shares = {
        "b_covered": _("95% interval held B/B_MSY"),
        "sure": _("At least 90% sure"),
        "sure_and_wrong": _("Sure and wrong"),
        "advice_over_1_5_limits": _("Advised over 1.5 times the limit"),
        "advice_under_a_third": _("Advised under a third of the limit"),
    }
    columns = [Column(_("Model"), "text"), Column(_("Stocks"), "integer"), Column(_("Error against a guess"), "ratio")]
    columns += [Column(title, "percent") for title in shares.values()]
    rows: list[list[Cell]] = [
        [_name(each), each.answered, each.brier_ratio, *(getattr(each, name) for name in shares)] for each in scores
    ]
    return Table(f"record_{arm}", ARMS[arm], columns, rows)


def _name(score: Score) -> Text:
    name = _MODELS[score.model]
    return name if score.every == 1 else _("{model}, on a sample", model=name)


def reliability(arm: Arm) -> Chart:
    """The share of stocks that were overfished, against the probability that was given."""
    perfect = {"color": theme.MUTED, "width": 1, "dash": "dot"}
    traces = [theme.line([0, 1], [0, 1], _("Right as often as it says"), line=perfect, hoverinfo="skip")]
    models: tuple[Scored, ...] = ("assessment", "uncorrected")
    for number, model in enumerate(models):
        bins = record().score(arm, model).reliability
        look: dict[str, Any] = {
            "mode": "lines+markers",
            "marker": {"size": [5 + 1.2 * each.stocks**0.5 for each in bins], "opacity": 1},
            "text": [_("Stocks: {n}", n=each.stocks) for each in bins],
        }
        forecast, observed = [each.forecast for each in bins], [each.observed for each in bins]
        traces.append(theme.line(forecast, observed, _MODELS[model], number, **look))
    share = {"range": [-0.04, 1.04], "tickformat": ".0%", "hoverformat": ".0%"}
    x, y = theme.axis(_("Chance given of being overfished"), **share), theme.axis(_("Were overfished"), **share)
    caption = _("Points above the dotted line are stocks in worse shape than was said. Larger points hold more stocks.")
    return Chart(f"reliability-{arm}", ARMS[arm], sentence(arm), theme.figure(traces, x, y), caption)
