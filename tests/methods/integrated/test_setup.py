"""From data and settings to the model, with every refusal. Nothing here samples."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from app import methods
from app.core.errors import InputError
from app.core.resources import EXAMPLES
from app.data.lengths import LengthSample
from app.data.observations import Observations
from app.intake import File, read
from app.methods import jobs
from app.methods.cohort.settings import LOBSTER_WEIGHTS
from app.methods.integrated import compositions, setup
from app.science.integrated.population import schedules

FISH = {"linf": 60, "k": 0.25, "l50": 30, "m": 0.25}
CATCH = {"landings": {year: 10.0 * (year - 1999) for year in range(2000, 2012)}}
LOBSTER = read([File.at(EXAMPLES / f"lobster-{name}.csv") for name in ("catch", "export-classes")]).data


def lengths(scale=1.0, unit="cm", width=2.0, years=(2009, 2010, 2011), measure=None, extra=None):
    edges = np.arange(16, 64, width)
    counts = dict(
        zip((edges * scale).tolist(), (30 * width * np.exp(-(((edges - 38) / 10) ** 2))).tolist(), strict=True)
    )
    one = LengthSample(unit=unit, width=width * scale, counts=counts | (extra or {}), measure=measure)
    return dict.fromkeys(years, one)


def built(settings=FISH, data=None, **kinds):
    data = data or Observations(**{"catch": CATCH, "lengths": {"market": lengths()}} | kinds)
    return setup.build(jobs.prepare(methods.get("integrated"), data, settings, 1))


def refusal(*args, **kinds):
    with pytest.raises(InputError) as caught:
        built(*args, **kinds)
    return " ".join(map(str, caught.value.messages))


def unused(found):
    return [(each.name, each.years) for each in found.unused]


def test_a_number_is_fixed_and_the_life_history_carries_doubt():
    growth = [{"linf": 50, "k": 0.25}, {"linf": 70, "k": 0.26}]
    history = {"growth": growth, "l50": 30, "weight_a": 2e-5}
    priors = built(
        {"life_history": history, "steepness": {"lognormal": [0.8, 0.2]}, "t0": {"uniform": [-2, 0]}}
    ).model.biology
    assert {name: priors[name].sd for name in ("linf", "k", "m", "cv", "l50")} == {
        "linf": 0.12,
        "k": 0.1,
        "m": 0.3,
        "cv": 0.15,
        "l50": 0,
    }
    assert (priors["steepness"].at(), priors["t0"].at(), priors["t0"].at(9)) == approx((0.8, -1, 0))
    assert priors["steepness"].at(4) < 1
    fixed = built(FISH | {"life_history": history})
    assert [fixed.model.biology[name].sd for name in ("linf", "k", "m", "cv")] == [0] * 4
    assert "t0 = 0, l95 = 34.5" in str(fixed.notes[0])


def test_maturity_may_come_from_its_age():
    found = built({"life_history": {"linf": 60, "k": 0.25, "m": 0.2, "age_at_maturity": 3}})
    assert found.model.typical("l50") == approx(60 * (1 - np.exp(-0.75)))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"linf": 60}, "Growth rate, k (“k”)"),
        (FISH | {"linf": 600}, "as if their units were mixed"),
        (FISH | {"l50": 300}, "“l50” (300 cm) must be under “linf” (60 cm)"),
        (FISH | {"l95": 29}, "must be under “l95”"),
        (FISH | {"weight_a": 0.01}, "If it is for grams"),
        (FISH | {"steepness": 1.2}, "“steepness”: 1.2 must be from 0.21 to 1"),
        (FISH | {"m": {"uniform": [0.3, 0.2]}}, "then a higher one"),
        (FISH | {"m": {"lognormal": [0.2, 3]}}, "up to 1"),
        (FISH | {"m": {"fixed": 0.2, "uniform": [0.1, 0.2]}}, "exactly one"),
        (FISH | {"m": "high"}, "is not a number"),
        (FISH | {"linf": 35, "l50": 20}, "a length that growth to an L∞ of 35 cm cannot produce"),
        (FISH | {"linf": 600, "l50": 300}, "hardly any animal reaches a length of"),
        (FISH | {"sizes": ["port"]}, "the data have no port, only market"),
        (FISH | {"indices": ["cpue"]}, "there is no index “cpue”"),
        (FISH | {"surveys": ["cpue"]}, "“surveys”: there is no index “cpue”"),
        (FISH | {"sizes": []}, "Not used: Lengths “market”, 2009–2011. Left out by the setting “sizes”."),
        (FISH | {"first_tac_year": 2005}, "the catches end in 2011"),
    ],
)
def test_bad_settings_are_refused_in_words(settings, words):
    assert words in refusal(settings)


def test_bad_data_are_refused_in_words():
    assert "needs catches" in refusal(catch={})
    assert "Too few years" in refusal(catch={"c": dict.fromkeys(range(2008, 2012), 1.0)})
    assert "at most 300" in refusal(catch={"c": dict.fromkeys(range(1711, 2012), 1.0)})
    assert "mixed units" in refusal(lengths={"market": lengths() | lengths(10, years=[2005])})
    assert "two kinds" in refusal(lengths={"a": lengths(measure="fork"), "b": lengths(measure="total")})
    assert "The catches cover only 2000–2011" in refusal(lengths={"market": lengths(years=[2015])})
    assert "fewer than 3 classes" in refusal(lengths={"market": lengths(width=24)})


def test_a_few_giants_are_borne_and_more_are_refused():
    animals = lengths()[2009].animals()
    assert built(lengths={"market": lengths(extra={120.0: 0.015 * animals})}).model.edges[-1] < 85
    assert "3% of the animals are over 78 cm" in refusal(lengths={"market": lengths(extra={120.0: 0.03 * animals})})


def test_millimetres_give_the_model_of_centimetres_and_fine_classes_are_joined():
    cm, mm, fine = (
        built(lengths={"m": each}).model.compositions[0] for each in (lengths(), lengths(10, "mm"), lengths(width=0.1))
    )
    assert (mm.edges, mm.shares) == (approx(cm.edges), approx(cm.shares))
    assert np.diff(fine.edges) == approx(2)
    assert fine.shares.sum(axis=1) == approx(1)
    assert cm.effective == approx(1 / (1 / 50 + 1 / lengths()[2009].animals()))


def test_shares_are_not_taken_for_one_animal():
    one = lengths()[2009]
    shares = one.model_copy(update={"counts": {edge: n / one.animals() for edge, n in one.counts.items()}})
    assert built(lengths={"m": {2010: shares}}).model.compositions[0].effective == approx(50)


def test_series_that_share_years_are_fleets_up_to_a_number():
    def fleets(count, **kinds):
        return built(
            FISH | {"catch_series": "landings"}, lengths={f"f{n}": lengths() for n in range(count)}, **kinds
        ).model

    assert fleets(compositions.MAX_FLEETS).fleet_shares == approx([0.25] * 4)
    assert fleets(compositions.MAX_FLEETS + 1).fleet_shares == approx([1])
    assert fleets(2, catch=CATCH | {"f0": {2000: 3}, "f1": {2000: 1}}).fleet_shares == approx([0.75, 0.25])
    assert len(built(lengths={"old": lengths(years=[2003]), "new": lengths()}).model.compositions) == 1


def test_only_a_survey_takes_no_share_of_the_fishing():
    def shares(settings=None, **series):
        found = built(FISH | (settings or {}), lengths=series, index={"trawl": {2001: 3, 2002: 2}})
        return {use.name: share for use, share in zip(found.sizes, found.model.fleet_shares, strict=True)}

    assert shares(trawl=lengths(), line=lengths()) == {"trawl": 0.5, "line": 0.5}
    assert shares({"surveys": ["trawl"]}, trawl=lengths(), line=lengths()) == {"trawl": 0, "line": 1}
    # Added up, a change of gear would pass for a change in the stock.
    assert shares(survey=lengths(years=[2003]), line=lengths()) == {"survey": 0, "line": 1}
    alone = built(lengths={"survey": lengths()})
    assert (alone.model.fleet_shares, "only lengths are a survey's" in " ".join(alone.notes)) == (approx([1]), True)


def test_the_lengths_and_ages_of_one_catch_count_as_one_sample():
    ages = {"a": {year: {2: 0.5, 3: 0.3, 4: 0.2} for year in (2008, 2011)}}
    found = built(lengths={"market": lengths(), "survey": lengths()}, catch_at_age=ages)
    market, survey, by_age = (each.counts.sum(axis=1) for each in found.model.compositions)
    alone = built().model.compositions[0].effective
    assert (market[:2], survey, by_age[0]) == (approx(alone[:2]), approx(alone), approx(50))
    assert market[2] + by_age[1] == approx(50)
    assert any("of 2011 describe the same catch" in note for note in found.notes)


def test_what_is_known_of_a_cpue_reaches_the_model():
    def power_and_creep(name, **settings):
        model = built(FISH | settings, index={name: {2001: 3, 2002: 2}}).model
        return [value for prior in model.priors[-2:] for value in (prior.at(), prior.at(1))]

    assert power_and_creep("cpue") == approx([0.87, 0.942, 0.006, 0.01], rel=0.02)
    assert power_and_creep("cpue", hyperstable=True, gear_improved=True) == approx([0.6, 0.697, 0.025, 0.033], rel=0.02)
    ruled_out = power_and_creep("cpue", hyperstable=False, gear_improved=False)
    assert ruled_out == power_and_creep("survey", hyperstable=True) == power_and_creep("cpue", surveys=["cpue"])
    assert ruled_out == [1, 1, 0, 0]


def test_every_year_of_every_series_is_fitted_or_listed():
    index = {"survey": {1998: 5, 2001: 4, 2005: 0, 2008: 2, 2013: 1}, "once": {2004: 1}}
    found = built(index=index, index_se={"survey": {2001: 0.3}}, lengths={"market": lengths(years=[1990, 2010])})
    assert unused(found) == [("market", [1990]), ("survey", [2005]), ("survey", [1998, 2013]), ("once", [2004])]
    assert (found.indices[0].years, found.model.indices[0].variances) == ([2001, 2008], approx([0.09, 0]))


def test_an_index_alone_takes_the_life_historys_selectivity():
    alone = {"lengths": {}, "index": {"survey": {2001: 4, 2008: 2}}}
    assert "caught as they mature" in str(built(**alone).notes[-1])
    assert built(FISH | {"life_history": {"lc50": 22, "lc95": 27}}, **alone).model.landmarks.tolist() == [[22, 27]]


def test_the_start_is_estimated_unless_the_record_begins_low():
    level = {"c": dict.fromkeys(range(2000, 2012), 50.0)}
    assert built().model.typical("start_f") == 0
    assert built(catch=level).model.biology["start_f"].sd > 0
    assert built(FISH | {"start_state": "unfished"}, catch=level).model.typical("start_f") == 0


def test_ages_past_the_plus_group_join_it_and_age_0_is_noted():
    found = built(FISH | {"max_age": 4}, lengths={}, catch_at_age={"a": {2010: dict.fromkeys(range(7), 10)}})
    assert found.model.compositions[0].shares[0] == approx(np.array([1, 1, 1, 3]) / 6)
    assert any("younger than 1" in str(note) for note in found.notes)


def test_the_preset_gives_the_reports_weights_and_class_lengths():
    model = built({"preset": "brazil_lobster"}, LOBSTER).model
    own = schedules(model, np.zeros((1, model.size)))
    grams = 1000 * model.typical("weight_a") * model.midpoints ** model.typical("weight_b") @ own.key[0]
    assert grams[2:] == approx(LOBSTER_WEIGHTS[2:], rel=0.1)
    assert own.maturity[0] == approx([0, 0.5, 1, 1, 1, 1, 1, 1], abs=0.04)
    # The class of 4 oz starts at 3.5 oz.
    assert model.compositions[0].edges[2] == approx(np.exp(3.4556 + 0.386 * np.log(3.5 * 28.3495)) / 10, abs=0.01)
    assert model.compositions[0].shares[0, 2] / model.compositions[0].shares[0, 1] == approx(11273 / 4 / (2091 / 3))


def test_whole_animals_count_as_their_tails():
    ((name, years),) = LOBSTER.export_classes.items()
    whole = {
        year: {f"{size} whole": kg / 0.3333 for size, kg in row.items() if size == "05"}
        | {s: kg for s, kg in row.items() if s != "05"}
        for year, row in years.items()
    }
    both = (
        built({"preset": "brazil_lobster"}, LOBSTER.model_copy(update={"export_classes": {name: each}}))
        for each in (years, whole)
    )
    assert next(both).model.compositions[0].shares == approx(next(both).model.compositions[0].shares)


def test_classes_need_their_bounds_and_never_count_beside_ages():
    assert "Export classes need their bounds" in refusal(FISH, LOBSTER)
    some = [{"name": "02", "lower": 1.5, "upper": 2.5}]
    assert "The class “03” is unknown" in refusal({"preset": "brazil_lobster", "classes": some}, LOBSTER)
    aged = LOBSTER.model_copy(update={"catch_at_age": {"ages": {2013: {2: 50, 3: 30, 4: 10}}}})
    found = built({"preset": "brazil_lobster"}, aged)
    assert (unused(found), found.sizes[0].years[-1], found.sizes[1].years) == ([("", [2013])], 2012, [2013])
