"""What is kept of each trip."""

import pytest

from app.data import records
from app.intake import File, ReadOptions, read, trips
from app.intake.trip_columns import role_of
from tests.intake.conftest import workbook


def kept(text, **options):
    data = read([File("trips.csv", text.replace("|", "\n").encode())], ReadOptions(**options)).data
    (series,) = data.records.values()
    return data, records.unpack(series)[1], next(iter(series.values())).roles


BY_SPECIES = (
    "date,vessel,species,price class,catch (t),days|2020-01-15,Ana,Hake,A,4,2|2020-01-15,Ana,Squid,B,1,2"
    "|2020-01-15,Bia,Squid,B,7,3|2020-01-15,Bia,Crab,C,2,3|2020-02-20,Ana,Squid,B,1,5|2020-02-20,Ana,Hake,A,,5"
    "|2020-12-14,Bia,,,0,4|2021-12-14,Bia,Squid,B,3,6|2021-12-14,Bia,Hake,A,9,|2022-03-14,Bia,Squid,B,3,1"
)


def test_trips_that_caught_only_other_species_are_zeros_and_an_unknown_weight_is_none():
    data, columns, _roles = kept(BY_SPECIES, where=["species=Hake"])
    assert list(zip(columns["catch"], columns["effort"], strict=True)) == [(4, 2), (0, 3), (0, 4), (9, 6)]
    assert (data.catch, list(columns)) == ({"catch": {2020: 4, 2021: 9}}, ["catch", "month", "vessel", "effort"])
    assert any(note.startswith("2 trips caught only other species") for note in data.notes)


def test_other_filters_hold_for_the_zeros_too_and_all_species_are_one_record_a_trip():
    assert kept(BY_SPECIES, where=["species=Hake", "vessel=Ana"])[1]["catch"].tolist() == [4]
    assert kept(BY_SPECIES, where=["species=*"])[1]["catch"].tolist() == [5, 9, 0, 12, 3]


def test_landings_with_no_effort_have_no_zeros_but_tows_do():
    rows = "|2020-01-15,1,Hake,4|2020-01-15,1,Squid,1|2020-01-15,2,Squid,7|2020-12-15,3,Hake,2"
    for header, catches in (("vessel", [4, 2]), ("haul", [4, 0, 2])):
        assert kept(f"date,{header},species,catch (t){rows}", where=["species=Hake"])[1]["catch"].tolist() == catches


def test_two_tows_that_nothing_tells_apart_stay_two():
    text = (
        "date,vessel,species,catch (t),hours|2020-01-15,Ana,Hake,4,2|2020-01-15,Ana,Squid,1,2|2020-01-15,Ana,Hake,5,2"
    )
    assert kept(text, where=["species=Hake"])[1]["catch"].tolist() == [4, 5]


@pytest.mark.parametrize(
    ("role", "headers"),
    [
        ("vessel", "Embarcação|Nombre del barco|vessel_id|CFR|Navire|Nama kapal|Vessel No"),
        ("vessel_size", "Vessel length (m)|Eslora|Tipo de embarcación"),
        ("area", "Pesqueiro|Zona de pesca|ICES rectangle|Puerto|catch area"),
        ("gear", "Petrecho|Arte de pesca|Engin"),
        ("depth", "Profundidade (m)|depth_band|Tow depth"),
        ("effort", "Tow duration (min)|Duración"),
        (None, "Temperature|Price per boat|Vessel catch"),
    ],
)
def test_headers_give_roles(role, headers):
    assert {role_of(header) for header in headers.split("|")} == {role}


def test_a_vessel_may_be_a_number_or_be_named_as_one():
    rows = "|2020-01-15,101,4,2|2020-03-15,102,5,2|2020-12-15,101,6,1"
    for header, options in (("CFR", {}), ("Alus", {"column": ["vessel=Alus"]})):
        data, columns, roles = kept(f"date,{header},catch (t),days{rows}", **options)
        assert (columns[header].levels, roles[header]) == (["101", "102"], "vessel")
        assert data.records["catch"][2020].vessels == 2


def test_a_logbook_of_animals_or_of_rates_is_kept_and_gives_no_catch():
    rows = "|2020-01-15,Ana,4,200|2020-03-15,Bia,0,300|2021-12-15,Ana,6,100"
    data, columns, roles = kept(f"date,vessel,number of fish,hooks{rows}")
    assert (roles["number of fish"], columns["effort"].tolist()) == ("number", [200, 300, 100])
    assert not (data.catch)
    assert not (data.effort)
    data, columns, roles = kept(f"date,vessel,CPUE,depth{rows}")
    assert (roles["CPUE"], columns["CPUE"].tolist(), list(data.index_origin)) == ("rate", [4, 0, 6], ["CPUE"])


def test_columns_that_are_understood_come_before_the_limit(monkeypatch):
    monkeypatch.setattr(trips, "MOST_KEPT_COLUMNS", 2)
    text = "date,temperature,vessel,catch (t),days|2020-01-15,20,Ana,4,2|2020-12-15,21,Bia,5,2"
    assert list(kept(text)[1]) == ["catch", "month", "vessel", "effort"]


def test_a_sheet_for_each_year_is_one_logbook():
    def sheet(year):
        return [
            ["date", "vessel", "catch (t)", "days"],
            *([f"{year}-12-{d}", "Ana", d + year % 7, 2] for d in (14, 15)),
        ]

    file = File("trips.xlsx", workbook({str(year): sheet(year) for year in (2020, 2021)}))
    data = read([file], ReadOptions(sheet="*")).data
    assert {name: list(years) for name, years in data.records.items()} == {"catch": [2020, 2021]}
    assert data.index_origin["cpue"].records == "catch"


def test_trips_that_aimed_at_other_species_are_no_zeros_and_are_not_merged():
    text = "date,vessel,target species,catch (t),days|2020-01-15,Ana,Hake,4,2|2020-01-15,Ana,Squid,1,2"
    assert kept(text, where=["target species=Hake"])[1]["catch"].tolist() == [4]
    _data, columns, roles = kept(text, where=["target species=*"])
    assert (columns["catch"].tolist(), roles["target species"]) == ([4, 1], "target")


def test_other_numbers_beside_a_count_of_fish_are_no_catch():
    rows = "|2020-01-15,Ana,4,200,5|2020-03-15,Bia,0,300,7|2021-12-15,Ana,6,100,6"
    for header, options in (("n_fish", {}), ("SWO", {"column": ["number=SWO"]})):
        data, columns, roles = kept(f"date,vessel,{header},hooks,hbf{rows}", **options)
        assert (data.catch, roles[header], columns["hbf"].tolist()) == ({}, "number", [5, 7, 6])


@pytest.mark.parametrize("effort", ["2:30", "2 h"])
def test_an_effort_that_is_no_number_is_noted(effort):
    data, *_rest = kept(f"date,vessel,hours,catch (t)|2019-01-03,A,{effort},1|2019-02-03,B,1{effort},2")
    assert f"“hours” was not read as an effort, since “{effort}” is not a plain number." in data.notes


def test_efforts_in_several_units_are_noted():
    text = "date,vessel,effort,effort unit,catch (t)|2019-01-03,A,2,days,1|2019-02-03,B,30,hours,2"
    data, *_rest = kept(text, column=["ignore=effort unit"])
    assert "several units (days, hours)" in " ".join(data.notes)
