"""ICES's rules, on real data and in the loop."""

import csv
import json
import re
from dataclasses import replace

import numpy as np
import pytest

from app.core.errors import InputError
from app.core.i18n import speaking
from app.core.validation import parse
from app.data.lengths import LengthSample
from app.data.observations import Observations
from app.intake import File, read
from app.methods.mse import ices_table, tables
from app.methods.mse.evaluation import evaluate
from app.methods.mse.monitoring import bases_for
from app.methods.mse.procedures import PROCEDURES
from app.methods.mse.rules import Rule
from app.methods.mse.settings import TacSettings
from app.methods.mse.simulated import simulated_stocks
from app.methods.mse.simulation import simulate
from app.methods.mse.tac import limits
from app.science.mse import ices as formulas
from app.science.mse.length_samples import class_edges
from app.science.mse.procedures import Samples

YEARS = range(2011, 2021)
CATCHES = dict(zip(YEARS, [90, 100, 110, 120, 110, 100, 90, 110, 100, 90], strict=True))
INDEX = dict(zip(YEARS, [1, 2, 3, 4, 4, 4, 5, 3, 3, 4.2], strict=True))


def sample(counts, unit="cm", width=10):
    return LengthSample(unit=unit, width=width, counts=counts)


# Lc is 25 cm, and the means from there up are 35, 35 and 30 cm.
LONG, SHORT = sample({10: 5, 20: 20, 30: 20, 40: 20}), sample({10: 5, 20: 30, 30: 30})
LENGTHS = {2018: LONG, 2019: LONG, 2020: SHORT}


def run(index=INDEX, lengths=LENGTHS, catch=None, **settings):
    data = Observations(
        catch=catch or {"catch": CATCHES},
        index={"survey": index} if index else {},
        lengths={"port": lengths} if lengths else {},
    )
    given = {"procedures": ["rb", "rfb", "chr"], "linf": 53, "k": 0.1} | settings
    return limits(parse(TacSettings, given), data, None, 1).result


def test_each_rule_by_hand_with_one_answer_whatever_the_cv():
    result = run(cv=0.3)
    rate = (110 / 3 + 100 / 3) / 2
    products = {"rb": 100 * 0.9 * 0.5, "rfb": 100 * 0.9 * 30 / 32 * 0.95, "chr": 4.2 * rate * 0.5}
    assert {name: each.product for name, each in result.ices.items()} == pytest.approx(products)
    for name, advice in (products | {"rb": 70}).items():
        assert list(dict(result.tac[name]).values()) == pytest.approx([advice] * 3)
    assert [each.capped for each in result.ices.values()] == [True, False, False]
    assert result.frozen.model_dump() == pytest.approx(
        {"index_trigger": 1.4, "length_at_capture": 25, "reference_length": 32, "harvest_rate": rate}
    )
    assert result.ices["chr"].reference_years == [2018, 2019]
    assert [each.interval for each in result.procedures.values()] == [2, 2, 1]


@pytest.mark.parametrize(
    ("settings", "advice"),
    [
        ({"ices_multiplier": 2}, 120),
        ({"ices_multiplier": 2, "index_trigger": 4.2}, 120),
        ({"ices_multiplier": 2, "index_trigger": 4.5}, 180 * 4.2 / 4.5),
        ({"index_trigger": 4.5}, 45 * 4.2 / 4.5),
        ({"loss_year": 2014}, 45 * 4.2 / 5.6),
        ({"buffer": 4, "index_years": 2}, 45 * 3.6 / 4),
        ({"last_tac": 80}, 56),
        ({"last_tac": 80, "previous_advice": 90}, 63),
        ({"mean_catch_years": 1}, 63),
    ],
)
def test_the_clause_holds_only_above_the_trigger(settings, advice):
    assert run(**settings).tac["rb"].median == pytest.approx(advice)


def test_the_means_are_of_calendar_years_around_the_last_index_value():
    gappy = {year: value for year, value in INDEX.items() if year != 2017} | {2005: 0.5, 2021: 6}
    found = run(gappy).ices["rb"]
    assert (found.index_year, found.r, found.index_trigger) == pytest.approx((2021, 5.1 / 3, 0.7))


