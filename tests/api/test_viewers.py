"""Vessels', owners' and exporters' names are planted in cells, files and filters, and no viewer's request finds one."""

import re
from contextlib import closing

import numpy as np
import pytest
from sqlalchemy import select, update

from app.core.i18n import Text, dump_text
from app.methods.cohort import totals
from app.platform.database import now
from app.platform.settings import Settings
from app.subjects.records.runs.models import Run
from tests.support import logbooks
from tests.support.clients import add_stock, ok, start_run
from tests.support.furnished import SLUG, finished_runs, furnished
from tests.support.site import Site
from tests.support.walking import shows, walk, words

pytestmark = pytest.mark.slow
STOCK, SECRET = f"/api/v1/stocks/{SLUG}", "Jezebel"
# With the vessels and the exporters that the stock has already.
NAMES = re.compile(r"jezebel|zebedee (acme|fish|foods|ii)|zebedee-(exports|landings)")


def idle(site):
    with site.database.session() as session:
        session.execute(update(Run).filter_by(state="queued").values(state="cancelled"))


def _logbook():
    """Nothing in its header says that the second column of names holds owners."""
    trips = logbooks.trips(per_year=30)
    owners = np.char.add(f"{SECRET} & Sons ", (np.arange(len(trips["year"])) % 3).astype(str))
    return trips | {"Vessel": np.char.replace(trips["Vessel"].astype(str), "Acme", SECRET), "Firma": owners}


def test_no_route_gives_a_viewer_a_vessel_an_owner_or_an_exporter(tmp_path_factory):
    with closing(Site(Settings(data_dir=furnished(tmp_path_factory)))) as site:
        client, trips = site.manager, _logbook()
        packed = logbooks.packed(trips, "Trips").model_dump(mode="json", include={"records"})
        ok(client.post(f"{STOCK}/data?commit=true", json=packed))
        idle(site)
        fitted = site.run(SLUG, "cpue", {"records": "Trips", "factors": ["Vessel", "Firma"]})
        # A cohort analysis refuses the gap before this year, at its cell of the file.
        shipped = f"Year,Exporter,Class,Tail weight (kg)\n2024,{SECRET},04,900\n2024,{SECRET},05,800\n"
        ok(client.post(f"{STOCK}/uploads?commit=true", files={"file": (f"{SECRET} Ltd.csv", shipped.encode())}))
        idle(site)
        failed = start_run(client, SLUG, "cpue", {"records": "Trips"})
        refusal = client.post(f"{STOCK}/runs", json={"method": "cohort"})
        assert shows(refusal, SECRET)
        _place_in_stored_runs(site, failed)
        ids = [fitted["id"], finished_runs(site)["cohort"], failed]
        # The manager comes first, so that whatever is cached holds the names.
        assert all(shows(client.get(f"/runs/{each}"), SECRET) for each in ids)

        def of_data(name):
            # The stock's report holds every method's part, so the runs' own PDFs would only cost time.
            return re.match("GET .*(stocks|runs|changes|summary)", name) and not re.search(r"run_id.*\.pdf", name)

        viewer = site.client("viewer")
        replies = list(walk(site, viewer, run_ids=ids, only=of_data))
        replies += walk(site, viewer, every_run=True, only=lambda name: name == "GET /api/v1/runs/{run_id}")
        assert {reply.url.path for _name, reply in replies if NAMES.search(words(reply.content))} == set()
        served = {reply.url.path for _name, reply in replies if reply.is_success}
        wanted = (f"{STOCK}/cpue", f"/stocks/{SLUG}/cpue", f"{STOCK}/report.pdf", f"{STOCK}/tables.xlsx")
        assert {*wanted, *(f"/api/v1/runs/{fitted['id']}/{part}" for part in ("bundle.zip", "tables.xlsx"))} <= served
        theirs = ok(viewer.get(f"/api/v1/runs/{fitted['id']}"))["result"]
        assert theirs["index"] == fitted["result"]["index"]
        assert [each["influence"] for each in theirs["terms"]] == [e["influence"] for e in fitted["result"]["terms"]]
        assert ok(viewer.get(f"/api/v1/runs/{failed}"))["error"] == "It is too small."


def _place_in_stored_runs(site, failed):
    """As a cohort analysis words a warning or a fault that it can trace to a cell."""
    placed = dump_text(totals.placed({"here": Text.verbatim(f"{SECRET} Ltd.csv")}, "here", "It is too small."))
    with site.database.session() as session:
        session.execute(update(Run).filter_by(id=failed).values(state="failed", error=[placed]))
        run = session.scalars(select(Run).filter_by(method="cohort", state="succeeded")).one()
        # A process keeps a result under the time at which its run ended, and other tests have read this one.
        run.result, run.ended_at = run.result | {"warnings": [placed]}, now()


def test_how_a_logbook_was_read_is_for_managers(site):
    add_stock(site.manager, "hake")
    sheet = logbooks.written(_logbook()) + f"{SECRET} 3 was sold,,,,,,\n".encode()
    options = {"where": f"Vessel!={SECRET} 1"}
    files = {"file": (f"{SECRET} fleet.csv", sheet)}
    ok(site.manager.post("/api/v1/stocks/hake/uploads?commit=true", files=files, data=options))
    stacked = f"Stock,Year,{SECRET} 1 (t),{SECRET} 2 (t)\nCod,2001,5,{SECRET}\nLing,2001,5,6\n"
    ok(site.manager.post("/api/v1/batches", files={"file": ("all.csv", stacked.encode())}))
    tails = ("data", "data/versions", "data/origins")
    addresses = [f"/api/v1/stocks/hake/{tail}" for tail in tails] + ["/stocks/hake/data", "/api/v1/changes"]
    addresses += ["/batches/1", "/api/v1/batches/1", "/api/v1/batches/1/summary.csv"]
    viewer = site.client("viewer")
    replies = {address: viewer.get(address) for address in addresses}
    assert all(reply.is_success for reply in replies.values())
    assert [address for address, reply in replies.items() if SECRET.lower() in words(reply.content)] == []
    assert all(shows(site.manager.get(address), SECRET) for address in (addresses[1], "/api/v1/batches/1"))
