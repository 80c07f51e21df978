"""Keep what this release stores, for later ones to open: `python -m scripts.freeze_release`.

It writes tests/releases/VERSION/. Run it last before a release, and never change that folder afterwards.
Every method is run for real. Only the draws are cut short, to keep the files small.
"""

import json
import lzma
import sqlite3
from collections import Counter
from contextlib import closing
from inspect import isfunction, signature
from pathlib import Path
from pkgutil import walk_packages
from tempfile import TemporaryDirectory

import numpy as np
from sqlalchemy import func, select

import app.subjects.installed
import cardume
import worker
from app import __version__, methods
from app.core.resources import EXAMPLES
from app.methods import jobs
from app.platform.database import Base
from app.platform.settings import Settings
from app.subjects.admin.operations import backup
from app.subjects.records.runs import outcomes
from app.subjects.records.runs.models import Run, RunDraws
from tests.support.clients import ALBACORE, add_stock, ok, start_run
from tests.support.runs import CHEAP
from tests.support.site import Site

FOLDER = Path(__file__).resolve().parents[1] / "tests" / "releases" / __version__
QUICK = {"draws": 250}
DRAWS_KEPT = 12


def run(site, slug, method, settings=None, **request):
    done = site.run(slug, method, settings, **request)
    assert done["state"] == "succeeded", (method, done["error"])
    return done["id"]


def cancel_waiting(site):
    """Slow checks are kept once for each method."""
    with site.database.session() as session:
        waiting = session.scalars(select(Run.id).where(Run.state == "queued")).all()
    for run_id in waiting:
        ok(site.manager.post(f"/api/v1/runs/{run_id}/cancel"))


def without_stan(site):
    site.signed_in("admin")
    add_stock(site.manager, "lobster", EXAMPLES / "lobster-export-classes.csv", public=True)
    cancel_waiting(site)
    cohort = run(site, "lobster", "cohort", {"preset": "brazil_lobster", "draws": 100})
    run(site, "lobster", **CHEAP)
    return cohort


def the_rest(site):
    client = site.manager
    add_stock(client, "tags", EXAMPLES / "lobster-tags-simulated.csv", simulated=True)
    add_stock(client, "albacore", ALBACORE, public=True)
    site.work()
    schaefer = run(site, "albacore", "production")
    site.work()
    fox = run(site, "albacore", "production", QUICK | {"curve": "fox"}, exploratory=True)
    cancel_waiting(site)
    run(site, "albacore", "ensemble", sources={"Schaefer": schaefer, "Fox": fox}, exploratory=True)
    run(site, "albacore", "production-study", QUICK | {"start_years": [1967, 1975], "curves": ["schaefer"]})
    run(site, "albacore", "changes", sources={"before": schaefer, "after": fox})
    ok(client.post("/api/v1/stocks/albacore/advice", json={"run_id": schaefer, "year": 1990, "tac": 15000}))
    cancel_waiting(site)

    add_stock(client, "snapper", EXAMPLES / "snapper-simulated.csv", simulated=True)
    cancel_waiting(site)
    history = json.loads((EXAMPLES / "snapper-life-history.json").read_text())
    ok(client.put("/api/v1/stocks/snapper/life-history", json=history))
    (series,) = ok(client.get("/api/v1/stocks/snapper/data"))["catch"]
    for name, multiplier in (("Official", 1), ("Higher", 1.3)):
        rows = [{"source": series, "multiplier": multiplier}]
        ok(client.post("/api/v1/stocks/snapper/scenarios", json={"name": name, "rows": rows}))
    objectives = [{"metric": "pnof", "at_least": 0.77}]
    ok(client.patch("/api/v1/stocks/snapper/strategies/plan", json={"objectives": objectives}))
    status = run(site, "snapper", "catch-only", {"r": [0.1, 0.4], "start_level": "unfished"})
    site.work()
    run(site, "snapper", "tac", sources={"assessment": status})
    compared = ok(client.get(f"/api/v1/runs/{run(site, 'snapper', 'scenarios')}"))
    run(site, "snapper", "mse-study", {"mse": {"simulations": 24}}, sources=compared["sources"])

    with_every_kind(site)

    rows = [f"{name},{2000 + year},{100 + 7 * year}" for name in ("Cod", "Hake") for year in range(20)]
    file = ("simulated.csv", "\n".join(["Stock,Year,Catch", *rows]).encode())
    batch = ok(client.post("/api/v1/batches", files={"file": file}))
    ok(client.post(f"/api/v1/batches/{batch['id']}/commit"))
    cancel_waiting(site)
    start_run(client, "lobster", **CHEAP)