@pytest.mark.parametrize(("k", "m"), [(0.199, 0.95), (0.2, 0.9), (0.319, 0.9), (None, 0.9)])
def test_growth_sets_the_multiplier(k, m):
    assert run(k=k).ices["rfb"].m == m


def test_frozen_values_given_back_keep_the_rule_from_following_a_stock_down():
    kept = run().frozen.model_dump(exclude_none=True)
    later = {"index": INDEX | {2021: 0.7}, "lengths": LENGTHS | {2021: sample({10: 900, 20: 30})}}
    assert run(**later, **kept).frozen == run().frozen != run(**later).frozen
    assert run(**later, **kept).ices["rb"].b == pytest.approx(0.5)
    assert "chr" in run(lengths={}, **kept).tac


def test_discards_that_survive_are_added_back():
    plain = run(discard_rate=0.4)
    assert plain.ices["chr"].landings == pytest.approx(0.6 * plain.tac["chr"].median)
    both = {"catch": CATCHES, "discards": {year: 0.4 * tonnes for year, tonnes in CATCHES.items()}}
    for series in (None, "discards"):
        found = run(catch=both, catch_series="catch", discard_series=series, discard_rate=0.4, discard_survival=0.5)
        assert found.ices["chr"].product == pytest.approx(0.8 * plain.ices["chr"].product)
        assert found.tac["chr"].median == pytest.approx(plain.tac["chr"].median)
        assert found.tac["rfb"] == plain.tac["rfb"]


@pytest.mark.parametrize(
    ("name", "given", "words"),
    [
        ("rb", {"index": {}}, "Needs an index"),
        ("rb", {"index": {2014: 1, 2019: 1, 2020: 2}}, "2016–2018"),
        ("rb", {"index": INDEX | {2012: 0}}, "lowest index value is zero"),
        ("rb", {"loss_year": 1990}, "loss_year.*1990"),
        ("rfb", {"lengths": {}, "linf": None}, "lengths of the catch.*linf"),
        ("rfb", {"k": 0.32}, "under 0.32"),
        ("rfb", {"linf": 24}, r"\(25 cm\) is not under L∞"),
        ("rfb", {"length_at_capture": 40}, "No animal"),
        ("rfb", {"length_series": ["boat"]}, "no lengths named “boat”"),
        ("chr", {"linf": 90}, "no target harvest rate"),
        ("chr", {"reference_years": [1990]}, "reference_years"),
    ],
)
def test_a_rule_that_the_data_do_not_define_gives_no_number_and_says_why(name, given, words):
    result = run(**given)
    assert (name in result.tac, name in result.ices) == (False, False)
    assert re.search(words, result.unavailable[name])


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"k": 0.45}, "tested chr only"),
        ({"previous_advice": 201}, "far from the recent catch"),
        ({"previous_advice": 49}, "far from the recent catch"),
        ({"index": {year: INDEX[year] for year in YEARS[:-1]}}, "index ends in 2019"),
        ({"index_trigger": 5.1}, "above every value"),
        ({"reference_length": 320, "reference_years": [2018]}, "centimetres"),
        ({"reference_years": [1990, 2018]}, "leaves out 1990"),
        ({"lengths": {2018: LONG}, "k": 0.1, "procedures": ["rfb"]}, "lengths end in 2018"),
    ],
)
def test_doubtful_inputs_are_said(given, words):
    assert run(k=0.32, previous_advice=199).warnings == []
    settings = {"k": 0.32} | given | ({"k": None} if "reference_length" in given else {})
    (warning,) = run(**settings).warnings
    assert words in warning


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"discard_series": "bycatch"}, "no catch series “bycatch”"),
        ({"discard_survival": 0.5}, "discard_rate"),
        ({"previous_discards": 5}, "previous_advice"),
    ],
)
def test_settings_that_make_no_sense_are_refused(given, words):
    with pytest.raises(InputError, match=words):
        run(**given)


