"""Finding a stock's adopted rule and its TAC."""

from typing import Any

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from app.core.errors import NotFoundError
from app.core.i18n import _
from app.data import public
from app.methods.advice import years
from app.methods.advice.rule_report import RuleStanding
from app.methods.advice.rules import State, Terms
from app.methods.biomass.result import BiomassResult
from app.platform.reading import read_once
from app.subjects.decisions.advice.models import AdoptedRule, RuleApplication
from app.subjects.records.runs import due, outcomes
from app.subjects.records.runs import service as runs
from app.subjects.records.runs.models import Run
from app.subjects.records.runs.public import withheld_runs
from app.subjects.records.stocks import strangers
from app.subjects.records.stocks.models import Stock

strangers.public_columns(
    AdoptedRule,
    "id stock_id run_id created_at withdrawn_at",
    terms=lambda row, stored, session: public.project(Terms, stored, strangers.publication(session, row.stock_id)),
)
strangers.public_columns(
    RuleApplication,
    "id rule_id stock_id data_version run_id created_at",
    state=lambda row, stored, session: public.project(State, stored, strangers.publication(session, row.stock_id)),
)


def of_stock(stock: Stock) -> Select[AdoptedRule]:
    """All of a stock's rules, withdrawn ones too."""
    return select(AdoptedRule).where(AdoptedRule.stock_id == stock.id)


@read_once
def current(session: Session, stock: Stock) -> AdoptedRule | None:
    """The rule in force. Its TAC could give away a catch that is not public, so strangers then get none."""
    rule = session.scalar(of_stock(stock).where(AdoptedRule.withdrawn_at.is_(None)))
    if rule and strangers.is_restricted(session):
        withheld = withheld_runs(session, stock.id)
        if rule.run_id in withheld or last_application(session, rule).run_id in withheld:
            return None
        return None if runs.has_withheld_status(session, stock) else rule
    return rule


def get(session: Session, stock: Stock) -> AdoptedRule:
    """The same, or a refusal."""
    if (rule := current(session, stock)) is None:
        raise NotFoundError(_("No rule is in force for “{stock}”.", stock=stock.name))
    return rule


def last_application(session: Session, rule: AdoptedRule) -> RuleApplication:
    """A rule is first applied as it is adopted, so it always has one."""
    query = select(RuleApplication).filter_by(rule_id=rule.id).order_by(RuleApplication.id.desc()).limit(1)
    return session.scalars(query).one()


def terms_of(rule: AdoptedRule) -> Terms:
    """What was adopted."""
    return Terms.model_validate(rule.terms)


def state_of(session: Session, rule: AdoptedRule) -> State:
    """The rule after the last data that it met."""
    return State.model_validate(last_application(session, rule).state)


def standing(session: Session, rule: AdoptedRule) -> RuleStanding:
    """A rule's TAC and flags: today's, or those of the day it was withdrawn."""
    day = rule.withdrawn_at.date() if rule.withdrawn_at else due.today()
    state = state_of(session, rule)
    return RuleStanding.of(terms_of(rule), state, due.due_year(day), due.due_year(day, state.season_start))


def in_force(session: Session, stock: Stock) -> RuleStanding | None:
    """The stock's adopted rule with its TAC and flags, for any page or document."""
    rule = current(session, stock)
    return standing(session, rule) if rule else None


def tac_for(session: Session, rule: AdoptedRule, year: int, advised_year: int) -> years.RuleTac | None:
    """The rule's TAC for a year. One that has run out is carried over, but only up to the year being advised on."""
    period = state_of(session, rule).period_for(year)
    if period is None or year > max(period.last_year, advised_year):
        return None
    return years.RuleTac(terms_of(rule).name, period.tac)


def status_tac(session: Session, run: Run, year: int) -> years.RuleTac | None:
    """That of the rule in force, if the run is its stock's status."""
    rule = current(session, run.stock) if run.status_rank else None
    if rule is None or runs.status(session, run.stock) is not run:
        return None
    result: Any = outcomes.result(run)
    this_year = due.this_due_year()
    advised_year = years.year_to_advise(result, this_year) if isinstance(result, BiomassResult) else this_year
    return tac_for(session, rule, year, advised_year)
