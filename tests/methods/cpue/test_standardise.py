"""The method on simulated logbooks: the truth, what it proposes, and what it refuses."""

import csv

import numpy as np
import pytest

import cardume
from app.core.errors import CardumeError, InputError
from app.core.resources import EXAMPLES
from app.methods.charts import svg
from app.methods.cpue import charts, report, standardise, terms
from app.methods.cpue.settings import MODELS
from scripts import simulate_croaker
from tests.support.logbooks import TRUTH, YEARS, fit, logs, only, packed, trips, written

TRUE = np.log(TRUTH) - np.log(TRUTH).mean()


def slope(values):
    return np.polyfit(np.arange(len(values)), values, 1)[0]


def said(result):
    return " ".join(report.sentences(result))


def reasons(result):
    return {each.name: each.reason for each in result.unused}


@pytest.mark.slow
@pytest.mark.parametrize(("zeros", "model"), [(0, "lognormal"), (0.3, "delta_lognormal"), (0.3, "delta_gamma")])
def test_an_improving_fleet_hides_a_fall_from_the_raw_rate_and_not_from_the_index(zeros, model):
    results = [fit(trips(seed, zeros=zeros), model=model) for seed in range(25)]
    slopes = [slope(logs(each.index)) for each in results]
    # Within three standard errors of the simulations' mean.
    assert abs(np.mean(slopes) + 0.07) < 3 * np.std(slopes) / len(slopes) ** 0.5 < 0.008
    assert np.mean([slope(logs(each.raw)) for each in results]) > -0.02
    inside = [np.abs(logs(each.index) - TRUE) < 1.96 * np.array(list(each.se.values())) for each in results]
    assert 0.91 < np.mean(inside) < 0.985


def test_the_sentences_say_what_was_chosen_and_why_the_two_differ():
    text = said(fit(trips(zeros=0.2)))
    assert text.startswith("The standardised index fell by")
    assert "Better boats joined after 2015, which raised the raw catch rate by" in text
    assert "Delta-lognormal" in text
    assert "because of those zeros" in text
    assert "columns: Vessel, Area, Month." in text
    assert "Weaker boats joined" in said(fit(trips(better=0.5)))
    assert "No factor shifted" in said(fit(trips(better=1, per_year=400), factors=["month"]))
    assert "nothing was taken out" in said(fit(trips(), factors=[]))


def test_boats_that_were_always_there_did_not_join():
    book = trips()
    book["Vessel"][:8] = [f"Acme {n}" for n in range(8, 16)]
    book["catch"][:8] *= 2
    assert "The better boats did more of the fishing after" in said(fit(book))


@pytest.mark.parametrize(("count", "model"), [(4, "lognormal"), (5, "delta_lognormal")])
def test_one_year_with_over_five_percent_of_zeros_brings_the_delta_model(count, model):
    book = trips()
    book["catch"][-count:] = 0
    result = fit(book)
    assert (result.model, result.proposed) == (model, ["model", "factors"])
    assert ("ignores the zeros" in said(fit(book, model="lognormal"))) == (count == 5)
    if count == 5:
        assert [p == 1 for p in result.probability.values()] == [True] * 11 + [False]


def test_no_result_depends_on_the_order_of_rows_or_levels_or_on_the_unit():
    book = trips(zeros=0.3)
    other = only(book, np.random.default_rng(1).permutation(len(book["year"])))
    other["Vessel"] = np.array([name[::-1] for name in other["Vessel"]])
    other["effort"] = other["effort"] * 24
    one, two = fit(book), fit(other)
    assert (two.index, two.se) == (pytest.approx(one.index), pytest.approx(one.se))


def test_every_column_is_a_term_or_has_a_reason(monkeypatch):
    book, rng = trips(), np.random.default_rng(1)
    n = len(book["year"])
    book |= {
        "Gear": np.where(np.char.str_len(book["Vessel"].astype(str)) > 6, "Net", "Line"),
        "Depth": rng.uniform(10, 200, n),
        "Moon": rng.choice(["New", "Full"], n),
        "Temperature": rng.normal(20, 2, n),
        "Programme": np.where(book["year"] > 2015, "New", "Old"),
        "Observer": np.where(rng.random(n) < 0.25, "", "Ana"),
        "Remark": np.arange(n).astype(str),
        "Country": np.full(n, "BR"),
        "Square": rng.integers(0, 30, n).astype(str),
    }
    monkeypatch.setattr(terms, "MOST_PROPOSED_LEVELS", 29)
    result = fit(book)
    assert result.factors == ["Vessel", "Area", "Depth", "month", "Moon"]
    assert (result.terms[2].form, len(result.terms[2].levels)) == ("bands", terms.BANDS)
    expected = {"Gear": "within “Vessel”", "Temperature": "header", "Programme": "with the year", "Observer": "empty"}
    expected |= {"Remark": "too many levels", "Country": "the same", "Square": "too many levels"}
    assert {name: words in reasons(result)[name] for name, words in expected.items()} == dict.fromkeys(
        reasons(result), True
    )


