"""The sizes of files, messages and printed lists, each from both sides."""

import io
import re
import zipfile

import numpy as np
import pytest

from app.cli import rerun
from app.core import spreadsheets
from app.core.errors import InputError
from app.core.tables import Column, Table
from app.core.validation import Strict, parse
from app.subjects.decisions.bundles.differences import Difference
from app.subjects.decisions.bundles.repeat import Repeat


def numbered(rows, name="numbers"):
    return Table(name, "Numbers", [Column("n", "integer")], [[n] for n in range(rows)])


def sheets(*tables):
    """The numbers in each sheet of the tables' workbook, by its name."""
    with zipfile.ZipFile(io.BytesIO(spreadsheets.to_xlsx(tables))) as book:
        names = re.findall('<sheet name="(.*?)"', book.read("xl/workbook.xml").decode())
        pages = [book.read(f"xl/worksheets/sheet{n + 1}.xml").decode() for n in range(len(names))]
    return {name: [int(v) for v in re.findall(r"<v>(\d+)", page)[1:]] for name, page in zip(names, pages, strict=True)}


def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(monkeypatch):
    monkeypatch.setattr(spreadsheets, "_SHEET_ROWS", 3)
    assert sheets(numbered(0)) == {"numbers": []}
    assert sheets(numbered(3)) == {"numbers": [0, 1, 2]}
    assert sheets(numbered(4), numbered(1, "next")) == {"1 numbers": [0, 1, 2], "2 numbers": [3], "3 next": [0]}


def test_long_names_of_sheets_are_cut_and_stay_apart():
    assert list(sheets(numbered(1, "a" * 32))) == ["a" * 31]
    assert list(sheets(numbered(1, "a" * 32), numbered(1, "a" * 33))) == ["1 " + "a" * 29, "2 " + "a" * 29]


def test_draws_too_wide_for_a_sheet_make_no_table():
    assert len(spreadsheets.draws_table({"b": np.zeros((1, 16_000))}).columns) == 16_000
    assert spreadsheets.draws_table({"b": np.zeros((1, 16_001))}) is None


def test_a_refusal_quotes_only_the_start_of_a_long_value():
    class Settings(Strict):
        years: int

    with pytest.raises(InputError, match=f"'{'x' * 79} is not a whole number"):
        parse(Settings, {"years": "x" * 500})


def test_a_rerun_prints_the_largest_differences_and_counts_all(capsys):
    rerun._print(Repeat(1, "tac", "", "different", [Difference(f"key{n}", "x" * 99, 0) for n in range(16)]))
    printed = capsys.readouterr().out
    assert "16 values differ" in printed
    assert re.findall(r"key(\d+)", printed) == [str(n) for n in range(15)]
    assert printed.count("x") == 15 * 59
