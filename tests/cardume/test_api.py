import contextvars
import json
import pickle
import runpy
import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pytest
from plotly.graph_objects import Figure

import cardume as api
from app.core.resources import EXAMPLES
from app.core.tables import Column, Table
from cardume import _display, _frames
from tests.support.clients import ALBACORE

FOX = {"curve": "fox"}


@pytest.fixture(scope="module")
def fox():
    return api.run("production", ALBACORE, settings=FOX, seed=3)


@pytest.mark.slow
def test_importing_loads_no_heavy_library():
    script = "import sys, cardume; print(*{name.partition('.')[0] for name in sys.modules})"
    loaded = set(subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.split())
    assert "cardume" in loaded
    assert not loaded & {"scipy", "numba", "polars", "plotly", "stanli", "sqlalchemy", "fastapi", "typer"}


def test_reading_gives_what_the_command_line_gives(cardume):
    assert api.read(str(ALBACORE)).to_dict() == cardume("read", ALBACORE, "--json").json


@pytest.mark.parametrize(
    "frame", [pl.read_csv(ALBACORE), pd.read_csv(ALBACORE), pd.read_csv(ALBACORE, index_col=0)], ids=type
)
def test_a_frame_is_read_like_its_file(frame):
    ours, theirs = api.read(frame), api.read(ALBACORE)
    assert (ours.catch, ours.index) == (theirs.catch, theirs.index)
    assert ours.table().row(0)[:2] == (1967, 15900)


def test_a_frames_decimals_are_never_taken_for_thousands():
    frame = pl.DataFrame({"year": [2000, 2001, 2002], "catch (t)": [1.234, 2.345, 3.456]})
    assert list(*api.read(frame).catch.values()) == [2000, 2001, 2002]
    assert api.read(frame).table().get_columns()[1].to_list() == [1.234, 2.345, 3.456]


def test_a_decimal_mark_applies_only_to_a_frames_text():
    frame = pd.DataFrame({"year": [2000, 2001, 2002], "catch (t)": [123.456, "2.345", 350.5]})
    assert api.read(frame, decimal="comma").table().get_columns()[1].to_list() == [123.456, 2345, 350.5]


def test_thousands_that_pandas_took_for_decimals_are_a_question():
    frame = pd.DataFrame({"year": range(2000, 2005), "catch (t)": [987, 850, 1.234, 700, 900]})
    with pytest.raises(api.InputError, match='decimal="comma"'):
        api.read(frame)
    assert api.read(frame, decimal="comma").table().row(2) == (2002, 1234)


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame({"catch (t)": [5, None, 7]}, index=[2000, 2001, 2002]),
        pd.Series([5, pd.NA, 7], pd.period_range("2000", periods=3, freq="Y"), name="catch (t)"),
        pd.DataFrame({"Unnamed: 0": [1, 2], "year": [2000, 2002], "catch (t)": [5, 7]}, index=[1950, 1990]),
        pd.DataFrame([[5, 7]], pd.Index(["Catch (t)"], name="Year"), [2000, 2002]),
        pd.DataFrame(
            {("Catch (t)", "Trawl"): [2, 3], ("Catch (t)", "Gillnet"): [3, 4]}, pd.Index([2000, 2002], name="Year")
        ),
        pl.DataFrame({"year": [2000, 2001, 2002], "catch (t)": [5.0, np.nan, 7.0], "notes": [["a"], [], None]}),
    ],
)
def test_frames_of_many_shapes(frame):
    assert list(api.read(frame).catch.values()) == [{2000: 5, 2002: 7}]


def test_each_answer_to_a_question_can_be_pasted_into_read():
    frame = pl.DataFrame({"year": [2000, 2000, 2001, 2001], "species": ["Pargo", 'Cioba "G"'] * 2, "t": [5, 6, 7, 8]})
    with pytest.raises(api.InputError) as asked:
        api.read(frame)
    answers = [line.strip().split("  ")[0] for line in str(asked.value).splitlines()[1:]]
    found = [eval(f"api.read(frame, {answer})", {"api": api, "frame": frame}) for answer in answers]
    assert {each.table().row(0)[1] for each in found} >= {5, 6}


