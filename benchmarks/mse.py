"""The compiled evaluation against plain NumPy, its growth with size, and its memory: `python -m benchmarks.mse`."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable

from app.methods.mse.conditioning import condition
from app.methods.mse.evaluation import evaluate
from app.methods.mse.procedures import PAPER
from app.methods.mse.settings import MseSettings
from benchmarks import mse_numpy

# Tables 2 and 3 of Feltrim and Dias (2025), each within 10%, at 28% of unfished.
SNAPPER = {
    "historical_years": 72,
    "depletion": [0.252, 0.308],
    "life_history": {"m": 0.181, "linf": 100.31, "k": 0.1014, "t0": -1.28, "l50": 40.81, "l50_to_l95": 5}
    | {"max_age": 33, "weight_a": 1.57e-5, "weight_b": 2.87, "spread": 0.1},
    "fleet": {"l5": 31, "full_selection": 41, "effort": [[1, 0], [24, 1], [72, 1]]},
    "observation": "perfect",
    "procedures": PAPER,
}


def snapper(simulations: int) -> MseSettings:
    """72 + 30 years and the paper's 11 procedures."""
    return MseSettings.model_validate(SNAPPER | {"simulations": simulations})


def timed(work: Callable[[], object], repeats: int) -> tuple[float, float]:
    """The median CPU and wall seconds."""
    times = []
    for _repeat in range(repeats):
        cpu, wall = time.process_time(), time.perf_counter()
        work()
        times.append((time.process_time() - cpu, time.perf_counter() - wall))
    return statistics.median(cpu for cpu, _wall in times), statistics.median(wall for _cpu, wall in times)


def whole_command(simulations: int, **environment: str) -> tuple[float, float]:
    """CPU-seconds and peak megabytes of `cardume run mse` in a new process."""
    command = [sys.executable, "-m", "app", "run", "mse", "--settings", snapper(simulations).model_dump_json()]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, env=os.environ | environment) as process:
        _pid, status, used = os.wait4(process.pid, 0)
    if status:
        sys.exit("The command failed.")
    return used.ru_utime + used.ru_stime, used.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def main() -> None:
    """Print the figures, and fail if a target is missed."""
    # A child's peak memory counts its parent's at the fork, so these come while the parent is small.
    with tempfile.TemporaryDirectory() as empty:
        first, later = (whole_command(250, NUMBA_CACHE_DIR=empty)[0] for _run in range(2))
        memory = {size: whole_command(size, NUMBA_CACHE_DIR=empty)[1] for size in (1000, 10_000)}
    print(f"whole command, 250 simulations: {first:.1f} CPU-s when it compiles, then {later:.1f} CPU-s")
    print(f"peak memory: {memory[1000]:.0f} MB for 1,000 simulations, {memory[10_000]:.0f} MB for 10,000")

    settings = snapper(250)
    model, _notes = condition(settings, None, 1)
    ours = evaluate(settings, None, 1).result.performance
    plain = mse_numpy.evaluate(model, settings.procedures, settings.interval)
    gap = max(abs(getattr(ours[name], key) - value) for name in plain for key, value in plain[name].metrics.items())
    baseline, _wall = timed(lambda: mse_numpy.evaluate(model, settings.procedures, settings.interval), 5)
    print(f"NumPy, 250 simulations: {baseline:.3f} CPU-s; the largest difference in any metric is {gap:.4f}")

    cpu = {}
    for size, repeats in ((250, 21), (1000, 7), (10_000, 3)):
        for threads in (1, 2):
            os.environ["CARDUME_THREADS"] = str(threads)
            cpu[size], wall = timed(lambda size=size: evaluate(snapper(size), None, 1), repeats)
            ratio = f", {baseline / cpu[size]:.1f} times less CPU than NumPy" if size == 250 else ""
            print(f"{size:>6,} simulations, {threads} thread(s): {cpu[size]:.3f} CPU-s, {wall:.3f} s{ratio}")
    growth = cpu[10_000] / cpu[1000]
    print(f"10,000 simulations take {growth:.1f} times as long as 1,000")
    if baseline / cpu[250] < 5 or growth > 13 or memory[1000] > 500 or gap > 0.01:
        sys.exit("A target was missed.")


if __name__ == "__main__":
    main()
