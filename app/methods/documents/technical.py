"""The technical report: all that a reviewer needs to judge a run and to repeat it."""

import json
from collections.abc import Iterator, Mapping, Sequence

from app.core.i18n import _
from app.core.tables import Cell, Column, Table
from app.data.observations import Observations
from app.methods.advice import decisions
from app.methods.advice.quota import weight_style
from app.methods.advice.years import recommended_projection
from app.methods.biomass import charts as biomass
from app.methods.biomass.report import checks_table
from app.methods.charts.theme import Chart
from app.methods.documents import answer, measures, pdf, sheet
from app.methods.documents.dossier import Analysis, Dossier, checklist, compiled, head, sources
from app.methods.documents.pdf import Block

# Longer tables are for a spreadsheet.
_MOST_ROWS = 250
# Of each other method.
_MOST_CHARTS = 12


def technical_report(dossier: Dossier) -> bytes:
    """The report as a PDF."""
    kind = _("Technical report")
    return compiled(dossier, kind, [head(dossier, kind), *_body(dossier)])


def _body(dossier: Dossier) -> Iterator[Block]:
    analysis, result = dossier.analysis, dossier.analysis.biomass
    yield from answer.verdict(dossier)
    yield pdf.heading(_("Sources"))
    yield sources(dossier)
    yield pdf.heading(_("Contents"), 3)
    yield {"kind": "contents"}
    if result:
        yield pdf.heading(_("The stock through time"))
        advised = recommended_projection(dossier.analysis.source.outcome, dossier.advice(result))
        ahead = [biomass.projection(result, advised), biomass.chances(advised, result.advice.target_probability)]
        yield from pdf.charts([*answer.main_charts(dossier), biomass.ratio_band(result, "y_over_msy")])
        yield from measures.catch_options(dossier)
        yield pdf.heading(_("Under a catch of {catch:,.12g} t a year", catch=advised.catch), 3)
        yield from pdf.charts(ahead)
    yield from measures.tested(dossier, brief=False)
    if (rule := dossier.rule) and (rule.cautions or rule.tables()):
        yield pdf.heading(_("Adopted rule"))
        yield from [pdf.bullets(rule.cautions)] if rule.cautions else []
        yield from _tables(rule.tables())
    yield from measures.record(dossier)
    yield from sheet.assumed(analysis)
    if dossier.checks:
        yield pdf.heading(_("Quality checks"))
        yield checklist(dossier.checks, explained=True)
    if drawn := list(_charts(analysis.charts)):
        yield pdf.heading(_("The model and its fit"))
        yield from drawn
    yield pdf.heading(_("Tables of results"))
    yield from _tables(own_tables(analysis))
    for each in dossier.follow_ups:
        yield pdf.heading(each.method.title)
        yield from _charts(each.charts)
        yield from _tables(own_tables(each))
    for each in dossier.others:
        yield from _other(each, dossier)
    if given := data_tables(analysis.source.data):
        yield pdf.heading(_("Data"))
        yield from _tables(given)
    if dossier.lists_settings:
        yield pdf.heading(_("Settings"))
        yield pdf.text(_("Those that are not listed were left to the method."), small=True)
        yield from pdf.table(settings_table(analysis), titled=False)
    if cited := references(dossier):
        yield pdf.heading(_("References"))
        yield from (pdf.text(each, small=True) for each in cited)


def _other(other: Analysis, dossier: Dossier) -> Iterator[Block]:
    """Another method's findings, from what it declares."""
    origin = [_("Run {id}, on data version {number}.", id=other.run_id, number=other.data_version)]
    if other.data_version != dossier.data_version:
        origin.append(_("Those are not the data of the answer above."))
    yield pdf.heading(other.method.title)
    yield pdf.text(other.method.summary, *(origin if other.data_version else ()), small=True)
    if other.headline:
        yield pdf.text(_("By itself it finds: {status}", status=other.headline.sentence))
    doubtful = [check for check in getattr(other.result, "checks", ()) if check.verdict != "pass"]
    if said := [each for each in answer.remarks(other) if each not in [check.finding for check in doubtful]]:
        yield pdf.bullets(said)
    if doubtful:
        yield checklist(doubtful)
    yield from _charts(other.charts[:_MOST_CHARTS])
    if left := [each.title for each in other.charts[_MOST_CHARTS:]]:
        yield pdf.text(_("These charts are only on the run's page: {titles}.", titles=left), small=True)
    yield from _tables([each for each in _other_tables(other) if not each.detail])


