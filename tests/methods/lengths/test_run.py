"""`lengths` as a whole: its answer, its checks against the life history, and the minimum sizes."""

import json

import numpy as np
import pytest

import cardume as python
from app.core.errors import InputError
from app.core.resources import EXAMPLES
from app.data.lengths import LengthSample
from app.data.observations import Observations
from app.methods import jobs
from app.methods.charts import svg
from app.methods.lengths import charts, minimum_size, report
from app.methods.lengths.method import METHOD
from app.methods.lengths.settings import LengthsSettings, SizeLimit, species
from app.methods.mortality.life_history import snapper
from benchmarks._lengths import Simulated

STOCK, YEAR = Simulated(), range(2020, 2021)


def outcome(data, **settings):
    return METHOD.run(jobs.prepare(METHOD, data, STOCK.settings() | settings, 1))


def warned(data, **settings):
    return " ".join(outcome(data, **settings).result.warnings)


def changed(data, **fields):
    samples = {year: each.model_copy(update=fields) for year, each in data.lengths["lengths"].items()}
    return Observations(lengths={"lengths": samples})


def with_more(counts):
    data = STOCK.data(YEAR)
    return changed(data, counts=data.lengths["lengths"][2020].counts | counts)


@pytest.mark.parametrize(("f_over_m", "colour"), [(0.15, "green"), (0.65, "uncertain"), (1.3, "yellow"), (3.5, "red")])
def test_the_status_follows_the_fishing_and_has_no_tonnes(f_over_m, colour):
    stock = Simulated(f_over_m=f_over_m)
    result = outcome(stock.data(YEAR, animals=5000)).result
    headline = report.headline(result)
    assert result.status.spr.lower < stock.spr() < result.status.spr.upper
    assert result.status.spr.median == pytest.approx(stock.spr(), rel=0.15)
    assert (headline.colour, headline.catch, headline.b_over_bmsy, result.warnings) == (colour, None, None, [])


def test_most_of_the_interval_is_the_doubt_about_the_life_history():
    data = STOCK.data(YEAR)
    wide, sure = (outcome(data, **s).result for s in ({}, {"linf_doubt": 0, "mk_doubt": 0, "l50_doubt": 0}))
    assert wide.status.spr.upper - wide.status.spr.lower > 3 * (sure.status.spr.upper - sure.status.spr.lower)
    assert sure.status.spr.upper - sure.status.spr.lower == pytest.approx(3.92 * sure.by_year[2020].fit.se.spr, rel=0.3)


def test_millimetres_give_the_same_answer():
    data = STOCK.data(YEAR)
    counts = {edge * 10: n for edge, n in data.lengths["lengths"][2020].counts.items()}
    assert outcome(changed(data, unit="mm", width=20, counts=counts)).result.status == outcome(data).result.status


def test_the_life_history_fills_the_settings_and_its_studies_widen_the_doubt():
    found = species(LengthsSettings(life_history=snapper(), l50=45))
    assert (found.biology.linf, found.biology.mk, found.biology.l50) == pytest.approx((100.31, 1.78, 45), abs=0.01)
    assert (found.doubt.linf, found.doubt.l50) == pytest.approx((0.075, 0.1), abs=0.002)
    assert "taken as 49.5 cm" in found.notes[0]
    apart = {"growth": [{"linf": 50, "k": 0.2}, {"linf": 110}], "maturity": [{"age_at_maturity": 3}]}
    found = species(LengthsSettings(life_history=apart))
    assert (found.doubt.linf, found.biology.l50) == pytest.approx((0.3, 36.1), abs=0.01)
    assert "mean of the formulas" in found.notes[1]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"linf": None, "l50": None}, "Enter L∞, the length at maturity in the stock's life history"),
        ({"linf": 800, "l50": 420}, "Nearly all lengths are under"),
        ({"linf": 8, "l50": 4.2}, "Half of the lengths are over"),
        ({"l50": 4.2}, "centimetres"),
        ({"l50": 80}, "must be under “linf”"),
        ({"l95": 42}, "must be under “l95”"),
        ({"legal_size": 400}, "must be under L∞"),
        ({"limit": 0.4}, "must be under “target”"),
        ({"life_history": {"measure": "total"}}, "samples give fork length"),
        ({"life_history": {"linff": 3}}, "linff” is unknown"),
    ],
)
def test_refusals(settings, words):
    with pytest.raises(InputError, match=words):
        outcome(changed(STOCK.data(YEAR), measure="fork"), **settings)


def test_the_kind_and_unit_are_stated():
    data = changed(STOCK.data(YEAR), measure="fork")
    assert "(in cm) and the life history both give fork" in outcome(data, measure="fork").result.notes[0]
    assert "does not say which length" in outcome(data).result.notes[0]
    assert "do not say which length" in outcome(STOCK.data(YEAR)).result.notes[0]


def test_a_year_with_too_few_animals_is_not_the_status():
    rng = np.random.default_rng(1)
    samples = {2019: STOCK.sample(rng, 100), 2020: STOCK.sample(rng, 99)}
    result = outcome(Observations(lengths={"a": samples})).result
    assert result.status.year == 2019
    assert "Too few animals were measured in 2020" in " ".join(result.warnings)
    few = Simulated(f_over_m=4).data(YEAR, animals=99)
    assert [outcome(few, measured=n).result.status.colour for n in (None, 500)] == ["uncertain", "red"]


