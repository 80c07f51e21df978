import gc
import json
import os
import shutil
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from pwdlib import PasswordHash
from pwdlib.hashers.argon2 import Argon2Hasher

from app.cli import main
from app.platform import keys
from app.platform.settings import Settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=30, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# A developer's own installation must never be what the tests write to.
for name in ("CARDUME_DATABASE_URL", "CARDUME_BROKER_URL", "CARDUME_DATA_DIR", "CARDUME_PUBLIC_URL"):
    os.environ.pop(name, None)


SLOW_FIXTURES = {"site", "any_site", "postgres", "broker", "server", "browser"}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if SLOW_FIXTURES.intersection(item.fixturenames) or "postgresql" in item.name.partition("[")[2]:
            item.add_marker(pytest.mark.slow)


def pytest_collection_finish():
    # The libraries stay loaded, so the collector need not walk through them in every test.
    gc.collect()
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session", autouse=True)
def _folder_of_fits(tmp_path_factory):
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if base.name.startswith("popen-") else base) / "fits"
    folder.mkdir(exist_ok=True)
    os.environ["CARDUME_TEST_FITS"] = str(folder)


@pytest.fixture
def shared_fits():
    """Stan samples each request once in a session. See `tests.support.fits`."""
    from tests.support.fits import sampling_once

    with sampling_once():
        yield


@pytest.fixture(autouse=True)
def quick_passwords(request, monkeypatch):
    """Argon2 at its lowest cost, except in the test of the real cost."""
    if "real_cost" not in request.node.name:
        monkeypatch.setattr(keys, "_argon2", PasswordHash([Argon2Hasher(time_cost=1, memory_cost=8, parallelism=1)]))


@pytest.fixture(scope="session")
def shared():
    """Public data sets that may not be redistributed, kept beside the checkout where they exist."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "reference").is_dir():
        pytest.skip("the reference data sets are not beside this checkout")
    return folder


@dataclass
class Finished:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cardume(capsys):
    """Runs the command line in this process: `cardume("read", path, "--json").json`."""

    def call(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([json.dumps(each) if isinstance(each, dict) else str(each) for each in arguments])
        return Finished(ended.value.code, *capsys.readouterr())

    return call


# The servers and the browser are imported where they are used, so that tests of the science start quickly.


@pytest.fixture(scope="session")
def postgres():
    from tests.support.services import Postgres

    with closing(Postgres()) as server:
        yield server


@pytest.fixture
def broker():
    from tests.support.services import Redis

    with closing(Redis()) as server:
        yield server


def _migrated(settings):
    from app.platform.schema import open_database

    open_database(settings).engine.dispose()
    return settings


# Copying a migrated database is far quicker than migrating one for each test.
@pytest.fixture(scope="session")
def sqlite_template(tmp_path_factory):
    return _migrated(Settings(data_dir=tmp_path_factory.mktemp("template"))).data_dir


@pytest.fixture(scope="session")
def postgres_template(postgres):
    url = postgres.new_database()
    _migrated(Settings(database_url=url))
    return url


@pytest.fixture
def site(tmp_path, sqlite_template):
    """The application on SQLite, in this process. See `tests.support.site.Site`."""
    from tests.support.site import Site

    shutil.copytree(sqlite_template, tmp_path / "data")
    with closing(Site(Settings(data_dir=tmp_path / "data"))) as made:
        yield made


@pytest.fixture(params=["sqlite", "postgresql"])
def any_site(request, tmp_path):
    """Like `site`, once on each database."""
    from tests.support.site import Site

    url = None
    if request.param == "postgresql":
        url = request.getfixturevalue("postgres").new_database(request.getfixturevalue("postgres_template"))
    else:
        shutil.copytree(request.getfixturevalue("sqlite_template"), tmp_path / "data")
    with closing(Site(Settings(data_dir=tmp_path / "data", database_url=url))) as made:
        yield made


@pytest.fixture
def server(tmp_path):
    """A real `cardume serve` with its pool. See `tests.support.processes.Installation`."""
    from tests.support.processes import Installation

    with closing(Installation(tmp_path / "server")) as installation:
        yield installation.serve()


@pytest.fixture(scope="session")
def browser():
    from tests.support.browser import chromium, chromium_path

    if not chromium_path():
        pytest.skip("Chromium is not installed; install it or set CHROMIUM to its path")
    with chromium() as launched:
        yield launched


@pytest.fixture
def page(browser):
    """A browser page. The test fails on a console error or a request to another host."""
    from tests.support.browser import watched_page

    opened, faults = watched_page(browser)
    yield opened
    opened.context.close()
    assert faults == []


@pytest.fixture
def mean_catch(tmp_path, monkeypatch):
    """Adds the method `mean-catch` to the registry, by the one file that any method needs there."""
    from app import methods

    folder = tmp_path / "methods"
    (folder / "mean_catch").mkdir(parents=True)
    (folder / "mean_catch" / "method.py").write_text("from tests.support.mean_catch import METHOD\n")
    monkeypatch.setattr(methods, "__path__", [*methods.__path__, str(folder)])
    (tmp_path / "catches.csv").write_text("year,catch (t)\n2000,10\n2001,20\n2002,60\n")
    return tmp_path / "catches.csv"
