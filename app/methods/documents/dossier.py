"""Everything that a document says about one run, gathered from an installation or from a saved run."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from app import __version__
from app.core.i18n import Text, _
from app.data.catches import year_ranges
from app.data.seasons import season_name
from app.methods.advice.decisions import AdviceYear, Basis
from app.methods.advice.rule_report import RuleStanding
from app.methods.advice.years import advice_for, reaches
from app.methods.base import Method, Source
from app.methods.biomass.advice import Advice
from app.methods.biomass.report import VERDICTS
from app.methods.biomass.result import BiomassResult
from app.methods.charts.theme import Chart
from app.methods.documents import pdf
from app.methods.documents.pdf import Block, RichCell
from app.methods.mse.results import Described, Measures, Verdict
from app.methods.results import Check, Headline

_MARKS = {"fail": ("red", "×"), "warning": ("yellow", "!"), "pass": ("green", "✓")}


@dataclass(frozen=True)
class Analysis:
    """A finished run with its method."""

    method: Method[Any, Any]
    source: Source
    run_id: int | None = None
    data_version: int | None = None

    @cached_property
    def charts(self) -> Sequence[Chart]:
        """Those that are the method's own."""
        return self.method.charts(self.result)

    @property
    def result(self) -> Any:
        return self.source.outcome.result

    @property
    def headline(self) -> Headline | None:
        return self.method.headline(self.result)

    @property
    def biomass(self) -> BiomassResult | None:
        """The result, if it is that of a biomass assessment which converged."""
        return self.result if isinstance(self.result, BiomassResult) and self.result.diagnostics.converged else None


@dataclass(frozen=True)
class Adopted:
    """A decision. Who took it and why are None for a reader who may not know."""

    id: int
    year: int
    tac: float
    run_id: int
    procedure: str | None
    basis: Basis
    adopted_on: date
    superseded_on: date | None = None
    decided_by: str | None = None
    note: str | None = None
    season_start: int = 1

    @property
    def season(self) -> str:
        return season_name(self.year, self.season_start)


@dataclass(frozen=True)
class Tested:
    """A strategy evaluation. `procedures` is without the references, and `own` names the manager's own rules."""

    run_id: int
    verdict: Verdict
    procedures: Mapping[str, Described]
    own: Sequence[str]
    years: int
    simulations: int
    stale: bool = False
    # Which minimum size and closed season would do what a cut does.
    controls: Measures | None = None


@dataclass(frozen=True)
class Dossier:
    """`adopted` is the decision that the document is about, and `record` the stock's years of advice and catch."""

    stock: str
    analysis: Analysis
    made_on: date
    description: str = ""
    simulated: bool = False
    # A saved run has no id, and goes by its file's name.
    run_id: int | None = None
    filename: str = ""
    run_on: date | None = None
    software: str = __version__
    data_version: int | None = None
    link: str = ""
    follow_ups: Sequence[Analysis] = ()
    # The runs that it builds on, and for the stock's status the latest run of each other method.
    others: Sequence[Analysis] = ()
    is_status: bool = False
    tested: Tested | None = None
    adopted: Adopted | None = None
    # The rule in force, where the run is the status.
    rule: RuleStanding | None = None
    # The year that should have advice on the day of printing.
    due: int | None = None
    # The first year of the catch options and the catch until then, where they are not the run's own.
    year: int | None = None
    interim_catch: float | None = None
    record: Sequence[AdviceYear] = ()
    quota: Sequence[Text] = ()
    # What the reader must know before trusting it, such as newer data or checks that have not ended.
    cautions: Sequence[Text] = ()
    # Off in a stranger's copy, where a withheld setting would show as its default.
    lists_settings: bool = True

    @property
    def checks(self) -> list[Check]:
        """The run's and its follow-ups' checks, the worst first."""
        found = [check for each in (self.analysis, *self.follow_ups) for check in getattr(each.result, "checks", ())]
        return sorted(found, key=lambda check: list(_MARKS).index(check.verdict))

    def advice(self, result: BiomassResult) -> Advice:
        """The assessment's advice from `year` on."""
        asked = self.year is not None and reaches(result, self.year)
        year, interim = (self.year, self.interim_catch) if asked else (None, None)
        return advice_for(self.analysis.source.outcome, year or result.advice.first_tac_year, interim)[0]

    @property
    def run_name(self) -> str:
        return _("Run {id}", id=self.run_id) if self.run_id else _("Saved run “{name}”", name=self.filename)


