import pytest

from app import methods
from app.core.errors import InputError
from app.methods import jobs
from app.methods.assessment import cautions, setup
from app.methods.assessment.groups import resilience_by_mortality
from app.methods.assessment.record import record
from app.methods.assessment.results import side
from app.methods.assessment.settings import AssessmentSettings
from tests.support import fox

B = fox.history(1.5)[1]
SURVEY = fox.by_year(fox.noisy(B))


def built(data, **settings):
    return setup.build(jobs.prepare(methods.get("assessment"), data, settings, 1))


def judged(data, **settings):
    """The codes of the cautions, and the trust."""
    given = built(data, **settings)
    found = cautions.cautions(given, AssessmentSettings(**settings))
    return [each.code for each in found], cautions.trust(given, found)


def last(count, until=2024):
    return {year: SURVEY[year] for year in range(until - count + 1, until + 1)}


@pytest.mark.parametrize(
    ("indices", "settings", "codes", "trust"),
    [
        ({"survey": dict(list(SURVEY.items())[1::2])}, {}, [], "good"),
        ({"survey": dict(list(SURVEY.items())[3::2])}, {}, [], "fair"),
        ({"cpue": SURVEY}, {}, [], "fair"),
        ({"cpue": SURVEY}, {"surveys": ["cpue"]}, [], "good"),
        ({"survey": last(5)}, {}, ["late_index"], "fair"),
        ({"survey": last(4)}, {}, ["short_index", "late_index"], "poor"),
        ({"survey": last(20, 2022)}, {}, [], "good"),
        ({"survey": last(20, 2021)}, {}, ["old_index"], "poor"),
        ({}, {}, ["catch_only"], "poor"),
        ({"survey": SURVEY | {2022: 0}}, {}, ["zero_index"], "poor"),
        ({"survey": SURVEY | {2021: 0}}, {}, ["earlier_zero_index"], "fair"),
        ({"survey": SURVEY, "cpue": fox.by_year(1 / B)}, {}, ["conflicting_indices"], "poor"),
        ({"survey": SURVEY}, {"first_tac_year": 2028}, [], "good"),
        ({"survey": SURVEY}, {"first_tac_year": 2029}, ["old_data"], "poor"),
        ({"survey": SURVEY}, {"group": "shrimps", "resilience": "medium"}, [], "good"),
        ({"survey": SURVEY}, {"group": "shrimps", "natural_mortality": 0.1}, ["conflicting_resilience"], "fair"),
    ],
)
def test_cautions_and_trust(indices, settings, codes, trust):
    assert judged(fox.observations(**indices), **settings) == (codes, trust)


def test_an_index_is_late_once_over_half_of_the_catch_came_before_it():
    def said(**indices):
        data = fox.observations(**indices)
        data.catch["landings"] = dict.fromkeys(SURVEY, 100.0)
        found = cautions.cautions(built(data), AssessmentSettings())
        return [str(each.text) for each in found if each.code == "late_index"]

    assert said(survey=last(15)) == said(survey=last(14), cpue=last(17, 2011)) == []
    assert said(survey=last(14)) == said(survey=last(14), cpue=last(16, 2010))
    assert "only to 2011, when 53% of the recorded catch" in said(survey=last(14))[0]


def test_a_high_start_is_a_caution_until_it_is_answered():
    data = fox.observations(survey=SURVEY)
    data.catch["landings"] = {year: tonnes for year, tonnes in data.catch["landings"].items() if year > 2004}
    assert judged(data)[0] == ["start_state"]
    assert judged(data, start_state="heavily_fished")[0] == []


def test_short_and_closed_records():
    with pytest.raises(InputError, match="at least 5"):
        built(fox.observations(years=4))
    assert ["short_record" in judged(fox.observations(years=n))[0] for n in (5, 9, 10)] == [True, True, False]
    closed = fox.observations()
    closed.catch["landings"] |= {2022: 0, 2023: 0, 2024: 0}
    assert "no_recent_catch" in judged(closed)[0]


def test_further_data_start_with_what_is_missing():
    def wishes(data, **settings):
        given = built(data, **settings)
        return [each.code for each in cautions.further_data(given, cautions.cautions(given, AssessmentSettings()))]

    assert wishes(fox.observations()) == ["index", "sizes"]
    assert wishes(fox.observations(cpue=last(6, 2015))) == ["recent_index", "index_years", "sizes", "survey"]
    assert wishes(fox.observations(survey=last(15))) == ["index_years", "sizes"]
    assert wishes(fox.observations(survey=SURVEY), first_tac_year=2027) == ["recent_catch", "sizes"]


def test_every_index_is_used_or_given_a_reason():
    data = fox.observations(two=last(2), one=last(1), empty={2001: 0, 2002: 0}, unwanted=SURVEY)
    data.index_timing["two"], data.index_se["two"] = 0.5, {2024: 0.3}
    given = built(data, indices=["two", "one", "empty"])
    assert given.names == ["two"]
    assert given.stock.indices[0].times.tolist() == [28.5, 29.5]
    assert given.stock.indices[0].variances == pytest.approx([0, 0.09])
    reasons = {each.name: each.finding for each in given.unused}
    assert ("second value" in reasons["one"], "zero" in reasons["empty"], "indices" in reasons["unwanted"]) == (
        True,
    ) * 3


def test_refusals_name_the_place():
    with pytest.raises(InputError, match=r"“surveys”: there is no index “trawl”\. The choices are: cpue"):
        built(fox.observations(cpue=SURVEY), surveys=["trawl"])
    assert built(fox.observations(cpue=SURVEY | {2044: 1})).names == ["cpue"]
    with pytest.raises(InputError, match="“cpue” has 2045"):
        built(fox.observations(cpue=SURVEY | {2045: 1}))


@pytest.mark.parametrize("name", ["Trawl survey", "Cruzeiro de outono", "Biomasa acústica", "Campaña", "acoustic"])
def test_surveys_are_known_by_name(name):
    assert setup.named_survey(name)


@pytest.mark.parametrize("name", ["CPUE", "index", "CPUE Campanário", "Santa Cruz"])
def test_anything_else_is_a_cpue(name):
    assert not setup.named_survey(name)


def test_resilience_comes_from_the_most_direct_setting():
    def used(**settings):
        return AssessmentSettings(**settings).facts().resilience

    assert used() is None
    assert used(group="sharks_rays") == "very_low"
    assert used(group="sharks_rays", natural_mortality=0.25) == "medium"
    assert used(group="sharks_rays", natural_mortality=0.25, resilience="low") == "low"
    assert [resilience_by_mortality(m) for m in (0.03, 0.1, 0.3, 1.2)] == ["very_low", "low", "medium", "high"]


def test_a_half_is_known_from_two_thirds_on():
    assert [side(p) for p in (0.33, 0.34, 0.66, 0.67)] == [False, None, None, True]


def test_the_shipped_record_adds_up_and_favours_the_correction():
    found = record()
    for score in found.scores:
        assert sum(each.stocks for each in score.reliability) == score.answered <= score.stocks
    for arm, other in (("index", "production"), ("catch", "catch-only")):
        assert found.score(arm).brier_ratio < min(1, found.score(arm, "uncorrected").brier_ratio)
        (sample,) = [each for each in found.scores if each.model == other]
        assert found.score(arm, every=sample.every).stocks == sample.stocks
