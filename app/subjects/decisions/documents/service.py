"""Gathering the dossier of a run, a stock or a decision."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

from sqlalchemy.orm import Session

from app import methods
from app.core import spreadsheets
from app.core.errors import InputError
from app.core.i18n import Text, _
from app.methods import jobs
from app.methods.advice import quota, years
from app.methods.base import Job, Source
from app.methods.documents import pdf, sheet, technical
from app.methods.documents.dossier import Adopted, Analysis, Dossier
from app.platform.caller import Caller
from app.subjects.analyses.biomass import service as biomass
from app.subjects.decisions.advice import quotas, rules
from app.subjects.decisions.advice import service as advice
from app.subjects.decisions.advice.models import Adoption
from app.subjects.decisions.documents import related
from app.subjects.records.datasets import versions
from app.subjects.records.runs import due, outcomes
from app.subjects.records.runs import service as runs
from app.subjects.records.runs.models import Run
from app.subjects.records.stocks import examples, strangers
from app.subjects.records.stocks.models import Stock

Document = Literal["sheet.pdf", "report.pdf", "tables.xlsx"]


def write(dossier: Dossier, document: Document) -> tuple[bytes, str]:
    """A document and its media type."""
    dossier = replace(dossier, due=due.due_year(dossier.made_on))
    if document == "tables.xlsx":
        return spreadsheets.to_xlsx(technical.all_tables(dossier)), spreadsheets.MEDIA_TYPES["xlsx"]
    return (sheet.advice_sheet if document == "sheet.pdf" else technical.technical_report)(dossier), pdf.MEDIA_TYPE


def _analysis(source: Source) -> Analysis:
    return Analysis(methods.get(source.method), source)


def of_saved(path: Path, stock: str | None = None) -> Dossier:
    """A run that was written with `--save`, which has none of its slow checks."""
    source = jobs.load(path)
    method = methods.get(source.method)
    job = Job(source.data, source.settings, source.seed)
    slow = [_("The slow checks are not part of a saved run.")] if method.follow_ups(job, source.outcome.result) else []
    dossier = Dossier(stock or path.stem, _analysis(source), advice.today(), filename=path.name, cautions=slow)
    result = dossier.analysis.biomass
    return _for_year(dossier, result.advice.first_tac_year, None) if result else dossier


def of_stock(session: Session, caller: Caller, stock: Stock) -> Dossier:
    """The stock's latest status. Data that can give none, such as tags, have their latest analysis in its place."""
    if runs.status(session, stock) is None and not runs.has_withheld_status(session, stock):
        statusless = methods.names_where(lambda method: method.preference and not method.gives_status)
        if run := runs.latest(session, stock, *statusless, succeeded=True):
            return of_run(session, caller, run)
    return of_run(session, caller, biomass.status_run(session, stock))


def of_run(session: Session, caller: Caller, run: Run) -> Dossier:
    """A run, as adopted advice if a decision in force rests on it."""
    history = advice.history(session, run.stock)
    own = advice.resting_on(run, history)
    return _dossier(session, caller, run, history, own[-1] if own else None)


def proposed(session: Session, run: Run, dossier: Dossier, year: int, interim_catch: float | None) -> Dossier:
    """The dossier as a proposal for another year than the run's own, which nobody has adopted yet."""
    result = dossier.analysis.biomass
    if result is None or not years.reaches(result, year):
        raise InputError(_("Run {id} gives no catch options for {year}.", id=dossier.run_id, year=year))
    return _for_year(replace(dossier, adopted=None), year, interim_catch, due.rule_tac(session, run, year))


def _for_year(dossier: Dossier, year: int, interim_catch: float | None, rule: years.RuleTac | None = None) -> Dossier:
    """Every table and chart then starts in that year, so that the document holds one recommended catch."""
    source = dossier.analysis.source
    outcome = years.under_rule(years.advised_for(source.outcome, year, interim_catch), rule)
    return replace(
        dossier, analysis=_analysis(replace(source, outcome=outcome)), year=year, interim_catch=interim_catch
    )


