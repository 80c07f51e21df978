"""What was made of every column of a table, and why."""

from collections.abc import Sequence

from pydantic import BaseModel, Field

from app.core.i18n import Text, _
from app.core.tables import Cell, Column
from app.core.tables import Table as Listing
from app.intake import vocabulary
from app.intake.context import Context
from app.intake.options import ReadOptions
from app.intake.roles import ROLE_LABELS
from app.intake.sheets import letters
from app.intake.words import shorten


class ColumnMapping(BaseModel):
    """One column."""

    letter: str
    name: str = Field(description="What the read options call it.")
    header: str
    role: str = Field(description="Empty for a column that is not used.")
    unit: str
    evidence: Text = Field(description="Why it has this role, or none.")
    given: bool = Field(description="Whether the options state its role.")


class TableMapping(BaseModel):
    """Every column of a table. Rows are counted from 1, as the sheet shows them."""

    sheet: str
    table: int
    area: str
    header_rows: list[int]
    skipped_rows: list[int]
    columns: list[ColumnMapping]

    def change(self, options: ReadOptions, name: str, role: str) -> ReadOptions:
        """The options with one column's role replaced, and the other columns of that role kept in it.

        Naming one index or catch would otherwise turn off those that were found.
        """
        kin = ("catch", role) if role == "catch_part" else (role,)
        same = [each for each in self.columns if each.role in kin and not each.given]
        for each in same if role in ("catch", "catch_part", "index", "effort") else []:
            options = options.with_column(each.name, role=role)
        return options.with_column(name, role=role)


def listing(mappings: Sequence[tuple[str, TableMapping]]) -> Listing:
    """The mappings of some files, as one table for people."""
    heads = [_("Table"), _("Column"), _("Header"), _("Role"), _("Unit"), _("Why")]
    rows: list[list[Cell]] = [
        [
            " ".join(filter(None, [shorten(file), table.sheet, table.area])),
            *(each.letter, each.header, ROLE_LABELS[each.role or "ignore"], each.unit, each.evidence),
        ]
        for file, table in mappings
        for each in table.columns
    ]
    return Listing("mapping", _("How each column was read"), [Column(head, "text") for head in heads], rows)


def table_mapping(context: Context) -> TableMapping:
    """The mapping as far as the reading came, which may have ended in a question."""
    table = context.table
    given = {column: role for role, header in context.options.roles() for column in table.find(header)}
    columns = []
    for column in table.columns:
        role = given.get(column) or context.roles.get(column) or context.guessed.get(column, "")
        columns.append(
            ColumnMapping(
                letter=letters(column),
                name=table.name(column),
                header=shorten(table.header(column)),
                role=role if role != "ignore" else "",
                unit=context.units.get(column, ""),
                evidence=_("You said so.") if column in given else _evidence(context, column, role),
                given=column in given,
            )
        )
    return TableMapping(
        sheet=shorten(table.sheet.name),
        table=table.number,
        area=table.area,
        header_rows=[row + 1 for row in table.header_rows],
        skipped_rows=context.options.skip_rows,
        columns=columns,
    )


def _evidence(context: Context, column: int, role: str) -> Text:
    if column in context.evidence:
        return context.evidence[column]
    if not role:
        return _("Nothing in the result needs it.")
    known = vocabulary.is_known(context.table.header(column))
    return _("Its header says so, and its cells fit.") if known else _("Its cells show it.")
