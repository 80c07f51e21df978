"""What a manager waits for on a warm server: `python -m benchmarks.responsiveness`."""

import tempfile
import time
from contextlib import closing
from pathlib import Path
from statistics import median

import psutil

from app import intake, methods
from app.methods import jobs
from tests.support.browser import chromium, draw_charts, watched_page
from tests.support.clients import ALBACORE, add_stock, ok, start_run, wait_for_run
from tests.support.processes import Installation
from tests.support.services import wait_for

REPEATS = 5

# Times one change of the catch, from the input to both charts being drawn again.
_SLIDE = """async (tonnes) => {
  const old = document.querySelector("#projection .plot"), field = document.querySelector("#catch");
  const started = performance.now();
  field.value = tonnes;
  field.dispatchEvent(new Event("input", { bubbles: true }));
  while (old.isConnected || document.querySelector("#projection .plot:not([data-drawn=done])"))
    await new Promise((resolve) => setTimeout(resolve, 2));
  return performance.now() - started;
}"""


def timed(action):
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def bare_fit():
    """Seconds inside Stan's sampler for the same fit, in this process."""
    from app.science.stan import retry

    method, spent, sample = methods.get("production"), [], retry.sample

    def watched(*arguments, **options):
        started = time.perf_counter()
        try:
            return sample(*arguments, **options)
        finally:
            spent.append(time.perf_counter() - started)

    data = intake.read([intake.File(ALBACORE.name, ALBACORE.read_bytes())], intake.ReadOptions()).data
    retry.sample = watched
    try:
        method.run(jobs.prepare(method, data, {}, 1))
    finally:
        retry.sample = sample
    return sum(spent)


def assess(client, slug):
    add_stock(client, slug, ALBACORE)
    wait_for(lambda: client.get(f"/api/v1/stocks/{slug}/status").is_success)


def settle(client, slug):
    """Wait for the slow checks, and give the run."""
    run_id = ok(client.get(f"/api/v1/stocks/{slug}/status"))["run_id"]
    wait_for(lambda: not ok(client.get(f"/api/v1/runs/{run_id}/checks"))["pending"])
    return run_id


def milliseconds(client, path):
    times = sorted(1000 * timed(lambda: client.get(path).raise_for_status()) for _repeat in range(20))
    return f"median {median(times):.0f} ms, 95th percentile {times[18]:.0f} ms"


def main():
    with tempfile.TemporaryDirectory() as folder, closing(Installation(Path(folder))) as server:
        client = server.serve().client()
        assess(client, "warm")
        run_id, _warm = settle(client, "warm"), bare_fit()
        whole, sampling = [], []
        for repeat in range(REPEATS):
            sampling.append(bare_fit())
            whole.append(timed(lambda slug=f"albacore-{repeat}": assess(client, slug)))
            settle(client, f"albacore-{repeat}")
        whole, sampling = median(whole), median(sampling)
        print(f"Upload to result: {whole:.2f} s; sampling alone {sampling:.2f} s")
        print(f"  as a share of twice the sampling plus 1 s: {whole / (2 * sampling + 1):.2f}")

        print("Stock page, idle:", milliseconds(client, "/stocks/warm"))
        print("What-if, server:", milliseconds(client, f"/runs/{run_id}/what-if?catch=12000"))
        long_run = start_run(client, "albacore-0", "production", {"draws": 5000, "catch_cv": 0.1}, exploratory=True)
        wait_for(lambda: ok(client.get(f"/api/v1/runs/{long_run}"))["progress"] > 0)
        print("Stock page, during a run:", milliseconds(client, "/stocks/warm"))
        assert ok(client.get(f"/api/v1/runs/{long_run}"))["state"] == "running", "the run ended too soon"
        client.post(f"/api/v1/runs/{long_run}/cancel")
        wait_for_run(client, long_run)

        with chromium() as browser:
            page, _faults = watched_page(browser)
            server.sign_in(page)
            page.goto(f"{server.url}/stocks/warm")
            page.click("#what-if summary")
            draw_charts(page)
            page.locator("#projection").scroll_into_view_if_needed()
            slides = [page.evaluate(_SLIDE, 1000 * step) for step in range(1, 12)]
        print(f"What-if, from the input to the charts in Chromium: median {median(slides):.0f} ms")
        print(f"Web process: {psutil.Process(server.web.popen.pid).memory_info().rss / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