def test_a_scientist_can_name_terms_bands_and_effort():
    book = trips()
    book["Depth"] = np.random.default_rng(0).uniform(10, 200, len(book["year"]))
    book["catch"] = book["catch"] * np.exp(0.004 * book["Depth"])
    book["Hours"] = book["effort"] * (book["year"] - 2000)
    linear = fit(book, factors=["vessel", "AREA", "month"], linear=["depth"])
    assert linear.factors == ["Vessel", "Area", "month"]
    assert linear.terms[-1].slope == pytest.approx(0.004, abs=0.0006)
    banded = fit(book, factors=["Depth"], bands={"Depth": [50, 100]})
    assert [each.name for each in banded.terms[0].levels] == ["< 50", "50–100", "≥ 100"]
    assert slope(logs(fit(book, effort="Hours").index)) < slope(logs(fit(book).index)) - 0.05


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"factors": ["Boat"]}, "no column “Boat”. The choices are: month, Vessel, Area"),
        ({"factors": ["Area", "area"]}, "twice"),
        ({"linear": ["Area"]}, "holds words"),
        ({"records": "Other"}, "The choices are: Logbook"),
        ({"bands": {"month": [6, 3]}}, "rising edges"),
        ({"bands": {"month": list(range(51))}}, "1 to 50"),
        ({"factors": ["Area"] * 21}, "too long"),
    ],
)
def test_wrong_settings_are_refused(settings, words):
    with pytest.raises(InputError, match=words):
        fit(trips(per_year=10), **settings)


def test_records_that_cannot_give_an_index_are_refused(monkeypatch):
    book = trips()
    with pytest.raises(InputError, match="at least two whole years"):
        fit(only(book, book["year"] == 2010))
    with pytest.raises(InputError, match="There are: 2010"):
        fit(book | {"catch": book["catch"] * (book["year"] == 2010)})
    with pytest.raises(InputError, match="cannot be told from “Vessel”"):
        fit(book | {"Vessel": np.where(book["year"] > 2015, book["Vessel"] + " II", book["Vessel"])})
    with pytest.raises(InputError, match="too few for"):
        fit(only(book, [0, 80]))
    with pytest.raises(InputError, match="several series"):
        cardume.run(
            "cpue", packed(book).model_copy(update={"records": packed(book).records | packed(book, "B").records})
        )
    for name, limit in (("MOST_DENSE_LEVELS", 14), ("MOST_DENSE_CELLS", 239)):
        monkeypatch.setattr(terms, name, limit)
        with pytest.raises(InputError, match="“Month” has 12 levels"):
            fit(book)
        monkeypatch.undo()


def test_what_is_left_out_or_thin_is_said():
    book = trips(zeros=0.2)
    book["effort"][:110] *= np.arange(110) % 20 == 0
    book["Area"][200:205] = ""
    book["catch"][book["year"] == 2014] = 0
    book["Vessel"][book["year"] == 2013] = "Acme 1"
    result = fit(book)
    assert (result.dropped, 2014 in result.index) == (109, False)
    for words in (
        "109 records were left out",
        "12% of the",
        "no index for 2014",
        "Fewer than 10 records have a catch in 2010",
    ):
        assert words in said(result)
    assert "three vessels have a catch in 2010, 2013" in said(result)
    bare = {name: book[name] for name in ("year", "catch")}
    assert "have no effort" in said(fit(bare))
    assert "known to be the vessel" in said(fit(bare))
    book["catch"][:80] *= np.random.default_rng(0).lognormal(0, 30, 80)
    assert "very uncertain in 2010" in said(fit(book, model="lognormal"))


