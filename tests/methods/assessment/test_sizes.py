"""Which analysis of the sizes the usual assessment runs, which one counts, and what it then says."""

import json
from dataclasses import replace

import numpy as np
import pytest

import cardume
from app import methods
from app.core.errors import InputError
from app.core.i18n import Text, _
from app.core.resources import EXAMPLES
from app.methods import jobs, suggestion
from app.methods.assessment import cautions, setup, size_cautions, sizes
from app.methods.assessment.given import given
from app.methods.assessment.method import METHOD
from app.methods.assessment.results import side
from app.methods.base import Outcome
from app.methods.results import Check
from app.science.assessment import pooling
from app.science.assessment.advice import Rule
from app.science.posterior import Posterior
from tests.support.fits import sampling_once

HISTORY = {"life_history": json.loads((EXAMPLES / "croaker-simulated-life-history.json").read_text())}
TRUE_DEPLETION = 0.138


@pytest.fixture(scope="module")
def data():
    return cardume.read([EXAMPLES / f"croaker-simulated-{part}.csv" for part in ("landings", "survey", "lengths")])


@pytest.fixture(scope="module")
def ready(data):
    """The job with its steps done."""
    job = jobs.prepare(METHOD, data, HISTORY, 1)
    with sampling_once():
        return jobs.run_steps([step for step in METHOD.steps(job) if not step.preview], job, parts=2)


@pytest.fixture(scope="module")
def by_lengths(data):
    method = methods.get("lengths")
    return jobs.run_here(method, jobs.prepare(method, data, HISTORY, 1))


def labels(data, **settings):
    return [step.label for step in METHOD.steps(jobs.prepare(METHOD, data, settings, 1))]


def codes(job):
    found = setup.build(job)
    return {each.code: each.text for each in (*cautions.cautions(found, job.settings), *size_cautions.cautions(found))}


def test_the_steps_follow_the_data_and_the_biology(data):
    assert labels(data) == []
    assert labels(data.model_copy(update={"lengths": {}}), **HISTORY) == []
    assert labels(data, **HISTORY) == ["lengths", "provisional", "integrated"]
    assert labels(data, **HISTORY, sizes="simple") == ["lengths"]
    assert labels(data, lengths={"linf": 70, "mk": 1.5, "l50": 36}) == ["lengths"]
    lobster = cardume.read(EXAMPLES / "lobster-export-classes.csv")
    lobster.catch = {"landings": dict.fromkeys(range(1990, 2014), 7000.0)}
    for settings in ({"preset": "brazil_lobster"}, {"cohort": {"preset": "brazil_lobster"}}):
        assert labels(lobster, **settings) == ["cohort", "provisional", "integrated"]
    with pytest.raises(InputError, match="integrated: Setting “linff”"):
        labels(data, **HISTORY, integrated={"linff": 70})


def test_the_age_model_is_told_the_answers_and_the_catches(data):
    told = {"start_state": "unfished", "selectivity": "dome", "indices": [], "first_tac_year": 2027}
    told |= {"hyperstable": True, "gear_improved": False, "surveys": []}
    step = METHOD.steps(jobs.prepare(METHOD, data, HISTORY | told | {"integrated": {"m": 0.25}}, 1))[-1]
    assert step.settings.items() >= (told | {"m": 0.25}).items()


@pytest.mark.parametrize(("m", "told"), [(0.3, None), (0.45, {"lognormal": [0.45, 0.2]})])
def test_a_natural_mortality_that_is_not_the_life_historys_reaches_the_age_model(data, m, told):
    step = METHOD.steps(jobs.prepare(METHOD, data, HISTORY | {"natural_mortality": m}, 1))[-1]
    assert step.settings.get("m") == told


@pytest.mark.slow
def test_one_answer_from_catches_a_survey_and_lengths(ready):
    with sampling_once():
        outcome = METHOD.run(ready)
    result, drawn = outcome.result, Posterior.from_draws(outcome.draws)
    assert result.estimates.depletion.median == pytest.approx(TRUE_DEPLETION, abs=0.05)
    assert drawn.b_over_bmsy * drawn.f_over_fmsy == pytest.approx(drawn.y_over_msy)
    assert result.status.p_overfished == np.mean(drawn.b_over_bmsy[:, -1] < 1)
    assert [(each.name, each.weight) for each in result.answer.evidence if each.kind == "sizes"] == [
        ("integrated", 0.8)
    ]
    assert "dome-shaped selectivity" in " ".join(METHOD.sentences(result))
    assert "an L∞ of 70 cm" in METHOD.assumptions(result)[0]
    assert "selectivity" in [each.code for each in result.answer.assumptions]
    own = ready.sources["integrated"].outcome
    width, narrow = (np.log(r.estimates.depletion.upper / r.estimates.depletion.lower) for r in (result, own.result))
    assert width > 1.3 * narrow
    kept = sizes.integrated_draws(outcome.draws)
    assert (len(kept["k"]), len(own.draws["k"])) == (sizes.KEPT_DRAWS, 4 * sizes.KEPT_DRAWS)
    assert (kept["numbers"] == own.draws["numbers"][::4]).all()
    assert [kept[name].tolist() for name in ("year", "length")] == [own.draws[n].tolist() for n in ("year", "length")]
    (start,) = (each for each in result.answer.assumptions if each.code == "start_state")
    assert "taken as unfished before 1990" in start.assumed
    assert "taken as unfished before 1990" in " ".join(result.notes)


