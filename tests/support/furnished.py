"""One private stock that has a little of everything, for tests that visit every route.

A route that takes a new kind of id needs one such thing here, so that its id 1 exists.
"""

import fcntl
import math
import shutil
from contextlib import closing

import numpy as np
from sqlalchemy import select, update

from app.core.resources import EXAMPLES
from app.platform.settings import Settings
from app.subjects.admin.accounts import service as accounts
from app.subjects.records.runs.models import Run
from tests.support import logbooks
from tests.support.clients import ALBACORE, add_stock, ok
from tests.support.site import Site

SLUG, NAME = "hidden-tuna", "Hidden tuna"
# Every name of a person, file, vessel, exporter or tag below holds this word, and so does every note.
CONFIDENTIAL = "zebedee"

_RUNS = {
    "production": {},
    "catch-only": {},
    "cohort": {"draws": 50},
    "tagging": {"resamples": 100},
    "tac": {},
    "cpue": {},
    "lengths": {},
    "integrated": {"provisional": True, "sizes": ["lengths"]},
}


def furnished(tmp_path_factory):
    """A data directory of its own with that stock. The original is made once, also under xdist."""
    base = tmp_path_factory.getbasetemp()
    original = (base.parent if base.name.startswith("popen-") else base) / "furnished"
    with original.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not original.exists():
            draft = tmp_path_factory.mktemp("draft")
            with closing(Site(Settings(data_dir=draft))) as site:
                _furnish(site)
            draft.rename(original)
    return shutil.copytree(original, tmp_path_factory.mktemp("furnished") / "data")


def _files():
    rows = [line.split(",") for line in ALBACORE.read_text().splitlines()[1:]]
    landings = [f"{year},Zebedee {n},{int(catch) / 4}" for year, catch, _cpue in rows for n in ("I", "II", "V", "X")]
    yield "zebedee-landings.csv", ["year,vessel,catch (t)", *landings]
    yield "zebedee-cpue.csv", ["year,cpue", *(f"{year},{cpue}" for year, _catch, cpue in rows)]
    header, *classes = (line.split(",") for line in (EXAMPLES / "lobster-export-classes.csv").read_text().splitlines())
    shipments = [
        f"{year},Zebedee {n} Ltd,{grade},{kg}"
        for grade, *weights in classes
        for year, kg in zip(header[1:], weights, strict=True)
        for n in ("Fish", "Foods")
    ]
    yield "zebedee-exports.csv", ["Year,Exporter,Class,Tail weight (kg)", *shipments]
    counts = {length: round(90 * math.exp(-(((length - 50) / 16) ** 2))) for length in range(20, 90, 2)}
    measured = [f"{year},{length},{count}" for year in (1988, 1989) for length, count in counts.items()]
    yield "zebedee-lengths.csv", ["Year,Length (cm),Number of fish", *measured]
    yield (
        "zebedee-tags.csv",
        (EXAMPLES / "lobster-tags-simulated.csv").read_text().replace("SIM", "Zebedee-tag").splitlines()[:40],
    )


def _furnish(site):
    with site.database.session() as session:
        secret = accounts.create_token(session, role="admin", name="Zebedee's system")
        accounts.create_user(session, email="zebedee@example.org", name="Zebedee", password=None, role="viewer")
    add_stock(site.manager, "other")
    client, stock = site.manager, f"/api/v1/stocks/{SLUG}"
    client.headers["Authorization"] = f"Bearer {secret}"
    add_stock(client, SLUG, *((name, "\n".join(lines).encode()) for name, lines in _files()), name=NAME)
    trips = logbooks.trips(per_year=30)
    trips |= {"year": trips["year"] - 32, "Vessel": np.char.add("Zebedee ", trips["Vessel"].astype(str))}
    packed = logbooks.packed(trips, "Zebedee's logbook").model_dump(mode="json", include={"records"})
    ok(client.post(f"{stock}/data?commit=true", json=packed))
    ok(
        client.put(
            f"{stock}/life-history",
            content=(EXAMPLES / "snapper-life-history.json").read_bytes(),
            headers={"Content-Type": "application/json"},
        )
    )
    (series,) = ok(client.get(f"{stock}/data"))["catch"]
    ok(client.post(f"{stock}/scenarios", json={"name": "Higher", "rows": [{"source": series, "multiplier": 1.2}]}))
    stacked = "Stock,Year,Catch (t)\n" + "".join(
        f"{n},{2000 + y},{100 + y}\n" for n in ("Cod", "Ling") for y in range(20)
    )
    ok(client.post("/api/v1/batches", files={"file": ("zebedee-all.csv", stacked.encode())}))
    runs = {}
    for method, settings in _RUNS.items():
        # Assessments that the uploads started, and slow checks, would only cost time.
        with site.database.session() as session:
            session.execute(update(Run).filter_by(state="queued").values(state="cancelled"))
        runs[method] = site.run(SLUG, method, settings)
        assert runs[method]["state"] == "succeeded", runs[method]["error"]
    decision = {
        "run_id": runs["production"]["id"],
        "year": 1990,
        "tac": 2e4,
        "note": "Zebedee objected",
        "decided_by": "Zebedee",
    }
    ok(client.post(f"{stock}/advice", json=decision))
    rule = {"run_id": runs["tac"]["id"], "procedure": "CC1", "note": "Zebedee objected", "decided_by": "Zebedee"}
    ok(client.post(f"{stock}/rule", json=rule))


def finished_runs(site):
    """The id of each method's run."""
    with site.database.session() as session:
        return {run.method: run.id for run in session.scalars(select(Run).filter_by(state="succeeded"))}
