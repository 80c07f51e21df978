"""A window on a sheet, with what was made of each row and column, for the preview."""

from itertools import pairwise
from typing import Literal

import numpy as np
from pydantic import BaseModel

from app.intake.attempts import Attempt
from app.intake.sheets import Cell, letters, text_of
from app.intake.words import shorten

ROWS, COLUMNS = 30, 26


class ViewColumn(BaseModel):
    """`role` is empty for a column that was not read. `after_gap` says that columns before it are not shown."""

    letter: str
    role: str
    after_gap: bool


class ViewRow(BaseModel):
    """`faulty` lists the positions of its refused cells."""

    number: int
    kind: Literal["title", "header", "read", "unread"]
    cells: list[str]
    faulty: list[int]
    after_gap: bool


class View(BaseModel):
    """Part of a sheet around one table."""

    sheet: str
    table: int
    area: str
    rows_read: int
    rows_in_all: int
    columns: list[ViewColumn]
    rows: list[ViewRow]


def _shown(cell: Cell, length: int) -> str:
    return f"{cell:.10g}" if isinstance(cell, float) else shorten(text_of(cell), length)


def _ends(items: list[int], most: int) -> list[int]:
    return items if len(items) <= most else items[: most // 2] + items[-most // 2 :]


def view(tried: Attempt) -> View:
    """The titles, the header, the first and last rows, and rows that were read or refused."""
    table, context = tried.table, tried.context
    kept = np.ones(len(table), dtype=bool) if context.kept is None else context.kept
    kept = kept & bool(context.roles or tried.data)
    faulty = {(int(table.rows[row]), column) for row, column in context.faulty if row is not None}
    top = min([*table.header_rows, int(table.rows[0])])
    wanted = range(len(table)) if len(table) <= ROWS else [0, 1, 2, len(table) - 1]
    read = np.flatnonzero(kept)
    positions = {*wanted, *read[:8].tolist(), *read[-4:].tolist()} | (set() if len(read) else set(range(12)))
    data = {int(table.rows[at]): bool(kept[at]) for at in positions if at < len(table)}
    data |= {row: True for row, _column in sorted(faulty, key=lambda cell: cell[0])[:10]}
    marked = {column for _row, column in faulty if column is not None and column >= 0}
    columns = sorted({*_ends(table.columns, COLUMNS), *sorted(marked)[:10]})
    above = [row for row in range(max(0, top - 4), top) if table.titles and _text(tried, row) in table.titles]
    numbers, rows = sorted({*above, *table.header_rows, *data}), []
    for before, number in pairwise([numbers[0], *numbers]):
        cells = table.sheet.row(number)
        rows.append(
            ViewRow(
                number=number + 1,
                kind="title"
                if number < top
                else "header"
                if number not in data
                else "read"
                if data[number]
                else "unread",
                cells=[shorten(_text(tried, number), 140)] if number < top else [_shown(cells[c], 40) for c in columns],
                faulty=[at for at, column in enumerate(columns) if (number, column) in faulty],
                after_gap=bool(np.searchsorted(table.rows, number) > np.searchsorted(table.rows, before, side="right")),
            )
        )
    return View(
        sheet=shorten(table.sheet.name),
        table=table.number,
        area=table.area,
        rows_read=len(read),
        rows_in_all=len(table),
        columns=[
            ViewColumn(
                letter=letters(c),
                role=context.roles.get(c, ""),
                after_gap=table.columns.index(c) > table.columns.index(b) + 1,
            )
            for b, c in pairwise([columns[0], *columns])
        ],
        rows=rows,
    )


def _text(tried: Attempt, row: int) -> str:
    cells = tried.table.sheet.row(row)[: max(tried.table.columns) + 1]
    return " ".join(" ".join(map(text_of, cells)).split())
