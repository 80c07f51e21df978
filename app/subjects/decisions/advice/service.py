"""Adopting advice, and finding what is in force."""

from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any

from pydantic import Field, StringConstraints
from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from app import methods
from app.core.errors import InputError, NotFoundError
from app.core.i18n import _
from app.core.validation import Strict
from app.data import public
from app.data.observations import Observations
from app.data.seasons import for_analysis, known_months, whole_seasons
from app.methods import jobs
from app.methods.advice import decisions, quota
from app.methods.advice.decisions import Basis
from app.methods.advice.years import RuleTac, reaches, year_to_advise
from app.methods.base import Outcome
from app.methods.biomass.advice import Tonnes
from app.methods.biomass.result import BiomassResult
from app.methods.changes.revisions import differences
from app.platform import audit
from app.platform.caller import Caller
from app.platform.reading import read_once
from app.subjects.analyses.mse import service as mse
from app.subjects.decisions.advice import rules
from app.subjects.decisions.advice.models import Adoption
from app.subjects.records.datasets import versions
from app.subjects.records.runs import outcomes
from app.subjects.records.runs.due import due_year as due_year
from app.subjects.records.runs.due import today as today
from app.subjects.records.runs.models import Run
from app.subjects.records.runs.public import withheld_runs
from app.subjects.records.runs.service import Label, Number
from app.subjects.records.stocks import service as stocks
from app.subjects.records.stocks import strangers
from app.subjects.records.stocks.models import Stock
from app.subjects.subject import Hook, hooks

_AUDITED = ("year", "tac", "run_id", "procedure", "decided_by", "season_start", "closing_share")
_ANNOUNCED = {"year", "season_start", "tac", "closes_at", "landed", "share", "state"}
Year = Annotated[int, Field(ge=1800, le=2200)]
Person = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200, pattern=r"^[^\x00]*$")]


@dataclass(frozen=True)
class AdviceAdopted(Hook):
    """Is told that a stock has a new decision on record."""

    call: Callable[[Session, Stock], None]


class Proposal(Strict):
    """A run, or one of its procedures, as the advice for a year."""

    run_id: Number
    year: Year
    tac: Tonnes | None = None
    procedure: Label | None = Field(default=None, description="For a run of `tac`, `mse` or `mse-study`.")
    interim_catch: Tonnes | None = Field(
        default=None, description="Tonnes a year between an assessment's data and `year`. By default, the run's own."
    )


class Decision(Proposal):
    """Advice to adopt. It supersedes whatever was adopted for the same year."""

    tac: Tonnes = Field(description="The TAC that was decided, in tonnes. It may differ from the advised one.")
    note: stocks.Description = ""
    decided_by: Person | None = Field(default=None, description="The person who decided. By default, the caller.")
    catch_series: Label | None = Field(
        default=None, description="The series that counts against the TAC. By default the run's, or the only one."
    )
    season_start: int | None = Field(
        default=None, ge=1, le=12, description="The quota year's first month. By default the last decision's, or 1."
    )
    closing_share: float | None = Field(
        default=None, gt=0, le=1, description="The fishery closes at this share of the TAC. By default as last, or 1."
    )


def _public_basis(adoption: Adoption, stored: dict[str, Any], session: Session) -> dict[str, Any] | None:
    if adoption.run_id in withheld_runs(session, adoption.stock_id):
        return {}
    return public.project(Basis, stored, strangers.publication(session, adoption.stock_id))


def _public_series(adoption: Adoption, name: str | None, session: Session) -> str | None:
    publication = strangers.publication(session, adoption.stock_id)
    if name is None:
        # The one series that strangers get of several must not pass for the whole of the landings.
        return str(_("Not public")) if publication.withheld("catch") else None
    return publication.series("catch", name) or str(_("Not public"))


strangers.public_columns(
    Adoption,
    "id stock_id year tac season_start closing_share run_id created_at",
    basis=_public_basis,
    catch_series=_public_series,
    procedure=lambda row, name, session: name and strangers.publication(session, row.stock_id).words(name),
)


def of_stock(stock: Stock) -> Select[Adoption]:
    """All of a stock's decisions, superseded ones too."""
    return select(Adoption).where(Adoption.stock_id == stock.id)


@read_once
def history(session: Session, stock: Stock) -> Sequence[Adoption]:
    """The same, oldest first."""
    return session.scalars(of_stock(stock).order_by(Adoption.id)).all()


def in_force(adoptions: Sequence[Adoption]) -> dict[int, Adoption]:
    """Each year's last decision, by year, from a stock's `history`."""
    return dict(sorted({each.year: each for each in adoptions}.items()))


def resting_on(run: Run, adoptions: Sequence[Adoption]) -> list[Adoption]:
    """The decisions in force that take their advice from a run. One that only records a past TAC does not."""
    last = run.headline["year"] if run.headline else 0
    return [each for year, each in in_force(adoptions).items() if each.run_id == run.id and year > last]


