"""Adopted advice against the stock's current catches."""

from collections.abc import Sequence

from sqlalchemy.orm import Session

from app.core.i18n import _
from app.data.observations import Observations
from app.methods.advice import decisions, quota
from app.methods.advice.decisions import AdviceYear
from app.methods.advice.quota import Quota
from app.platform.caller import Caller
from app.subjects.decisions.advice import service
from app.subjects.decisions.advice.models import Adoption
from app.subjects.records.stocks.models import Stock


def track(adoption: Adoption, data: Observations, *, monthly: bool = True) -> Quota:
    """The use of one TAC. Strangers see only yearly totals, so they get none of it `monthly`."""
    if monthly:
        return service.tracked(adoption, data)
    used = service.tracked(adoption, data.model_copy(update={"monthly_catch": {}}))
    if adoption.season_start != 1:
        used.notes = [_("A season is counted from landings by month, which are not public.")]
    return used


def announce_landings(session: Session, caller: Caller, stock: Stock, old: Observations, new: Observations) -> None:
    """Put what new data do to the running quotas, and to the last one that ended, in the feed of changes."""
    decided = list(service.in_force(service.history(session, stock)).values())
    ended = sum(map(service.has_ended, decided))
    for adoption in decided[max(ended - 1, 0) :]:
        service.announce(session, caller, adoption, track(adoption, old), track(adoption, new))


def record(adoptions: Sequence[Adoption], data: Observations) -> list[AdviceYear]:
    """Every year that has a catch or a decision. A year with no decision counts the series of the latest."""
    decided = service.in_force(adoptions)
    series = quota.counted_series(data.catch, adoptions[-1].catch_series if adoptions else None)
    years = decisions.catch_record(data.catch[series] if series else {}, data.incomplete_years)
    for year, adoption in decided.items():
        used = track(adoption, data)
        years[year] = AdviceYear(
            year=year,
            advised=service.basis_of(adoption).advised,
            tac=adoption.tac,
            catch=used.landed,
            complete=used.complete,
            season_start=adoption.season_start if adoption.season_start != 1 else None,
        )
    return [years[year] for year in sorted(years)]


def since_first_decision(years: Sequence[AdviceYear], before: int = 0) -> list[AdviceYear]:
    """The record from a few years before its first TAC."""
    first = min((each.year for each in years if each.tac is not None), default=None)
    return [each for each in years if first is not None and each.year >= first - before]