@pytest.mark.slow
@pytest.mark.parametrize(("factor", "counts"), [(1.1, (0, 1)), (1.3, (1, 0))])
def test_a_dome_is_a_caution_only_if_it_moves_the_answer(ready, factor, counts):
    found = setup.build(ready)
    moved = factor * np.median(found.sizes.fit.posterior.b_over_bmsy[:, -1])
    found = replace(found, sizes=replace(found.sizes, dome=found.sizes.dome.model_copy(update={"b_over_bmsy": moved})))
    assert tuple(map(len, size_cautions.dome(found, pooling.posterior(found.stock, found.sizes.fit, 1)))) == counts


@pytest.mark.slow
@pytest.mark.parametrize(("factor", "counts"), [(1.02, (0, 1)), (1.13, (1, 0))])
def test_a_dome_that_only_just_tips_the_verdict_is_no_caution(ready, factor, counts):
    found = setup.build(with_run(ready, depletion=2))
    moved = factor * np.median(found.sizes.fit.posterior.b_over_bmsy[:, -1])
    dome = ready.sources["integrated"].outcome.result.alternatives[0].model_copy(update={"b_over_bmsy": moved})
    pooled = pooling.posterior(found.stock, found.sizes.fit, 1)
    on_the_edge = replace(pooled, depletion=pooled.depletion / np.quantile(pooled.b_over_bmsy[:, -1], 0.668))
    said = size_cautions.dome(replace(found, sizes=replace(found.sizes, dome=dome)), on_the_edge)
    assert tuple(map(len, said)) == counts


def test_it_lists_what_it_was_told(data, by_lengths):
    job = jobs.prepare(METHOD, data, {"start_state": "unfished", "hyperstable": False}, 1, {"lengths": by_lengths})
    said = list(given(setup.build(job), job.settings))
    assert said[0] == "Had the stock been fished before the record starts? No, or hardly at all"
    assert said[1].endswith("while the stock falls? No")
    assert "L∞ is 70 cm" in said[-1]


@pytest.mark.slow
def test_the_production_fit_counts_more_where_only_it_can_read_the_indices(ready):
    def share(index, **settings):
        data = ready.data.model_copy(update={"index": {"cpue": index}})
        job = replace(ready, data=data, settings=ready.settings.model_copy(update=settings))
        return setup.build(job).sizes.fit.production_share

    index = next(iter(ready.data.index.values()))
    assert share(index) == share(index, hyperstable=True) == 0.2
    assert share(index | {2026: 1}) == share(index | {2025: 0}) == 0.5


def with_run(ready, *, checks=(), depletion=1, **changes):
    """The job, as if its age-structured run had found otherwise."""
    source = ready.sources["integrated"]
    found = [
        Check(code=code, title=_("Pass"), verdict=verdict, finding=_("Fail"), meaning=_("Warning"))
        for code, verdict in checks
    ]
    result = source.outcome.result.model_copy(update={"checks": found, **changes})
    draws = source.outcome.draws | {"depletion": depletion * source.outcome.draws["depletion"]}
    return replace(ready, sources={"integrated": replace(source, outcome=Outcome(result, draws))})


def told(job, **settings):
    return replace(job, settings=job.settings.model_copy(update=settings))


@pytest.mark.slow
def test_sizes_that_look_well_do_not_overrule_an_index_that_does_not(ready):
    def judged(job):
        found = setup.build(job)
        pooled = pooling.posterior(found.stock, found.sizes.fit, 1)
        rule = Rule.of(pooled, found.stock.indices, found.sizes.fit)
        return side(np.mean(pooled.b_over_bmsy[:, -1] < 1)), rule.most(2026) > rule.recent_catch

    assert judged(with_run(ready, depletion=4)) == (None, False)
    assert judged(with_run(ready, depletion=2))[1]
    assert not judged(with_run(ready, depletion=2, checks=[("missed_index", "fail")]))[1]
    assert not setup.build(with_run(ready, checks=[("missed_index", "fail")])).sizes.fit.contradicted


@pytest.mark.slow
def test_an_age_model_that_fits_badly_or_was_not_told_the_answers_is_poor_evidence(ready):
    def trust(job):
        found = setup.build(job)
        return cautions.trust(found, list(size_cautions.cautions(found)))

    assert trust(ready) == trust(with_run(ready, checks=[("zero_index", "fail")])) == "good"
    for check in (("sizes", "warning"), ("catches", "fail"), ("missed_index", "fail")):
        assert trust(with_run(ready, checks=[check])) == "poor"
    assert codes(told(ready, hyperstable=True))["age_model_fit"].endswith("hardly count: hyperstable.")


