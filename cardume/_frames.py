"""Data frames as sheets, and tables as data frames."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from numbers import Real
from typing import TYPE_CHECKING, Any

from app.core.errors import InputError
from app.core.i18n import _
from app.core.tables import Table

if TYPE_CHECKING:
    import polars

    from app.intake.reading import Opened
    from app.intake.sheets import Cell


def opened(frame: Any, name: str) -> "Opened":
    """A frame as a workbook's sheet: its numbers stay numbers, so no decimal mark can change them."""
    from app.intake import File, limits
    from app.intake.reading import Opened
    from app.intake.sheets import Sheet

    frame = frame.to_frame() if hasattr(frame, "to_frame") else frame
    if hasattr(frame, "get_columns"):
        columns = [((each.name,), each.to_list()) for each in frame.get_columns()]
    elif hasattr(frame, "iloc"):
        columns = _pandas_columns(frame)
    else:
        kind = type(frame).__name__
        raise InputError(_("Cannot read a “{kind}”. Give a path, or a pandas or Polars data frame.", kind=kind))
    limits.check_grid(len(frame), len(columns))
    cells = [_cells([*header, *values]) for header, values in columns]
    sheet = Sheet("", list(map(list, zip(*cells, strict=True))))
    sheet.file = name
    return Opened(File(name, b""), [sheet])


def _pandas_columns(frame: Any) -> list[tuple[tuple[Any, ...], list[Any]]]:
    """Each column's header cells and values. An index that only numbers the rows is left out."""
    from app.intake.vocabulary import is_time_word

    depth, index = frame.columns.nlevels, frame.index
    dated = any(is_time_word(str(name)) for name in frame.columns)
    levels = [index.get_level_values(level) for level in range(index.nlevels)]
    named = [
        ((*[None] * (depth - 1), each.name), each)
        for each in levels
        if each.name is not None
        or each.dtype.kind not in "iu"
        or (not dated and 1800 <= each.min() <= each.max() <= 2100)
    ]
    named += [(name if depth > 1 else (name,), values) for name, values in frame.items()]
    return [
        (
            tuple(None if re.match(r"Unnamed: \d", str(part)) else part for part in header),
            values.astype(object).where(values.notna(), None).tolist(),
        )
        for header, values in named
    ]


def _cells(values: list[Any]) -> Iterable["Cell"]:
    # With its type, since True equals 1.
    known: dict[tuple[type, Any], Cell] = {}
    for value in values:
        try:
            yield known[type(value), value]
        except KeyError:
            yield known.setdefault((type(value), value), _cell(value))
        except TypeError:
            yield str(value)


def _cell(value: Any) -> "Cell":
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        return None if math.isnan(value) else float(value)
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    return None if value is None else str(value).strip() or None


def frame(table: Table) -> "polars.DataFrame":
    """The table with every digit. A heading that repeats is numbered."""
    import polars

    seen: Counter[str] = Counter()
    columns = []
    for at, column in enumerate(table.columns):
        seen[column.heading] += 1
        name = column.heading if seen[column.heading] == 1 else f"{column.heading} {seen[column.heading]}"
        cells = [str(row[at]) if isinstance(row[at], str) else row[at] for row in table.rows]
        if column.style == "number" and any(isinstance(cell, float) for cell in cells):
            # Words such as "none does" stand for no value, and would turn the numbers into text.
            cells = [None if isinstance(cell, str) and not re.search(r"\d", cell) else cell for cell in cells]
        columns.append(polars.Series(name, cells, strict=False))
    return polars.DataFrame(columns)