def compiled(dossier: Dossier, kind: Text, blocks: Sequence[Block]) -> bytes:
    """The PDF, with the stock and the run at the foot of every page."""
    name = pdf.shortened(dossier.stock, 70)
    parts = [name, kind, dossier.run_name, *([_("Simulated data")] if dossier.simulated else []), "Cardume"]
    return pdf.compile_pdf(blocks, title=f"{name} · {kind}", footer=" · ".join(map(str, parts)))


def head(dossier: Dossier, kind: Text) -> Block:
    """The title, stamped with whether this is adopted advice."""
    adopted = dossier.adopted
    stamps: dict[str, bool] = {_("Simulated data"): False} if dossier.simulated else {}
    if adopted is None:
        stamps |= {_("Adopted rule"): True} if dossier.rule else {}
        stamps[_("TAC not adopted") if dossier.rule else _("Not adopted")] = False
    elif adopted.superseded_on:
        stamps[_("Superseded on {day}", day=pdf.day(adopted.superseded_on))] = False
    else:
        stamps[_("Adopted for {year}", year=adopted.season)] = True
    detail = (dossier.analysis.method.title, dossier.run_name, _("Printed on {day}", day=pdf.day(dossier.made_on)))
    return pdf.title(kind, dossier.stock, " · ".join(map(str, detail)), stamps)


def checklist(checks: Sequence[Check], *, explained: bool = False) -> Block:
    """The quality checklist. A check that does not pass says what to do; `explained` adds what each means."""
    rows: list[list[RichCell]] = []
    for check in checks:
        colour, sign = _MARKS[check.verdict]
        more = [*([check.meaning] if explained else []), *([check.action] if check.action else [])]
        finding = {"text": check.finding} | ({"detail": pdf.joined(more)} if more else {})
        rows.append([{"text": VERDICTS[check.verdict], "colour": colour, "sign": sign}, check.title, finding])
    return pdf.grid([(_("Verdict"), 0, True), (_("Check"), 2, True), (_("Finding"), 5, True)], rows)


def sources(dossier: Dossier) -> Block:
    """Where the numbers come from, and what it takes to repeat them."""
    analysis = dossier.analysis
    run = [dossier.run_name, *([pdf.day(dossier.run_on)] if dossier.run_on else [])]
    run += [_("seed {seed}", seed=analysis.source.seed), analysis.source.outcome.engine, f"Cardume {dossier.software}"]
    data = [_("Version {number}", number=dossier.data_version)] if dossier.data_version else []
    items: list[tuple[str, str]] = [
        (_("Stock"), pdf.shortened(dossier.description, 400)),
        (_("Data"), pdf.shortened(" · ".join(map(str, [*data, *_series(analysis.source)])), 500)),
        (_("Method"), f"{analysis.method.title}. {analysis.method.summary}"),
        (_("Run"), " · ".join(map(str, filter(None, run)))),
        (_("Address"), dossier.link),
    ]
    return pdf.facts(each for each in items if each[1])


def _series(source: Source) -> Iterator[Text]:
    data = source.data
    # A scenario may splice any of the series; otherwise the settings may choose some.
    catch = None if getattr(source.settings, "catch_scenario", None) else getattr(source.settings, "catch_series", None)
    indices = getattr(source.settings, "indices", None) or data.index
    for name, years in data.catch.items():
        if catch in (None, name):
            yield _("catch “{name}”, {years}", name=name, years=year_ranges(years))
    for name, years in data.index.items():
        if name in indices:
            yield _("index “{name}”, {years}", name=name, years=year_ranges(years))
    # Exporters are confidential, so these series are not named.
    if data.export_classes:
        yield _("export classes, {years}", years=_years(data.export_classes))
    if data.catch_at_age:
        yield _("catch at age, {years}", years=_years(data.catch_at_age))
    if data.lengths:
        yield _("lengths, {years}", years=_years(data.lengths))
    if data.tags:
        yield _("{n:,} tag recaptures", n=sum(map(len, data.tags.values())))


def _years(series: Mapping[str, Mapping[int, object]]) -> str:
    return year_ranges({year for years in series.values() for year in years})
