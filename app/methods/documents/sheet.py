"""The two-page advice sheet.

The first page gives the advice, the status and how far to trust them. The second gives the other catches and the
measures that were tried, what was assumed, and what would make the answer surer.
"""

from collections.abc import Iterator
from dataclasses import replace

from app.core.i18n import Text, _
from app.core.tables import Table
from app.methods.assessment import charts as assessment_charts
from app.methods.assessment.results import AssessmentResult
from app.methods.biomass.result import BiomassResult
from app.methods.documents import answer, measures, pdf
from app.methods.documents.dossier import Analysis, Dossier, compiled, head, sources
from app.methods.documents.pdf import Block

_RECORD_YEARS = 5
# What the second page holds of a method's own tables, and of any one of them.
_ROWS, _ROWS_EACH = 30, 12


def advice_sheet(dossier: Dossier) -> bytes:
    """The sheet as a PDF of exactly two pages."""
    kind = _("Advice sheet")
    return compiled(dossier, kind, [pdf.page(_first_page(dossier, kind)), pdf.page(_second_page(dossier))])


def _first_page(dossier: Dossier, kind: Text) -> Iterator[Block]:
    yield head(dossier, kind)
    yield from answer.verdict(dossier)
    result = dossier.analysis.biomass
    charts = answer.main_charts(dossier)[: 2 if result else 4]
    # Until there are decisions to draw beside the catches, the recommended catch takes their place.
    if charts and isinstance(result, AssessmentResult) and all(each.tac is None for each in dossier.record):
        charts[0] = assessment_charts.catches(result)
    yield from pdf.charts(charts, height=215)


def _second_page(dossier: Dossier) -> Iterator[Block]:
    analysis = dossier.analysis
    if analysis.biomass:
        yield from measures.catch_options(dossier, ratios=False)
    elif not isinstance(analysis.result, BiomassResult):
        yield from _own_tables(analysis)
    yield from measures.tested(dossier, brief=True)
    yield from assumed(analysis)
    if analysis.headline and isinstance(analysis.result, AssessmentResult) and analysis.result.answer.further_data:
        yield pdf.heading(_("What would make us surer"))
        yield pdf.bullets(each.text for each in analysis.result.answer.further_data)
    yield from measures.record(dossier, _RECORD_YEARS)
    yield pdf.heading(_("Sources"))
    yield sources(dossier)


def assumed(analysis: Analysis) -> Iterator[Block]:
    """What the answer takes as given, then the open questions, from the one that would move it most."""
    result = analysis.result
    if not analysis.headline:
        return
    asked = result.answer.assumptions if isinstance(result, AssessmentResult) else ()
    given = list(analysis.method.assumptions(result))
    if analysis.biomass:
        given.append(_("The catches are all that was taken, from one stock, which stays as productive as it has been."))
    if asked or given:
        yield pdf.heading(_("What was assumed"))
    if given:
        yield pdf.bullets(given)
    if asked:
        columns = [(_("Open question"), 1.0, True), (_("Taken for now"), 1.0, True)]
        yield pdf.grid(columns, ([each.question, each.assumed] for each in asked))


def _own_tables(analysis: Analysis) -> Iterator[Block]:
    """As many of a method's main tables as fit: first those of options, then the last years of the others."""
    tables = [each for each in analysis.method.tables(analysis.result) if each.rows and not each.detail]
    room = _ROWS
    for each in sorted(tables, key=lambda table: table.name not in ("scenarios", "needed_cuts")):
        shown = _cut(each)
        if each.name != "checks" and len(shown.rows) <= room:
            room -= len(shown.rows) + 3
            yield from pdf.table(shown)


def _cut(table: Table) -> Table:
    if len(table.rows) <= _ROWS_EACH:
        return table
    rows = table.rows[-_ROWS_EACH // 2 :] if table.columns[0].style == "year" else table.rows[:_ROWS_EACH]
    more = _("The technical report has all {n} rows.", n=len(table.rows))
    return replace(table, rows=rows, note=pdf.joined([table.note, more]))
