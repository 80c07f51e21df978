"""Dozens of tests assess the same data. The same inputs give the same result, so each fit is done once in a session."""

import hashlib
import os
import pickle
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import numpy as np

from app import methods
from app.methods import jobs
from app.science.stan import engines, retry
from app.science.stan.convergence import convergence

FOLDER_VARIABLE = "CARDUME_TEST_FITS"
_SHARED = ("assessment", "production", "catch-only", "cohort", "mse", "integrated")


def _once(inputs, compute):
    """What any of the session's processes has computed from these inputs."""
    if FOLDER_VARIABLE not in os.environ:
        return compute()
    path = Path(os.environ[FOLDER_VARIABLE], hashlib.sha256(repr(_exact(inputs)).encode()).hexdigest())
    if not path.exists():
        draft = path.with_suffix(f".{os.getpid()}")
        draft.write_bytes(pickle.dumps(compute()))
        draft.replace(path)
    return pickle.loads(path.read_bytes())


def _exact(value):
    """An array's own `repr` leaves out digits and elements."""
    if isinstance(value, np.ndarray):
        return value.shape, str(value.dtype), hashlib.sha256(value.tobytes()).digest()
    if isinstance(value, dict):
        return _exact(list(value.items()))
    return [_exact(each) for each in value] if isinstance(value, list | tuple) else value


def _sample(program, data, inits, sampler, *, seed, tick):
    inputs = engines.engine_name(), program, data, inits, vars(sampler), seed
    return _once(inputs, lambda: engines.sample(program, data, inits, sampler, seed=seed, tick=tick))


def _convergence(chains, divergences):
    return _once((dict(chains), divergences), lambda: convergence(chains, divergences))


@contextmanager
def sampling_once():
    """Stan gets each request once. Not for a test of whether a seed repeats its draws."""
    with patch.object(retry, "sample", _sample), patch.object(retry, "convergence", _convergence):
        yield


def _inputs(each):
    return each.settings.model_dump_json(exclude_unset=True), each.data.model_dump_json(), each.seed


def execute(name, job):
    """The job as a worker packs it."""
    if not name.startswith(_SHARED) or job.failures:
        return jobs.run_packed(methods.get(name), job)
    sources = [(label, _inputs(each), each.outcome.result.model_dump_json()) for label, each in job.sources.items()]
    with sampling_once():
        return _once((name, _inputs(job), sources), lambda: jobs.run_packed(methods.get(name), job))
