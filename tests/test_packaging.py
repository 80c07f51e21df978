"""An installed Cardume works away from the checkout. Its dependencies are borrowed from this environment."""

import json
import shutil
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

import httpx2 as httpx
import numpy
import pytest

from app import __version__
from tests.support.processes import Process, wait_until_served
from tests.support.services import free_port, wait_for

ROOT = Path(__file__).resolve().parents[1]
pytestmark = pytest.mark.slow


def call(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def install(package, folder):
    """The folders of the programs and of the packages."""
    venv.create(folder / "venv")
    (packages,) = folder.glob("venv/lib/*/site-packages")
    (packages / "borrowed.pth").write_text(str(Path(numpy.__file__).parents[1]))
    flags = ["--no-deps", "--no-build-isolation", "--no-index", "--ignore-installed"]
    call(folder / "venv/bin/python", "-m", "pip", "install", *flags, package, cwd=folder)
    return folder / "venv/bin", packages


def test_installing_from_git_gives_every_committed_file(tmp_path):
    """The same files in the same places as the wheel's, which the next test runs."""
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        pytest.skip("this is not a git checkout")
    programs, packages = install(f"git+{ROOT.as_uri()}", tmp_path)
    wheel = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]["targets"]["wheel"]
    for source, target in ({name: name for name in wheel["packages"]} | wheel["force-include"]).items():
        committed = call("git", "ls-tree", "-rz", "--name-only", f"HEAD:{source}", cwd=ROOT).split("\0")[:-1]
        assert committed
        assert [name for name in committed if not (packages / target / name).is_file()] == []
    assert call(programs / "cardume", "--version", cwd=tmp_path).strip() == __version__
    reading = "import cardume, sys; print(cardume.__file__, *cardume.read(sys.argv[1]).catch)"
    albacore = packages / "app" / "_resources" / "examples" / "albacore.csv"
    assert call(programs / "python", "-c", reading, albacore, cwd=tmp_path).startswith(str(packages))


def test_an_installed_copy_runs_and_serves(tmp_path):
    call(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, cwd=ROOT)
    programs, packages = install(next(tmp_path.glob("*.whl")), tmp_path)
    assert call(programs / "python", "-c", "import cardume; print(cardume.__file__)", cwd=tmp_path).startswith(
        str(packages)
    )

    albacore = packages / "app" / "_resources" / "examples" / "albacore.csv"
    result = json.loads(call(programs / "cardume", "run", "production", albacore, "--json", cwd=tmp_path))
    assert result["status"]["quadrant"] == "red"

    url = f"http://127.0.0.1:{(port := free_port())}"
    command = [programs / "cardume", "serve", "--demo", "--port", str(port), "--data-dir", "data"]
    server = Process(command, tmp_path / "log", {"CARDUME_CONCURRENCY": "1"}, cwd=tmp_path)
    try:
        wait_until_served(server, url)
        page = f"{url}/stocks/south-atlantic-albacore"
        with httpx.Client(timeout=60) as client:
            wait_for(lambda: "Overfished, and overfishing" in client.get(page).text, what="the example's status")
        assert all(httpx.get(f"{url}/static/{name}").is_success for name in ("css/base.css", "plotly.min.js"))
        assert "Back up and restore" in httpx.get(f"{url}/manual", timeout=60).text
        assert "Visão geral" in httpx.get(page, headers={"Accept-Language": "pt"}, timeout=60).text
    finally:
        server.stop()