def test_levels_with_only_zeros_or_only_catches_do_not_drag_the_index():
    book = trips(zeros=0.3, per_year=200)
    plain = fit(book)
    book["Area"][::40], book["catch"][::40] = "Barren", 0
    book["Vessel"][np.flatnonzero(book["catch"] > 0)[::300]] = "Lucky"
    result = fit(book)
    assert "“Area” that never had a catch were left out: 1" in said(result)
    assert "“Vessel” whose records" in said(result)
    assert result.probability == pytest.approx(plain.probability, abs=0.04)
    assert result.index == pytest.approx(plain.index, rel=0.06)


def test_a_term_that_tells_the_zeros_without_fail_is_kept_out_of_the_chance():
    book = trips()
    book["Depth"] = np.random.default_rng(0).uniform(10, 200, len(book["year"]))
    book["catch"] = book["catch"] * (book["Depth"] < 150)
    result = fit(book, factors=[], linear=["Depth"])
    assert "effect of Depth on the chance" in said(result)
    assert result.probability == pytest.approx({year: 1 - share for year, share in result.zero_share.items()})


def test_factors_that_overlap_are_weighted_by_their_records():
    book = trips(zeros=0.2)
    apart = np.isin(book["Vessel"], ["Acme 0", "Acme 1"])
    book["Area"] = np.where(apart, book["Area"] + " inshore", book["Area"])
    book["Area"][book["Area"] == "Reef inshore"] = "North inshore"
    assert "overlap" in said(result := fit(book))
    assert result.index == pytest.approx(fit(book, weighting="proportional").index)


def test_later_files_may_spell_the_vessels_and_their_header_otherwise():
    book = trips()
    early, late = only(book, book["year"] < 2018), only(book, book["year"] >= 2018)
    late["VESSEL"] = np.char.upper(late.pop("Vessel").astype(str))
    data = packed(early)
    data.records["Logbook"] |= packed(late).records["Logbook"]
    assert cardume.run("cpue", data).index == pytest.approx(fit(book).index)


def test_many_levels_are_drawn_in_groups_and_names_stay_text(monkeypatch):
    book = trips(zeros=0.2)
    book["Area"][book["Area"] == "Reef"] = "<b>%{x}"
    monkeypatch.setattr(standardise, "MOST_SHOWN_LEVELS", 15)
    result = fit(book)
    vessels = result.terms[0]
    assert (len(vessels.levels), len(vessels.groups)) == (16, 10)
    assert sorted(effects := [each.effect for each in vessels.groups]) == effects
    assert [sum(shares) for shares in vessels.shares.values()] == pytest.approx([1] * len(YEARS), abs=1e-3)
    monkeypatch.setattr(charts, "MOST_LABELS", 10)
    drawn = charts.charts(result)
    assert [each.figure["layout"]["xaxis"]["showticklabels"] for each in drawn[4:]] == [True, True, False]
    assert [each.name for each in drawn if svg.drawable(each)][:4] == ["index", "steps", "influence", "models"]
    assert "<b>%{x}" not in str([each.figure["layout"] for each in drawn])


def test_the_example_is_what_its_generator_writes_and_its_index_is_the_truth(tmp_path):
    simulate_croaker.write(tmp_path)
    assert {each.name: each.read_bytes() for each in tmp_path.iterdir()} == {
        each.name: each.read_bytes() for each in EXAMPLES.glob("croaker-*")
    }
    result = cardume.run("cpue", EXAMPLES / "croaker-simulated-trips.csv")
    rows = csv.DictReader((tmp_path / "croaker-simulated-truth.csv").read_text().splitlines())
    true = np.log([float(row["mean_exploitable_tonnes"]) for row in rows if int(row["year"]) in result.index])
    assert np.std(logs(result.index) - true) < 0.07
    assert np.std(logs(result.raw) - true) > 0.15
    assert result.table("index").height == 20
    assert len(result.figure("influence-1").data) == 3


def test_a_choice_among_efforts_is_said_until_it_is_made(tmp_path):
    book = trips(per_year=20)
    (path := tmp_path / "trips.csv").write_bytes(written(book | {"hooks": book["month"] * 100}, effort="days"))
    assert "“days”, the first of several" in cardume.run("cpue", path).warnings[0]
    assert "several" not in said(cardume.run("cpue", path, settings={"effort": "hooks"}).values)


