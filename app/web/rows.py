"""Forms whose rows can be added and removed, with no script: each button posts the form and gets it back."""

from collections.abc import Sequence

from app.web.forms import Values

Row = dict[str, str]


def typed(form: Values, section: str, columns: Sequence[str]) -> list[Row]:
    """The rows of the inputs `section.column`, after the button `add=section` or `remove=section.number`."""
    cells = ([str(cell).strip() for cell in form.getlist(f"{section}.{column}")] for column in columns)
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=False)]
    kept = [row for number, row in enumerate(rows) if form.get("remove") != f"{section}.{number}"]
    return [*kept, dict.fromkeys(columns, "")] if form.get("add") == section else kept


def editing(form: Values) -> bool:
    """Whether the form was posted only to add or remove a row."""
    return "add" in form or "remove" in form


def filled(rows: Sequence[Row]) -> list[Row]:
    """The cells that have a value, of the rows that have any."""
    return [cells for row in rows if (cells := {column: cell for column, cell in row.items() if cell})]
