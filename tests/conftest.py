import json
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from app.cli import main

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=30, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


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
