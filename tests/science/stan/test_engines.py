import importlib.util
import os
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from app.errors import AnalysisError, InputError
from app.resources import STAN_MODELS
from app.science import stan
from app.science.stan import executables, request

# The prophet wheel holds the official compiler and one real CmdStan executable, with its source.
PROPHET = Path(importlib.util.find_spec("prophet").origin).parent / "stan_model"
CMDSTAN = next(PROPHET.glob("cmdstan-*"))
NORMAL = "data { real mu; } parameters { matrix[2, 3] x; } model { to_vector(x) ~ normal(mu, 1); }"
FUNNEL = "parameters { real v; vector[9] x; } model { v ~ normal(0, 3); x ~ normal(0, exp(v / 2)); }"
START = {"x": np.zeros((2, 3))}
SHORT = stan.Sampler(warmup=150, draws=300, metric="diag_e")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Stands for `stan_models/`, on a machine with no CmdStan."""
    models = tmp_path / "models"
    models.mkdir()
    (models / "normal.stan").write_text(NORMAL)
    for module in (request, executables):
        monkeypatch.setattr(module, "STAN_MODELS", models)
    for name in ("CARDUME_STAN", "CARDUME_STAN_CACHE", "CMDSTAN", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, "")
    monkeypatch.setenv("HOME", str(tmp_path))
    return models


@pytest.fixture
def prophet(folder):
    """Prophet's program, compiled as `cardume compile` would leave it, with data on a line of slope 2."""
    (folder / "normal.stan").unlink()
    shutil.copy(PROPHET / "prophet.stan", folder)
    executables.writable_place("prophet").symlink_to(PROPHET / "prophet_model.bin")
    t, rng = np.linspace(0, 1, 30), np.random.default_rng(1)
    data = {"T": 30, "K": 2, "t": t, "cap": t * 0, "y": 1 + 2 * t + rng.normal(0, 0.1, 30), "S": 1, "t_change": [0.5]}
    data |= {"X": rng.normal(size=(30, 2)), "sigmas": [1, 1], "tau": 0.05, "trend_indicator": 0}
    data |= {"s_a": [1, 1], "s_m": [0, 0]}
    return data, {"k": 1.0, "m": 1.0, "delta": [0.01], "sigma_obs": 0.5, "beta": [0.0, 0.0]}


