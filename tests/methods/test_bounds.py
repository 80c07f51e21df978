"""The thresholds of advice and the sizes of documents, each from both sides."""

from types import SimpleNamespace

import pytest

from app import methods
from app.core.errors import InputError
from app.core.tables import Column, Table
from app.data.observations import Observations
from app.methods import bulk, jobs, suggestion
from app.methods.advice import agreement, options, years
from app.methods.advice.decisions import AdviceYear
from app.methods.documents import measures, pdf, sheet, technical


def table(rows, columns=1, style="integer", name="numbers"):
    heads = [Column(str(n), style) for n in range(columns)]
    return Table(name, name, heads, [[n] * columns for n in range(rows)])


def grids(blocks):
    return [block for block in blocks if block["kind"] == "table"]


@pytest.mark.parametrize(("larger", "topics"), [(150, []), (151, ["tac"])])
def test_catch_limits_disagree_beyond_one_and_a_half_times(larger, topics):
    answers = [agreement.Answer(name=str(tac), method="any", tac=tac) for tac in (larger, 100)]
    assert [each.topic for each in agreement.compare(answers, []).disagreements] == topics


def test_catches_are_old_after_three_years():
    def caution(last):
        result = SimpleNamespace(status=SimpleNamespace(year=last), advice=SimpleNamespace(first_tac_year=2024))
        return years.age_caution(result, 2024)

    assert caution(2021) is None
    assert "4 years before" in caution(2020)


@pytest.mark.parametrize(("rows", "kept"), [(8, [0, 1, 2, 3, 4, 5, 6, 7]), (9, [0, 2, 4, 6, 8])])
def test_at_most_eight_round_catches_are_options(monkeypatch, rows, kept):
    advice = SimpleNamespace(
        first_tac_year=2021, recommended_catch=0.0, largest_catch=None, ices_catch=0.0, adopted=None
    )
    result = SimpleNamespace(
        status=SimpleNamespace(year=2020),
        advice=advice,
        series=SimpleNamespace(catch=[0.0]),
        tac_table=[SimpleNamespace(catch=n) for n in range(rows)],
    )
    monkeypatch.setattr(options, "advice_for", lambda *_given: (advice, None))
    monkeypatch.setattr(options.status, "what_if", lambda _draws, _result, catch, _settings: catch)
    assert [each.row for each in options.catch_options(SimpleNamespace(result=result, draws={}))[1]] == kept


@pytest.mark.parametrize(("columns", "widths"), [(11, [11]), (12, [7, 6]), (21, [11, 11]), (22, [8, 8, 8])])
def test_a_wide_table_is_split_and_loses_no_column(columns, widths):
    parts = [[column["title"] for column in each["columns"]] for each in grids(pdf.table(table(1, columns)))]
    assert [len(part) for part in parts] == widths
    assert [title for part in parts for title in part[1:]] == [str(n) for n in range(1, columns)]
    assert {part[0] for part in parts} == {"0"}


def test_the_report_leaves_a_long_table_to_the_spreadsheet():
    assert len(grids(technical._tables([table(250)]))[0]["rows"]) == 250
    _heading, said = technical._tables([table(251)])
    assert said["text"] == "Its 251 rows are in the spreadsheet of all tables."


@pytest.mark.parametrize(("style", "kept"), [("integer", range(12)), ("year", range(7, 13))])
def test_the_sheet_cuts_a_long_table_and_says_so(style, kept):
    assert sheet._cut(table(12, style=style)) == table(12, style=style)
    cut = sheet._cut(table(13, style=style))
    assert (cut.rows, cut.note) == ([[n] for n in kept], "The technical report has all 13 rows.")


@pytest.mark.parametrize(("last", "shown"), [(2, [12, 10, 2]), (3, [12, 10])])
def test_the_sheet_takes_the_tables_that_fit_its_second_page(last, shown):
    tables = [table(10), table(last), table(12, name="scenarios")]
    analysis = SimpleNamespace(method=SimpleNamespace(tables=list), result=tables)
    assert [len(each["rows"]) for each in grids(sheet._own_tables(analysis))] == shown


def test_the_sheet_has_the_last_five_decisions_and_the_report_has_all():
    dossier = SimpleNamespace(record=[AdviceYear(year=year, tac=1) for year in range(2020, 2026)], quota=[])
    short, whole = (grids(measures.record(dossier, most))[0]["rows"] for most in (sheet._RECORD_YEARS, None))
    assert (short, len(whole)) == (whole[1:], 6)


def test_a_note_names_ten_stocks():
    names = list("abcdefghijk")
    assert (bulk._some(names[:10]), bulk._some(names)) == (names[:10], [*names[:10], "…"])


@pytest.mark.parametrize(("most", "beyond"), [(2**31 - 1, 2**31), (0, -1)])
def test_the_range_of_seeds(most, beyond):
    given = methods.get("mortality"), Observations(), {"max_age": 20}
    assert jobs.prepare(*given, most).seed == most
    with pytest.raises(InputError, match="from 0 to 2147483647"):
        jobs.prepare(*given, beyond)


@pytest.mark.parametrize(
    ("first", "last", "wishes"),
    [(2005, 2020, []), (2006, 2020, ["index_years"]), (1990, 2018, []), (1990, 2017, ["index_recent"])],
)
def test_an_index_is_short_under_sixteen_years_and_old_after_two(first, last, wishes):
    assert [each.code for each in suggestion._index_wishes({2020: 1}, list(range(first, last + 1)))] == wishes
