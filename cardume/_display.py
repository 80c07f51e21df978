"""What notebooks show."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from html import escape
from textwrap import shorten
from typing import Any, TypeVar

from app.core.errors import InputError
from app.core.i18n import Text, _
from app.core.tables import Cell, Column, Table, show

T = TypeVar("T")
ROWS_AT_EACH_END = 12
TABLES_OPEN = 2


def named(choices: Mapping[str, T], name: str | None) -> T:
    """One table or figure, by default the first; or a refusal that lists them."""
    name = next(iter(choices), "") if name is None else name
    if name not in choices:
        names = list(choices) or "–"
        raise InputError(_("There is no “{name}” here. The choices are: {names}.", name=name, names=names))
    return choices[name]


def html(title: str, sentences: Iterable[str], tables: Iterable[Table], figures: Sequence[str] | None = None) -> str:
    """A heading, sentences and tables, of which the first are unfolded.

    With `figures`, this is data or a result, and each part is shown with the call that gives it.
    """
    paragraphs = "".join(f'<p style="margin:.4em 0">{_text(sentence)}</p>' for sentence in sentences)
    parts = []
    for at, table in enumerate(tables):
        call = "" if figures is None else f' <code>.table("{escape(table.name)}")</code>'
        summary = f'<summary style="cursor:pointer;display:list-item"><b>{_text(table.title)}</b>{call}</summary>'
        parts.append(
            f'<details style="margin:.5em 0"{" open" * (at < TABLES_OPEN)}>{summary}{_table(_ends(table))}</details>'
        )
    calls = " ".join(f'<code>.figure("{escape(name)}")</code>' for name in figures or ())
    return f'<div style="max-width:60em"><h3>{_text(title)}</h3>{paragraphs}{"".join(parts)}<p>{calls}</p></div>'


def _ends(table: Table) -> Table:
    """A long table without its middle, since the last years matter most."""
    rows, end = table.rows, ROWS_AT_EACH_END
    if len(rows) <= 2 * end + 1:
        return table
    more = _("{n:,} more rows are in table(“{name}”).", n=len(rows) - 2 * end, name=table.name)
    gap: list[Cell] = ["⋮"] * len(table.columns)
    return replace(table, rows=[*rows[:end], gap, *rows[-end:]], note=f"{table.note} {more}")


def _table(table: Table) -> str:
    def line(tag: str, texts: Iterable[str]) -> str:
        sides = ("left" if column.style == "text" else "right" for column in table.columns)
        cells = (f'<{tag} style="text-align:{s}">{_text(text)}</{tag}>' for s, text in zip(sides, texts, strict=True))
        return f"<tr>{''.join(cells)}</tr>"

    styles = [column.style for column in table.columns]
    head = line("th", (column.heading for column in table.columns))
    body = "".join(line("td", map(show, row, styles)) for row in table.rows)
    return (
        f'<div style="overflow-x:auto"><table style="margin:.5em 0"><thead>{head}</thead>'
        f"<tbody>{body}</tbody></table></div><small>{_text(table.note)}</small>"
    )


def _text(words: str) -> str:
    return escape(str(words)).replace("_MSY", "<sub>MSY</sub>")


class Schema(dict[str, Any]):
    """A JSON Schema of settings, which shows as a table."""

    def _repr_html_(self) -> str:
        rows: list[list[Cell]] = [
            [
                name,
                "" if isinstance(default := each.get("default"), dict | None) else shorten(repr(default), 40),
                " – ".join(Text(each[key]) for key in ("title", "description") if each.get(key)),
                ", ".join(dict.fromkeys(self._choices(each))),
            ]
            for name, each in self["properties"].items()
        ]
        columns = [Column(title, "text") for title in (_("Name"), _("Default"), _("Meaning"), _("Choices or parts"))]
        return _table(Table("settings", "", columns, rows))

    def _choices(self, schema: Mapping[str, Any]) -> Iterable[str]:
        if "$ref" in schema:
            schema = self["$defs"][schema["$ref"].rpartition("/")[2]]
        yield from map(str, schema.get("enum") or ([schema["const"]] if "const" in schema else []))
        yield from schema.get("properties", ())
        for part in (*schema.get("anyOf", ()), *([schema["items"]] if "items" in schema else ())):
            yield from self._choices(part)
