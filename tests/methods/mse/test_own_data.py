"""Procedures get the data that the stock has, as late and as poor as they are."""

from dataclasses import replace

import numpy as np
import pytest

from app.core.errors import InputError
from app.core.validation import parse
from app.data.lengths import LengthSample
from app.methods.base import Job, Outcome, Source
from app.methods.ensemble.pooling import EnsembleResult, Member
from app.methods.mse import own_data
from app.methods.mse.assessment import _catches_alone
from app.methods.mse.conditioning import condition
from app.methods.mse.evaluation import evaluate
from app.methods.mse.monitoring import bases_for
from app.methods.mse.procedures import PAPER, PROCEDURES
from app.methods.mse.rules import Rule
from app.methods.mse.settings import MseSettings, TacSettings
from app.methods.mse.study import StudySettings
from app.methods.mse.tables import tac_tables
from app.methods.mse.tac import limits
from app.methods.mse_study.method import METHOD as STUDY
from app.science.assessment.facts import Facts
from app.science.mse import own_errors
from app.science.mse.procedures import Procedure

LAX = [{"at_least": 0.01}]


def having(assessment, **data):
    return replace(assessment, data=assessment.data.model_copy(update=data))


def spy(seen, **flags):
    return Procedure("", lambda known: seen.append(known) or 0.5 * known.catches[known.n - 1], **flags)


def test_late_data_reach_later_updates_late(simulator):
    stock, seen = simulator(years=8, data_lag=2), []
    spawners = stock.paths(spy(seen, index_years=5, lengths="always"))[1]
    found = [(len(each.catches), len(each.index), each.lengths.years[-1], each.lag) for each in seen]
    assert found == [(72, 72, 72, 0), (73, 73, 73, 2), (76, 76, 76, 2)]
    assert seen[2].depletion == pytest.approx(
        spawners[4] * stock.gather(lambda each: each.references.smsy / each.stock.s0)
    )


def test_creep_inflates_the_index_year_by_year(simulator):
    plain, creeping = [], []
    simulator().paths(spy(plain, index_years=5))
    simulator(observation={"index_creep": 0.02}).paths(spy(creeping, index_years=5))
    ratio = creeping[-1].index / plain[-1].index
    assert ratio[1:] / ratio[:-1] == pytest.approx(1.02)


@pytest.mark.parametrize(("years", "known"), [(None, 99), (8, 35), (0, 0)])
def test_a_simulated_stock_may_have_a_short_index_or_none(simulator, years, known):
    seen = []
    simulator(index_history=years).paths(spy(seen, recorded=True))
    assert np.isfinite(seen[-1].index[:, 0]).tolist() == [False] * (99 - known) + [True] * known


def test_catches_alone_feed_no_rule_that_follows_the_depletion_or_an_index(assessed, assessment):
    rules = [{"name": "Ramped", "base": "CC4", "trigger": 0.5, "limit": 0.1}]
    names = ["MCD", "DCACs", "CC4", "Iratio", "rb"]
    settings = assessed(procedures=names, rules=rules, objectives=LAX, observation="own", years=6)
    result = evaluate(settings, having(assessment, index={}), 1).result
    assert set(result.verdict.needs) == {"MCD", "Iratio", "rb", "Ramped"}
    assert "catches alone cannot follow the depletion" in result.verdict.needs["MCD"]
    assert result.verdict.recommended in ("CC4", "DCACs")
    assert "Not recommended for this stock" in " ".join(result.verdict.cautions)
    assert np.sqrt(np.log1p(result.operating_model.observation.depletion_bias**2)) == pytest.approx(0.7)
    assert evaluate(settings, assessment, 1).result.verdict.needs == {}
    unread = evaluate(settings, replace(assessment, catches_alone=True), 1).result
    assert set(unread.verdict.needs) == {"MCD", "Ramped"}
    assert unread.operating_model.observation.depletion_bias == result.operating_model.observation.depletion_bias


@pytest.mark.parametrize(
    ("method", "weights", "alone"),
    [("catch-only", None, True), ("production", None, False), ("ensemble", (1, 1), True), ("ensemble", (1, 2), False)],
)
def test_which_assessments_rest_on_catches_alone(method, weights, alone):
    members = [
        Member.model_construct(method=m, weight=w)
        for m, w in zip(("catch-only", "production"), weights or (), strict=False)
    ]
    result = EnsembleResult.model_construct(members=members) if members else None
    assert _catches_alone(Source(method, None, None, 1, Outcome(result))) is alone