def test_animals_beyond_linf_are_a_warning_and_never_green():
    result = outcome(Simulated(f_over_m=0.3).data(YEAR), linf=60, l50=30).result
    assert result.status.p_below_target < 0.1
    assert result.status.colour == "uncertain"
    assert "longer than L∞ (60 cm)" in result.warnings[0]


@pytest.mark.parametrize(
    ("counts", "words", "said"),
    [
        ({100: 9}, "longer than L∞", False),
        ({100: 12}, "longer than L∞", True),
        ({82: 20}, "longer than L∞", False),
        ({82: 80}, "longer than L∞", True),
        ({158: 1}, "typing error", False),
        ({160: 1}, "typing error", True),
    ],
)
def test_each_bound_on_long_animals(counts, words, said):
    assert (words in warned(with_more(counts))) == said


def test_small_animals_wide_classes_and_unrealistic_fits_are_warned_of():
    assert "holds only the young" in warned(STOCK.data(YEAR), linf=200, l50=90)
    assert "holds only the young" not in warned(STOCK.data(YEAR), linf=150, l50=90)
    assert "over five times" in warned(STOCK.data(YEAR), linf=150, l50=90)
    assert "near L∞" in warned(Simulated(sl50=85, f_over_m=0.3).data(YEAR), linf=72)
    assert ["too wide" in warned(STOCK.data(YEAR, width=width)) for width in (8, 10)] == [False, True]


@pytest.mark.parametrize(("linf", "width"), [(75, 0.5), (76, 1)])
def test_fine_classes_are_merged_for_the_fit(linf, width):
    assert outcome(STOCK.data(YEAR, width=0.5), linf=linf).result.class_width == width


@pytest.mark.slow
def test_odd_samples_still_give_a_result_that_can_be_shown():
    rng = np.random.default_rng(2)
    for _ in range(8):
        samples = {}
        for year in range(rng.integers(1, 4)):
            edges = rng.choice(np.arange(20, 95), rng.choice([1, 2, 5, 30]), replace=False).tolist()
            counts = rng.choice([0.01, 1, 1e3, 1e7]) * rng.exponential(size=len(edges))
            samples[2000 + year] = LengthSample(unit="cm", width=1, counts=dict(zip(edges, counts, strict=True)))
        with np.errstate(invalid="raise", divide="raise", over="raise"):
            result = outcome(Observations(lengths={"a": samples}), mk=rng.uniform(0.3, 4), legal_size=50).result
        assert all(0 <= each.spr.lower <= each.spr.upper <= 1 for each in result.by_year.values())
        assert report.tables(result)
        assert all(svg.to_svg(chart, 600, 300) for chart in charts.charts(result))


def test_a_larger_minimum_size_leaves_more_spawners_and_costs_more_at_first():
    done = outcome(Simulated(f_over_m=2).data(YEAR), legal_size=45, discard_mortality=0.1)
    result, status = done.result, done.result.status
    assert minimum_size.tried(result, done.draws, SizeLimit())[0] == result.minimum_size
    tiny, larger, deadly = (
        minimum_size.tried(result, done.draws, SizeLimit(**limit))[0]
        for limit in ({"legal_size": 1}, {"legal_size": 55}, {"discard_mortality": 1})
    )
    for unchanged in (tiny, deadly):
        assert unchanged.spr.median == pytest.approx(status.spr.median, rel=0.01)
    assert status.spr.median < result.minimum_size.spr.median < larger.spr.median
    assert tiny.first_loss.median < 0.001 < result.minimum_size.first_loss.median < larger.first_loss.median
    assert deadly.yield_per_recruit.median == pytest.approx(1 - deadly.first_loss.median)
    assert [row.spr for row in result.minimum_sizes] == sorted(row.spr for row in result.minimum_sizes)


def test_a_report_draws_the_newest_samples_with_their_marks():
    drawn = charts.charts(outcome(STOCK.data(range(2016, 2021)), legal_size=40).result)
    assert [each.name for each in drawn[2:]] == [f"lengths-{year}" for year in (2020, 2019, 2018, 2017)]
    marks = {trace["name"]: trace["x"][0] for trace in drawn[2].figure["data"][2:]}
    assert marks == {"Half are mature": 42, "Legal size": 40, "L∞": 80}


def test_the_command_line_and_python_agree(cardume):
    file = EXAMPLES / "croaker-simulated-lengths.csv"
    settings = {"life_history": json.loads((EXAMPLES / "croaker-simulated-life-history.json").read_text())}
    result = python.assess(file, settings=settings)
    assert result.to_dict() == cardume("run", "lengths", file, "--settings", settings, "--json").json
    assert result.status.spr.median == pytest.approx(0.23, abs=0.04)
    assert len(result.table("indicators")) == 10
    assert "Fishing is probably too heavy" in cardume("run", "lengths", file, "--settings", settings).out
