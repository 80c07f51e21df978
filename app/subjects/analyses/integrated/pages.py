"""The run page of the age-structured model."""

from sqlalchemy.orm import Session

from app.methods.integrated import charts, report
from app.methods.integrated.results import IntegratedResult
from app.subjects.analyses.biomass import views
from app.subjects.records.runs import outcomes
from app.subjects.records.runs.models import Run
from app.web.slots import CachedFragment, Fragment


def result_view(db: Session, run: Run) -> Fragment:
    """The fits are shown even for a run that did not converge, since they often say why."""
    result: IntegratedResult = outcomes.result(run)

    def context() -> dict[str, object]:
        return {
            "run": run,
            "result": result,
            "tables": {table.name: table for table in report.tables(result)},
            "stock_charts": charts.stock_charts(result),
            "fit_charts": charts.fit_charts(result),
            "pulls": charts.pull_chart(result),
        }

    details = CachedFragment("integrated/details.html", run, context)
    if result.provisional:
        first = report.provisional_sentence(result)
        return Fragment("integrated/provisional.html", {"sentence": first, "result": result, "details": details})
    return views.assessment(db, run, details=[details])
