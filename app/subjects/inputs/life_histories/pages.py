"""The Life history tab and its form."""

from collections.abc import Mapping
from typing import Any

from fastapi import APIRouter, Request, Response

from app.core.errors import InputError
from app.core.i18n import Text, _
from app.core.validation import parse
from app.methods.mortality import life_history_tables as tables
from app.methods.mortality.charts import growth
from app.methods.mortality.life_history import MEASURES, SECTIONS, LifeHistory, snapper
from app.subjects.inputs.life_histories import service
from app.subjects.records.runs import service as runs
from app.subjects.records.stocks.dependencies import ReadableStock, WritableStock
from app.subjects.records.stocks.models import Stock
from app.subjects.records.stocks.strangers import for_strangers
from app.web import forms, rows
from app.web.dependencies import Db, Manager
from app.web.rendering import redirect, render

router = APIRouter(prefix="/stocks/{slug}/life-history")
Typed = Mapping[str, list[rows.Row]]


@router.get("")
@for_strangers
def tab(request: Request, db: Db, stock: ReadableStock) -> Response:
    history = service.get(db, stock)
    summary = history.summary()
    return render(
        request,
        "life_histories/tab.html",
        stock=stock,
        history=history,
        summary=summary,
        studies=tables.studies(history),
        formulas=summary.mortality and tables.formulas(summary.mortality),
        chart=growth(history),
        measure=MEASURES.get(history.measure or ""),
    )


def _form(request: Request, stock: Stock, typed: Typed, **context: Any) -> Response:
    sections = [(name, tables.title(name), tables.columns(name), typed[name] or [{}]) for name in SECTIONS]
    measures = {"": _("Not known"), **MEASURES}
    return render(request, "life_histories/form.html", stock=stock, sections=sections, measures=measures, **context)


@router.get("/edit")
def edit(request: Request, db: Db, stock: WritableStock, example: bool = False) -> Response:
    history = snapper() if example else service.get(db, stock)
    stored = history.model_dump(exclude_none=True)
    typed = {
        section: [
            {name: cell if isinstance(cell, str) else f"{cell:.15g}" for name, cell in row.items()}
            for row in stored[section]
        ]
        for section in SECTIONS
    }
    return _form(request, stock, typed, credit=history.credit, measure=history.measure, example=example)


def _history(typed: Typed, about: Mapping[str, str | None]) -> LifeHistory:
    """Faults are named by section and row, as the form shows them."""
    faults: list[Text] = []
    for section, study in SECTIONS.items():
        for number, row in enumerate(typed[section], 1):
            try:
                for cells in rows.filled([row]):
                    parse(study, cells)
            except InputError as error:
                place = {"section": tables.title(section), "n": number}
                faults += [_("{section}, row {n}: {fault}", **place, fault=each) for each in error.messages]
    if faults:
        raise InputError(*faults)
    return parse(LifeHistory, {section: rows.filled(typed[section]) for section in SECTIONS} | dict(about))


@router.post("/edit")
def save(request: Request, db: Db, caller: Manager, stock: WritableStock, form: forms.Posted) -> Response:
    typed = {section: rows.typed(form, section, list(study.model_fields)) for section, study in SECTIONS.items()}
    about = {"credit": str(form.get("credit", "")).strip(), "measure": str(form.get("measure", "")) or None}
    if rows.editing(form):
        return _form(request, stock, typed, **about)
    try:
        started = service.save(db, caller, stock, _history(typed, about))
    except InputError as error:
        return _form(request, stock, typed, **about, error=error)
    # A stock that was waiting for its life history goes on to its first answer.
    if started.run and runs.status(db, stock) is None:
        return redirect(request, "/stocks", stock.slug)
    return redirect(request, "/stocks", stock.slug, "life-history")
