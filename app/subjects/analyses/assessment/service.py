"""Running the usual assessment with what is known of a stock, and with what its manager answers."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from pydantic import Field
from sqlalchemy.orm import Session

from app.core.errors import InputError
from app.core.validation import Strict, parse
from app.data.catches import CatchChoice, stock_catches
from app.data.observations import Observations
from app.methods import suggestion
from app.methods.advice import years
from app.methods.assessment import sizes
from app.methods.assessment.method import METHOD
from app.methods.suggestion import Suggestion
from app.platform.caller import Caller
from app.subjects.inputs.life_histories import service as life_histories
from app.subjects.records.datasets import versions
from app.subjects.records.runs import due, usual
from app.subjects.records.runs import service as runs
from app.subjects.records.runs.models import Run
from app.subjects.records.stocks import service as stocks
from app.subjects.records.stocks.models import Stock


class Answers(Strict):
    """What to tell the usual assessment. Earlier answers still hold."""

    settings: dict[str, Any] = Field(
        default={},
        description="Settings of `assessment`. Null takes an answer back. `group` is stored with the stock too.",
        examples=[{"group": "snappers_groupers", "start_state": "heavily_fished"}],
    )
    exploratory: bool = Field(default=False, description="Keeps the run from becoming the stock's status.")


def defaults(session: Session, stock: Stock, request: runs.RunRequest) -> runs.RunRequest:
    """The stock's group and natural mortality, what its sizes need, and the year that is due."""
    data = versions.observations(session, stock, request.data_version)
    known: dict[str, Any] = {
        "group": stock.group,
        # It would replace the M of a life history that the request brings.
        "natural_mortality": None
        if "life_history" in request.settings
        else life_histories.get(session, stock).traits().m,
        "first_tac_year": _first_tac_year(data, request.settings),
    }
    if sizes.has_sizes(data) and not request.sources:
        request = life_histories.with_life_history(session, stock, request)
        known |= {name: _own_settings(session, stock, name) for name in (sizes.COHORT, sizes.LENGTHS)}
    settings = {name: value for name, value in known.items() if value is not None} | request.settings
    return request.model_copy(update={"settings": settings})


def _own_settings(session: Session, stock: Stock, method: str) -> dict[str, Any] | None:
    """What a person last told an analysis of the sizes. A cohort analysis that was told nothing assumes a lobster."""
    asked = runs.of_stock(stock).filter_by(method=method, state="succeeded", exploratory=False)
    run = session.scalar(asked.order_by(Run.id.desc()).limit(1))
    return (usual.renewed(session, stock, method, run.given_settings) or None) if run else None


def _first_tac_year(data: Observations, given: Mapping[str, Any]) -> int | None:
    year, deadline = due.this_due_year(), given.get("target_year")
    # Whatever is wrong with the catches or the settings, the method's own check says so.
    with suppress(InputError):
        choice = parse(CatchChoice, {name: given[name] for name in CatchChoice.model_fields if name in given})
        last = stock_catches(data, choice, min_years=1).years[-1]
        reached = years.within_reach(last, year, deadline if isinstance(deadline, int) else None)
        if reached and years.recent_enough(last, year):
            return year
    return None


def may_fit_ages(run: Run) -> bool:
    """Whether an assessment was given a biology for its sizes."""
    return any(run.given_settings.get(name) for name in ("life_history", "preset", "integrated", "cohort"))


def assess(session: Session, caller: Caller, stock: Stock, answers: Answers) -> Run:
    """Queue the usual assessment on the current data. Unless it is exploratory, it becomes the status."""
    carried = usual.carried_settings(session, stock, METHOD.name)
    settings = {name: value for name, value in (carried | answers.settings).items() if value is not None}
    if "group" in answers.settings and not answers.exploratory:
        stocks.change(session, caller, stock, parse(stocks.StockChange, {"group": answers.settings["group"] or ""}))
    request = runs.RunRequest(method=METHOD.name, settings=settings, exploratory=answers.exploratory)
    return runs.start(session, caller, stock, request)


def answered(run: Run) -> Mapping[str, Any]:
    """What the run was told."""
    return {name: value for name, value in run.given_settings.items() if value is not None}


def can_switch(session: Session, stock: Stock, status: Run | None) -> bool:
    """Whether the status comes from another method, though the stock's data suit this one."""
    if status is None or status.method == METHOD.name:
        return False
    return METHOD.suits(versions.observations(session, stock).complete())


def trial(session: Session, stock: Stock) -> Run | None:
    """The newest run on the current data that was made to be set beside the status."""
    version = versions.latest(session, stock)
    tried = runs.of_stock(stock).filter_by(method=METHOD.name, data_version=version.number if version else None)
    return session.scalar(tried.where(Run.state != "cancelled").order_by(Run.id.desc()).limit(1))


def suggest(session: Session, stock: Stock) -> Suggestion:
    """The method that the stock's data support, and the data that would help most."""
    known = bool(life_histories.get(session, stock).values())
    return suggestion.suggest(versions.observations(session, stock), has_life_history=known)
