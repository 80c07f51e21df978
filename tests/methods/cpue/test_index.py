"""The index among a stock's data, with no server."""

import numpy as np
import pytest

from app.core.errors import InputError
from app.core.memo import Memo
from app.data import logbooks
from app.data.observations import Observations
from app.data.publication import Inventory
from app.intake import File, ReadOptions, read
from app.methods.cpue import index
from app.subjects.records.datasets import merging
from tests.support.logbooks import YEARS, only, packed, trips, written

BOOK, NAME = trips(per_year=40), "Standardised CPUE"


def logbook(rows=slice(None), book=BOOK, **headers):
    return read([File("trips.csv", written(only(book, rows), **headers))]).data


def merged(current, new, **given):
    return index.refreshed(merging.merge(current, new, merging.match(current, new, given)))


def landings(times):
    return Observations(catch={"Landings": {y: t * times for y, t in logbook().catch["catch"].items()}})


def test_the_index_takes_the_place_of_the_raw_one_and_gives_it_back():
    raw = logbook()
    data = index.standardised(raw)
    assert (list(data.index), list(data.index_se), data.effort, list(raw.index)) == ([NAME], [NAME], {}, ["cpue"])
    assert data.index_origin[NAME].standardisation.terms == ["Vessel", "Area", "month"]
    assert data.index_timing[NAME] == pytest.approx(0.5, abs=0.04)
    assert [len(logbooks.cautions(each)) for each in (raw, data)] == [2, 1]
    back = index.without_index(data, NAME)
    assert (back.index, back.effort) == ({"cpue": pytest.approx(raw.index["cpue"])}, raw.effort)
    assert (back.index_se, back.index_timing, back.index_origin) == ({}, {}, raw.index_origin)
    with pytest.raises(InputError, match="no standardised index"):
        index.without_index(back, NAME)


def test_years_of_the_raw_index_from_before_the_logbook_stay():
    earlier = Observations(index={"cpue": {2008: 3, 2009: 2}}, effort={"cpue": {2008: 1, 2009: 1}})
    data = index.standardised(merged(earlier, logbook()))
    assert (data.index["cpue"], list(data.index[NAME]), list(data.index_origin)) == (
        {2008: 3, 2009: 2},
        YEARS.tolist(),
        [NAME],
    )
    with pytest.raises(InputError, match="another index called “cpue”"):
        index.standardised(data, name="cpue")


def test_new_trips_refit_it_even_under_other_headers():
    data = index.standardised(logbook(BOOK["year"] < 2020))
    assert index.refreshed(data) == data
    data = merged(data, logbook(BOOK["year"] >= 2020, catch="Captura (t)", Vessel="Barco"))
    assert (list(data.records), list(data.catch)) == (["catch"], ["catch"])
    assert data.index == index.standardised(logbook()).index
    assert index.is_current(data, NAME)


def test_an_incomplete_year_is_not_in_it_until_it_is_whole():
    data = index.standardised(logbook().model_copy(update={"incomplete_years": [2021]}))
    assert (list(data.index), max(data.index[NAME])) == ([NAME], 2020)
    assert max(index.refreshed(data.model_copy(update={"incomplete_years": []})).index[NAME]) == 2021


def test_trips_that_cannot_be_fitted_leave_the_old_values_and_say_so():
    old = index.standardised(logbook(BOOK["year"] < 2021))
    data = merged(old, logbook(BOOK["year"] == 2021, BOOK | {"Vessel": BOOK["Vessel"] + " II"}))
    assert data.index == old.index
    assert not index.is_current(data, NAME)
    assert sum("could not be fitted again" in note for note in index.refreshed(data).notes) == 1
    assert any("could not be fitted" in each for each in logbooks.cautions(data))


def test_only_the_latest_fits_are_remembered(monkeypatch):
    data, fitted, standardise = index.standardised(logbook()), [], index.standardise
    monkeypatch.setattr(index, "_FITS", Memo(2))
    monkeypatch.setattr(index, "standardise", lambda *given: fitted.append(year) or standardise(*given))
    for year in (2019, 2020, 2020, 2021, 2019):
        assert year not in index.refreshed(data.model_copy(update={"incomplete_years": [year]})).index[NAME]
    assert fitted == [2019, 2020, 2021, 2019]