def test_the_table_is_in_ices_order_and_rounding():
    table = tables.tac_tables(run(discard_rate=0.25))[2]
    assert [row[1] for row in table.rows] == [
        *("100 t", "3.6", "4.0", "0.90", "30.0 cm", "32.0 cm", "1.07", "0.94", "4.2", "1.40", "1.00", "0.95"),
        *("80 t", "No", "80 t", "25%", "60 t", "-19.8%"),
    ]
    assert [ices_table.rounded(x) for x in (0.202, 1.168, 0.996, 584, 0)] == ["0.20", "1.17", "1.00", "580", "0.00"]
    with speaking("pt_BR"):
        assert ices_table.rounded(1.168) == "1,17"


def uploaded(header, labels=(10, 20, 30, 40), year=2020):
    rows = "".join(f"{year},{label},{n}\n" for label, n in zip(labels, (5, 20, 20, 20), strict=True))
    return read([File("lengths.csv", f"year,{header},numbers\n{rows}".encode())]).data.lengths["lengths"]


@pytest.mark.parametrize(
    ("header", "labels", "lc"),
    [
        ("length (cm)", (10, 20, 30, 40), 20),
        ("length (cm)", (15, 25, 35, 45), 25),
        ("length (mm)", (100, 200, 300, 400), 20),
        ("length (cm)", ("10-20", "20-30", "30-40", "40-50"), 20),
        ("length_lower_cm", (15, 25, 35, 45), 25),
        ("length_midpoint_cm", (10, 20, 30, 40), 20),
    ],
)
def test_lengths_are_used_as_they_are_labelled(header, labels, lc):
    found = run(lengths=uploaded(header, labels)).ices["rfb"]
    assert (found.length_at_capture, found.mean_length) == pytest.approx((lc, lc + 10))


def test_a_later_file_with_other_labels_does_not_move_the_mean_against_a_kept_reference():
    first = uploaded("length (cm)", year=2019)
    result = run(lengths=first | uploaded("length_midpoint_cm", (15, 25, 35, 45)))
    assert result.ices["rfb"].f == run(lengths=first).ices["rfb"].f
    assert "5 cm under its midpoint" in " ".join(result.notes)


def test_simulated_lengths_are_labelled_as_the_real_ones(assessed, assessment):
    def seen(header):
        data = assessment.data.model_copy(update={"lengths": {"port": uploaded(header)}})
        return simulate(assessed(simulations=2), replace(assessment, data=data), 1)[0].first_seen().lengths.lengths

    assert seen("length (cm)") == pytest.approx(seen("length_midpoint_cm") - 5)


@pytest.mark.parametrize(("given", "said"), [({}, True), ({"last_tac": 80}, False), ({"previous_advice": 80}, False)])
def test_it_is_said_when_the_catches_stand_in_for_the_previous_advice(given, said):
    assert sum("start from the mean" in note for note in run(**given).notes) == said


def test_lc_pools_the_last_five_years():
    counts = np.array([[100, 0], *[[1, 3]] * 5], float)[..., None]
    found = [formulas.length_at_capture(Samples([], np.array([1.0, 2.0]), each)) for each in (counts, counts[:-1])]
    assert found == [2, 1]


@pytest.fixture
def peer(shared):
    folder = shared / "reference" / "peers"

    def rows(name):
        return list(csv.DictReader((folder / name).read_text().splitlines()))

    counts = {}
    for row in rows("plaice-lengths.csv"):
        year, edge = counts.setdefault(int(row["year"]), {}), float(row["length_midpoint_mm"]) - 5
        year[edge] = year.get(edge, 0) + float(row["numbers"])
    lengths = {year: sample(each, "mm") for year, each in counts.items()}
    return json.loads((folder / "answers.json").read_text())["rules"], rows, lengths


