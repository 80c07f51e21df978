"""The compose file and the Dockerfile, as far as they can be checked with no container engine."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from contextlib import ExitStack
from pathlib import Path

import httpx2 as httpx
import psycopg
import pytest
import yaml

from app.core import resources
from app.platform.settings import Settings
from app.subjects.admin.accounts.settings import AccessSettings
from tests.support.clients import ALBACORE, add_stock, ok, wait_for_run
from tests.support.processes import CARDUME, Process, wait_until_served
from tests.support.services import free_port, wait_for

ROOT = Path(__file__).resolve().parents[1]
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
DOCKERFILE = (ROOT / "Dockerfile").read_text().replace("\\\n", " ")
# These are read where they are used, since the command line has no installation.
DIRECT = ("stan", "stan_cache", "threads", "language")
SETTINGS = {f"CARDUME_{name.upper()}" for name in (*Settings.model_fields, *AccessSettings.model_fields, *DIRECT)}


def instructions(stage, word):
    return re.findall(rf"^{word} (.*)", DOCKERFILE.split("\nFROM ")[1:][stage], re.MULTILINE)


def variables(stage):
    return dict(pair.split("=", 1) for line in instructions(stage, "ENV") for pair in shlex.split(line))


def test_the_compose_files_own_commands_take_an_upload_to_a_status(tmp_path, postgres, broker, cardume, monkeypatch):
    port, database = str(free_port()), postgres.new_database()
    here = {"postgresql://cardume@database/cardume": database, "redis://broker:6379/0": broker.url}
    programs = {"cardume": CARDUME, "python": [sys.executable]}

    def environment(name):
        given = {key: here.get(value, value) for key, value in SERVICES[name]["environment"].items()}
        return given | {"CARDUME_CONCURRENCY": "1", "CARDUME_WARM_METHODS": "[]"}

    def local(words):
        rest = [word.replace("8000", port).replace("0.0.0.0", "127.0.0.1") for word in words[1:]]
        return [*programs[words[0]], *rest]

    def inside(name, *words):
        return subprocess.run(local(words), env=os.environ | environment(name), capture_output=True, text=True)

    def healthy(name):
        return inside(name, *SERVICES[name]["healthcheck"]["test"][1:]).returncode == 0

    assert inside("migrate", *SERVICES["migrate"]["command"]).returncode == 0
    assert not healthy("web")
    with monkeypatch.context() as patched:
        for name, value in environment("worker").items():
            patched.setenv(name, value)
        assert "has reported" in cardume("worker", "--check").err
        token = cardume("token", "create", "--role", "manager").out.strip()
    with ExitStack() as stack:
        started = {}
        for name in ("web", "worker"):
            started[name] = Process(local(SERVICES[name]["command"]), tmp_path / f"{name}.log", environment(name))
            stack.callback(started[name].stop)
        wait_until_served(started["web"], f"http://127.0.0.1:{port}")
        headers = {"Authorization": f"Bearer {token}"}
        client = stack.enter_context(httpx.Client(base_url=f"http://127.0.0.1:{port}", headers=headers, timeout=60))
        wait_for(lambda: ok(client.get("/readyz"))["status"] == "ok")
        assert healthy("web")
        assert healthy("worker")

        add_stock(client, "albacore", ALBACORE)
        (run,) = ok(client.get("/api/v1/stocks/albacore/runs"))["items"]
        assert wait_for_run(client, run["id"])["result"]["status"]["quadrant"] == "red"
        assert ok(client.get("/api/v1/stocks/albacore/status"))
        assert ok(client.get("/api/v1/stocks/albacore/tac"))
        assert started["web"].descendants() == []
    assert started["worker"].popen.returncode == 0
    assert not any(token in each.log.read_text() or "Traceback" in each.log.read_text() for each in started.values())
    with psycopg.connect(database) as connection:
        (worker,) = connection.execute("SELECT worker FROM runs WHERE id = %s", [run["id"]]).fetchone()
    assert worker.endswith(f":{started['worker'].popen.pid}")


@pytest.mark.slow
def test_compose_accepts_the_file_only_with_a_secret(tmp_path):
    choices = [each for each in (["docker", "compose"], ["docker-compose"]) if shutil.which(each[0])]
    compose = next(
        (each for each in choices if not subprocess.run([*each, "version"], capture_output=True).returncode), None
    )
    if compose is None:
        pytest.skip("neither “docker compose” nor docker-compose is installed")
    shutil.copy(ROOT / "docker-compose.yml", tmp_path)

    def config(dotenv):
        (tmp_path / ".env").write_text(dotenv)
        plain = {name: value for name, value in os.environ.items() if name != "POSTGRES_PASSWORD"}
        return subprocess.run([*compose, "config"], cwd=tmp_path, env=plain, capture_output=True, text=True)

    assert "Set POSTGRES_PASSWORD" in config("").stderr
    services = yaml.safe_load(config("POSTGRES_PASSWORD=a@b/c\nCARDUME_CONCURRENCY=3\n").stdout)["services"]
    assert {"PGPASSWORD": "a@b/c", "CARDUME_CONCURRENCY": "3"}.items() <= services["worker"]["environment"].items()


def test_only_the_web_server_is_published_and_every_service_is_watched():
    assert {name: each["ports"] for name, each in SERVICES.items() if "ports" in each} == {
        "web": ["127.0.0.1:8000:8000"]
    }
    assert {name for name, each in SERVICES.items() if "healthcheck" not in each} == {"migrate"}


def test_the_image_finds_what_its_first_stage_compiled():
    build, image = variables(0), variables(1)
    for name in ("CMDSTAN", "CARDUME_STAN_CACHE", "PATH"):
        assert build[name] == image[name]
        assert image[name].startswith("/opt/")
    assert instructions(0, "ARG") == instructions(1, "ARG")
    assert instructions(1, "COPY") == ["--from=build /opt /opt"]
    assert instructions(1, "USER") == ["cardume"]
    assert image["NUMBA_CACHE_DIR"].startswith("/home/cardume/")
    assert json.loads(instructions(1, "CMD")[0]) == SERVICES["web"]["command"]


def test_the_build_is_given_every_file_that_it_needs():
    ignored = {path for pattern in (ROOT / ".dockerignore").read_text().split() for path in ROOT.glob(pattern)}
    folders = [resources.EXAMPLES, resources.MIGRATIONS, resources.STAN_MODELS, resources.STATIC]
    wheel = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]["targets"]["wheel"]
    needed = [
        *folders,
        *(ROOT / name for name in (*wheel["packages"], "pyproject.toml", "README.md", "constraints.txt")),
    ]
    assert ". /source" in instructions(0, "COPY")
    assert [path for path in needed if not path.exists() or path in ignored] == []
    assert (ROOT / re.search(r"app/_resources/(\S+)", DOCKERFILE)[1]).is_file()


def test_every_setting_is_documented_and_none_is_invented():
    def named(text):
        return set(re.findall(r"CARDUME_[A-Z_]+", text))

    assert named((ROOT / "docs/reference/settings.md").read_text()) == SETTINGS
    assert named(DOCKERFILE + (ROOT / "docker-compose.yml").read_text()) <= SETTINGS
