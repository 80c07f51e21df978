"""The model in NumPy and in Stan, and the coordinates in which it is sampled."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from app.science import ages, stan
from app.science.integrated import coordinates, draws, fits, likelihood, sampling
from app.science.integrated import model as constants
from app.science.integrated.model import START_F, STEEPNESS, Composition, Index, Model, Prior
from app.science.integrated.population import schedules, simulate

TRAITS = {
    "m": 0.25,
    "linf": 60,
    "k": 0.25,
    "t0": -0.3,
    "cv": 0.1,
    "weight_a": 1e-5,
    "weight_b": 3,
    "l50": 30,
    "l95": 36,
}
BIOLOGY = {name: Prior.fixed(value) for name, value in TRAITS.items()}
BIOLOGY |= {"steepness": STEEPNESS, "recruitment_sd": Prior.fixed(0.5), "start_f": Prior.fixed(0)}
CATCH = np.array([0, 20, 50, 90, 140, 180, 200, 190, 0, 150, 120, 110.0])


def sample(by, edges, years, seed=1, **more):
    shares = np.random.default_rng(seed).dirichlet(np.full(len(edges) - 1, 20), len(years))
    return Composition(by, np.array(edges, float), np.array(years), shares, np.full(len(years), 80.0), **more)


LENGTHS, AGES = sample("length", range(20, 65, 5), range(4, 12)), sample("age", range(2, 8), [1, 7, 11])
SURVEY = Index(np.array([2, 5, 9, 11]), np.log([9, 7, 4, 5]), np.full(4, 0.04), 0.5)
PLAIN = Model(CATCH, BIOLOGY, [LENGTHS], [SURVEY])
DOUBT = {"m": Prior.uniform(0.2, 0.3), "linf": Prior.lognormal(60, 0.05), "fecundity_b": Prior.lognormal(3.5, 0.1)}
MODELS = {
    "everything": Model(
        CATCH,
        BIOLOGY | DOUBT | {"start_f": START_F["lightly_fished"], "recruitment_sd": constants.RECRUITMENT_SD},
        [AGES, LENGTHS, sample("length", [15, 27, 33, 44, 70], [3, 11], catch_share=0.5, weights=np.array([1, 0.5]))],
        [SURVEY, replace(SURVEY, variances=np.zeros(4), timing=0.0, cpue=True)],
        dome=True,
        power_and_creep=(Prior.lognormal(0.6, 0.15), Prior.uniform(0, 0.05)),
    ),
    "ages alone": Model(CATCH, BIOLOGY, [AGES]),
    "an index alone, no deviations": Model(CATCH, BIOLOGY | {"recruitment_sd": Prior.fixed(0)}, [], [SURVEY]),
}


def log_posterior(model, normals):
    found = simulate(model, normals)
    expected = likelihood.expected_shares(model, found)
    total = sum(map(likelihood.composition_fit, model.compositions, expected))
    total += sum(fit for _, fit in likelihood.index_fits(model, found))
    missing = model.catch / found.vulnerable - found.harvest
    total -= constants.MISSING_PENALTY * np.log1p(missing / ages.MAX_HARVEST).sum(axis=1)
    total -= constants.LEVELLING / (1 + (constants.LEVELLING_MIDDLE / found.depletion[:, -1]) ** 2)
    return total - (normals**2).sum(axis=1) / 2


@pytest.mark.slow
@pytest.mark.parametrize("name", MODELS)
def test_stan_and_numpy_have_one_posterior(name):
    model = MODELS[name]
    normals = np.random.default_rng(1).normal(0, 0.7, (6, model.size))
    normals[:, 0] = np.linspace(-1, 2, 6)
    harvest, density = simulate(model, normals).harvest.max(axis=1), coordinates.density(model)
    assert harvest.max() > 0.94 > 0.3 > harvest.min()
    assert [density(each)[0] for each in normals] == approx(log_posterior(model, normals), abs=1e-4)


@pytest.mark.slow
def test_the_coordinates_change_the_density_by_their_jacobian_alone():
    model, rng = replace(PLAIN, biology=BIOLOGY | {"start_f": START_F["lightly_fished"]}), np.random.default_rng(2)
    mode = coordinates.mode(model)
    start = coordinates.at_mode(model, mode)
    assert coordinates.is_mode(model, mode)
    assert not coordinates.is_mode(model, mode + 0.5)
    # More draws than the curve follows, and skewed, so that it bends.
    white = rng.standard_normal((coordinates.MAX_DRAWS + 1, model.size))
    white[:, 0] = 2 * np.exp(white[:, 0] / 2) - 2
    normals = simulate(model, start.centre + white @ start.root.T, start.feedback).normals
    chosen = coordinates.from_draws(model, start.feedback, normals)
    assert np.abs(chosen.feedback.gain).max() > 0.5
    assert np.abs(chosen.curve[0]).max() > 0.1

    def to_white(rows):
        return chosen.white(coordinates.before_feedback(model, chosen.feedback, rows))

    density, gaps = stan.log_density("integrated", coordinates.stan_data(model, chosen)), []
    for point in normals[:8]:
        steps = 1e-3 * np.eye(model.size)
        jacobian = np.linalg.slogdet(to_white(point + steps) - to_white(point - steps))[1]
        gaps.append(density(to_white(point[None])[0])[0] + jacobian - log_posterior(model, point[None])[0])
    assert np.ptp(gaps) < 0.01


def test_an_unfished_stock_stays_so_and_a_fished_one_gives_its_catches():
    steady = replace(PLAIN, biology=BIOLOGY | {"recruitment_sd": Prior.fixed(0)})
    normals = np.full((1, steady.size), 1.0)
    assert simulate(
        replace(steady, catch=CATCH * 1e-9 + 1e-9), normals + np.eye(steady.size)[0] * 15
    ).depletion == approx(1, abs=1e-4)
    found = simulate(steady, normals)
    own, caught = found.schedules, found.harvest[0, :, None] * found.numbers[0] * np.exp(-0.125)
    assert (caught @ own.catch_weight[0]) == approx(CATCH, abs=1e-3)
    assert found.numbers[0, 6, 3] == approx(
        (found.numbers[0, 5, 2] * np.exp(-0.125) - caught[5, 2] * own.selectivity[0, 2]) * np.exp(-0.125)
    )


def test_a_fished_start_is_an_equilibrium():
    fished = replace(PLAIN, biology=BIOLOGY | {"recruitment_sd": Prior.fixed(0), "start_f": Prior.fixed(1)})
    first = simulate(fished, np.zeros((1, fished.size)))
    catch = 0.95 * -np.expm1(-0.25) * first.vulnerable[0, 0]
    held = replace(fished, catch=np.full(12, catch))
    normals = np.zeros((1, held.size))
    normals[0, 0] = np.log(fished.priors[0].at() / held.priors[0].at())
    assert first.depletion[0, 0] < 0.5
    assert simulate(held, normals).depletion == approx(first.depletion[0, 0], rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "max_age", "count"),
    [({}, 60, 16), ({}, 9, 9), ({"m": 0.8}, 60, 8), ({"m": 4, "k": 4}, 60, 3), ({"m": 0.02, "k": 0.03}, 200, 60)],
)
def test_the_plus_group_starts_where_older_animals_differ_little_or_are_few(changes, max_age, count):
    biology = BIOLOGY | {name: Prior.fixed(value) for name, value in changes.items()}
    assert len(Model(CATCH, biology, [], [SURVEY], max_age).ages) == count


def test_the_lower_plus_group_changes_no_answer(monkeypatch):
    def answer():
        model = Model(CATCH, BIOLOGY | {"m": Prior.fixed(0.06), "recruitment_sd": Prior.fixed(0)}, [LENGTHS])
        found = draws.posterior(model, simulate(model, np.eye(model.size)[:1] * 0.5), 2000)
        return len(model.ages), [found.depletion[0, -1], found.msy[0], found.bmsy[0], found.fmsy[0]]

    few, quick = answer()
    monkeypatch.setattr(constants, "_GROWTH_LEFT", 1e-9)
    assert (few, answer()) == (16, (60, approx(quick, rel=0.01)))


def test_eggs_at_age_agree_with_a_fine_sum():
    own = schedules(PLAIN, np.zeros((1, PLAIN.size)))
    length, mean = np.arange(0.05, 100, 0.1)[:, None], 60 * (1 - np.exp(-0.25 * (PLAIN.ages + 0.3)))
    density = np.exp(-0.5 * ((length - mean) / (0.1 * mean)) ** 2) / mean
    eggs = (density * length**3 / (1 + 19 ** ((30 - length) / 6))).sum(axis=0)
    assert own.eggs[0] / own.eggs[0, -1] == approx(eggs / eggs[-1], abs=1e-3)


def test_wide_classes_are_split_and_the_grid_holds_the_largest_animals():
    model = Model(CATCH, BIOLOGY, [sample("length", [10, 30, 32, 50], [1])])
    assert {10, 30, 32, 50} <= set(model.edges)
    assert (np.diff(model.edges).max() <= 60 / 14, model.edges[-1]) == (True, 75)
    assert model.cells(model.compositions[0]).sum(axis=0) == approx(1)


def test_the_prior_on_size_discounts_a_long_lived_stocks_windfall():
    assert constants.sustained_catch(np.array([0, 100, 100, 1.0]), 0.1) == approx(200 / 17)
    assert constants.sustained_catch(np.full(500, 100.0), 1.5) == approx(100, rel=0.01)


@pytest.mark.parametrize(("years", "shift", "most"), [(8, 0, 50), (8, 0.35, 1 / 0.35**2), (8, 2, 5), (4, 2, 50)])
def test_samples_whose_means_miss_count_for_less(years, shift, most):
    own = replace(sample("length", range(20, 65, 5), range(years)), animals=np.full(years, np.inf))
    model = Model(CATCH, BIOLOGY, [own])
    found = simulate(model, np.eye(model.size)[:1])
    expected = likelihood.expected_shares(model, found)[0][0]
    # Moving this much from the first cell to the last moves the mean by `shift` SDs.
    moved = shift * np.sqrt(likelihood.mean_size(own, expected)[1]) / np.ptp(own.middles)
    shares = expected + np.outer(moved, np.eye(8)[-1] - np.eye(8)[0])
    model.compositions[0] = replace(own, shares=shares)
    assert likelihood.reweighted(model, found).compositions[0].most_effective == approx(most, rel=0.05)


def test_a_cpue_follows_a_power_of_the_stock_and_creeps():
    stated = Prior.fixed(0.6), Prior.fixed(0.02)
    model = replace(PLAIN, indices=[SURVEY, replace(SURVEY, cpue=True)], power_and_creep=stated)
    (survey, _), (cpue, _) = likelihood.index_fits(model, simulate(model, np.eye(model.size)[:1]))
    assert np.diff(cpue) == approx(0.6 * np.diff(survey) + 0.02 * np.diff(SURVEY.years))


def test_a_pull_is_the_effect_of_counting_data_twice():
    logs = np.random.default_rng(1).normal(-1, 0.1, 20_000)
    fit = -0.5 * ((logs + 3) / 1.0) ** 2
    twice = np.average(logs, weights=np.exp(fit)) - logs.mean()
    found = fits.pull(SURVEY, fit, np.exp(logs), 2000, 1000)
    assert (found.first_year, found.last_year, found.change, found.clear) == (2002, 2011, approx(twice, rel=0.05), True)
    assert not fits.pull(SURVEY, fit, np.exp(logs), 2000, 3).clear
    assert [len(fits.halves(each, each.shares[None])) for each in (LENGTHS, AGES)] == [2, 1]


@pytest.mark.slow
def test_a_fit_that_fails_tries_again_with_shorter_steps_then_longer_chains(monkeypatch):
    tried, run = [], stan.retry.sample

    def watched(program, data, inits, sampler, **rest):
        tried.append((round(sampler.step_size, 3), sampler.thin))
        return replace(run(program, data, inits, sampler, **rest), divergences=int(len(tried) == 1))

    monkeypatch.setattr(stan.retry, "sample", watched)
    monkeypatch.setattr(sampling, "FULL", replace(sampling.FULL, warmup=0, draws=15, step_size=0.2, max_depth=3))
    begun = sampling.start(PLAIN)
    pilot = (
        begun.coordinates.centre + np.random.default_rng(1).standard_normal((60, PLAIN.size)) @ begun.coordinates.root.T
    )
    found = sampling.converged(begun, simulate(begun.model, pilot, begun.coordinates.feedback).normals, 1)
    assert tried == [(0.2, 1), (0.1, 1), (0.1, 2), (0.1, 4)]
    assert (found.attempts, found.convergence.converged) == (sampling.ATTEMPTS, False)
