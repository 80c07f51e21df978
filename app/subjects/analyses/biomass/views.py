"""The parts of pages that every biomass assessment shares, whichever method made it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from sqlalchemy.orm import Session

from app.methods.advice import years
from app.methods.biomass import charts as biomass
from app.methods.biomass import kobe
from app.methods.biomass import report as biomass_report
from app.methods.biomass.advice import Advice
from app.methods.biomass.result import BiomassResult, TacRow
from app.methods.charts.theme import Chart
from app.methods.ensemble import pooling as ensemble
from app.science.assessment.advice import AssessmentAdvice
from app.subjects.analyses.biomass import service
from app.subjects.records.runs import due, outcomes
from app.subjects.records.runs.models import Run
from app.subjects.subject import Hook, hooks
from app.web.slots import CachedFragment, Fragment


@dataclass(frozen=True)
class Parts:
    """What a method adds to the answer: a line on trust, a card beside the recommended catch, and one at the end."""

    trust: Fragment | None = None
    beside: Fragment | None = None
    after: Fragment | None = None
    chart: Chart | None = None


@dataclass(frozen=True)
class AnswerParts(Hook):
    """`view` is told whether it is for the stock's overview."""

    method: str
    view: Callable[[Session, Run, bool], Parts]


def assessment(
    session: Session, run: Run, *, details: Sequence[Fragment | CachedFragment] = (), overview: bool = False
) -> Fragment:
    """A run's page, with the method's `details`; or for the `overview` only the answer, which `figures` follows."""
    result = service.current(session, run)
    own = (hook.view for hook in hooks(AnswerParts) if hook.method == run.method and run.headline)
    age = years.age_caution(result, due.this_due_year())
    context = {
        "run": run,
        "result": result,
        "headline": outcomes.headline(run),
        "provisos": years.provisos(result.advice),
        "age": age,
        "past": age and result.advice.first_tac_year < due.today().year,
        "parts": next((view(session, run, overview) for view in own), Parts()),
        "checklist": service.checklist(session, run, result.checks),
    }
    if overview:
        return Fragment("biomass/overview.html", context)
    rest = {
        "details": details,
        "estimates": biomass_report.tables(result)[0],
        "findings": _findings(session, run, result, folded=False),
    }
    return Fragment("biomass/assessment.html", context | rest)


def figures(session: Session, run: Run) -> Fragment:
    """The estimates and the main charts for the overview, with the catch options folded away."""
    findings = _findings(session, run, service.current(session, run), folded=True)
    return Fragment("biomass/figures.html", {"findings": findings})


def _findings(session: Session, run: Run, result: BiomassResult, *, folded: bool) -> CachedFragment:
    advice = result.advice

    def context() -> dict[str, object]:
        row = years.recommended_projection(outcomes.outcome(session, run), advice)
        ratios: tuple[biomass.Ratio, ...] = ("b_over_bmsy", "y_over_msy", "f_over_fmsy")
        return {
            "run": run,
            "result": result,
            "folded": folded,
            "has_target": not isinstance(advice, AssessmentAdvice),
            "other_rules": years.other_rules(advice),
            "tables": {table.name: table for table in biomass_report.tables(result)},
            "charts": [kobe.kobe(result), *(biomass.ratio_band(result, ratio) for ratio in ratios)],
            "what_if": what_if(result, row, advice),
        }

    shown = (advice.first_tac_year, advice.limit, advice.adopted and advice.adopted.rule, folded)
    return CachedFragment("biomass/findings.html", run, context, shown)


def what_if(result: BiomassResult, row: TacRow, advice: Advice) -> Fragment:
    """What one catch would lead to."""
    context = {
        "row": row,
        "advice": advice,
        "has_target": not isinstance(advice, AssessmentAdvice),
        "at": row.years.index(advice.target_year),
        "sentences": years.advice_sentences(advice),
        "charts": [biomass.projection(result, row), biomass.chances(row, advice.target_probability)],
    }
    return Fragment("biomass/what_if.html", context)


def side_by_side(results: Mapping[str, BiomassResult]) -> Fragment:
    """Several results in one table and one set of charts. One that did not converge is named, and not drawn."""
    sound = {label: result for label, result in results.items() if result.diagnostics.converged}
    context = {
        "results": results,
        "status_name": biomass_report.status_name,
        "quantities": biomass_report.QUANTITIES,
        "charts": overlaid(sound) if sound else [],
    }
    return Fragment("biomass/side_by_side.html", context)


def pooled(session: Session, run: Run) -> Fragment:
    """An ensemble, then its members with their own checklists, which pooling does not repair."""
    result = outcomes.result(run)
    sources = {link.name: link.source for link in outcomes.links(session, run)}
    context = {
        "run": run,
        "result": result,
        "table": next(table for table in ensemble.tables(result) if table.name == "members"),
        "members": [(name, each, service.checklist(session, each)) for name, each in sources.items()],
        "charts": overlaid({member.label: member for member in result.members}),
    }
    return assessment(session, run, details=[Fragment("biomass/ensemble.html", context)])


def overlaid(results: Mapping[str, biomass.Assessed]) -> list[Chart]:
    """Several results on one Kobe plot, and on one chart of each ratio."""
    return [kobe.kobe_of_runs(results), *(biomass.ratio_of_runs(results, ratio) for ratio in biomass.RATIOS)]
