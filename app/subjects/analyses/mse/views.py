"""The parts of pages that show an evaluation, on the Strategies tab and on a run's own page alike."""

from collections.abc import Mapping

from sqlalchemy.orm import Session

from app.core.errors import NotFoundError
from app.core.i18n import Text, _
from app.core.tables import Table
from app.data.seasons import MONTHS
from app.methods.advice.titles import spelled_out
from app.methods.documents.measures import compliance
from app.methods.mse import charts, tables
from app.methods.mse.results import FIRST_YEARS, Measure, Measures, TacResult, Verdict
from app.methods.mse.rules import METRIC_NAMES
from app.methods.mse.study import StudyResult
from app.methods.mse.verdict import standing
from app.subjects.analyses.mse.answer import answer
from app.subjects.analyses.mse.service import Evaluated, assessment
from app.subjects.records.runs import due, outcomes
from app.subjects.records.runs.models import Run
from app.web.slots import Fragment


def results(
    session: Session, found: Evaluated, verdict: Verdict, editors: Mapping[str, Fragment] | None = None
) -> Fragment:
    """The answer, the ranking and the charts. The tab gives `editors`, the forms that sit among them."""
    every, first = list(found.scenarios.values()), found.first
    said = answer(found, verdict)
    outlooks = [outlook for each in every for outlook in each.outlooks()]
    status = assessment(session, found.run.stock)
    context = {
        "run": found.run,
        "found": found,
        "first": first,
        "verdict": verdict,
        "editors": editors or {},
        "metric_names": METRIC_NAMES,
        "tacs": {name: [each.tac[name] for each in every if name in each.tac] for name in first.procedures},
        "needs": _grouped({n: why for each in every for n, why in each.unavailable.items()} | verdict.needs),
        "adoptable": found.run.role == "main" and bool(first.history.real_catch),
        "advice": due.result(session, status).advice if status and first.history.real_catch else None,
        "due": due.this_due_year(),
        "measures": _measures(found, (editors or {}).get("measures")),
        "workings": _workings(found),
        "lowest_note": tables.LOWEST if len(outlooks) > 1 else "",
        "mc_error": max(
            error for each in outlooks for own in each.performance.values() for _key, error in own.mc_error
        ),
        "tables": {table.name: table for table in tables.performance_tables(found.scenarios, verdict)},
        "by_scenario": {name: standing([each]) for name, each in found.scenarios.items()} if len(every) > 1 else {},
        "references": {name: tables.reference_table(each) for name, each in found.scenarios.items()},
        "notes": list(dict.fromkeys(note for each in every for note in each.notes)),
        "trade_off": charts.trade_off(verdict, first.procedures),
        "histories": [charts.history(each.history, name) for name, each in found.scenarios.items()],
        "anomalies": charts.anomalies(found.result) if isinstance(found.result, StudyResult) and len(every) > 1 else [],
        "answer": said,
        "spelled_out": spelled_out,
        "projections": projections(found, said.shown, "", resized=True),
    }
    return Fragment("mse/results.html", context)


def _grouped(reasons: Mapping[str, Text]) -> dict[Text, list[str]]:
    return {why: [name for name, each in reasons.items() if each == why] for why in reasons.values()}


def _workings(found: Evaluated) -> dict[str, dict[str, Table]]:
    """ICES's calculations and the controls' effects, by title and scenario."""
    workings: dict[str, dict[str, Table]] = {}
    for scenario, each in found.scenarios.items():
        for table in [*tables.ices_tables(each), *([tables.effects_table(each)] if each.effects else [])]:
            workings.setdefault(table.title, {})[scenario] = table
    return workings


def _sizes(measures: Measures) -> list[float | None]:
    return list(dict.fromkeys(each.min_size for each in measures.grid))


def _measures(found: Evaluated, editor: Fragment | None) -> Fragment | None:
    """Those of the first scenario in full. The sliders start at the first size that does what the cut does."""
    if (measures := found.first.measures) is None:
        return None
    (scenario, _first), *others = found.scenarios.items()
    sizes, matching = _sizes(measures), measures.size.min_size if measures.size else None
    start = next((step for step, size in enumerate(sizes) if size and matching and size >= matching), len(sizes) // 2)
    context = {
        "run": found.run,
        "measures": measures,
        "compliance": compliance(measures),
        "first_years": min(FIRST_YEARS, len(found.first.years)),
        "closed": [MONTHS[month] for month in measures.closure.closed_months] if measures.closure else [],
        "scenario": scenario if others else "",
        "others": {
            name: tables.measures_table(each.measures)
            for name, each in found.scenarios.items()
            if others and each.measures
        },
        "sizes": sizes,
        "start": start,
        "most_months": max((len(each.closed_months) for each in measures.grid), default=0),
        "tried": measure(found, start, 0) if sizes else None,
        "editor": editor,
    }
    return Fragment("mse/measures.html", context)


def measure(found: Evaluated, size_step: int, months: int) -> Fragment:
    """One minimum size with one closed season. Each was simulated in the run, so a slider waits for no simulation."""
    measures = found.first.measures
    steps = {size: step for step, size in enumerate(_sizes(measures))} if measures else {}
    grid = {(steps[each.min_size], len(each.closed_months)): each for each in measures.grid} if measures else {}
    if measures is None or (tried := grid.get((size_step, months))) is None:
        raise NotFoundError(_("Run {id} did not try such a measure.", id=found.run.id))
    context = {"run": found.run, "measure": tried, "cut": measures.cut, "title": _title(tried)}
    return Fragment("mse/measure.html", context | {"chart": charts.landings(measures, tried, found.first.years)})


def _title(tried: Measure) -> Text:
    parts = [_("Minimum size of {size:g} cm", size=tried.min_size) if tried.min_size else _("No new minimum size")]
    if tried.closed_months:
        parts.append(_("also closed in {months}", months=[MONTHS[month] for month in tried.closed_months]))
    return _("{parts}", parts=parts)


def projections(found: Evaluated, procedure: str, scenario: str, *, resized: bool) -> Fragment:
    """The three bands of one procedure, or with no name of all, in one scenario."""
    evaluation = found.scenarios.get(scenario) if scenario else found.first
    if evaluation is None or (procedure and procedure not in evaluation.procedures):
        raise NotFoundError(_("Run {id} has no such scenario or procedure.", id=found.run.id))
    outlook = evaluation.resized if resized and evaluation.resized else evaluation
    names = [procedure] if procedure else list(standing([evaluation]))
    rows = charts.bands({name: outlook.projections[name] for name in names}, evaluation.years)
    return Fragment("mse/projections.html", {"rows": rows, "procedures": evaluation.procedures})


def limits(run: Run) -> Fragment:
    """The page of a `tac` run."""
    result: TacResult = outcomes.result(run)
    context = {"run": run, "result": result, "tables": tables.tac_tables(result)}
    return Fragment("mse/limits.html", context | {"chart": charts.limits(result) if result.tac else None})