@pytest.mark.parametrize(("times", "sample"), [(1.1, False), (1.12, True)])
def test_a_logbook_that_is_a_sample_never_replaces_or_continues_the_landings(times, sample):
    whole = landings(times)
    del whole.catch["Landings"][2021]
    data = merged(merged(whole, logbook(BOOK["year"] < 2021)), logbook(BOOK["year"] == 2021))
    assert (data.catch == whole.catch, logbooks.is_summed(data)) == (sample, not sample)
    assert any("taken as a sample" in note for note in data.notes) == sample
    assert list(data.index["cpue"]) == YEARS.tolist()
    assert list(merged(whole, logbook(), **{"catch/catch": "Logged"}).catch) == ["Landings", "Logged"]


def test_landings_that_come_later_do_not_change_the_trips_catch_rate():
    data = merged(logbook(), landings(10))
    assert data.index == logbook().index
    assert not logbooks.is_summed(data)


def test_files_that_are_read_together_keep_the_landings_unless_told_otherwise():
    rows = "".join(f"{year},{tonnes}\n" for year, tonnes in landings(10).catch["Landings"].items())
    files = [File("trips.csv", written(BOOK)), File("landings.csv", f"year,catch (t)\n{rows}".encode())]
    data = read(files).data
    assert list(data.catch.values()) == [pytest.approx(landings(10).catch["Landings"])]
    assert any("10% of “catch”" in note for note in data.notes)
    assert not data.monthly_catch
    both = read(files[::-1], ReadOptions(column=["ignore=sample"])).data
    assert len(both.catch) == 2
    assert list(index.standardised(both).index) == [NAME]


@pytest.mark.parametrize(("boats", "few"), [(2, ["catch/catch", "index/cpue"]), (3, [])])
def test_a_year_of_under_three_vessels_marks_its_series_for_good(boats, few):
    book = only(BOOK, slice(None)) | {"Vessel": BOOK["Vessel"].copy()}
    book["Vessel"][:40] = [f"Acme {n % boats}" for n in np.arange(40)]
    first = Inventory().updated(logbook(book=book), 1, {})
    assert first.few_vessels == first.updated(logbook(), 2, {}).few_vessels == few


def test_an_index_is_of_few_vessels_if_only_those_logged_their_effort():
    logged = np.isin(BOOK["Vessel"], ["Acme 1", "Acme 2"]) | (BOOK["year"] > 2010)
    book = BOOK | {"effort": np.where(logged, BOOK["effort"].astype(object), "")}
    assert "index/cpue" in logbooks.of_few_vessels(logbook(book=book))


def test_a_vessel_counts_once_however_it_is_spelled():
    book = only(BOOK, slice(4)) | {"Vessel": np.array(["São José", "SAO JOSE.", "Sao-José", "Acme"], dtype=object)}
    assert packed(book).records["Logbook"][2010].vessels == 2


@pytest.mark.parametrize("where", [[], ["Vessel=Acme 1"]])
def test_the_logbook_of_one_vessel_is_known_to_be_so(where):
    book = BOOK if where else BOOK | {"Vessel": np.full(len(BOOK["year"]), "Acme 1")}
    data = read([File("trips.csv", written(book))], ReadOptions(where=where)).data
    assert sorted(logbooks.of_few_vessels(data)) == ["catch/catch", "index/cpue"]


def test_a_survey_keeps_a_year_whose_catch_is_incomplete_and_a_cpue_does_not():
    both = {"Acoustic survey": {2020: 1, 2021: 2}, "CPUE": {2020: 3, 2021: 4}}
    data = Observations(catch={"c": {2020: 5, 2021: 1}}, index=both, index_se=both, incomplete_years=[2021]).complete()
    assert data.index == data.index_se == {"Acoustic survey": {2020: 1, 2021: 2}, "CPUE": {2020: 3}}


def test_the_command_line_reads_with_the_standardised_index(cardume, tmp_path):
    (path := tmp_path / "trips.csv").write_bytes(written(BOOK))
    data = cardume("read", path, "--cpue-settings", {"factors": ["vessel"]}, "--json").json
    ran = cardume("run", "cpue", path, "--settings", {"factors": ["vessel"]}, "--json").json
    assert data["index"] == {NAME: pytest.approx(ran["index"], rel=1e-5)}
    assert "No such option" in cardume("batch", "assessment", path, "--standardise").err