def test_the_mapping_accounts_for_every_column():
    frame = pl.DataFrame({"year": [2000, 2001], "landings": [5123.4, 6], "value (USD)": [70, 80]})
    data = api.read(frame, column_unit={"landings": "kg"}, skip_rows=range(3, 4))
    assert data.table("mapping").select("Header", "Role", "Unit").rows() == [
        ("year", "Year", ""),
        ("landings", "Catch", "kg"),
        ("value (USD)", "Not used", ""),
    ]
    assert data == api.Data(**dict(data))
    assert ">5.1234<" in data._repr_html_()


def test_changed_data_are_checked_and_leave_a_result_as_it_was(mean_catch):
    data = api.read(mean_catch)
    result, (series,) = api.run("mean-catch", data), data.catch.values()
    series[min(series)] = np.nan
    assert result.data == api.read(mean_catch)
    with pytest.raises(api.InputError, match="not a number"):
        api.run("mean-catch", data)


def test_a_language_holds_from_then_on_or_for_a_block():
    def choose():
        api.language("pt")
        with api.language("es"):
            inside = api.read(ALBACORE).table().columns[0]
        return inside, api.read(ALBACORE).table().columns[0]

    assert contextvars.copy_context().run(choose) == ("Año", "Ano")


def test_a_notebook_shows_settings_the_record_and_the_ends_of_a_long_table(monkeypatch):
    assert "schaefer, fox, pella" in api.settings("production")._repr_html_()
    assert f"{api.track_record().score('index').stocks} real stocks" in api.track_record()._repr_html_()
    monkeypatch.setattr(_display, "ROWS_AT_EACH_END", 10)
    monkeypatch.setattr(_display, "TABLES_OPEN", 1)
    shown = api.read(ALBACORE)._repr_html_()
    assert ("3 more rows" in shown, ">1989<" in shown, ">1978<" in shown) == (True, True, False)
    assert (shown.count("<details"), shown.count(" open>")) == (2, 1)


def test_words_for_no_value_leave_a_column_of_numbers():
    table = Table("advice", "", [Column("Catch")], [[1.5], ["none does"]])
    assert _frames.frame(table)["Catch"].to_list() == [1.5, None]


def test_read_options_go_by_name():
    frame = pd.DataFrame({"year": [2000, 2000, 2001, 2001], "species": ["Pargo", "Cioba"] * 2, "x": [5, 6, 7, 8]})
    data = api.read(frame, where={"species": "Pargo"}, column={"catch": "x"}, unit="kt")
    assert list(data.catch.values()) == [{2000: 5000, 2001: 7000}]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: api.read("absent.csv"), "absent.csv"),
        (lambda: api.read(), "at least one"),
        (lambda: api.read({"year": [2000]}), "“dict”"),
        (lambda: api.read(ALBACORE, unit="stone"), "stone"),
        (lambda: api.read(pd.DataFrame()), "no table"),
        (lambda: api.load("absent.npz"), "No such file"),
        (lambda: api.run(api.read(ALBACORE), "production"), "no method “<cardume.Data: catch, index>”"),
        (lambda: api.assess(api.Data(catch={"a": {2000: 1, 2001: -3}})), "catch.a.2001: the value is negative"),
        (lambda: api.read(ALBACORE).table("lengths"), "The choices are: series"),
        (lambda: api.run("prodution", ALBACORE), "no method “prodution”"),
        (lambda: api.run("production"), "needs catches"),
        (lambda: api.run("production", ALBACORE, settings={"curve": "cubic"}), "curve"),
        (lambda: api.run("production", ALBACORE, settings={"curve": object()}), "only numbers"),
        (lambda: api.run("production", ALBACORE, seed=-1), "seed"),
        (lambda: api.run("production", ALBACORE, seed=2**31), "seed"),
        (lambda: api.assess(api.Data()), "not enough"),
        (lambda: api.load(ALBACORE), "not a run"),
        (lambda: api.language("fr"), "“fr”"),
    ],
)
def test_a_refusal_is_an_input_error(call, words):
    with pytest.raises(api.InputError, match=words):
        call()


