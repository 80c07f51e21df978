"""What earlier releases stored must keep opening. `scripts/freeze_release.py` writes each release's folder."""

import io
import json
import lzma
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from app.methods import jobs
from app.platform import schema
from app.platform.database import Database
from app.platform.settings import Settings
from app.subjects.admin.operations import archive, backup
from app.subjects.decisions.bundles import bundle, differences, repeat
from app.subjects.installed import SUBJECTS
from app.subjects.records.runs import outcomes
from app.subjects.records.runs.models import Run
from tests.support.clients import add_stock, ok
from tests.support.site import Site

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/cardume.db.xz"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


@pytest.fixture
def old(release, tmp_path):
    """The settings of the release's database, as it left it."""
    (tmp_path / "cardume.db").write_bytes(lzma.decompress((release / "cardume.db.xz").read_bytes()))
    return Settings(data_dir=tmp_path)


def rows(settings, query):
    with closing(sqlite3.connect(settings.data_dir / "cardume.db")) as connection:
        return connection.execute(query).fetchall()


def figures(value):
    """A stored result without its messages, whose wording may change."""
    if isinstance(value, dict):
        return None if "template" in value else {key: figures(item) for key, item in value.items()}
    return [figures(item) for item in value] if isinstance(value, list) else value


def changed(stored, reply):
    return [each for each in differences.in_results(figures(json.loads(stored)), reply) if each.stored is not None]


def test_there_is_a_release_to_open():
    assert RELEASES


@pytest.mark.slow
@each_release
def test_every_run_and_stock_opens_with_the_figures_that_were_stored(old):
    runs, slugs = rows(old, "SELECT id, state, result FROM runs"), rows(old, "SELECT slug FROM stocks")
    with closing(Site(old)) as site:
        client = site.client("admin")
        for run_id, state, result in runs:
            reply = ok(client.get(f"/api/v1/runs/{run_id}"))
            assert reply["state"] == state
            assert client.get(f"/runs/{run_id}").status_code == 200, reply["method"]
            if result:
                assert changed(result, reply["result"]) == [], reply["method"]
                with site.database.session() as session:
                    outcomes.source(session, session.get_one(Run, run_id))
        tabs = ["", *(f"/{tab.path}" for subject in SUBJECTS for tab in subject.tabs if tab.path)]
        for path in (
            "/",
            "/audit",
            "/users",
            "/batches/1",
            *(f"/stocks/{slug}{tab}" for (slug,) in slugs for tab in tabs),
        ):
            assert client.get(path).status_code == 200, path

        site.work()
        for run_id in (run_id for run_id, state, _result in runs if state == "queued"):
            assert ok(client.get(f"/api/v1/runs/{run_id}"))["state"] == "succeeded"


@pytest.mark.slow
@pytest.mark.parametrize("release", RELEASES[:1])
def test_a_stock_of_the_first_release_keeps_its_plan_and_a_new_one_gets_its_own_errors(old):
    with closing(Site(old)) as site:
        add_stock(site.manager, "new")
        plans = [ok(site.manager.get(f"/api/v1/stocks/{slug}/strategies/plan")) for slug in ("snapper", "tags", "new")]
    assert [each["observation"] for each in plans] == ["precise", "precise", "own"]
    assert plans[0]["objectives"] == [{"metric": "pnof", "at_least": 0.77}]


@each_release
def test_the_same_rows_migrate_on_postgresql(old, postgres, monkeypatch):
    monkeypatch.setattr(backup, "_BATCH_ROWS", 10)
    settings, file = old.model_copy(update={"database_url": postgres.new_database()}), io.BytesIO()
    revision = backup.write(Database(old), file).revision
    with Database(settings).engine.connect() as connection:
        schema.migrate(connection, revision)
        backup.load(connection, archive.read(file))
    with closing(Site(settings)) as site:
        for run_id, result in rows(old, "SELECT id, result FROM runs WHERE result IS NOT NULL"):
            assert changed(result, ok(site.manager.get(f"/api/v1/runs/{run_id}"))["result"]) == []
        # More runs than one fetch from the server brings.
        assert backup.write(site.database, io.BytesIO(), verify=True).tables["runs"].rows > backup._FETCH_ROWS


@each_release
@pytest.mark.parametrize("target", ["sqlite", "postgresql"])
def test_its_backup_is_restored_in_batches_through_every_later_migration(
    release, target, request, tmp_path, monkeypatch
):
    monkeypatch.setattr(backup, "_BATCH_ROWS", 2)
    url = request.getfixturevalue("postgres").new_database() if target == "postgresql" else None
    database = Database(Settings(data_dir=tmp_path, database_url=url))
    source = archive.read(io.BytesIO((release / "backup.zip").read_bytes()))
    backup.restore(database, source)
    again = io.BytesIO()
    restored = backup.write(database, again)
    assert restored.revision == schema.head()
    rows = {name: table.rows for name, table in source.manifest.tables.items()}
    if source.manifest.revision < "0016":
        rows["strategy_plans"] = rows["stocks"]
    assert {name: restored.tables[name].rows for name in rows} == rows
    for table in backup.tables(source.manifest.revision):
        if table.name in ("run_draws", "events"):
            assert list(archive.read(again).rows(table)) == list(source.rows(table))


@pytest.mark.slow
@each_release
def test_its_backup_bundle_and_saved_run_open(release, cardume, tmp_path):
    assert cardume("restore", release / "backup.zip", "--data-dir", tmp_path).out.startswith("Restored. Stocks: 1;")
    assert jobs.load(release / "run.npz").method == "cohort"
    assert repeat.Contents(bundle.read(release / "bundle.zip")).stored
    (again,) = json.loads(cardume("rerun", release / "bundle.zip", "--json").out)["runs"]
    assert [each for each in again["differences"] if each["path"] == "error"] == []