def successor(adoption: Adoption, adoptions: Sequence[Adoption]) -> Adoption | None:
    """The decision that superseded this one, from a stock's `history`."""
    return next((each for each in adoptions if each.year == adoption.year and each.id > adoption.id), None)


def has_ended(adoption: Adoption) -> bool:
    """Whether the decision's quota year is over."""
    return quota.has_ended(adoption.year, adoption.season_start, today())


def usual_season(adoptions: Sequence[Adoption]) -> dict[str, float]:
    """The first month and the closing share of the last decision, which the next one keeps unless it says otherwise."""
    usual = {"season_start": 1, "closing_share": 1.0}
    return {name: getattr(adoptions[-1], name) for name in usual} if adoptions else usual


def current(adoptions: Sequence[Adoption]) -> Adoption | None:
    """This year's advice; failing that, the nearest to come; failing that, the last that there was."""
    years = in_force(adoptions)
    coming = [each for each in years.values() if not has_ended(each)]
    return coming[0] if coming else next(reversed(years.values()), None)


def for_year(stock: Stock, adoptions: Sequence[Adoption], year: int | None) -> Adoption:
    """The advice in force for a year, by default the `current` one, or a refusal."""
    found = current(adoptions) if year is None else in_force(adoptions).get(year)
    if found is None and year is None:
        raise NotFoundError(_("No advice has been adopted for “{stock}”.", stock=stock.name))
    if found is None:
        raise NotFoundError(_("No advice has been adopted for “{stock}” in {year}.", stock=stock.name, year=year))
    return found


def get(session: Session, stock: Stock, adoption_id: int) -> Adoption:
    """One of the stock's decisions."""
    found = session.scalar(of_stock(stock).where(Adoption.id == adoption_id))
    if found is None:
        raise NotFoundError(_("“{stock}” has no advice number {id}.", stock=stock.name, id=adoption_id))
    return found


def basis_of(adoption: Adoption) -> Basis:
    """What the analysis said at the time."""
    return Basis.model_validate(adoption.basis)


def assessments_behind(session: Session, run: Run) -> list[Run]:
    """The biomass assessments that a run of procedures builds on."""
    sources = [link.source for link in outcomes.links(session, run) if link.source.state == "succeeded"]
    return [source for source in sources if isinstance(outcomes.result(source), BiomassResult)]


def adoptable(session: Session, stock: Stock, run_id: int) -> Run:
    """The run, if advice may rest on it."""
    run = session.get(Run, run_id)
    if run is None or run.stock_id != stock.id or run.state != "succeeded":
        raise InputError(_("Run {id} is not a finished run of “{stock}”.", id=run_id, stock=stock.name))
    if run.headline:
        return run
    result = outcomes.result(run)
    if isinstance(result, BiomassResult):
        raise InputError(_("Run {id} did not converge, so it cannot be adopted.", id=run.id))
    if not decisions.procedures(result):
        raise InputError(_("Run {id} gives neither a status nor a procedure, so it cannot be adopted.", id=run.id))
    if unsound := [each for each in assessments_behind(session, run) if not each.headline]:
        raise InputError(_("Run {id} builds on run {other}, which did not converge.", id=run.id, other=unsound[0].id))
    return run


def usual_year(run: Run, season_start: int = 1, decided: Container[int] = ()) -> int:
    """The year to offer: the one that is due, unless the run's data are too old or too new for it."""
    due, headline = due_year(today()), outcomes.headline(run)
    result = outcomes.result(run)
    # A season can still lack its TAC when the next calendar year is already due.
    if (season := due_year(today(), season_start)) not in decided and season < due:
        due = season
        if isinstance(result, BiomassResult) and result.advice.first_tac_year == due + 1 and reaches(result, due):
            return due
    if isinstance(result, BiomassResult):
        return year_to_advise(result, due)
    first = decisions.first_year(result) or (headline.year + 1 if headline else due)
    return due if not decisions.procedures(result) and first < due <= first + 2 else first


def judged_today(session: Session, run: Run, outcome: Outcome[Any]) -> Outcome[Any]:
    """The objectives may have changed since an evaluation, and the Strategies tab judges by today's."""
    if not methods.get(run.method).ranks_procedures:
        return outcome
    verdict = mse.Evaluated.of(run).verdict(mse.plan(session, run.stock))
    return replace(outcome, result=outcome.result.model_copy(update={"verdict": verdict}))


def _rule_tac(session: Session, run: Run, proposal: Proposal) -> RuleTac | None:
    """The adopted rule advises through the stock's status, and through the run that it was adopted from."""
    rule = rules.current(session, run.stock)
    if rule and (rule.run_id, rules.terms_of(rule).name) == (run.id, proposal.procedure):
        return rules.tac_for(session, rule, proposal.year, due_year(today()))
    return rules.status_tac(session, run, proposal.year)