def with_every_kind(site):
    client, stock = site.manager, "/api/v1/stocks/croaker"
    add_stock(client, "croaker", EXAMPLES / "croaker-simulated-landings.csv", simulated=True)
    for kind in ("trips", "lengths"):
        file = EXAMPLES / f"croaker-simulated-{kind}.csv"
        ok(client.post(f"{stock}/uploads?commit=true", files={"file": (file.name, file.read_bytes())}))
    history = json.loads((EXAMPLES / "croaker-simulated-life-history.json").read_text())
    ok(client.put(f"{stock}/life-history", json=history))
    cancel_waiting(site)
    ok(client.post(f"/api/v1/runs/{run(site, 'croaker', 'cpue')}/index"))
    site.work()
    evaluated = run(site, "croaker", "mse", {"simulations": 24, "years": 10})
    ok(client.post(f"{stock}/rule", json={"run_id": evaluated, "procedure": "rfb"}))
    season = {"season_start": 5, "closing_share": 0.95}
    status = ok(client.get(f"{stock}/status"))["run_id"]
    ok(client.post(f"{stock}/advice", json={"run_id": status, "year": 2026, "tac": 2000, **season}))


def cut(packed):
    """A run's first draws. An array of bytes holds those of another run."""
    arrays = jobs.unpack_draws(packed)
    inner = {
        name: np.frombuffer(cut(each.tobytes()), np.uint8) for name, each in arrays.items() if each.dtype == np.uint8
    }
    lengths = Counter(len(each) for each in arrays.values() if each.ndim and len(each) >= 100)
    draws = max(lengths, key=lengths.get, default=None)
    kept = {name: each[:DRAWS_KEPT] if each.shape[:1] == (draws,) else each for name, each in arrays.items()}
    return jobs.pack_draws(kept | inner)


def cut_draws(session):
    for row in session.scalars(select(RunDraws)):
        row.content = cut(row.content)


def offered_names():
    """Every module, and the functions and classes of `cardume` with their parameters."""
    found = {
        each.name: {} for root in (app, cardume, worker) for each in walk_packages(root.__path__, f"{root.__name__}.")
    }
    members = {name: getattr(cardume, name) for name in cardume.__all__}
    found["cardume"] = {
        name: list(signature(each).parameters) if isfunction(each) else [] for name, each in members.items()
    }
    return json.dumps({name: each for name, each in found.items() if "._" not in name}, indent=0).encode()


def main():
    files = {}
    with TemporaryDirectory() as name, closing(Site(Settings(data_dir=Path(name), database_url=None))) as site:
        scratch = Path(name)
        cohort = without_stan(site)
        files["bundle.zip"] = site.manager.get(f"/api/v1/runs/{cohort}/bundle.zip").raise_for_status().content
        with site.database.session() as session:
            cut_draws(session)
            jobs.save(outcomes.source(session, session.get_one(Run, cohort)), scratch / "run.npz")
        with (scratch / "backup.zip").open("wb") as target:
            backup.write(site.database, target)
        files |= {each: (scratch / each).read_bytes() for each in ("backup.zip", "run.npz")}

        the_rest(site)
        with site.database.session() as session:
            cut_draws(session)
            ran = set(session.scalars(select(Run.method).where(Run.state == "succeeded")))
            assert ran == set(methods.names()), f"Add a run of {set(methods.names()) - ran}"
            empty = [
                t.name for t in Base.metadata.tables.values() if not session.scalar(select(func.count()).select_from(t))
            ]
        with closing(sqlite3.connect(scratch / "cardume.db")) as connection:
            connection.execute("VACUUM INTO ?", [str(scratch / "small.db")])
        files["cardume.db.xz"] = lzma.compress((scratch / "small.db").read_bytes())
    files["names.json"] = offered_names()
    FOLDER.mkdir(exist_ok=True)
    for each, content in files.items():
        (FOLDER / each).write_bytes(content)
        print(f"{FOLDER.name}/{each}: {len(content) / 1000:,.0f} kB")
    print("Tables with no rows:", ", ".join(empty))


if __name__ == "__main__":
    main()
