"""The groups of a stored tag analysis."""

from app.charts import tagging as charts
from app.errors import InputError, NotFoundError
from app.i18n import Text, _, load_text
from app.runs import outcomes
from app.runs.models import Run
from app.science.tagging.results import Group, TaggingResult

METHOD = "tagging"
REPORT_CHARTS = {METHOD: lambda found: [charts.tag_map(found, found.groups["all"])]}


def result(run: Run) -> TaggingResult:
    """The result of a tag analysis; any other run is refused."""
    if run.method != METHOD:
        raise InputError(_("Run {id} ({method}) is not a tag analysis.", id=run.id, method=run.method))
    found: TaggingResult = outcomes.result(run)
    return found


def group(found: TaggingResult, key: str) -> Group:
    """The whole set, an experiment or a quarter."""
    if key not in found.groups:
        raise NotFoundError(_("The analysis has no group “{key}”.", key=key[:100]))
    return found.groups[key]


def meaning(run: Run) -> list[Text]:
    """What the whole set means, without the cost of loading every track."""
    return [load_text(sentence) for sentence in (run.result or {}).get("meaning", [])]
