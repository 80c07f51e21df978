import json
from dataclasses import replace

import numpy as np
import pytest

from app import methods
from app.core.errors import InputError
from app.core.resources import EXAMPLES
from app.intake import File, ReadOptions, read
from app.methods import jobs
from app.methods.assessment import report
from app.methods.biomass import status
from app.methods.biomass.advice import AdviceSettings
from app.methods.charts.svg import to_svg
from app.science.assessment import sampling
from app.science.posterior import Posterior
from tests.support import fox

pytestmark = pytest.mark.slow
METHOD = methods.get("assessment")
SURVEY = fox.by_year(fox.noisy(fox.history(1.6)[1]))


def run(data, name="assessment", sources=None, **settings):
    method = methods.get(name)
    return jobs.run_here(method, jobs.prepare(method, data, settings, 1, sources))


@pytest.fixture(scope="module")
def surveyed():
    return run(fox.observations(1.6, survey=SURVEY))


def test_everything_comes_from_one_set_of_draws(surveyed):
    result, draws = surveyed.outcome.result, Posterior.from_draws(surveyed.outcome.draws)
    b, advice = draws.b_over_bmsy[:, -1], result.advice
    assert result.diagnostics.converged
    assert result.status.p_overfished == np.mean(b < 1) == result.answer.evidence[1].p_overfished
    assert result.estimates.b_over_bmsy.median == result.series.b_over_bmsy.median[-1] == np.median(b)
    assert result.estimates.b_over_bmsy.lower < fox.history(1.6)[1][-1] < result.estimates.b_over_bmsy.upper
    (row,) = [row for row in result.tac_table if row.catch == advice.recommended_catch]
    assert row == status.what_if(surveyed.outcome.draws, result, advice.recommended_catch)
    assert 1 - row.p_not_overfishing[0] == pytest.approx(advice.p_overfishing)
    assert status.advise_again(surveyed.outcome.draws, result, AdviceSettings()) == advice


def test_it_is_worded_with_one_catch(surveyed):
    result = surveyed.outcome.result
    said, headline = METHOD.sentences(result), METHOD.headline(result)
    assert (headline.colour, headline.sentence) == (result.answer.verdict, said[0])
    assert said[0].startswith("Probably overfished")
    assert f"for 2025 is {result.advice.recommended_catch:,.0f} t" in said[1]
    tables = {table.name: table for table in METHOD.tables(result)}
    assert {"evidence", "assumptions", "further_data", "tac"} <= set(tables)
    assert "ICES" not in str([said, tables["advice"].rows])
    assert all("<svg" in to_svg(chart, 400, 300) for chart in METHOD.charts(result))
    assert METHOD.result.model_validate(json.loads(json.dumps(jobs.stored(result)))) == result


def test_a_known_half_is_given_when_the_verdict_is_uncertain(surveyed):
    result = surveyed.outcome.result.model_copy(deep=True)
    result.answer.verdict, result.answer.overfishing, result.status.p_overfishing = "uncertain", None, 0.51
    assert report.status_sentence(result).endswith("uncertain whether there is overfishing (51% that there is).")
    assert report.status_label(result).startswith("Overfished (")


def test_old_data_make_it_less_sure(surveyed):
    result = surveyed.outcome.result
    now, later = result.advice, status.advise_again(surveyed.outcome.draws, result, AdviceSettings(first_tac_year=2031))
    assert later.b_over_bmsy.upper / later.b_over_bmsy.lower > 1.5 * now.b_over_bmsy.upper / now.b_over_bmsy.lower
    assert "in 2025–2030. By 2031" in report.advice_sentences(later)[-1]
    assert later.p_overfishing <= 0.5


