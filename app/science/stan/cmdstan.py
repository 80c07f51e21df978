"""The engine of compiled programs: CmdStan, through `cmdstanpy` 1.3 or 2."""

import logging
import re
import shutil
import tempfile
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

import cmdstanpy
import numpy as np

from app.core.errors import AnalysisError
from app.core.findings import worded
from app.science.stan import executables
from app.science.stan.request import Fit, Request, SamplingError, source_of, threads

_ITERATION = re.compile(r"Iteration:\s*(\d+)")

# With a handler of its own, cmdstanpy adds none, and keeps its chatter off the terminal.
logging.getLogger("cmdstanpy").handlers = [logging.NullHandler()]
logging.getLogger("cmdstanpy").propagate = False


def prepare(program: str) -> Path:
    """The program's executable, compiled now unless one of the same source exists."""
    if found := executables.find(program):
        return found
    try:
        cmdstanpy.cmdstan_path()
    except ValueError:
        raise AnalysisError(worded("no_cmdstan")) from None
    try:
        target = executables.writable_place(program)
        with tempfile.TemporaryDirectory(prefix="cardume-stan-") as folder:
            source = shutil.copy(source_of(program), folder)
            options = {"include-paths": [str(source_of(program).parent)]}
            built = cmdstanpy.compile_stan_file(source, stanc_options=options)
            # Copied aside and renamed, so that workers that start together never run half a file.
            with tempfile.TemporaryDirectory(dir=target.parent) as beside:
                Path(shutil.copy(built, beside)).replace(target)
    except (OSError, RuntimeError, ValueError) as error:
        raise AnalysisError(worded("not_compiled", program=program, cause=str(error)[-1000:])) from error
    return target


def run(request: Request) -> Fit:
    """Sample, with one process per chain."""
    executable = prepare(request.program)
    with tempfile.TemporaryDirectory(prefix="cardume-stan-") as folder, ThreadPoolExecutor(1) as pool:
        running = pool.submit(_sample, executable, request, Path(folder))
        while request.tick and not wait([running], timeout=0.25).done:
            request.tick(_done(Path(folder)) / (request.sampler.chains * request.sampler.transitions))
        try:
            return running.result()
        except (RuntimeError, ValueError) as error:
            raise SamplingError.because(error) from error


def _sample(executable: Path, request: Request, folder: Path) -> Fit:
    sampler = request.sampler
    model = cmdstanpy.CmdStanModel(exe_file=executable)
    fit: Any = model.sample(
        data=dict(request.data),
        chains=sampler.chains,
        parallel_chains=min(threads(), sampler.chains),
        seed=request.seed,
        inits=[dict(start) for start in request.inits],
        iter_warmup=sampler.warmup,
        iter_sampling=sampler.draws * sampler.thin,
        adapt_engaged=sampler.adapt,
        adapt_delta=sampler.adapt_delta if sampler.adapt else None,
        max_treedepth=sampler.max_depth,
        metric=sampler.metric,
        inv_metric=sampler.inv_metric,
        step_size=sampler.step_size,
        sig_figs=15,
        output_dir=folder,
        show_progress=False,
        force_one_process_per_chain=True,
    )
    # Thinned here, since CmdStan would drop the divergences of the transitions that it skips.
    own, built = fit.method_variables(), model.exe_info()
    return Fit(
        chains={
            name: np.asarray(values, dtype=float).reshape(sampler.chains, -1, *values.shape[1:])[:, :: sampler.thin]
            for name, values in fit.stan_variables().items()
            if values.size
        },
        divergences=int(own["divergent__"].sum()),
        step_size=float(own["stepsize__"].mean()),
        gradients=int(own["n_leapfrog__"][:: sampler.thin].sum()),
        engine="cmdstan " + ".".join(built[f"stan_version_{part}"] for part in ("major", "minor", "patch")),
    )


def _done(folder: Path) -> int:
    logs = (_ITERATION.findall(path.read_text(errors="replace")) for path in folder.glob("*stdout*.txt"))
    return sum(int(found[-1]) for found in logs if found)
