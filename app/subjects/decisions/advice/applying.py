"""Adopting and withdrawing a rule, and applying it as data and assessments arrive."""

from dataclasses import replace
from typing import Any

from pydantic import Field
from sqlalchemy.orm import Session

from app.core.errors import InputError
from app.core.i18n import _
from app.core.validation import Strict
from app.data.observations import Observations
from app.methods import jobs
from app.methods.advice.rule_report import RuleStanding
from app.methods.advice.rule_terms import MAX_INTERVAL, terms_of
from app.methods.advice.rules import Kept, Record, State, Terms, apply, previous_advice, year_to_advise
from app.platform import audit
from app.platform.caller import SYSTEM, Caller
from app.platform.database import now
from app.subjects.analyses.mse import service as mse
from app.subjects.decisions.advice import rules, service
from app.subjects.decisions.advice.models import AdoptedRule, RuleApplication
from app.subjects.records.datasets import versions
from app.subjects.records.runs import due, outcomes
from app.subjects.records.runs.models import Run
from app.subjects.records.runs.service import Label, Number
from app.subjects.records.stocks import service as stocks
from app.subjects.records.stocks.models import Stock


class RuleProposal(Strict):
    """A procedure of a run of `mse`, `mse-study` or `tac`."""

    run_id: Number
    procedure: Label
    interval: int | None = Field(
        default=None, ge=1, le=MAX_INTERVAL, description="Years for which a TAC stands. By default, as tested."
    )


class RuleDecision(RuleProposal):
    """A rule to adopt. It takes the place of the one in force."""

    note: stocks.Description = ""
    decided_by: service.Person | None = Field(default=None, description="By default, the caller.")


class Withdrawal(Strict):
    """Why a rule is given up."""

    note: stocks.Description = ""


def _record(session: Session, stock: Stock, assessment: Run | None = None) -> Record:
    history = service.history(session, stock)
    decided = service.in_force(history)
    advised: dict[int, float] = {}
    # What earlier rules advised while they were in force, under the advice behind each decision.
    for rule in session.scalars(
        rules.of_stock(stock).where(AdoptedRule.withdrawn_at.is_not(None)).order_by(AdoptedRule.id)
    ):
        last = rule.withdrawn_at.year if rule.withdrawn_at else 0
        periods = rules.state_of(session, rule).periods
        advised |= {year: each.tac for each in periods for year in range(each.year, min(each.last_year, last) + 1)}
    for year, each in decided.items():
        own = service.basis_of(each).advised
        advised[year] = each.tac if own is None else own
    return Record(
        today=due.today(),
        due=due.this_due_year(),
        season_start=int(service.usual_season(history)["season_start"]),
        assessment=outcomes.source(session, assessment) if assessment else None,
        advised=advised,
        decided={year: each.tac for year, each in decided.items()},
    )


def _kept(session: Session, stock: Stock, index: str | None) -> Kept | None:
    """What the stock's earlier ICES rules set for this index, withdrawn or not."""
    for rule in session.scalars(rules.of_stock(stock).order_by(AdoptedRule.id.desc())):
        if (kept := rules.state_of(session, rule).kept) and kept.index_series == index:
            return kept
    return None


def on_record(session: Session, stock: Stock, index: str | None) -> dict[str, Any]:
    """The settings of `tac` and `mse` that decisions give: the previous advice, and what ICES rules keep."""
    data, record = versions.outline(versions.latest(session, stock)).complete(), _record(session, stock)
    index = index or (next(iter(data.index)) if len(data.index) == 1 else None)
    kept, rule = _kept(session, stock, index), rules.current(session, stock)
    found: dict[str, Any] = kept.settings(data.index.get(index or "", {})) if kept else {}
    if last := max((year for series in data.catch.values() for year in series), default=None):
        periods = rules.state_of(session, rule).periods if rule else []
        if previous := previous_advice(year_to_advise(last, record.due), periods, record):
            found["previous_advice"] = previous
    return found


def _first_application(session: Session, stock: Stock, proposal: RuleProposal) -> tuple[Terms, State, Run | None]:
    run, status = service.adoptable(session, stock, proposal.run_id), mse.assessment(session, stock)
    data, source = versions.observations(session, stock), outcomes.source(session, run)
    source = replace(source, outcome=service.judged_today(session, run, source.outcome))
    behind = next((outcomes.source(session, each) for each in service.assessments_behind(session, run)), None)
    catches = status.given_settings if status else behind.settings.model_dump(mode="json") if behind else {}
    terms = terms_of(source, proposal.procedure, data, catches, interval=proposal.interval, conditioned_on=behind)
    if "base_year" not in terms.settings:
        raise InputError(_("Run {id} tried the rule on a simulated stock only. Evaluate it on this one.", id=run.id))
    if terms.needs_assessment and status is None:
        raise InputError(_("{name} needs an assessment of biomass each year. Assess the stock first.", name=terms.name))
    if service.news(session, run).data_changed:
        terms.warnings.append(_("There were newer data than run {id} used.", id=run.id))
    kept, assessment = (
        _kept(session, stock, terms.settings.get("index_series")),
        status if terms.needs_assessment else None,
    )
    if kept:
        # A value that the run was given on purpose is a new benchmark.
        usual = kept.settings(data.index.get(kept.index_series or "", {}))
        same = {name: kept.values[name] for name, value in usual.items() if terms.settings.get(name, value) == value}
        kept = kept.model_copy(update={"values": same})
    state = apply(terms, State(kept=kept), data, _record(session, stock, assessment))
    if faults := [each.text for each in state.flags if each.code == "not_applied"]:
        raise InputError(*faults)
    return terms, state, assessment


