"""The bookkeeping of “why did it change?”, on a stand-in model whose true causes are known."""

from types import SimpleNamespace

import numpy as np
import pytest
from pydantic import BaseModel

from app.core.errors import AnalysisError, InputError
from app.data.lengths import LengthSample
from app.data.observations import Observations
from app.methods.base import Job, Outcome, Source
from app.methods.changes import explain as changes
from app.methods.changes import report as changes_report
from app.methods.changes import revisions
from app.methods.changes.explain import ChangesSettings, Recipe
from app.methods.results import Headline

OLD = {2020: 1.0, 2021: 2.0}


class Settings(BaseModel):
    factor: float = 1
    first_tac_year: int | None = None
    needs_year: int = 2020


def model(recipe, data, seed, sd=0.0):
    """The total catch times a factor, with noise."""
    settings, catch = Settings(**recipe.settings), data.catch["C"]
    if settings.needs_year not in catch or (settings.first_tac_year or 9999) <= max(catch):
        raise InputError("It cannot run.")
    value = sum(catch.values()) * settings.factor + np.random.default_rng(seed).normal(0, sd)
    return Source("toy", settings, data, seed, Outcome(SimpleNamespace(value=value)))


def headline(source):
    words = dict.fromkeys(("label", "sentence", "trend_label"), "Size")
    return Headline(year=1, colour="green", trend={1: source.outcome.result.value}, **words)


def explain(catch, before=None, after=None, seeds=(1, 1), sd=0.0, rerun=None):
    def run(recipe, data, seed):
        return model(recipe, data, seed, sd)

    ends = zip(changes.ENDS, (OLD, catch), (before, after), seeds, strict=True)
    sources = {n: run(Recipe("toy", s or {}, {}), Observations(catch={"C": c}), seed) for n, c, s, seed in ends}
    return changes.explain(Job(Observations(), ChangesSettings(), 1, sources), rerun or run, headline)


def steps(result):
    return {tuple(each.causes): each.change["stock_ratio"] for each in result.stages}


def test_each_cause_gets_its_own_share():
    result = explain({2020: 1.5, 2021: 2.0, 2022: 4.0}, after={"factor": 2})
    assert steps(result) == {("revised_data",): 0.5, ("new_years",): 4.0, ("settings",): 7.5}
    assert [each.details for each in result.stages] == [["catch in 2020"], ["catch in 2022"], ["factor (1.0 → 2.0)"]]
    assert result.rest == {"stock_ratio": 0}
    assert "The largest cause: Changed settings (+7.50)." in changes_report.sentences(result)


def test_another_seed_is_noise_and_no_cause():
    result = explain(OLD, seeds=(1, 2), sd=0.1)
    change = result.after.values["stock_ratio"] - result.before.values["stock_ratio"]
    assert (result.stages, result.rest["stock_ratio"]) == ([], change)
    assert "That is within the noise of the computation." in changes_report.sentences(result)


@pytest.mark.slow
def test_the_noise_margin_holds_95_times_in_100():
    rng = np.random.default_rng(1)
    held = [
        abs(rng.normal(0, 1) - rng.normal(0, 2)) <= changes.noise([rng.normal(0, sd, 4).tolist() for sd in (1, 2)])
        for _each in range(1500)
    ]
    assert 0.93 < np.mean(held) < 0.975
    assert changes.noise([[8950.0] * 4, [8950.0] * 4], "largest_catch") == 10


def test_a_first_tac_year_that_the_data_overtook_moves_with_the_new_years():
    result = explain(OLD | {2022: 4.0}, {"first_tac_year": 2022}, {"first_tac_year": 2023})
    assert steps(result) == {("new_years",): 4.0}


def test_causes_are_joined_where_the_point_between_them_cannot_run():
    result = explain({2021: 2.0}, after={"needs_year": 2021})
    assert steps(result) == {("revised_data", "settings"): -1.0}
    assert "It cannot run." in result.notes[0]


def test_an_earlier_run_that_cannot_be_repeated_is_an_error():
    def broken(*_arguments):
        raise InputError("Gone.")

    with pytest.raises(AnalysisError, match="could not be repeated"):
        explain(OLD, rerun=broken)


def test_a_year_is_new_to_its_own_series():
    old = Observations(catch={"C": {2020: 1, 2021: 1}}, index={"I": {2020: 1}})
    years = {2019: 1, 2020: 1, 2021: 1, 2022: 1}
    new = Observations(catch={"C": years}, index={"I": years, "J": years}, index_se={"I": years})
    cut = revisions.without_new_years(old, new)
    assert [max(each) for each in (cut.catch["C"], cut.index["I"], cut.index_se["I"], cut.index["J"])] == [
        2021,
        2020,
        2020,
        2021,
    ]
    assert revisions.differences(old, cut)[0] == "catch in 2019"


@pytest.mark.parametrize(
    ("kind", "one", "other", "words"),
    [
        ("lengths", *(LengthSample(unit="cm", width=1, counts={30: n}) for n in (5, 6)), "length samples"),
        ("monthly_catch", {1: 1.0}, {2: 1.0}, "monthly catches"),
    ],
)
def test_lengths_and_months_are_causes_too(kind, one, other, words):
    # Both may run a year past the last whole year of catch.
    old = Observations(catch={"C": OLD}, **{kind: {"C": {2021: one, 2022: one}}})
    new = Observations(catch={"C": OLD}, **{kind: {"C": {2021: other, 2022: one, 2023: one}}})
    cut = revisions.without_new_years(old, new)
    assert revisions.differences(old, cut) + revisions.differences(cut, new) == [
        f"{words} in {y}" for y in (2021, 2023)
    ]


def test_a_change_in_an_indexs_time_of_year_is_a_revision():
    old = Observations(index={"I": OLD})
    assert revisions.differences(old, old.model_copy(update={"index_timing": {"I": 0.5}})) == [
        "an index's time of year"
    ]
