"""The fits without a design matrix, against plain ones with it."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.science.cpue import glm, indices, influence
from app.science.cpue.design import Design, Term


def sample(seed, sizes, n=400):
    rng = np.random.default_rng(seed)
    terms = [Term.factor(rng.integers(0, size, n)) for size in sizes] + [Term.linear(rng.normal(5e5, 1e4, n))]
    columns = [np.eye(t.size)[t.codes][:, bool(at) :] for at, t in enumerate(terms[:-1])]
    x = np.column_stack([*columns, terms[-1].values])
    return rng, terms, x, x @ rng.normal(0, 0.3, x.shape[1])


def contrasts(values, covariance, years):
    centre = np.eye(years) - 1 / years
    return np.exp(centre @ values[:years]), np.sqrt(np.diag(centre @ covariance[:years, :years] @ centre))


SIZES = st.lists(st.integers(2, 12), min_size=1, max_size=4)


@given(st.integers(0, 1000), SIZES, st.sampled_from(["lognormal", "gamma", "presence"]))
def test_each_model_is_that_of_a_dense_fit(seed, sizes, model):
    rng, terms, x, eta = sample(seed, sizes)
    design, u, caught = Design(terms), np.exp(eta) * rng.gamma(2, 0.5, len(x)), rng.random(len(x)) < 0.5
    fit, beta, weights = glm.lognormal(design, np.log(u)), np.linalg.lstsq(x, np.log(u))[0], np.ones(len(x))
    residuals = np.log(u) - x @ beta
    if model == "gamma":
        fit = glm.gamma(fit, u)
        for _step in range(40):
            beta += np.linalg.lstsq(x, residuals := u * np.exp(-x @ beta) - 1)[0]
    dispersion = residuals @ residuals / (len(x) - x.shape[1])
    if model == "presence":
        fit, beta, dispersion = glm.presence(design, caught), beta * 0, 1
        for _step in range(8):
            weights = (p := 1 / (1 + np.exp(-x @ beta))) * (1 - p)
            beta += np.linalg.solve(x.T * weights @ x, x.T @ (caught - p))
    index, se = contrasts(beta, dispersion * np.linalg.inv(x.T * weights @ x), sizes[0])
    found = indices.delta(indices.predict(fit, "equal"), None)
    assert design.rank == x.shape[1]
    np.testing.assert_allclose([found.index, found.se], [index, se], rtol=1e-5)


@given(st.integers(0, 1000), SIZES)
def test_the_raw_index_is_the_index_times_all_influences(seed, sizes):
    rng, terms, _x, eta = sample(seed, sizes)
    steps, fit = influence.steps(terms, eta + rng.normal(size=len(eta)))
    logs = np.log(steps[-1].index) + sum(influence.log_influence(fit, n) for n in range(1, len(terms)))
    np.testing.assert_allclose(indices.scaled(logs), steps[0].index, rtol=1e-9)


@pytest.mark.parametrize("n", [1, 2], ids=["eliminated", "dense"])
def test_the_errors_of_levels_are_those_of_their_contrasts(n):
    rng, terms, _x, eta = sample(1, [4, 9, 3])
    fit, size = glm.lognormal(Design(terms), eta + rng.normal(size=len(eta))), terms[n].size
    blocks = [np.zeros((size, term.size)) for term in terms]
    blocks[n] = np.eye(size) - terms[n].sums() / len(eta)
    expected = np.sqrt(fit.dispersion * np.diag(fit.equations.covariance(blocks)))
    np.testing.assert_allclose(influence.effects(fit, n)[1], expected)


def test_one_record_among_many_links_two_fleets_and_none_does_not():
    year = np.repeat([0, 1], 100_000)
    boat = year * 50 + np.arange(len(year)) % 50
    assert not indices.separates_years(Design([Term.factor(year), Term.factor(boat)]))
    boat[-1] = 0
    assert indices.separates_years(Design([Term.factor(year), Term.factor(boat)]))


def test_a_fit_that_separates_the_zeros_or_runs_out_of_steps_has_no_answer(monkeypatch):
    rng, terms, _x, _eta = sample(2, [3])
    with pytest.raises(glm.DivergedError):
        glm.presence(Design(terms), terms[1].values > 0)
    monkeypatch.setattr(glm, "MOST_ITERATIONS", 1)
    with pytest.raises(glm.DivergedError):
        glm.presence(Design(terms), rng.random(400) < 0.8)


def test_a_step_that_overshoots_is_halved(monkeypatch):
    design, u = Design([Term.factor(np.zeros(3, int))]), np.array([1.0, 2.0, 6.0])
    far_above = glm.lognormal(design, np.log(u) + 6)
    assert math.exp(glm.gamma(far_above, u).coefficients[0][0]) == pytest.approx(3)
    monkeypatch.setattr(glm, "_MOST_HALVINGS", 1)
    with pytest.raises(glm.DivergedError):
        glm.gamma(far_above, u)


def test_finneys_function_tends_to_the_exponential():
    np.testing.assert_allclose(indices.finney(np.array([-1.0, 0, 2]), 10**8), np.exp([-1, 0, 2]), rtol=1e-6)
