"""The other runs that a run's documents draw on."""

from sqlalchemy import func
from sqlalchemy.orm import Session

from app import methods
from app.data.observations import Observations
from app.methods.base import Outcome, Source
from app.methods.documents.dossier import Analysis, Tested
from app.platform.caller import Caller
from app.subjects.analyses.mse import service as strategies
from app.subjects.decisions.advice.models import Adoption
from app.subjects.records.runs import outcomes
from app.subjects.records.runs import service as runs
from app.subjects.records.runs.models import Run


def others(session: Session, caller: Caller, run: Run, *, is_status: bool) -> list[Analysis]:
    """One run of each other method: the run's own step if it has one, and else, for a status, the stock's latest."""
    steps = [each for each in runs.children(session, run) if each.role == "step" and each.headline]
    # Where a method is run several times, as on each scenario, the run's own tables compare them.
    found = {each.method: each for each in steps if [step.method for step in steps].count(each.method) == 1}
    if is_status:
        done = runs.of_stock(run.stock).filter_by(state="succeeded", exploratory=False)
        newest = done.with_only_columns(func.max(Run.id)).group_by(Run.method)
        latest = session.scalars(runs.of_stock(run.stock).where(Run.id.in_(newest)).order_by(Run.id))
        found |= {each.method: each for each in latest if _stands_alone(each) and each.method not in found}
    return [_described(caller, each) for each in found.values() if each.method != run.method]


def _stands_alone(run: Run) -> bool:
    method = methods.get(run.method)
    return method.standalone or method.ranks_procedures


def _described(caller: Caller, run: Run) -> Analysis:
    """A method words, draws and tabulates its result alone, so the data and the draws are not loaded."""
    source = Source(run.method, None, Observations(), run.seed, Outcome(runs.result_for(caller, run)))
    return Analysis(methods.get(run.method), source, run.id, run.data_version)


def tested(session: Session, run: Run, adoption: Adoption | None, *, is_status: bool) -> Tested | None:
    """The evaluation that a decision rests on, or for a status the stock's latest, judged as its tab judges it."""
    stock = run.stock
    if adoption and methods.get(adoption.run.method).ranks_procedures:
        found, stale = strategies.Evaluated.of(adoption.run), False
        verdict = outcomes.result(adoption.run).verdict
    elif is_status and (latest := strategies.latest(session, stock)):
        found, stale = latest, strategies.is_stale(session, stock, latest.run)
        verdict = latest.verdict(strategies.plan(session, stock))
    else:
        return None
    first = found.first
    return Tested(
        run_id=found.run.id,
        verdict=verdict,
        procedures={name: each for name, each in first.procedures.items() if each.sets != "reference"},
        own=[rule.name for rule in first.rules],
        years=len(first.years),
        simulations=first.simulations,
        stale=stale,
        controls=first.measures,
    )