def proposal_basis(session: Session, stock: Stock, proposal: Proposal) -> Basis:
    """What the analysis says about a proposal. Nothing is stored."""
    run = adoptable(session, stock, proposal.run_id)
    outcome = judged_today(session, run, outcomes.outcome(session, run))
    found = decisions.basis(
        outcome,
        year=proposal.year,
        tac=proposal.tac,
        procedure=proposal.procedure,
        interim_catch=proposal.interim_catch,
        rule=_rule_tac(session, run, proposal),
    )
    if found.rule and (standing := rules.in_force(session, stock)) and standing.exceptional:
        found.cautions.append(_("Exceptional circumstances were flagged for {name}.", name=found.rule))
    if news(session, run).data_changed:
        found.cautions.append(_("There were newer data than run {id} used.", id=run.id))
    return found


@dataclass(frozen=True)
class News:
    """What has arrived since a run. The running year's landings are newer data, but change no assessment."""

    newer_data: bool
    data_changed: bool


def news(session: Session, run: Run) -> News:
    """Whether the stock's data have moved on since the run."""
    latest = versions.latest(session, run.stock)
    if latest is None or latest.number == run.data_version:
        return News(newer_data=False, data_changed=False)
    then, since = outcomes.data(session, run), for_analysis(versions.outline(latest))
    start = run.settings.get("season_start", 1)
    # Months matter only through the whole seasons that they make.
    yearly = (each.model_copy(update={"monthly_catch": {}}) for each in (then, since))
    changed = bool(differences(*yearly)) or (start != 1 and _by_season(then, start) != _by_season(since, start))
    return News(newer_data=True, data_changed=changed)


def _by_season(data: Observations, start: int) -> dict[str, dict[int, list[float]]]:
    return {name: whole_seasons(known_months(data, name), start) for name in data.monthly_catch}


def adopt(session: Session, caller: Caller, stock: Stock, decision: Decision) -> Adoption:
    """Record a decision for good. Sending the one in force again, as a double click does, adds nothing."""
    caller.require("manager")
    found = proposal_basis(session, stock, decision)
    values = decision.model_dump(exclude={"interim_catch"}) | {
        "basis": jobs.stored(found),
        "decided_by": decision.decided_by or caller.name,
        "catch_series": _series(session, stock, decision),
    }
    versions.lock(session, stock)
    earlier = history(session, stock)
    values |= {name: usual for name, usual in usual_season(earlier).items() if values[name] is None}
    standing = in_force(earlier).get(decision.year)
    if standing and all(getattr(standing, name) == value for name, value in values.items()):
        return standing
    adoption = Adoption(stock=stock, created_by=caller.name, **values)
    session.add(adoption)
    session.flush()
    facts = {"advice_id": adoption.id, "supersedes": standing.id if standing else None}
    audit.record(session, caller, "tac.adopted", stock, **facts, **{name: values[name] for name in _AUDITED})
    announce(session, caller, adoption, None, tracked(adoption, versions.outline(versions.latest(session, stock))))
    for hook in hooks(AdviceAdopted):
        hook.call(session, stock)
    return adoption


def tracked(adoption: Adoption, data: Observations) -> quota.Quota:
    """The landings against a decision's TAC."""
    terms = {name: getattr(adoption, name) for name in ("year", "tac", "season_start", "closing_share")}
    return quota.track(data, series=adoption.catch_series, today=today(), **terms)


def announce(
    session: Session, caller: Caller, adoption: Adoption, before: quota.Quota | None, now: quota.Quota
) -> None:
    """Put a quota's use in the feed of changes if it has moved, and its closing level once that is reached."""

    def facts(used: quota.Quota) -> dict[str, object]:
        closing = used.forecast.date_reached if used.forecast else None
        return used.model_dump(include=_ANNOUNCED) | {"advice_id": adoption.id, "closing_date": closing}

    if (now.complete if before is None else facts(before) == facts(now)) or (now.landed is None and before is None):
        return
    audit.record(session, caller, "quota.updated", adoption.stock, **facts(now))
    if now.state == "reached" and not (before and before.state == "reached"):
        audit.record(session, caller, "quota.reached", adoption.stock, **facts(now))


def _series(session: Session, stock: Stock, decision: Decision) -> str | None:
    names = list(versions.observations(session, stock).catch)
    if decision.catch_series is None:
        own = session.get_one(Run, decision.run_id).settings.get("catch_series")
        return own if own in names else None
    if decision.catch_series not in names:
        raise InputError(
            _("There is no catch series “{name}”. The choices are: {names}.", name=decision.catch_series, names=names)
        )
    return decision.catch_series