def preview(session: Session, stock: Stock, proposal: RuleProposal) -> RuleStanding:
    """What a rule would give today. Nothing is stored."""
    terms, state, _assessment = _first_application(session, stock, proposal)
    return RuleStanding.of(terms, state, due.this_due_year())


def adopt(session: Session, caller: Caller, stock: Stock, decision: RuleDecision) -> AdoptedRule:
    """Adopt a rule and apply it. Sending the one in force again, as a double click does, adds nothing."""
    caller.require("manager")
    versions.lock(session, stock)
    terms, state, assessment = _first_application(session, stock, decision)
    values = {"run_id": decision.run_id, "note": decision.note, "decided_by": decision.decided_by or caller.name}
    if old := rules.current(session, stock):
        was = rules.terms_of(old)
        if (was.name, was.interval) == (terms.name, terms.interval) and all(
            getattr(old, k) == v for k, v in values.items()
        ):
            return old
        withdraw(session, caller, stock, Withdrawal())
        # The old rule's advice is now on record.
        terms, state, assessment = _first_application(session, stock, decision)
    rule = AdoptedRule(stock=stock, terms=jobs.stored(terms), created_by=caller.name, **values)
    session.add(rule)
    session.flush()
    facts = {
        "rule_id": rule.id,
        "procedure": terms.name,
        "interval": terms.interval,
        "replaces": old.id if old else None,
    }
    audit.record(session, caller, "rule.adopted", stock, **facts, run_id=rule.run_id, decided_by=rule.decided_by)
    _store(session, rule, State(), state, assessment)
    return rule


def withdraw(session: Session, caller: Caller, stock: Stock, why: Withdrawal) -> AdoptedRule:
    """End the rule in force, so that the assessment gives the recommended catch again. TACs that were decided stay."""
    caller.require("manager")
    versions.lock(session, stock)
    rule = rules.get(session, stock)
    rule.withdrawn_at = now()
    session.flush()
    facts = {"rule_id": rule.id, "procedure": rules.terms_of(rule).name, "note": why.note or None}
    audit.record(session, caller, "rule.withdrawn", stock, **facts)
    return rule


def on_new_data(session: Session, _caller: Caller, stock: Stock, _old: Observations, new: Observations) -> None:
    """Check new data against the rule's simulated range and, unless it waits for their assessment, apply it."""
    if rule := rules.current(session, stock):
        _apply(session, rule, new, None)


def on_new_status(session: Session, run: Run) -> None:
    """Apply a rule that builds on the assessment."""
    if not ((rule := rules.current(session, run.stock)) and rules.terms_of(rule).needs_assessment):
        return
    versions.lock(session, run.stock)
    if rules.current(session, run.stock) is rule and mse.assessment(session, run.stock) is run:
        _apply(session, rule, versions.observations(session, run.stock), run)


def on_new_advice(session: Session, stock: Stock) -> None:
    """A decision for an earlier year is the previous advice, and the TAC in force, that a rule starts from."""
    if rule := rules.current(session, stock):
        assessment = mse.assessment(session, stock) if rules.terms_of(rule).needs_assessment else None
        _apply(session, rule, versions.observations(session, stock), assessment)


def _apply(session: Session, rule: AdoptedRule, data: Observations, assessment: Run | None) -> None:
    before = rules.state_of(session, rule)
    state = apply(rules.terms_of(rule), before, data, _record(session, rule.stock, assessment))
    if state.model_dump(mode="json") != before.model_dump(mode="json"):
        _store(session, rule, before, state, assessment)


def _store(session: Session, rule: AdoptedRule, before: State, state: State, assessment: Run | None) -> None:
    version, run_id = versions.current_number(session, rule.stock), assessment.id if assessment else None
    stored = {"data_version": version, "run_id": run_id, "state": jobs.stored(state)}
    session.add(RuleApplication(rule_id=rule.id, stock_id=rule.stock_id, **stored))
    session.flush()
    facts = {"rule_id": rule.id, "procedure": rules.terms_of(rule).name, "data_version": version}
    if state.periods != before.periods:
        audit.record(session, SYSTEM, "rule.applied", rule.stock, **facts, run_id=run_id, **dict(state.periods[-1]))
    known = {(each.code, each.year) for each in before.flags}
    for flag in state.flags:
        if (flag.code, flag.year) not in known:
            audit.record(session, SYSTEM, "rule.flagged", rule.stock, **facts, code=flag.code, year=flag.year)