def test_it_is_said_when_only_rules_without_data_would_do(assessed, assessment):
    result = evaluate(assessed(procedures=["MCD5010", "AvC"], years=6), having(assessment, index={}), 1).result
    assert (result.verdict.met, result.verdict.recommended) == (["MCD5010"], None)
    assert result.verdict.sentences[1:] == [
        "But the stock's data cannot drive any of them.",
        "AvC comes nearest. Tune a rule, or ask for less.",
    ]
    assert "MCD5010 were tried knowing the depletion better" in " ".join(result.notes)


@pytest.mark.parametrize(("last", "current"), [(2018, True), (2017, False)])
def test_data_that_have_stopped_feed_nothing(assessed, assessment, last, current):
    old = dict.fromkeys(range(2000, last + 1), 1.0)
    lengths = {"port": {last: LengthSample(unit="cm", width=1, counts={30: 50})}}
    for data in ({"index": {"cpue": old}}, {"lengths": lengths}, {"export_classes": {"A": {last: {"2": 1}}}}):
        assert own_data.follows_depletion(assessed(), having(assessment, **{"index": {}} | data)) is current


def test_the_followed_index_is_the_chosen_one_or_the_longest_that_is_current_and_used(assessed, assessment):
    spans = {"old": range(1981, 2010), "long": range(2000, 2021), "short": range(2015, 2021)}
    several = having(assessment, index={name: dict.fromkeys(years, 1.0) for name, years in spans.items()})
    assert own_data.followed_index(assessed(), several) == "long"
    assert own_data.followed_index(assessed(), replace(several, unused_indices=["long"])) == "short"
    assert own_data.followed_index(assessed(index_series="old"), several) == "old"


def test_the_errors_are_those_of_the_data(assessed, assessment):
    noise = np.random.default_rng(1).normal(0, 0.4, 40)
    index = {"I": dict(zip(assessment.years, np.exp(noise - 0.05 * np.arange(40)), strict=True))}

    def errors(measured=60, **known):
        lengths = {"port": {2020: LengthSample(unit="cm", width=1, counts={30: measured})}}
        real = replace(having(assessment, index=index, lengths=lengths), **known)
        return condition(assessed(observation="own"), real, 1)[0].observation

    assert (errors().index_error, errors().depletion_bias) == pytest.approx((0.42, 0.5), abs=0.08)
    assert (errors().length_sample, errors(201).length_sample) == (60, 200)
    assert (errors(surveys=["I"]).index_beta, errors(surveys=["I"]).index_creep) == (1, 0)
    worse = errors(facts=Facts(hyperstable=True, gear_improved=True))
    assert worse.index_beta[0] < errors().index_beta[0] < 1
    assert worse.index_creep[1] > errors().index_creep[1] > 0


@pytest.mark.parametrize(("sd", "taken"), [(0.4, 0.4724), (0.6, 0.6), (0.8, 0.7)])
def test_the_error_in_depletion_is_the_assessments_within_limits(sd, taken):
    assert own_errors.depletion_cv(np.exp([-sd, sd])) == pytest.approx(np.sqrt(np.expm1(taken**2)), rel=1e-3)


@pytest.mark.parametrize(("years", "stated", "sd"), [(4, 0.3, None), (5, 0.05, 0.1), (5, 0.3, 0.3), (5, 2, 1)])
def test_the_error_in_an_index_is_at_least_the_stated_one(years, stated, sd):
    found = own_errors.index_cv({year: 0.9**year for year in range(years)}, {0: stated})
    assert found == (sd and pytest.approx(np.sqrt(np.expm1(sd**2))))


def test_worse_data_are_never_better_than_the_stocks_own(assessed, assessment):
    settings = assessed(procedures=["MCD"], observation="own", robustness=True, years=9, scale="catches")
    alone = having(assessment, index={})
    stressed = evaluate(settings, alone, 1).result.robustness["worse_data"].performance
    same = dict(assessed(observation="imprecise").errors()) | {"depletion_bias": own_errors.depletion_cv(None)}
    plain = assessed(procedures=["MCD"], observation=same, years=9, scale="catches")
    assert stressed == evaluate(plain, alone, 1).result.performance


def test_only_a_run_that_names_no_procedures_gets_the_new_defaults():
    unnamed, named = parse(MseSettings, {}), parse(MseSettings, {"procedures": PAPER})
    assert (unnamed.procedures, unnamed.observation) == ([*PAPER, "Cardume"], "own")
    assert (named.procedures, named.observation) == (PAPER, "precise")
    for each in (unnamed, named):
        assert parse(MseSettings, each.model_dump(mode="json")) == each