def of_adoption(session: Session, caller: Caller, adoption: Adoption) -> Dossier:
    """A decision. That on a procedure shows the status of the one assessment behind it."""
    behind = [] if adoption.run.headline else advice.assessments_behind(session, adoption.run)
    run = behind[0] if len(behind) == 1 else adoption.run
    return _dossier(session, caller, run, advice.history(session, adoption.stock), adoption)


def _dossier(
    session: Session, caller: Caller, run: Run, history: Sequence[Adoption], adoption: Adoption | None
) -> Dossier:
    stock, data = run.stock, versions.observations(session, run.stock)
    slow = [child for child in runs.children(session, run) if child.role == "follow_up"]
    current = advice.current(history)
    running = current if current and not advice.has_ended(current) and current.year <= advice.today().year else None
    is_status = run is runs.status(session, stock)
    dossier = Dossier(
        stock=examples.shown(stock.slug, stock.name),
        analysis=_analysis(_visible(caller, run, outcomes.source(session, run))),
        made_on=advice.today(),
        description=examples.shown(stock.slug, stock.description),
        simulated=stock.simulated,
        run_id=run.id,
        run_on=run.ended_at.date() if run.ended_at else None,
        software=run.software or "",
        data_version=run.data_version,
        follow_ups=[_analysis(outcomes.source(session, each)) for each in slow if each.state == "succeeded"],
        others=related.others(session, caller, run, is_status=is_status),
        is_status=is_status,
        tested=related.tested(session, run, adoption, is_status=is_status),
        rule=rules.in_force(session, stock) if is_status else None,
        adopted=_adopted(caller, adoption, history) if adoption else None,
        year=adoption.year if adoption else None,
        interim_catch=advice.basis_of(adoption).interim_catch if adoption else None,
        record=quotas.record(history, data),
        quota=quota.sentences(quotas.track(running, data, monthly=caller.signed_in)) if running else (),
        cautions=_cautions(session, run, slow),
        lists_settings=not strangers.is_restricted(session),
    )
    result = dossier.analysis.biomass
    if result is None:
        return dossier
    if dossier.adopted:
        year, basis = dossier.adopted.year, dossier.adopted.basis
        reached = years.reaches(result, year)
        return _for_year(dossier, year, basis.interim_catch, basis.rule_tac()) if reached else dossier
    year = years.year_to_advise(result, due.this_due_year())
    return _for_year(dossier, year, None, due.rule_tac(session, run, year))


def _visible(caller: Caller, run: Run, source: Source) -> Source:
    """Some results list records that strangers may not see."""
    return replace(source, outcome=replace(source.outcome, result=runs.result_for(caller, run)))


def _adopted(caller: Caller, adoption: Adoption, history: Sequence[Adoption]) -> Adopted:
    later = advice.successor(adoption, history)
    found = Adopted(
        id=adoption.id,
        year=adoption.year,
        tac=adoption.tac,
        run_id=adoption.run_id,
        procedure=adoption.procedure,
        basis=advice.basis_of(adoption),
        season_start=adoption.season_start,
        adopted_on=adoption.created_at.date(),
        superseded_on=later.created_at.date() if later else None,
    )
    return replace(found, decided_by=adoption.decided_by, note=adoption.note) if caller.signed_in else found


def _cautions(session: Session, run: Run, slow: Sequence[Run]) -> list[Text]:
    cautions = []
    if advice.news(session, run).data_changed:
        cautions.append(_("Newer data have arrived since this run."))
    if run.exploratory:
        cautions.append(_("This run is exploratory."))
    if any(not each.ended for each in slow):
        cautions.append(_("Some quality checks were still running when this was printed."))
    if any(each.state in ("failed", "cancelled") for each in slow):
        cautions.append(_("A slow check could not be done."))
    return cautions
