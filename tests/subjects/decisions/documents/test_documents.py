import io
import re
from dataclasses import replace
from datetime import date

import openpyxl
import pytest
from pypdf import PdfReader

from app.core import i18n
from app.core.resources import EXAMPLES
from app.methods import jobs
from app.methods.documents import measures, sheet, technical
from app.platform.caller import SYSTEM
from app.subjects.decisions.documents import service
from app.subjects.records.stocks import service as stocks
from tests.support.assessed import adopt, albacore, assess, assessed_stock, pdf_pages, put, set_today
from tests.support.clients import ALBACORE, add_stock, ok

API = "/api/v1/stocks/albacore"
MARKUP = '#panic("x") *bold* $x^2$ <label> @ref \\ // ] } `raw` _it_'


@pytest.fixture(autouse=True)
def _today(monkeypatch):
    set_today(monkeypatch)


def pages(client, address, **headers):
    response = client.get(address, headers=headers)
    assert (response.status_code, response.headers["content-type"]) == (200, "application/pdf"), response.text
    return pdf_pages(response.content)


def test_the_sheet_has_the_runs_numbers_on_two_pages_with_vector_charts(site):
    run = assessed_stock(site)
    adopt(site.manager, run, year=2020)
    status, advice = ok(site.manager.get(f"{API}/status")), ok(site.manager.get(f"{API}/tac"))["advice"]
    content = site.manager.get(f"{API}/sheet.pdf").content
    first, second = pdf_pages(content)
    assert f"Up to {advice['largest_catch']:,.0f} t a year from 2026" in first
    for words in (status["sentence"], "Not adopted", "Biomass", f"Run {run}", "2010", "checks pass"):
        assert words in first
    for words in (
        "Catch options from 2026",
        "in step with the stock",
        "has been tested",
        "index “CPUE”, 2003–2025",
        f"/runs/{run}",
    ):
        assert words in second
    assert re.search(rf"meets the target {advice['largest_catch']:,.0f} .*? {advice['p_green']:.0%}", second)
    later = {"year": 2027, "interim_catch": 5000}
    advised = ok(site.manager.get(f"{API}/advice/preview", params={"run_id": run, **later}))["advised"]
    first, second = pdf_pages(site.manager.get(f"/api/v1/runs/{run}/sheet.pdf", params=later).content)
    assert f"Up to {advised:,.0f} t a year from 2027" in first
    assert f"meets the target {advised:,.0f}" in second
    assert site.manager.get(f"/api/v1/runs/{run}/sheet.pdf?year=2020").status_code == 422
    assert not any(page.images for page in PdfReader(io.BytesIO(content)).pages)


def test_an_adopted_sheet_keeps_users_text_as_text_and_from_strangers(site):
    data = albacore(landed=7500)
    data.index = {"<b>&</svg> #x": data.index["CPUE"]}
    run = assessed_stock(site, data=data, name=f"Cod {MARKUP}", public=True)
    first = adopt(site.manager, run, tac=12250, note=f"{MARKUP} \x07", decided_by="Ana Lima")["id"]
    front, back = pages(site.manager, f"{API}/advice/{first}/sheet.pdf")
    assert front.count(MARKUP) >= 2
    assert all(words in front for words in ("The adopted TAC for 2026 is 12,250 t", "Adopted for 2026", "Ana Lima"))
    assert all(words in back for words in ("Adopted TAC 12,250", "Landings to August 2026 are 7,500 t"))
    assert "Fit to <b>&</svg> #x" in " ".join(pages(site.manager, f"{API}/report.pdf"))
    public = " ".join(pages(site.client(), f"{API}/sheet.pdf"))
    assert ("12,250" in public, "Ana Lima" in public, "August" in public) == (True, False, False)

    adopt(site.manager, run, year=2026, tac=8000)
    put(site, "albacore", albacore(last=2024))
    front = pages(site.manager, f"{API}/advice/{first}/sheet.pdf")[0]
    assert all(words in front for words in ("Superseded on", "12,250 t", "Newer data have arrived"))


def test_the_sheet_stays_two_pages_and_loses_nothing_however_much_is_said(site):
    adopt(site.manager, assessed_stock(site, name="W" * 200, description="word " * 400), note="word " * 400)
    with site.database.session() as session:
        dossier = service.of_stock(session, SYSTEM, stocks.get(session, SYSTEM, "albacore"))
    doubtful = [each.model_copy(update={"verdict": "warning"}) for each in dossier.analysis.result.checks]
    dossier.analysis.result.checks = 3 * doubtful
    long = replace(dossier, cautions=[i18n.Text.verbatim("Atenção às capturas. " * 90)])
    with i18n.speaking("pt_BR"):
        content = sheet.advice_sheet(long)
    first, second = pdf_pages(content)
    assert (first.count("Atenção"), "9.000 t" in first, "setembro" in first) == (90, True, True)
    assert "stanli" in second or "CmdStan" in second
    assert PdfReader(io.BytesIO(content)).trailer["/Root"]["/Lang"] == "pt"


