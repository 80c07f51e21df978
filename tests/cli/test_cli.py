import os
import subprocess
import sys

import pytest

from tests.support.clients import ALBACORE

HEAVY = {"stanli", "cmdstanpy", "fastapi", "starlette", "sqlalchemy", "celery", "numba", "scipy", "plotly", "polars"}


@pytest.mark.slow
@pytest.mark.parametrize("arguments", [["--help"], ["read", ALBACORE]])
def test_light_commands_load_neither_stan_nor_the_web(arguments):
    done = subprocess.run([sys.executable, "-X", "importtime", "-m", "app", *arguments], capture_output=True, text=True)
    loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "typer" in loaded
    assert not loaded & HEAVY


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["run", "prodution", ALBACORE], "no method “prodution”"),
        (["run", "production", "absent.csv"], "absent.csv"),
        (["run", "production"], "needs catches"),
        (["run", "production", ALBACORE, "--settings", "{curve"], "not valid JSON"),
        (["run", "production", ALBACORE, "--settings", "[]"], "must be a JSON object"),
        (["run", "production", ALBACORE, "--settings", "@absent.json"], "absent.json"),
        (["run", "production", ALBACORE, "--save", "absent/run.npz"], "does not exist"),
        (["run", "production", ALBACORE, "--save", "."], "is a folder"),
        (["run", "production", "--source", ALBACORE], "not a run saved with --save"),
        (["--language", "fr", "methods"], "“fr” is not one of"),
    ],
)
def test_refusals_end_with_status_2_and_a_cause(cardume, arguments, words):
    refused = cardume(*arguments)
    assert (refused.status, refused.out) == (2, "")
    assert words in refused.err


def test_a_failed_analysis_ends_with_status_1(mean_catch, cardume):
    failed = cardume("run", "mean-catch", mean_catch, "--settings", {"scale": 13})
    assert (failed.status, failed.err) == (1, "Thirteen is unlucky.\n")


def test_steps_checks_and_saved_runs(mean_catch, cardume, tmp_path):
    (tmp_path / "settings.json").write_text('{"parts": [2, 13], "slow_check": true}')
    flags = ["--settings", f"@{tmp_path / 'settings.json'}", "--save", tmp_path / "run.npz", "--checks", "--json"]
    first = cardume("run", "mean-catch", mean_catch, *flags).json
    assert (first["sources"], first["failures"]) == ({"x2": 60}, ["Thirteen is unlucky."])
    assert first["follow_ups"]["again"]["sources"] == {"assessment": 30}
    assert cardume("run", "mean-catch", "--source", f"old={tmp_path / 'run.npz'}", "--json").json["sources"] == {
        "old": 30
    }


@pytest.mark.slow
def test_output_is_utf_8_whatever_the_pipe_claims(tmp_path):
    (path := tmp_path / "a.csv").write_text("year,catch (t),CPUE β\n2000,1,2\n2001,2,3\n", encoding="utf-8")
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run([sys.executable, "-m", "app", "read", path], capture_output=True, env=environment)
    assert "CPUE β" in done.stdout.decode()


@pytest.mark.slow
def test_a_sentence_that_was_made_at_import_is_translated_too(cardume):
    printed = cardume("--language", "pt", "run", "assessment", ALBACORE).out
    assert "As evidências são" in printed
    assert "The evidence" not in printed