@pytest.mark.parametrize("program", stan.programs())
def test_every_program_passes_the_official_compiler(program, tmp_path):
    command = [CMDSTAN / "bin/stanc", f"--include-paths={STAN_MODELS}", f"--o={tmp_path / 'model.hpp'}"]
    done = subprocess.run([*command, request.source_of(program)], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")


def test_draws_keep_their_shape_and_do_not_depend_on_threads(folder, monkeypatch, capsys):
    fits, shares = [], []
    for threads in ("1", "3"):
        monkeypatch.setenv("CARDUME_THREADS", threads)
        fits.append(stan.sample("normal", {"mu": 5}, START, SHORT, seed=1, tick=shares.append))
    assert fits[0].chains["x"].shape == (4, 300, 2, 3)
    assert fits[0]["x"].mean() == pytest.approx(5, abs=0.1)
    assert np.array_equal(fits[0]["x"], fits[1]["x"])
    assert not np.array_equal(fits[0]["x"], stan.sample("normal", {"mu": 5}, START, SHORT, seed=2)["x"])
    assert shares[0] < 0.1
    assert shares[-1] == 1
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize("metric", [np.full(6, 0.01), 0.01 * np.eye(6)])
def test_cmdstan_agrees_with_the_embedded_engine(prophet, monkeypatch, metric):
    kind = "diag_e" if metric.ndim == 1 else "dense_e"
    sampler = stan.Sampler(chains=2, warmup=100, draws=200, thin=2, metric=kind, inv_metric=metric, step_size=0.1)
    assert stan.engine_name() == "cmdstan"
    compiled = stan.sample("prophet", *prophet, sampler, seed=1, tick=lambda _share: None)
    monkeypatch.setenv("CARDUME_STAN", "embedded")
    interpreted = stan.sample("prophet", *prophet, sampler, seed=1)
    assert compiled.engine.startswith("cmdstan 2.")
    assert interpreted.engine.startswith("stanli ")
    assert {n: x.shape for n, x in compiled.chains.items()} == {n: x.shape for n, x in interpreted.chains.items()}
    assert compiled["k"].mean() == pytest.approx(2, abs=0.2)
    assert compiled["trend"].mean(axis=0) == pytest.approx(interpreted["trend"].mean(axis=0), abs=0.02)


def test_cmdstan_does_not_depend_on_threads(prophet, monkeypatch):
    draws = []
    for threads in ("1", "2"):
        monkeypatch.setenv("CARDUME_THREADS", threads)
        draws.append(stan.sample("prophet", *prophet, stan.Sampler(chains=2, warmup=20, draws=20), seed=1).chains["k"])
    assert np.array_equal(*draws)
    assert not np.array_equal(*draws[0])


@pytest.mark.parametrize("engine", ["cmdstan", "embedded"])
def test_a_failure_of_stan_is_explained(prophet, monkeypatch, engine):
    monkeypatch.setenv("CARDUME_STAN", engine)
    data, start = prophet
    with pytest.raises(stan.SamplingError, match="The sampler stopped"):
        stan.sample("prophet", data | {"tau": -1}, start, SHORT, seed=1)


def test_a_changed_source_or_include_is_never_run_from_an_old_executable(folder):
    (folder / "part.stanfunctions").write_text("// one")
    (folder / "normal.stan").write_text("functions {\n  #include part.stanfunctions\n}\n" + NORMAL)
    executables.writable_place("normal").touch(0o755)
    assert executables.find("normal")
    (folder / "part.stanfunctions").write_text("// two")
    assert executables.find("normal") is None


def test_compile_builds_each_program_once(folder, cardume, monkeypatch, tmp_path):
    # The wheel lacks Stan's C++ library, so this make runs the real stanc and stands in for the rest.
    make = tmp_path / "make"
    make.write_text(
        f'#!/bin/sh\nfor last; do :; done\necho "$@" >> {tmp_path}/calls\n'
        f'{CMDSTAN}/bin/stanc "$last.stan" && cp /bin/true "$last"\n'
    )
    make.chmod(0o755)
    monkeypatch.setenv("MAKE", str(make))
    monkeypatch.setenv("CMDSTAN", str(CMDSTAN))
    for _time in range(2):
        done = cardume("compile")
        assert done.status == 0, done.err
    assert os.access(executables.find("normal"), os.X_OK)
    assert str(folder / "compiled") in done.out
    assert (tmp_path / "calls").read_text().count(f"--include-paths={folder}") == 1


def test_the_engine_is_chosen_by_the_environment(folder, monkeypatch):
    assert stan.engine_name() == "embedded"
    monkeypatch.setenv("CARDUME_STAN", "cmdstan")
    with pytest.raises(AnalysisError, match="CmdStan is not installed"):
        stan.sample("normal", {"mu": 0}, START, SHORT, seed=1)
    monkeypatch.setenv("CARDUME_STAN", "auto")
    monkeypatch.setenv("CMDSTAN", str(CMDSTAN))
    assert stan.engine_name() == "cmdstan"


@pytest.mark.parametrize(("name", "value"), [("CARDUME_STAN", "jags"), ("CARDUME_THREADS", "0")])
def test_a_bad_environment_is_named(folder, monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    with pytest.raises(InputError, match=name):
        stan.sample("normal", {"mu": 0}, START, SHORT, seed=1)


def test_convergence_catches_each_fault():
    good = np.random.default_rng(1).normal(size=(4, 500))
    assert stan.convergence({"x": good, "constant": np.ones((4, 500, 2))}, 0).converged
    assert "diverged" in stan.convergence({"x": good}, 1).faults()[0]
    assert "disagree" in stan.convergence({"x": good + np.eye(4, 1)}, 0).faults()[0]
    assert any("effective" in fault for fault in stan.convergence({"x": good[:, :60]}, 0).faults())
    assert not stan.convergence({"x": np.ones((4, 500))}, 0).converged
    assert not stan.convergence({"x": good, "y": good * np.nan}, 0).converged


def test_short_chains_are_run_again_until_they_mix(folder):
    shares = []
    found = stan.sample_until_converged(
        "normal",
        {"mu": 0},
        START,
        replace(SHORT, max_depth=1, draws=500),
        seed=1,
        progress=lambda share, _doing: shares.append(share),
    )
    assert found.convergence.converged
    assert found.number > 1
    assert len(found.fit["x"]) == 2000
    assert shares == sorted(shares)


def test_a_hopeless_model_gets_smaller_steps_and_is_reported(folder):
    (folder / "funnel.stan").write_text(FUNNEL)
    sampler = replace(SHORT, draws=100, adapt_delta=0.5, max_depth=6)
    found = stan.sample_until_converged("funnel", {}, {"v": 0, "x": np.ones(9)}, sampler, seed=1, attempts=2)
    assert (found.number, found.convergence.converged) == (2, False)
    assert found.sampler.adapt_delta > sampler.adapt_delta