def _other_tables(other: Analysis) -> list[Table]:
    """Another assessment's catch advice is left out, so that the report holds one recommended catch."""
    tables = own_tables(other)
    return [each for each in tables if not (other.biomass and each.name.partition("_")[0] in ("advice", "tac"))]


def references(dossier: Dossier) -> list[str]:
    """The published sources of every method in the report, by author."""
    analyses = (dossier.analysis, *dossier.follow_ups, *dossier.others)
    return sorted({source for each in analyses for source in each.method.references}, key=str.casefold)


def _charts(charts: Sequence[Chart]) -> Iterator[Block]:
    yield from pdf.charts([each for each in charts if each.size != "small"])
    yield from pdf.charts([each for each in charts if each.size == "small"], across=3, height=140)


def _tables(tables: Sequence[Table]) -> Iterator[Block]:
    for each in tables:
        if len(each.rows) > _MOST_ROWS:
            yield pdf.heading(each.title, 3)
            yield pdf.text(_("Its {n:,} rows are in the spreadsheet of all tables.", n=len(each.rows)), small=True)
        elif each.rows:
            yield from pdf.table(each)


def own_tables(analysis: Analysis) -> list[Table]:
    """A method's tables, less its checks, which the whole checklist repeats."""
    return [each for each in analysis.method.tables(analysis.result) if each.name != "checks"]


def data_tables(data: Observations) -> list[Table]:
    """The yearly catches and indices that the run was given."""
    series = [(Column(name, weight_style(years.values()), "t"), years) for name, years in data.catch.items()]
    series += [(Column(name), years) for name, years in data.index.items()]
    series += [(Column(_("{name}, standard error", name=name)), years) for name, years in data.index_se.items()]
    rows: list[list[Cell]] = [
        [year, *(years.get(year) for _column, years in series)]
        for year in sorted({year for _column, years in series for year in years})
    ]
    columns = [Column(_("Year"), "year"), *(column for column, _years in series)]
    return [Table("data", _("Catches and indices"), columns, rows)] if rows else []


def settings_table(analysis: Analysis) -> Table:
    """The settings by the names and in the spelling that the API and the command line take."""
    given = {"method": analysis.method.name, "seed": analysis.source.seed}
    rows = list(_flat(given | analysis.source.settings.model_dump(mode="json")))
    return Table("settings", _("Settings"), [Column(_("Setting"), "text"), Column(_("Value"), "text")], rows)


def _flat(settings: Mapping[str, object], prefix: str = "") -> Iterator[list[Cell]]:
    for name, value in settings.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{name}.")
        elif value is not None and value != []:
            yield [f"{prefix}{name}", json.dumps(value, ensure_ascii=False)]


def all_tables(dossier: Dossier) -> list[Table]:
    """Every table of the report, for a spreadsheet."""
    tables = own_tables(dossier.analysis)
    tables += [checks_table(dossier.checks)] if dossier.checks else []
    tables += [table for each in dossier.follow_ups for table in own_tables(each)]
    tables += [table for each in dossier.others for table in _other_tables(each)]
    tables += [decisions.record_table(dossier.record)] if any(each.tac is not None for each in dossier.record) else []
    tables += dossier.rule.tables() if dossier.rule else []
    tables += data_tables(dossier.analysis.source.data)
    return [*tables, settings_table(dossier.analysis)] if dossier.lists_settings else tables