def test_a_run_that_did_not_converge_gives_no_advice(site):
    assessed_stock(site)
    stuck = assess(site, "albacore", converged=False)
    printed = " ".join(pages(site.manager, f"/api/v1/runs/{stuck}/sheet.pdf"))
    assert "did not converge" in printed
    assert not any(words in printed for words in ("Up to", "probable", "Catch options", "Biomass, B"))
    assert "did not converge" in pages(site.manager, f"/api/v1/runs/{stuck}/report.pdf")[0]


def test_the_report_and_the_spreadsheet_hold_every_table(site):
    run = assessed_stock(site)
    adopt(site.manager, run)
    printed = " ".join(pages(site.manager, f"{API}/report.pdf"))
    for words in ("Estimates for 2025", "Fit to CPUE", "Catches and indices", 'curve "schaefer"', "seed 1"):
        assert words in printed
    assert all(words in printed for words in ("Kobe plot", "The sampler converged", "Winker, H., Carvalho"))
    book = openpyxl.load_workbook(io.BytesIO(site.manager.get(f"{API}/tables.xlsx").content))
    sheets = {name.split(" ", 1)[1]: book[name] for name in book.sheetnames}
    assert {"estimates", "tac", "checks", "series", "advice_record", "data", "settings"} <= set(sheets)
    assert sheets["estimates"]["C2"].value == pytest.approx(
        ok(site.manager.get(f"{API}/status"))["estimates"]["msy"]["median"]
    )


def test_a_procedures_sheet_shows_the_assessment_behind_it(site):
    run = assessed_stock(site)
    limits = site.run("albacore", "tac", {"m": 0.3}, sources={"assessment": run})
    name = next(iter(limits["result"]["tac"]))
    adopted = adopt(site.manager, limits["id"], procedure=name)
    first, _second = pages(site.manager, f"{API}/advice/{adopted['id']}/sheet.pdf")
    assert all(words in first for words in (f"{name} gives", "Status in 2025", f"from run {limits['id']}"))


def test_a_stock_with_only_a_cohort_analysis_gets_a_sheet(site):
    add_stock(site.manager, "lobster")
    assert site.manager.get("/api/v1/stocks/lobster/sheet.pdf").status_code == 404
    file = EXAMPLES / "lobster-export-classes.csv"
    ok(site.manager.post("/api/v1/stocks/lobster/uploads?commit=true", files={"file": (file.name, file.read_bytes())}))
    run = site.run("lobster", "cohort", {"preset": "brazil_lobster"})
    first, second = pages(site.manager, "/api/v1/stocks/lobster/sheet.pdf")
    assert all(
        words in first for words in ("Spawning biomass in", "no catch limit", "does not cover it", "Fishing mortality")
    )
    assert "Rebuilding scenarios" in second
    shown = [site.manager.get(f"/stocks/lobster{tab}").text for tab in ("", "/age-structure")]
    assert all("is no advice for 2026" in each for each in (first, *shown))
    assert len(pages(site.manager, "/api/v1/stocks/lobster/report.pdf")) > 3
    assert adopt(site.manager, run["id"], "lobster")["basis"]["advised"] is None
    assert site.client().get("/api/v1/stocks/lobster/sheet.pdf").status_code == 401


def test_the_command_line_writes_from_a_saved_run_or_an_installation(site, cardume, tmp_path):
    run, saved, out = assessed_stock(site), tmp_path / "fit.npz", tmp_path / "out.pdf"
    with site.database.session() as session:
        jobs.save(service.of_stock(session, SYSTEM, stocks.get(session, SYSTEM, "albacore")).analysis.source, saved)
    assert cardume("sheet", saved, "--name", "Atum", "-o", out).status == 0
    first, _second = pdf_pages(out.read_bytes())
    assert all(words in first for words in ("Atum", "Saved run “fit.npz”", "slow checks are not part"))
    assert cardume("report", "--run", run, "--data-dir", site.settings.data_dir, "-o", out).status == 0
    assert "Contents" in pdf_pages(out.read_bytes())[0]
    assert cardume("tables", "--stock", "albacore", "--data-dir", site.settings.data_dir, "-o", out).status == 0
    assert out.read_bytes().startswith(b"PK")
    for arguments in (
        ["-o", out],
        [saved, "--stock", "x", "-o", out],
        [saved, "-o", tmp_path / "no" / "x.pdf"],
        [out, "-o", out],
    ):
        assert cardume("sheet", *arguments).status == 2


