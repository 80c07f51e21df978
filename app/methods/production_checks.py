"""The retrospective analysis and the hindcast of a production run."""

from app.i18n import _
from app.science.method import Method
from app.science.production.peels import ChecksResult, ChecksSettings, assessment_of, run_checks, tables

METHOD = Method(
    name="production-checks",
    title=_("Retrospective and hindcast"),
    summary=_("Refits a production run without its last years, to see whether it is stable and can forecast."),
    settings=ChecksSettings,
    result=ChecksResult,
    check=assessment_of,
    run=run_checks,
    tables=tables,
    sentences=lambda result: result.notes,
    standalone=False,
)