def test_the_thirteen_cases_of_cat3advice(peer):
    answers, rows, lengths = peer
    assert len(answers["cases"]) == 13
    names = {"trigger": "index_trigger", "m": "ices_multiplier", "previous": "previous_advice"}
    for case, each in answers["cases"].items():
        given = dict(each["inputs"])
        table, rule, last = rows(given.pop("file")), given.pop("rule"), given.pop("last_index_year")
        column = {key: {int(row["year"]): float(row[key]) for row in table if row[key]} for key in table[0]}
        for short, name in (("lc", "length_at_capture"), ("lref", "reference_length")):
            given[name] = given.pop(short) / 10 if short in given else None
        latest = max(column["advice"])
        stated = {} if "mean_catch_years" in given else {"previous_advice": column["advice"][latest]}
        if "discard_survival" in given:
            stated |= {"previous_discards": column["advice_discards"][latest], "discard_series": "discards"}
            column["catch"] = {year: column["landings"][year] + t for year, t in column["discards"].items()}
        found = run(
            {year: value for year, value in column["index"].items() if year <= last},
            {year: value for year, value in lengths.items() if year <= last},
            {key: column[key] for key in ("catch", "discards")},
            **{"procedures": [rule], "linf": None, "k": None, "catch_series": "catch"}
            | stated
            | {names.get(key, key): value for key, value in given.items()},
        )
        ours = found.ices[rule].model_dump()
        ours |= {"trigger": ours["index_trigger"], "change_percent": 100 * ours["change"]}
        ours |= {"uncapped": ours["product"], "dead_advice": ours["product"], "advice": found.tac[rule].median}
        for key, value in each["result"].items():
            assert value is None or ours[key] == pytest.approx(value, rel=1e-8), (case, key)


def test_the_lengths_and_the_rounding_of_cat3advice(peer):
    answers, _rows, lengths = peer
    known = answers["lengths"]
    for year, mean in known["lmean_by_year"].items():
        own = {"lengths": {int(year): lengths[int(year)]}, "linf": 58.5}
        assert 10 * run(**own).frozen.length_at_capture == pytest.approx(known["lc_by_year"][year])
        for width, value in ((None, mean), (2, known["lmean_by_year_width20"][year])):
            found = run(**own, length_at_capture=26, length_class_width=width).ices["rfb"]
            assert 10 * found.mean_length == pytest.approx(value, rel=1e-8)
    for width, key in ((None, "lc_pooled"), (2, "lc_pooled_width20")):
        assert 10 * run(lengths=lengths, length_class_width=width).frozen.length_at_capture == known[key]
    for key, shape in (("lref", {}), ("lref_general", {"m_over_k": 1.2, "target_f_over_m": 0.8})):
        found = run(lengths=lengths, linf=58.5, length_at_capture=26.4, **shape).frozen
        assert 10 * found.reference_length == pytest.approx(known[key]["value"], rel=1e-8)
    assert [ices_table.rounded(each) for each in answers["rounding"]["value"]] == answers["rounding"]["text"]


def watched(procedure, log):
    def advise(seen):
        log.append((seen, advice := procedure.advise(seen)))
        return advice

    return replace(procedure, advise=advise)


@pytest.mark.parametrize("name", ["rb", "rfb", "chr"])
def test_a_simulation_advises_what_tac_advises_on_the_same_data(snapper, name):
    settings = snapper(simulations=3, observation="generic", depletion=0.6, index_history=15, years=2)
    log = []
    simulate(settings, None, 2)[0].paths(watched(PROCEDURES[name], log))
    for stock, advice in zip(simulated_stocks(settings, 2, unfished_biomass=1), log[0][1], strict=True):
        real = limits(TacSettings(procedures=[name], linf=100.31, k=0.1014), stock.data, None, 1).result
        assert real.tac[name].median == pytest.approx(advice)


def test_the_references_stay_frozen_while_the_stock_falls(simulator):
    log = []
    simulator(recruitment={"future": 0.2}).paths(watched(PROCEDURES["rfb"], log))
    (first, _advice), (last, _advice) = log[0], log[-1]
    kept = last.memory["references"]
    assert (len(log), last.lengths.years[-1]) == (15, 100)
    assert kept.index_trigger == pytest.approx(1.4 * first.index.min(axis=0))
    assert (last.index.min(axis=0) < 0.9 * first.index.min(axis=0)).all()
    assert (kept.length_at_capture == formulas.length_at_capture(first.lengths)).all()


