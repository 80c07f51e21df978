"""`tac`: the catch limit that each management procedure gives today."""

from app.core.i18n import Text, _
from app.methods.base import Job, Method, Outcome
from app.methods.mse import tac
from app.methods.mse.assessment import assessment_of
from app.methods.mse.procedures import REFERENCES
from app.methods.mse.results import TacResult
from app.methods.mse.settings import TacSettings
from app.methods.mse.tables import tac_tables


def _run(job: Job[TacSettings]) -> Outcome[TacResult]:
    return tac.limits(job.settings, job.data, assessment_of(job.sources), job.seed)


def _sentences(result: TacResult) -> list[Text]:
    if not result.tac:
        return [_("None of the procedures has the inputs that it needs."), *result.warnings]
    caution = _("These are the values of formulas. A strategy evaluation shows which of them keep the stock safe.")
    return [*result.warnings, caution, *result.notes]


METHOD = Method(
    name="tac",
    title=_("Catch limits by procedure"),
    summary=_("Applies each management procedure to the real data, for next year's catch limit."),
    settings=TacSettings,
    result=TacResult,
    run=_run,
    tables=tac_tables,
    needs=[["catch"]],
    check=lambda job: tac.gather(job.settings, job.data, assessment_of(job.sources)),
    sentences=_sentences,
    references=REFERENCES,
)