@pytest.mark.slow
def test_a_dome_is_spoken_of_until_it_is_ruled_out_even_if_its_fit_failed(ready):
    def said(job):
        found = setup.build(job)
        return size_cautions.dome(found, found.sizes.fit.posterior)

    assert said(told(ready, selectivity="logistic")) == ([], [])
    (caution,), _notes = said(with_run(ready, checks=[("selectivity", "warning")], alternatives=[]))
    assert caution.code == "dome"


@pytest.mark.slow
def test_a_fit_that_did_not_converge_or_has_other_catches_never_counts(ready):
    source = ready.sources["integrated"]
    stuck = source.outcome.result.model_copy(deep=True)
    stuck.diagnostics.converged, stuck.checks[0].action = False, Text.verbatim("Fix M.")
    job = replace(ready, sources={**ready.sources, "integrated": replace(source, outcome=Outcome(stuck))})
    assert setup.build(job).sizes.name == "lengths"
    assert "only through “Status from lengths”. It did not converge. Fix M." in codes(job)["no_age_model"]
    more = {name: {year: 2 * t for year, t in series.items()} for name, series in ready.data.catch.items()}
    with pytest.raises(InputError, match="fitted to other catches"):
        setup.build(replace(ready, data=ready.data.model_copy(update={"catch": more})))


def test_lengths_count_where_the_age_model_failed(data, by_lengths):
    job = jobs.prepare(METHOD, data.model_copy(update={"index": {}}), HISTORY, 1)
    job = replace(job, sources={"lengths": by_lengths}, failures={"integrated": [Text.verbatim("Out of time.")]})
    found, said = setup.build(job), codes(job)
    assert found.sizes.years == [2023, 2024, 2025]
    assert found.stock.depletion.median == pytest.approx(TRUE_DEPLETION, abs=0.03)
    assert list(said) == ["sizes_only", "no_age_model"]
    assert said["no_age_model"].endswith("Out of time.")
    assert cautions.trust(found, []) == "poor"


@pytest.mark.slow
def test_the_advice_knows_of_sizes_without_an_index(data, by_lengths):
    job = jobs.prepare(METHOD, data.model_copy(update={"index": {}}), HISTORY, 1)
    result = METHOD.run(replace(job, sources={"lengths": by_lengths})).result
    assert (result.advice.rule.sizes, result.advice.rule.last_index_year) == (True, None)


@pytest.mark.slow
def test_a_late_index_is_no_caution_beside_the_age_model(data, ready):
    index = {name: dict(sorted(values.items())[-5:]) for name, values in data.index.items()}
    late = replace(ready, data=data.model_copy(update={"index": index}))
    assert "late_index" in codes(replace(late, sources={}))
    assert "late_index" not in codes(late)


def test_sizes_that_do_not_fit_the_life_history_are_left_out_aloud(data):
    job = jobs.prepare(METHOD, data, {"life_history": HISTORY["life_history"] | {"measure": "fork"}}, 1)
    assert METHOD.steps(job) == []
    assert "the sizes do not count. The samples give total length" in codes(job)["no_age_model"]


@pytest.mark.parametrize(
    ("last", "name", "old"), [(2029, "lengths", False), (2030, "lengths", True), (2013, None, False)]
)
def test_samples_must_be_of_the_catches_years(data, by_lengths, last, name, old):
    later = data.model_copy(update={"catch": {"all": dict.fromkeys(range(1990, last + 1), 3000.0)}, "index": {}})
    job = jobs.prepare(METHOD, later, {}, 1, {"any": by_lengths})
    assert (setup.build(job).sizes.name, "old_sizes" in codes(job)) == (name, old)


def test_an_index_that_contradicts_the_sizes_is_a_caution(data):
    method, rising = methods.get("lengths"), {year: 1.06 ** (year - 1990) for year in range(1990, 2026)}
    poor = jobs.run_here(method, jobs.prepare(method, data, HISTORY | {"linf": 95, "linf_doubt": 0, "mk_doubt": 0}, 1))
    assert "conflicting_sizes" not in codes(jobs.prepare(METHOD, data, {}, 1, {"lengths": poor}))
    other = data.model_copy(update={"index": {"survey": rising}})
    assert "conflicting_sizes" in codes(jobs.prepare(METHOD, other, {}, 1, {"lengths": poor}))


def test_sizes_ask_first_for_the_life_history(data):
    job = jobs.prepare(METHOD, data, {}, 1)
    assert [each.code for each in cautions.further_data(setup.build(job), [])] == ["life_history"]
    alone = data.model_copy(update={"catch": {}, "index": {}})
    wishes = [[w.code for w in suggestion.suggest(alone, has_life_history=has).further_data] for has in (False, True)]
    assert wishes == [["life_history", "catch_years", "index"], ["catch_years", "index"]]
