"""Moving a size limit or a closure on the Strategies tab, in Chromium: `python -m benchmarks.strategies_page`.

It is timed from the slider's event until the new chart is drawn, beside the evaluation that a new run would cost.
"""

import statistics
import time
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from app import methods
from app.methods import jobs
from app.methods.mortality.life_history import snapper
from app.platform.settings import Settings
from app.subjects.records.runs import queue
from tests.support.browser import chromium, draw_charts, served, watched_page
from tests.support.clients import ALBACORE, add_stock, ok
from tests.support.site import Site

TARGET_MS = 1000
MOVE = """async ([name, value]) => {
  const slider = document.querySelector(`#measures [name=${name}]`);
  const plot = () => document.querySelector("#measure .plot");
  const old = plot(), started = performance.now();
  old.scrollIntoView();
  slider.value = value;
  slider.dispatchEvent(new Event("input", { bubbles: true }));
  while (plot() === old || plot()?.dataset.drawn !== "done") await new Promise((done) => setTimeout(done, 2));
  return performance.now() - started;
}"""


def work(site):
    """Execute the next run, and give its milliseconds."""
    started = time.perf_counter()
    with site.database.session() as session:
        held = queue.claim(session, worker="benchmark", seconds=600)
        name, job = queue.job_of(session, held)
        queue.succeed(session, held, jobs.run_packed(methods.get(name), job))
    return 1000 * (time.perf_counter() - started)


if __name__ == "__main__":
    with TemporaryDirectory() as folder, closing(Site(Settings(data_dir=Path(folder), database_url=None))) as site:
        add_stock(site.manager, "fish", public=True)
        ok(site.manager.put("/api/v1/stocks/fish/life-history", json=snapper().model_dump()))
        file = {"file": (ALBACORE.name, ALBACORE.read_bytes())}
        ok(site.manager.post("/api/v1/stocks/fish/uploads?commit=true", files=file))
        work(site)
        ok(site.manager.post("/api/v1/stocks/fish/strategies/runs"))
        evaluation = work(site)
        with served(site) as url, chromium() as browser:
            page, _faults = watched_page(browser)
            page.goto(f"{url}/stocks/fish/strategies")
            draw_charts(page)
            times = [page.evaluate(MOVE, [name, step]) for step in range(1, 7) for name in ("size_step", "months")]
    middle = statistics.median(times)
    print(f"A move redraws in {middle:.0f} ms, the slowest of {len(times)} in {max(times):.0f} (target {TARGET_MS})")
    print(f"That is {evaluation / middle:.0f} times as fast as the evaluation, which took {evaluation / 1000:.1f} s")