def test_depths_with_their_unit_and_a_name_with_a_stop_change_nothing():
    book = trips(per_year=30) | {"Depth": np.random.default_rng(1).integers(10, 200, 360)}
    typed = book | {"Depth": np.char.add(book["Depth"].astype(str), " m"), "Vessel": book["Vessel"].copy()}
    typed["Vessel"][0] += "."
    assert fit(typed).index == pytest.approx(fit(book).index)


def test_only_the_largest_reasons_are_given(monkeypatch):
    book = trips()
    book["catch"] = book["catch"] * np.where(book["year"] > 2017, 1.3, 1)
    book["Area"][(book["year"] > 2017) & (book["Area"] == "North")] = "South"
    result = fit(book)
    assert [each.split()[0] for each in report.reasons(result)][:2] == ["Better", "Fishing"]
    monkeypatch.setattr(report, "MOST_REASONS", 1)
    assert len(report.reasons(result)) == 1


@pytest.mark.slow
def test_any_small_and_ragged_logbook_gets_an_index_or_a_refusal():
    fitted = 0
    for seed in range(50):
        rng = np.random.default_rng(seed)
        book = trips(seed, per_year=int(rng.integers(1, 12)), zeros=rng.choice([0, 0.1, 0.5, 0.9]))
        book["Depth"] = rng.choice([0, 5, np.nan, *rng.normal(50, 20, rng.integers(0, 30))], len(book["year"]))
        book["catch"] = np.sign(book["catch"]) * book["effort"] if seed % 7 == 0 else book["catch"]
        book = only(book, book["year"] < rng.integers(2012, 2023))
        factors = [None, [], ["Vessel"], ["Area", "month"]][rng.integers(4)]
        try:
            result = fit(book, model=[None, *MODELS][seed % 5], factors=factors, linear=["Depth"] * (seed % 3 == 0))
        except CardumeError:
            continue
        fitted += 1
        assert min(result.index.values()) > 0
        assert all(each(result) for each in (report.sentences, report.tables, charts.charts))
    assert fitted > 25


@pytest.mark.parametrize(("step", "unit"), [(1, "% a year"), (2, "% from one index value to the next")])
def test_the_trend_is_called_yearly_only_if_no_year_is_skipped(step, unit):
    book = trips(per_year=30)
    steps = next(each for each in report.tables(fit(only(book, book["year"] % step == 0))) if each.name == "steps")
    assert steps.columns[-1].unit == unit


@pytest.mark.parametrize(("empty", "proposed"), [(4, True), (5, False)])
def test_a_column_is_proposed_with_up_to_a_fifth_of_its_cells_empty(empty, proposed):
    book = trips(per_year=21)
    book["Area"][np.arange(len(book["year"])) % 21 < empty] = ""
    assert ("Area" in fit(book).factors) is proposed


@pytest.mark.parametrize(("depths", "form"), [(12, "factor"), (13, "bands")])
def test_over_twelve_depths_are_cut_into_bands(depths, form):
    book = trips(per_year=30)
    book["Depth"] = 10 * np.random.default_rng(1).integers(0, depths, len(book["year"]))
    assert fit(book, factors=["Depth"]).terms[0].form == form


@pytest.mark.parametrize(("records", "proposed"), [(3, True), (2, False)])
def test_a_proposed_factor_needs_three_records_a_level(records, proposed):
    book = trips(per_year=30)
    book = {name: book[name] for name in ("year", "catch", "effort")}
    book["Vessel"] = np.random.default_rng(1).permutation(np.arange(360) // records).astype(str)
    assert ("Vessel" in fit(book).factors) is proposed


@pytest.mark.parametrize(("lost", "few", "many"), [(2, False, False), (3, True, False), (15, True, True)])
def test_few_catches_in_a_year_and_many_records_left_out_are_said_from_their_limits(lost, few, many):
    book = trips(per_year=12)
    book["effort"][:3][:lost] = 0
    book["effort"][12::11][: max(lost - 3, 0)] = 0
    words = said(fit(book, factors=[]))
    assert ("Fewer than 10 records" in words, "the rest may not be like them" in words) == (few, many)


@pytest.mark.parametrize(("times", "apart"), [(1, False), (200, True)])
def test_it_is_said_when_one_huge_catch_parts_the_gamma_from_the_lognormal(times, apart):
    book = trips(zeros=0.2)
    book["catch"][np.flatnonzero(book["catch"])[0]] *= times
    assert ("The gamma follows" in said(fit(book))) is apart
