"""The study of Feltrim and Dias (2025): the same procedures in each catch scenario, compared and judged together."""

from collections.abc import Iterator, Mapping
from statistics import fmean
from typing import Annotated, Any, Literal

from pydantic import Field, StringConstraints

from app.i18n import Text, _
from app.science.catches import Splice
from app.science.mse import tables
from app.science.mse.results import Evaluation, Tuning, Verdict
from app.science.mse.rules import METRIC_NAMES, Objective
from app.science.mse.settings import MseSettings
from app.science.mse.verdict import judge
from app.science.results import Result
from app.tables import Cell, Column, Table
from app.validation import Strict, setting

MAX_SCENARIOS = 12
ScenarioName = Annotated[str, StringConstraints(min_length=1, max_length=100)]
Anomaly = Literal["tac", "pnof", "p100", "aavy", "pmsy"]
ANOMALY_NAMES: dict[Anomaly, Text] = {
    "tac": _("TAC"),
    "pnof": METRIC_NAMES["pnof"],
    "p100": METRIC_NAMES["p100"],
    "aavy": METRIC_NAMES["aavy"],
    "pmsy": METRIC_NAMES["pmsy"],
}


class StudySettings(Strict):
    """A source named like a scenario is its assessment, which is then not run again."""

    method: Literal["catch-only", "production"] = setting(
        "catch-only",
        _("Assessment method"),
        labels={"catch-only": _("Catch only"), "production": _("Surplus production")},
    )
    settings: dict[str, Any] = setting({}, _("Settings of the assessment"), advanced=True)
    scenarios: dict[ScenarioName, Annotated[list[Splice], Field(min_length=1)]] = setting(
        {}, _("Catch scenarios"), _("By default the stock's own."), advanced=True, max_length=MAX_SCENARIOS
    )
    mse: MseSettings = setting(MseSettings(), _("Strategy evaluation"))


class StudyResult(Result):
    """Table 6 is each scenario's `ranking`, `tac` and `performance`; Figure 4 its `projections`."""

    scenarios: dict[str, Evaluation]
    failures: dict[str, list[Text]] = {}
    verdict: Verdict
    tuning: dict[str, Tuning] = {}
    # Figure 5: over all scenarios and procedures but the references, and each one's difference from that.
    means: dict[Anomaly, float]
    anomalies: dict[str, dict[str, dict[Anomaly, float]]]


def _cells(result: Evaluation) -> Iterator[tuple[str, dict[Anomaly, float]]]:
    for name, performance in result.performance.items():
        if result.procedures[name].sets != "reference":
            tac: dict[Anomaly, float] = {"tac": result.tac[name].median} if name in result.tac else {}
            yield name, tac | {key: performance[key] for key in ANOMALY_NAMES if key != "tac"}


def combine(
    scenarios: Mapping[str, Evaluation],
    failures: Mapping[str, list[Text]],
    objectives: list[Objective],
    tuning: Mapping[str, Tuning],
) -> StudyResult:
    """The verdict over all scenarios, and the anomalies."""
    cells = {scenario: dict(_cells(result)) for scenario, result in scenarios.items()}
    every = [cell for own in cells.values() for cell in own.values()]
    means = {key: fmean(found) for key in ANOMALY_NAMES if (found := [cell[key] for cell in every if key in cell])}
    return StudyResult(
        # An `MseResult` has a verdict of its own scenario alone, which would mislead here.
        scenarios={name: Evaluation(**dict(result)) for name, result in scenarios.items()},
        failures=dict(failures),
        verdict=judge(objectives, scenarios, list(failures)),
        tuning=dict(tuning),
        means=means,
        anomalies={
            scenario: {name: {key: value - means[key] for key, value in cell.items()} for name, cell in own.items()}
            for scenario, own in cells.items()
        },
    )


def study_tables(result: StudyResult) -> list[Table]:
    """The paper's Table 6, and the numbers behind its Figures 4 and 5."""
    scenario, procedure = Column(_("Scenario"), "text"), Column(_("Procedure"), "text")
    first = next(iter(result.scenarios.values()))
    anomalies: list[list[Cell]] = [
        [label, name, *(cell.get(key) for key in ANOMALY_NAMES)]
        for label, own in result.anomalies.items()
        for name, cell in own.items()
    ]
    return [
        Table(
            "performance",
            _("Procedures in each scenario, safest first"),
            [scenario, procedure, Column(_("TAC"), unit="t"), *tables.metric_columns()],
            [[label, *row] for label, each in result.scenarios.items() for row in tables.ranked_rows(each)],
            tables.metric_key(first),
        ),
        *([tables.robustness_table(result.scenarios, result.verdict.objectives)] if first.robustness else []),
        Table(
            "anomalies",
            _("Differences from the overall mean"),
            [scenario, procedure, Column(_("TAC"), unit="t")]
            + [Column(key.upper(), "ratio") for key in ANOMALY_NAMES if key != "tac"],
            anomalies,
            detail=True,
        ),
        Table(
            "projections",
            _("Projections"),
            [scenario, *tables.projection_columns()],
            [[label, *row] for label, each in result.scenarios.items() for row in tables.projection_rows(each)],
            detail=True,
        ),
    ]