def test_chr_follows_rb_where_no_year_was_lightly_fished(simulator):
    stock = simulator(depletion=0.08)
    yearly = Rule(name="Yearly", base="rb", interval=1).procedure()
    assert (stock.paths(PROCEDURES["chr"]) == stock.paths(yearly)).all()


def test_an_assessed_stock_starts_from_todays_advice_in_the_real_unit(assessed, assessment):
    recent = {year: value for year, value in assessment.data.index["survey"].items() if year > 2005}
    real = replace(assessment, data=assessment.data.model_copy(update={"index": {"survey": recent}}))
    settings = assessed(procedures=["rb", "rfb"], previous_advice=4000, scale="catches", observation="perfect", years=4)
    result, log = evaluate(settings, real, 1).result, []
    assert result.first_catch["rb"] == pytest.approx(result.tac["rb"].median)
    assert result.frozen.index_trigger == pytest.approx(1.4 * min(recent.values()))
    assert "yearly lengths" in result.verdict.needs["rfb"]
    simulate(settings, real, 1)[0].paths(watched(bases_for(settings, real)["rb"], log))
    index = log[-1][0].index
    assert np.isnan(index[:25]).all()
    assert np.median(index[40]) == pytest.approx(recent[2020], rel=0.15)


@pytest.mark.parametrize(("ratio", "said"), [(0.89, True), (0.91, False), (1.09, False), (1.11, True)])
def test_simulated_lengths_unlike_the_real_ones_are_said(assessed, assessment, ratio, said):
    settings = assessed(procedures=["rfb"], length_at_capture=30, reference_length=55, years=2, scale="catches")

    def stock(length):
        lengths = {"port": {2020: sample({length - 1: 500}, width=2)}}
        return replace(assessment, data=assessment.data.model_copy(update={"lengths": lengths}))

    samples = simulate(settings, stock(55), 1)[0].first_seen().lengths
    simulated = np.median(formulas.mean_lengths(samples.lengths, samples.counts, 30))
    assert (
        "not tried as it would act" in " ".join(evaluate(settings, stock(simulated / ratio), 1).result.notes)
    ) is said


def test_sampled_lengths_are_those_of_the_catch(snapper):
    exact, drawn = (
        simulated_stocks(snapper(simulations=2, observation={"length_sample": size}, length_history=72), 1)[0]
        for size in (0, 5000)
    )

    def moments(stock, year):
        each = stock.data.lengths["simulated lengths"][year]
        return each.animals(), sum((edge + each.width / 2) * n for edge, n in each.counts.items()) / each.animals()

    # An unfished stock, by a finer sum than the simulation's.
    calm = simulated_stocks(snapper(simulations=2, recruitment={"sigma": 0}, length_history=72), 1)[0]
    fish, ages, length = calm.traits, np.arange(34), np.arange(0.05, 200, 0.1)[:, None]
    mean = fish["linf"] * -np.expm1(-fish["k"] * (ages - fish["t0"]))
    alive = np.exp(-fish["m"] * ages) / np.where(ages == 33, -np.expm1(-fish["m"]), 1)
    selected = 0.05 ** ((np.maximum(41 - length, 0) / 10) ** 2)
    density = selected * alive * np.exp(-0.5 * ((length - mean) / (0.1 * mean)) ** 2) / mean
    assert moments(calm, 1954) == pytest.approx((1, (length * density).sum() / density.sum()), rel=2e-3)
    assert moments(drawn, 2025) == pytest.approx((5000, moments(exact, 2025)[1]), rel=0.01)
    assert moments(exact, 2025)[1] < 0.92 * moments(exact, 1954)[1]
    assert exact.depletion[-1] == pytest.approx(0.28, abs=0.03)
    assert list(exact.data.catch["simulated catch"].values()) == pytest.approx(exact.catch)


@pytest.mark.parametrize(("linf", "width"), [(49.9, 1), (50, 2), (125, 5), (250, 10), (4, 0.1)])
def test_length_classes_are_round_and_reach_past_linf(linf, width):
    edges = class_edges(linf)
    assert edges[1] == width
    assert edges[-2] < 1.4 * linf <= edges[-1] + 1e-9
