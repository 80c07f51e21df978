"""The manual's links lead somewhere, and its commands work as they are printed."""

import json
import os
import re
import shlex
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import openpyxl
import pytest
import yaml

from app import __version__
from app.core.resources import EXAMPLES
from app.subjects.admin.manual.service import anchor
from tests.support.clients import ALBACORE
from tests.support.processes import Installation

ROOT = Path(__file__).resolve().parents[1]
PAGES = sorted(path.relative_to(ROOT).as_posix() for path in [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])
# These act on an installation, and have tests of their own.
ADMINISTRATIVE = {
    "serve",
    "worker",
    "publish",
    "migrate",
    "backup",
    "restore",
    "rerun",
    "token",
    "user",
    "audit",
    "compile",
}


def scripts(page, language="sh"):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL)


def analyses(page):
    """The arguments of each `cardume` command that needs no installation."""
    found = [re.findall(r"^cardume ((?:[^'\n\\]|\\\n|'[^']*')+)", script, re.MULTILINE) for script in scripts(page)]
    commands = [shlex.split(line.replace("\\\n", ""), comments=True) for lines in found for line in lines]
    return [arguments for arguments in commands if arguments[0] not in ADMINISTRATIVE]


def write_users_files(folder):
    """The files that the manual imagines its reader to have, made from the albacore."""
    rows = [line.split(",") for line in ALBACORE.read_text().splitlines()[1:]]
    texts = {
        "catch.csv": ["Year,Catch", *(f"{year},{catch}" for year, catch, _cpue in rows)],
        "cpue.csv": ["Year,Longline", *(f"{year},{cpue}" for year, _catch, cpue in rows)],
        "se.csv": ["Year,Longline", *(f"{year},0.1" for year, *_rest in rows)],
        "catches.csv": ["stock,year,catch (t)", *(f"{s},{y},{c}" for s in ("Pargo", "Corvina") for y, c, _i in rows)],
        "priors.csv": ["stock,resilience", "Pargo,low", "Corvina,medium"],
    }
    for name, lines in texts.items():
        (folder / name).write_text("\n".join(lines))
    landings = [["Year", "Catch (t)", "CPUE"], *([float(cell) for cell in row] for row in rows)]
    species = [["Especie", 2020, 2021], ["Jurel", 5, 6], ["Merluza", 7, 8]]
    for name, cells in {
        "landings.xlsx": landings,
        "series.xlsx": [["Landings (t)"], *species, [], [], ["Landings of the south (t)"], *species],
    }.items():
        book = openpyxl.Workbook()
        for row in cells:
            book.active.append(row)
        book.save(folder / name)


def anchors(path):
    headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
    return set(map(anchor, headings))


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, heading in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", (ROOT / page).read_text()):
        path = (ROOT / page).parent / target if target else ROOT / page
        assert path.exists(), target
        assert not heading or heading in anchors(path), f"{target}#{heading}"


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if analyses(page)])
def test_commands_work(page, cardume, shared_fits, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(EXAMPLES)
    write_users_files(tmp_path)
    for arguments in analyses(page):
        finished = cardume(*arguments)
        assert finished.status == 0, f"cardume {shlex.join(arguments)}\n{finished.err}"


@pytest.mark.slow
def test_the_scientists_first_page_runs(shared_fits, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(EXAMPLES)
    names = {}
    exec("".join(scripts("docs/scientists/start.md", "python")), names)
    assert str(names["result"].sentences[0]) in capsys.readouterr().out
    assert (tmp_path / "fox.npz").exists()


def test_the_citation_is_of_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == __version__


def test_the_readmes_curl_lines_work_on_postgresql_and_celery(postgres, broker, tmp_path):
    (script,) = (each for each in scripts("README.md") if "curl" in each)
    with closing(Installation(tmp_path, database_url=postgres.new_database(), broker_url=broker.url)) as ministry:
        ministry.serve().worker()
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        environment = os.environ | ministry.environment | {"API": f"{ministry.url}/api/v1", "PATH": path}
        output = subprocess.run(["bash", "-ec", script], env=environment, cwd=ROOT, capture_output=True, text=True)
    assert output.returncode == 0, output.stderr
    replies, rest = [], output.stdout
    while rest := rest.lstrip():
        reply, end = json.JSONDecoder().raw_decode(rest)
        replies, rest = [*replies, reply], rest[end:]
    _stock, _upload, status, tac = replies
    assert (status["year"], status["quadrant"]) == (1989, "red")
    assert tac["tac_table"][0]["years"][0] == 1990
