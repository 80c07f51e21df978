"""Tables in HTML or in Excel's 2003 XML, which government systems often export under the name .xls."""

from html.parser import HTMLParser

from app.intake import limits
from app.intake.sheets import Cell, Sheet


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.sheets: list[tuple[str, list[list[Cell]], dict[tuple[int, int], tuple[int, int]]]] = [("", [], {})]
        self._text: list[str] = []
        self._in_cell = self._numeric = self._silent = False
        self._span = 1
        self._covered: dict[int, int] = {}  # column -> the last row of a cell that reaches down into it

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag, given = tag.removeprefix("ss:"), {name.removeprefix("ss:"): value or "" for name, value in attrs}
        size = {name: int(value) for name, value in given.items() if value.isdecimal() and len(value) < 9}
        _name, rows, merged = self.sheets[-1]
        if tag == "worksheet":
            limits.check_sheets(len(self.sheets))
            self.sheets.append((given.get("name", "?"), [], {}))
            self._text, self._covered = [], {}
        elif tag in ("tr", "row", "table"):
            self._flush()
            limits.check_grid(max(len(rows), size.get("index", 0)), len(rows[-1]) if rows else 0)
            rows.extend([] for _row in range(max(tag == "tr" or tag == "row", size.get("index", 0) - len(rows))))
        elif tag in ("td", "th", "cell") and rows:
            self._flush()
            self._in_cell, self._span = True, max(size.get("colspan", 1), size.get("mergeacross", 0) + 1)
            row, column = len(rows) - 1, max(len(rows[-1]), size.get("index", 0) - 1)
            while self._covered.get(column, -1) >= row:
                column += 1
            limits.check_grid(row, column + self._span)
            rows[-1].extend([None] * (column - len(rows[-1])))
            last = row + max(size.get("rowspan", 1) - 1, size.get("mergedown", 0))
            if last > row or self._span > 1:
                merged[row, column] = (last, column + self._span - 1)
                self._covered |= dict.fromkeys(range(column, column + self._span), last)
        elif tag == "data":
            self._numeric = given.get("type") == "Number"
        elif tag in ("br", "sup"):
            self._text.append(" ")
        self._silent |= tag in ("script", "style", "comment", "worksheetoptions")

    def handle_endtag(self, tag: str) -> None:
        tag = tag.removeprefix("ss:")
        if tag in ("td", "th", "cell", "table") or (not self._in_cell and tag in ("p", "div", "caption", "h1", "h2")):
            self._flush()
        self._silent &= tag not in ("script", "style", "comment", "worksheetoptions")

    def handle_data(self, data: str) -> None:
        if not self._silent:
            self._text.append(data)

    def _flush(self) -> None:
        text, rows = " ".join("".join(self._text).split()), self.sheets[-1][1]
        if self._in_cell:
            try:
                cell: Cell = float(text) if self._numeric else text or None
            except ValueError:
                cell = text or None
            rows[-1].extend([cell, *[None] * (self._span - 1)])
        elif text:
            rows.append([text])
        self._text, self._in_cell, self._numeric = [], False, False


def read_markup(text: str) -> list[Sheet]:
    """One sheet for an HTML page, or one for each worksheet."""
    parser = _Tables()
    parser.feed(text)
    sheets = []
    for name, rows, merged in parser.sheets[1:] or parser.sheets:
        sheets.append(Sheet(name, rows))
        sheets[-1].merged = merged
        limits.check_grid(sheets[-1].height, sheets[-1].width)
    return sheets
