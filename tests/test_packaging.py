"""An installed Cardume works away from the checkout. Its dependencies are borrowed from this environment."""

import json
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import httpx2 as httpx
import numpy
import pytest

from tests.support.processes import Process, wait_until_served
from tests.support.services import free_port, wait_for

ROOT = Path(__file__).resolve().parents[1]


def call(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def package(kind, folder):
    if kind == "wheel":
        call(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, cwd=ROOT)
        return next(folder.glob("*.whl"))
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        pytest.skip("this is not a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("kind", ["wheel", "git"])
def test_an_installed_copy_runs_and_serves(kind, tmp_path):
    venv.create(tmp_path / "venv")
    (packages,) = tmp_path.glob("venv/lib/*/site-packages")
    (packages / "borrowed.pth").write_text(str(Path(numpy.__file__).parents[1]))
    programs = tmp_path / "venv" / "bin"
    flags = ["--no-deps", "--no-build-isolation", "--no-index", "--ignore-installed"]
    call(programs / "python", "-m", "pip", "install", *flags, package(kind, tmp_path), cwd=tmp_path)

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
        assert "Visão geral" in httpx.get(page, headers={"Accept-Language": "pt"}, timeout=60).text
    finally:
        server.stop()
