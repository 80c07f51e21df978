"""The `catch-only-retrospective` method: a catch-only run again, without its last years."""

from app.i18n import _
from app.science import stan
from app.science.catch_only import refits
from app.science.catch_only.result import RetrospectiveResult
from app.science.method import Method, Outcome
from app.science.retrospective import retrospective_table

METHOD = Method(
    name="catch-only-retrospective",
    title=_("Retrospective analysis"),
    summary=_("A catch-only run again, as it would have been made in each of the last years."),
    settings=refits.RetrospectiveSettings,
    result=RetrospectiveResult,
    check=refits.assessment,
    run=lambda job: Outcome(refits.peel(job), engine=stan.engine_name()),
    tables=lambda result: [retrospective_table(result.retrospective)],
    sentences=lambda result: [*(check.finding for check in result.checks), *result.notes],
    standalone=False,
)
