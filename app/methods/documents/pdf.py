"""Documents as lists of blocks, which `document.typ` lays out. Text reaches Typst only as JSON data."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

from babel.dates import format_date

from app.core.i18n import _, language, translate_all
from app.core.tables import Table, show
from app.methods.charts import svg
from app.methods.charts.theme import Chart
from app.methods.results import Colour

MEDIA_TYPE = "application/pdf"
Block = dict[str, Any]
# A string, or `text` with any of `bold`, `detail`, `shade` (0 to 9), and `colour` with its `sign`.
RichCell = str | dict[str, Any]

_HERE = Path(__file__).parent
_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f\ud800-\udfff]")
# Typst breaks addresses by itself.
_LONG_WORD = re.compile(r"https?://\S+|(\S{28})(?=\S)")
_BEFORE_UNIT = re.compile(r"(?<=\d) (?=(t|cm)\b)")
_MOST_COLUMNS = 11


@cache
def _fonts() -> Any:
    import typst

    # Inter ships with Cardume. The machine's own fonts only fill in the scripts that it lacks.
    return typst.Fonts(font_paths=[_HERE / "fonts"])


def compile_pdf(blocks: Iterable[Block], *, title: str, footer: str) -> bytes:
    """The document in the current language."""
    import typst

    document = {"title": title, "footer": footer, "language": language()[:2], "blocks": list(blocks)}
    inputs = {"document": json.dumps(_printable(translate_all(document)))}
    return typst.compile(_HERE / "document.typ", root=_HERE, font_paths=_fonts(), sys_inputs=inputs)


def _printable(value: Any) -> Any:
    """Without control characters. A word that is wider than a column can break, and a number keeps its unit."""
    if isinstance(value, dict):
        return {key: item if key == "svg" else _printable(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_printable(item) for item in value]
    if isinstance(value, str):
        words = _BEFORE_UNIT.sub("\u00a0", _CONTROL.sub(" ", value))
        return _LONG_WORD.sub(lambda word: word[0] + ("\u200b" if word[1] else ""), words)
    return value


def day(moment: date) -> str:
    """A date as the reader writes it."""
    return format_date(moment, "d MMMM y" if language() == "en" else "long", locale=language())


def shortened(words: str, most: int) -> str:
    """Users' text on one line, cut visibly if it is long."""
    words = " ".join(words.split())
    return words if len(words) <= most else f"{words[: most - 1]}…"


def title(kicker: str, name: str, detail: str, stamps: Mapping[str, bool] | None = None) -> Block:
    """A document's head. A stamp is firm (true) or a caution (false)."""
    marks = [{"text": text, "firm": firm} for text, firm in (stamps or {}).items()]
    return {"kind": "title", "kicker": kicker, "text": name, "detail": detail, "stamps": marks}


def heading(words: str, level: int = 2) -> Block:
    """A section's heading, or with level 3 that of a table."""
    return {"kind": "heading", "text": words, "level": level}


def text(*sentences: str, small: bool = False, bold: bool = False) -> Block:
    """A paragraph."""
    return {"kind": "text", "text": joined(sentences), "small": small, "bold": bold}


def joined(sentences: Iterable[str]) -> str:
    """Sentences in a row."""
    return " ".join(str(each) for each in sentences if each)


def bullets(items: Iterable[str]) -> Block:
    """A list."""
    return {"kind": "list", "items": list(items)}


def answer(sentence: str, *lines: str, colour: Colour | None = None, quoted: Sequence[str] = ()) -> Block:
    """A sentence in a tinted box. `quoted` lines hold users' own words."""
    return {"kind": "answer", "text": sentence, "lines": [*filter(None, lines)], "colour": colour, "quoted": [*quoted]}


def caution(*sentences: str) -> Block:
    """What the reader must not miss."""
    return {"kind": "caution", "text": joined(sentences)}


def stats(items: Iterable[tuple[str, str, str]]) -> Block:
    """A row of figures, each with its label and a line of detail."""
    return {"kind": "stats", "items": [dict(zip(("label", "value", "detail"), each, strict=True)) for each in items]}


def facts(items: Iterable[tuple[str, str]]) -> Block:
    """Names and their values."""
    return {"kind": "facts", "items": [list(each) for each in items]}


def page(blocks: Iterable[Block]) -> Block:
    """Exactly one page."""
    return {"kind": "page", "blocks": list(blocks)}


def charts(shown: Sequence[Chart], *, across: int = 2, height: int = 220) -> Iterator[Block]:
    """Rows of vector charts. Those that only a browser can draw are named instead."""
    drawn = [
        {"title": each.title, "caption": each.caption, "alt": each.alt, "svg": svg.to_svg(each, 740 // across, height)}
        for each in shown
        if svg.drawable(each)
    ]
    for start in range(0, len(drawn), across):
        yield {"kind": "charts", "across": across, "charts": drawn[start : start + across]}
    if others := [each.title for each in shown if not svg.drawable(each)]:
        yield text(_("These charts are only on the run's page: {titles}.", titles=others), small=True)


def grid(columns: Sequence[tuple[str, float, bool]], rows: Iterable[Sequence[RichCell]], note: str = "") -> Block:
    """A table of ready cells. A column is its title, its share of the width (0 to fit), and whether it is text."""
    heads = [{"title": name, "share": share, "wraps": wraps} for name, share, wraps in columns]
    return {"kind": "table", "columns": heads, "rows": [list(row) for row in rows], "note": note}


def table(found: Table, *, titled: bool = True) -> Iterator[Block]:
    """Any table, rounded as on the pages. A wide one is split, with its first column repeated."""
    if titled:
        yield heading(found.title, 3)
    others = range(1, len(found.columns))
    parts = max(1, -(-len(others) // (_MOST_COLUMNS - 1)))
    size = max(1, -(-len(others) // parts))
    for part in range(parts):
        kept = [0, *others[part * size : (part + 1) * size]]
        rows = [[show(row[at], found.columns[at].style) for at in kept] for row in found.rows]
        columns = []
        for place, column in enumerate(found.columns[at] for at in kept):
            cells, wraps = [row[place] for row in rows], column.style == "text" or (place, column.style) == (0, "year")
            # Text can wrap, so it gets room for about half of its length.
            unbroken = [word for each in (column.heading, *cells) for word in each.split()]
            width = max([5, *map(len, unbroken), *(min(len(each), 50) // 2 for each in cells)])
            columns.append((column.heading, min(width, 28) + 2, wraps))
        yield grid(columns, rows, found.note if part == parts - 1 else "")