def test_advice_for_a_year_long_past_is_not_given_as_due(site):
    add_stock(site.manager, "albacore", ALBACORE)
    site.work()
    first, _second = pages(site.manager, f"{API}/sheet.pdf")
    assert all(words in first for words in ("This is no advice for 2026", "For 1990, the recommended catch would"))
    assert "The recommended catch for 1990 is" not in first
    overview = site.manager.get("/stocks/albacore").text
    assert ("For 1990, the recommended catch would" in overview, "Recommended catch for" in overview) == (True, False)
    assert "Advice due" not in site.manager.get("/").text


def test_the_documents_tell_of_the_measures_tested_and_of_every_other_method(site, monkeypatch):
    add_stock(site.manager, "albacore")
    put(site, "albacore", albacore())
    assess(site, "albacore")
    assess(site, "albacore", "assessment")
    fish = {"m": 0.3, "linf": 120, "k": 0.2, "l50": 85}
    tried = site.run(
        "albacore", "mse", {"simulations": 20, "years": 6, "life_history": fish, "procedures": ["AvC", "CC4", "curE"]}
    )
    result = tried["result"]
    monkeypatch.setattr(measures, "MOST_MEASURES", 2)
    first, second = pages(site.manager, f"{API}/sheet.pdf")
    assert all(words in first for words in ("The evidence is", "real stocks", "CPUE 2003–2025"))
    assert all(words in second for words in ("What was assumed", "make us surer", f"From run {tried['id']}"))
    assert len(re.findall(r"% . ?(?:Met|Not met)", second)) == 2
    best = result["verdict"]["recommended"] or next(iter(result["verdict"]["standing"]))
    assert f"{result['verdict']['standing'][best]['pmsy']:.0%}" in second.partition(best)[2]

    monkeypatch.setattr(technical, "_MOST_CHARTS", 1)
    printed = " ".join(pages(site.manager, f"{API}/report.pdf"))
    for words in ("By itself it finds", "Fit to CPUE", "Procedures, safest first", "only on the run's", "Winker, H."):
        assert words in printed
    # The other assessment's own catch would be a second answer.
    assert "Up to" not in printed


def test_a_stock_with_only_tags_gets_a_sheet(site):
    add_stock(site.manager, "tags", EXAMPLES / "lobster-tags-simulated.csv")
    site.work()
    first, second = pages(site.manager, "/api/v1/stocks/tags/sheet.pdf")
    assert ok(site.manager.get("/api/v1/stocks/tags/dispersion"))["meaning"][0] in first
    assert "tag recaptures" in second


def test_an_adopted_rule_gives_the_sheets_one_catch_with_its_flags_and_season(site, monkeypatch):
    run = assessed_stock(site, data=albacore(landed=7500), public=True)
    limits = site.run("albacore", "tac", {"m": 0.3}, sources={"assessment": run})
    ok(site.manager.post(f"{API}/rule", json={"run_id": limits["id"], "procedure": "CC4"}))
    tac = ok(site.manager.get(f"{API}/tac"))["advice"]["recommended_catch"]
    first, second = pages(site.manager, f"{API}/sheet.pdf")
    assert all(words in first for words in (f"for 2026 is {tac:,.0f} t", "The rule in force is CC4", "Adopted rule"))
    assert (f"Recommended catch {tac:,.0f}" in second, "Exceptional" in first) == (True, False)
    assert "The rule's TACs" in " ".join(pages(site.manager, f"{API}/report.pdf"))

    adopted = adopt(site.manager, run, season_start=5)["id"]
    first, second = pages(site.manager, f"{API}/advice/{adopted}/sheet.pdf")
    assert all(words in first for words in ("The adopted TAC for 2026/27", "Adopted for 2026/27"))
    assert all(words in second for words in (f"Recommended catch {tac:,.0f}", "in the 2026/27 season"))
    assert "2026/27" in site.manager.get("/").text

    set_today(monkeypatch, date(2031, 1, 1))
    for reader in (site.manager, site.client()):
        first, _second = pages(reader, f"{API}/sheet.pdf")
        assert all(words in first for words in ("Exceptional circumstances", "is carried over"))