def test_an_option_foretells_the_run_that_takes_it(surveyed):
    questions = surveyed.outcome.result.answer.assumptions
    assert [each.swing for each in questions] == sorted((each.swing for each in questions), reverse=True)
    assert {each.code for each in questions} == {"start_state", "resilience", "effort_reduced", "limit_enforced"}
    option = next(each for each in questions if each.code == "start_state").options[0]
    answered = run(surveyed.data, start_state=option.value).outcome.result
    assert answered.advice.recommended_catch == pytest.approx(option.recommended_catch, rel=0.1)
    assert answered.status.p_overfished == pytest.approx(option.p_overfished, abs=0.03)
    assert "start_state" not in [each.code for each in answered.answer.assumptions]


def test_five_years_two_index_values_a_group_and_a_wrong_unit():
    data = fox.observations(years=5, abundance={1996: 2, 1999: 1.5})
    result = run(data, group="shrimps", first_tac_year=2002, interim_catch=900_000).outcome.result
    assert (result.diagnostics.converged, result.answer.trust) == (True, "poor")
    assert {"units", "short_index", "short_record"} <= {each.code for each in result.answer.cautions}
    (kind,) = [each for each in result.answer.assumptions if each.code == "surveys"]
    assert [option.value for option in kind.options] == [["abundance"], []]
    assert "interim_catch" in result.diagnostics.warnings[0]
    assert "model-written" in next(each for each in result.answer.assumptions if each.code == "resilience").assumed


def test_sizes_count_once_and_only_with_their_own_biology(surveyed):
    path = EXAMPLES / "lobster-catch-at-age.csv"
    data = read([File(path.name, path.read_bytes())], ReadOptions()).data
    data.catch = {"landings": fox.by_year(fox.history(1)[0], 1984)}
    without, sized = run(data).outcome.result, run(data, preset="brazil_lobster", sizes="simple").outcome.result
    assert [(each.kind, each.used) for each in without.answer.evidence] == [("catch", True), ("sizes", False)]
    assert [(each.used, each.years[-1]) for each in sized.answer.evidence] == [(True, 2013), (True, 2013)]
    assert sized.status.p_overfished > without.status.p_overfished + 0.3
    cohort = run(data, "cohort", preset="brazil_lobster")
    job = jobs.prepare(METHOD, data, {"cohort": {}}, 1, {"sizes": cohort})
    assert METHOD.steps(job) == []
    for sources in ({"a": cohort, "b": cohort}, {"a": surveyed}):
        with pytest.raises(InputError, match="one of each"):
            jobs.prepare(METHOD, data, {}, 1, sources)


def test_other_methods_build_on_it(surveyed):
    pooled = run(surveyed.data, "ensemble", {"a": surveyed, "b": surveyed}).outcome.result
    assert pooled.status.p_overfished == pytest.approx(surveyed.outcome.result.status.p_overfished, abs=0.03)


def test_a_fit_that_did_not_converge_gives_no_status(monkeypatch):
    monkeypatch.setattr(sampling, "SAMPLER", replace(sampling.SAMPLER, draws=20))
    result = run(fox.observations(years=10)).outcome.result
    assert METHOD.headline(result) is None
    assert "did not converge" in METHOD.sentences(result)[0]
    assert (METHOD.charts(result), "advice" in [table.name for table in METHOD.tables(result)]) == ([], False)


def test_a_late_cpue_is_told_held_down_and_asked_about(surveyed):
    data = fox.observations(cpue=fox.by_year(1.1 ** np.arange(6), 2019))
    data.catch["landings"] |= dict.fromkeys(range(2015, 2025), 300.0)
    result = run(data).outcome.result
    assert "goes back only to 2019" in " ".join(METHOD.sentences(result))
    assert result.advice.recommended_catch == pytest.approx(result.advice.rule.cautious_catch, rel=0.01)
    assert 240 <= result.advice.recommended_catch < 300
    asked = {each.code: each.assumed for each in result.answer.assumptions}
    assert all("not safe" in asked[code] for code in ("hyperstable", "gear_improved"))
    assert not {"hyperstable", "gear_improved"} & {each.code for each in surveyed.outcome.result.answer.assumptions}
