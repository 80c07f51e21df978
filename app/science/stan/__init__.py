"""One interface to Stan: a program of `stan_models/`, data, initial values and sampler settings give draws.

Importing this package loads no engine.
"""

from app.science.stan.convergence import Convergence, convergence
from app.science.stan.engines import engine_name, log_density, sample, warm_up
from app.science.stan.request import Fit, Inits, Sampler, SamplingError, Values, programs, threads
from app.science.stan.retry import Attempt, more_care, sample_until_converged

__all__ = [
    "Attempt",
    "Convergence",
    "Fit",
    "Inits",
    "Sampler",
    "SamplingError",
    "Values",
    "convergence",
    "engine_name",
    "log_density",
    "more_care",
    "programs",
    "sample",
    "sample_until_converged",
    "threads",
    "warm_up",
]
