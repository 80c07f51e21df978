import re

from app.core.resources import EXAMPLES
from tests.support.clients import ALBACORE, add_stock, ok

CATCHES = "year,catch (t)\n" + "".join(f"{2000 + n},{400 + 130 * n - 9 * n * n}\n" for n in range(13))


def cod(site):
    return add_stock(site.manager, "cod", ("cod.csv", CATCHES.encode()))


def test_the_priors_can_be_seen_before_a_run(site):
    cod(site)
    found = ok(site.manager.post("/api/v1/stocks/cod/catch-only-priors", json={"resilience": "high"}))
    assert found["priors"]["r"] == [0.6, 1.5]
    preview = site.manager.post("/stocks/cod/catch-only-priors", data={"s.end_level": '"light"'}).text
    assert ("40% to 80% of unfished" in preview, 'data-name="priors"' in preview) == (True, True)
    assert "is reversed" in site.manager.post("/stocks/cod/catch-only-priors", data={"s.r": ["0.5", "0.1"]}).text


def test_the_run_page_shows_the_weight_of_the_priors_and_the_slow_checks(site):
    cod(site)
    run = site.run("cod", "catch-only")
    site.work()
    page = site.manager.get(f"/runs/{run['id']}").text
    later = "".join(site.manager.get(link).text for link in re.findall(r'hx-get="(/runs/\d+/result)"', page))
    drawn = set(re.findall(r'data-name="([\w-]+)"', page + later))
    assert {"kobe", "prior-end_depletion", "depletion", "rk", "sensitivity"} <= drawn
    assert "mostly reflects its priors" in site.manager.get("/stocks/cod").text
    assert "without the fits to 2007–2008" in later
    assert site.manager.get(f"/runs/{run['id']}/what-if?catch=300").status_code == 200


def test_the_stock_page_and_the_command_line_suggest_a_method(site, cardume):
    cod(site)
    add_stock(site.manager, "albacore", ALBACORE)
    assert "An abundance index: catch per unit of effort" in site.manager.get("/stocks/cod").text
    assert ok(site.manager.get("/api/v1/stocks/albacore/suggestion"))["method"] == "assessment"
    assert cardume("suggest", EXAMPLES / "snapper-simulated.csv").out.startswith("Use “assessment”.")