def test_users_text_stays_text_in_a_notebook():
    shown = api.read(pl.DataFrame({"year": [2000, 2001], "catch (t) <img src=x>": [1, 2]}))._repr_html_()
    assert "&lt;img" in shown
    assert "<img" not in shown


def test_checks_sources_and_numpy_settings(mean_catch):
    first = api.run("mean-catch", mean_catch, settings={"scale": np.int64(2), "slow_check": True}, checks=True)
    assert first.mean == 60
    assert first.follow_ups["again"].sources == first.to_dict()["follow_ups"]["again"]["sources"] == {"assessment": 60}
    assert api.run("mean-catch", sources={"old": first}).sources == {"old": 60}
    assert api.run("mean-catch", sources=first).sources == {"assessment": 60}
    with pytest.raises(api.AnalysisError, match="unlucky"):
        api.run("mean-catch", mean_catch, settings={"scale": 13})


@pytest.mark.slow
def test_a_run_gives_the_numbers_of_the_command_line_and_the_server(fox, cardume, site):
    from tests.support.clients import add_stock, ok

    printed = cardume("run", "production", ALBACORE, "--settings", FOX, "--seed", 3, "--json").json
    assert json.loads(json.dumps(fox.to_dict())) == printed
    assert fox.estimates.msy.median == printed["estimates"]["msy"]["median"]
    add_stock(site.manager, "albacore", ALBACORE)
    site.work()
    served = ok(site.manager.get("/api/v1/stocks/albacore/status"))
    usual = api.assess(ALBACORE)
    assert (usual.method, usual.to_dict()["estimates"]) == (served["method"], served["estimates"])


@pytest.mark.slow
def test_every_table_and_figure_opens(fox):
    lobster = api.run("cohort", EXAMPLES / "lobster-export-classes.csv", settings={"preset": "brazil_lobster"})
    for result in (fox, lobster):
        assert min(result.table(name).height for name in result.tables) > 0
        assert {type(result.figure(name)) for name in result.figures} == {Figure}
    assert fox.table("tac").get_columns()[0].to_list() == [row.catch for row in fox.tac_table]
    assert fox.figure("kobe").layout.title.text == "Kobe plot"
    assert not hasattr(lobster, "tac_table")


@pytest.mark.slow
def test_a_result_is_saved_pickled_and_translated(fox, tmp_path):
    fox.save(tmp_path / "run.npz")
    for again in (api.load(tmp_path / "run.npz"), pickle.loads(pickle.dumps(fox))):
        assert again.to_dict() == fox.to_dict()
        assert all(np.array_equal(again.draws[name], values) for name, values in fox.draws.items())
    assert "overfished" in fox._repr_html_().lower()
    with api.language("pt"):
        assert "sobre" in again.sentences[0].lower()


@pytest.mark.slow
def test_the_worked_example_runs(shared_fits, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(EXAMPLES)
    runpy.run_path(str(EXAMPLES / "albacore.py"))
    assert "fox: MSY 2" in capsys.readouterr().out
    assert api.load("albacore.npz").status.year == 1989


@pytest.mark.slow
def test_a_logbook_is_standardised_as_on_the_command_line(cardume):
    trips = EXAMPLES / "croaker-simulated-trips.csv"
    data = api.standardise(trips, settings={"factors": ["Vessel"]})
    printed = cardume("read", trips, "--cpue-settings", {"factors": ["Vessel"]}, "--json").json
    assert list(data.index) == ["Standardised CPUE"]
    assert data.to_dict()["index"] == printed["index"]
    assert data.index["Standardised CPUE"] == pytest.approx(
        api.run("cpue", trips, settings={"factors": ["Vessel"]}).index, 1e-5
    )
