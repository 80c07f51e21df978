"""What each caller may see of a stock's data. An exporter's shipments and a vessel's trips are their trade secrets."""

from sqlalchemy import select
from sqlalchemy.orm import Session, object_session

from app.data.kinds import KINDS, REMARKS
from app.data.observations import Observations
from app.platform.caller import Caller
from app.subjects.records.datasets.models import DataVersion
from app.subjects.records.stocks import strangers
from app.subjects.records.stocks.models import Stock


def without_exporters(data: Observations) -> Observations:
    """Export classes as their sum, with nothing that could name an exporter."""
    pooled = {name: pool(data.of(name)) for name, kind in KINDS.items() if (pool := kind.pooled) and data.of(name)}
    return data.model_copy(update={**pooled, "notes": [], "cells": {}}) if pooled else data


def has_names(session: Session, stock: Stock) -> bool:
    """Whether a stock has ever had data that name exporters or vessels, as its files and notes then may too."""
    naming = [DataVersion.origins[name] for name, kind in KINDS.items() if kind.pooled or kind.audience == "managers"]
    return any(map(any, session.execute(select(*naming).filter_by(stock_id=stock.id))))


def visible(data: Observations, caller: Caller, stock: Stock) -> Observations:
    """All for managers; for viewers no exporters, records or notes on them; and for strangers only what is public."""
    caller = caller.on(stock.slug)
    if caller.may_write:
        return data
    if not caller.signed_in:
        # A stranger's session has loaded only the public part, and no other session serves strangers.
        return data if strangers.is_restricted(stock) else Observations()
    audiences = {name: kind.audience for name, kind in KINDS.items()} | REMARKS
    closed = {
        name: Observations.model_fields[name].get_default() for name in audiences if audiences[name] == "managers"
    }
    if (session := object_session(stock)) and has_names(session, stock):
        closed["notes"] = []
    return without_exporters(data).model_copy(update=closed)


strangers.public_columns(
    DataVersion,
    "id stock_id number created_at",
    data=lambda version, stored, session: strangers.publication(session, version.stock_id).data(stored, version.number),
)