def test_a_saved_rule_may_have_the_name_of_a_later_procedure(snapper):
    result = evaluate(snapper(procedures=["CC4"], rules=[{"name": "RB", "base": "CC4"}], years=2), None, 1).result
    assert result.performance["RB"] == result.performance["CC4"]


def test_cardumes_tac_is_the_assessments_own(assessed, assessment):
    settings = TacSettings(procedures=["Cardume"], rules=[Rule(name="Less", base="Cardume", multiplier=0.5)])
    usual = replace(assessment, recommended_catch=4200, advice_year=2022)
    result = limits(settings, usual.data, usual, 1).result
    assert (result.tac["Cardume"].lower, result.tac["Cardume"].upper, result.tac["Less"].median) == (4200, 4200, 2100)
    assert (result.tac_year("Less"), result.tac_year("MCD")) == (2022, 2021)
    assert "Cardume, Less is the assessment's, which is for 2022" in tac_tables(result)[0].note
    assert "usual assessment" in limits(settings, assessment.data, assessment, 1).result.unavailable["Cardume"]


def test_a_slow_procedure_meets_the_same_draws_in_fewer_simulations(simulator):
    stock = simulator(simulations=520, years=6, observation="generic")
    few = stock.paths(replace(PROCEDURES["MCD"], most_simulations=7))
    assert few == pytest.approx(stock.paths(PROCEDURES["MCD"])[..., :7], rel=1e-6)


@pytest.mark.slow
def test_cardume_is_tried_with_and_without_an_index(snapper, assessed, assessment):
    given = {"procedures": ["Cardume"], "years": 7, "simulations": 5, "cardume_simulations": 4}
    alone, indexed = (evaluate(snapper(**given, index_history=n), None, 1).result for n in (0, 20))
    assert alone.performance != indexed.performance
    assert indexed.verdict.needs == {}
    outcome = evaluate(
        assessed(**given, scale="catches", objectives=LAX),
        replace(assessment, recommended_catch=4200.0, advice_year=2023),
        1,
    )
    assert outcome.result.verdict.sentences[-1] == "Its TAC for 2023 is 4,200 t."
    assert (len(outcome.draws["Cardume.pnof"]), outcome.result.tac["Cardume"].median) == (4, 4200)
    assert "only the first 4 simulations" in " ".join(outcome.result.notes)


@pytest.mark.parametrize(("scenarios", "given", "tried"), [("A", None, 250), ("AB", None, 100), ("AB", 512, 512)])
def test_cardume_gets_fewer_simulations_in_a_study_of_several_scenarios(assessment, scenarios, given, tried):
    settings = StudySettings(scenarios={name: [{}] for name in scenarios}, mse={"cardume_simulations": given})
    step = STUDY.steps(Job(assessment.data, settings))[-1]
    assert bases_for(parse(MseSettings, step.settings), None)["Cardume"].most_simulations == tried


def test_the_expected_range_is_of_what_would_be_reported(assessed, assessment):
    settings = assessed(procedures=["CC4", "NFref"], observation={"catch_error": 0.1}, simulations=500, years=8)
    result = evaluate(settings, replace(assessment, k=2 * assessment.k), 1).result
    tac, found = 0.7 * assessment.catches[-5:].mean(), result.expected_range("CC4")
    assert np.mean([found.catch.lower, found.catch.upper], axis=1) / tac == pytest.approx([0.818, 1.21], abs=0.02)
    assert found.index.lower[0] < 1 < found.index.upper[0]
    assert found.index.upper == np.maximum(*(each.expected["CC4"].index.upper for each in result.outlooks())).tolist()
    assert result.expected["NFref"].index.median[-1] > found.index.median[-1] > found.index.median[0]
    assert result.expected_range("AvC") is None


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"index_trigger": 2}, "“index_trigger” needs an assessment"),
        ({"loss_year": 2007}, "years of the index, 1 to 72"),
        ({"reference_years": [62], "index_history": 10}, "63 to 72"),
        ({"cardume_simulations": 513}, "at most 512"),
        ({"data_lag": 11}, "data_lag.*at most 10"),
        ({"fleet": {"monthly_effort": [0] * 12}}, "some effort"),
    ],
)
def test_what_a_simulated_stock_cannot_have_is_refused(snapper, change, words):
    with pytest.raises(InputError, match=words):
        condition(snapper(**change), None, 1)


def test_a_real_stock_keeps_its_own_data(assessed, assessment):
    with pytest.raises(InputError, match="index_history"):
        condition(assessed(index_history=5), assessment, 1)
