import pytest

from app.core.resources import EXAMPLES
from app.methods import jobs
from app.methods.changes import explain as changes
from app.subjects.decisions.changes import service
from app.subjects.records.runs import outcomes
from app.subjects.records.runs import service as runs
from app.subjects.records.runs.models import Run
from tests.support.assessed import albacore, assess, assessed_stock, pdf_pages, put
from tests.support.clients import ok

API = "/api/v1/stocks/albacore"


def test_a_real_change_is_shared_out_and_shown(site, shared_fits):
    before = assessed_stock(site, data=albacore(last=2023), public=True)
    put(site, "albacore", albacore())
    middle = assess(site, "albacore")
    after = assess(site, "albacore", settings={"target_probability": 0.8})
    page = f"/stocks/albacore/changes?before={before}&after={after}"
    assert "once a manager has asked" in site.client().get(page).text
    assert "Find out why" in site.manager.get("/stocks/albacore/changes").text

    run = site.run("albacore", "changes", {"repeats": 2}, sources={"before": before, "after": after})
    result = run["result"]
    ends = [ok(site.manager.get(f"/api/v1/runs/{each}"))["result"] for each in (before, middle, after)]
    tacs = [each["advice"]["largest_catch"] for each in ends]
    years, settings = result["stages"]
    assert (years["causes"], settings["details"]) == (["new_years"], ["target_probability (0.6 → 0.8)"])
    assert [years["change"]["largest_catch"], settings["change"]["largest_catch"]] == [
        tacs[1] - tacs[0],
        tacs[2] - tacs[1],
    ]
    assert settings["change"]["b_over_bmsy"] == 0
    assert set(result["rest"].values()) == {0}
    assert 0 < result["noise"]["b_over_bmsy"] < abs(years["change"]["b_over_bmsy"])

    pair = {"before": before, "after": after}
    assert ok(site.manager.post(f"{API}/explanations", json=pair), 202)["id"] == run["id"]
    assert f"went from {tacs[0]:,.0f} t for 2024 to {tacs[2]:,.0f} t for 2026" in site.client().get(page).text
    assert "New years" in " ".join(pdf_pages(site.manager.get(f"/api/v1/runs/{run['id']}/report.pdf").content))
    assert ok(site.manager.get(f"{API}/status"))["run_id"] == after


def test_pairs_that_cannot_be_explained_are_refused(site):
    run, foreign = assessed_stock(site), assessed_stock(site, "other")
    stuck = assess(site, "albacore", converged=False)
    for before, words in ((run, "two different runs"), (foreign, "not a finished run"), (stuck, "converged")):
        refused = site.manager.post(f"{API}/explanations", json={"before": before, "after": run})
        assert (refused.status_code, words in refused.text) == (422, True)
    assert "Nothing has changed yet" in site.manager.get("/stocks/albacore/changes").text
    assert site.client("viewer").post(f"{API}/explanations", json={"before": stuck, "after": run}).status_code == 403


def test_an_ensemble_is_retraced_from_its_members(site):
    run = assessed_stock(site)
    pooled = site.run("albacore", "ensemble", sources={"a": run, "b/c": assess(site, "albacore")})["id"]
    with site.database.session() as session:
        request = runs.RunRequest(method="changes", sources=dict(service.Pair(before=run, after=pooled)))
        _request, job = runs.check(session, session.get_one(Run, run).stock, request)
    recipe = changes.recipe(job.sources, "after")
    assert {name: each.method for name, each in recipe.members.items()} == {"a": "production", "b/c": "production"}


def test_the_command_line_explains_two_saved_runs(site, cardume, tmp_path):
    file, paths = EXAMPLES / "lobster-export-classes.csv", [tmp_path / "a.npz", tmp_path / "b.npz"]
    results = [
        cardume(
            "run", "cohort", file, "--settings", {"preset": "brazil_lobster", **more}, "--save", path, "--json"
        ).json
        for path, more in zip(paths, ({}, {"natural_mortality": 0.45}), strict=True)
    ]
    found = cardume("why", *paths, "--json").json
    ratios = [each["status"]["spawning_ratio"] / each["status"]["target"] for each in results]
    assert found["stages"][0]["change"] == {"stock_ratio": pytest.approx(ratios[1] - ratios[0])}
    assert "Changed settings: natural_mortality (" in cardume("why", *paths).out
    run = assessed_stock(site)
    with site.database.session() as session:
        jobs.save(outcomes.source(session, session.get_one(Run, run)), paths[0])
    assert "no quantity in common" in cardume("why", *paths).err
    compared = cardume("compare", *paths, "--json").json
    assert [each["method"] for each in compared["answers"]] == ["production", "cohort"]
    assert cardume("compare", paths[0]).status == 2
