import pytest
from starlette.datastructures import ImmutableMultiDict

from app import methods
from app.core.errors import InputError
from app.web import forms
from tests.support.clients import ALBACORE, add_stock, ok

PRODUCTION = forms.inputs(methods.get("production").settings, catch_series=["a", "b"])


def test_settings_survive_the_form():
    settings = {
        "catch_series": "b",
        "catch_scenario": [{"source": "a"}, {"source": "b", "first_year": 2016, "multiplier": 1.3}],
        "curve": "fox",
        "process_error": False,
        "observation_floor": 0,
        "indices": ["cpue", "survey, north"],
        "catch_options": [0, 1500.5],
        "priors": {"r": {"lognormal": [0.25, 0.5]}, "initial_depletion": {"fixed": 1}, "q": "uniform"},
    }
    read = forms.read(PRODUCTION, forms.filled(PRODUCTION, settings))
    model = methods.get("production").settings
    assert model.model_validate(read) == model.model_validate(settings)


def test_empty_fields_mean_the_defaults():
    assert (
        forms.read(PRODUCTION, ImmutableMultiDict([("s.curve", ""), ("s.priors.r", ""), ("s.priors.r.kind", "")])) == {}
    )


@pytest.mark.parametrize(
    ("pairs", "words"),
    [
        ([("s.priors.r", "0.2"), ("s.priors.r", "0.5")], "choose a distribution"),
        ([("s.priors.r.kind", "uniform"), ("s.priors.r", "0.2")], "each of its numbers"),
        ([("s.catch_options", "1,500 2,000")], "cannot be read"),
    ],
)
def test_half_a_setting_is_refused_not_dropped(pairs, words):
    with pytest.raises(InputError, match=words):
        forms.read(PRODUCTION, ImmutableMultiDict(pairs))


def test_every_method_has_a_form_and_a_refusal_keeps_what_was_typed(site):
    client = site.manager
    add_stock(client, "albacore", ALBACORE)
    for name in methods.names():
        assert client.get(f"/stocks/albacore/runs/new?method={name}").status_code == 200, name
    before = ok(client.get("/api/v1/stocks/albacore/runs"))
    refused = client.post(
        "/stocks/albacore/runs/new", data={"method": "production", "s.catch_cv": "7", "label": "mine"}
    )
    assert refused.status_code == 422
    assert all(words in refused.text for words in ("must be at most 1", 'value="7"', 'value="mine"'))
    assert ok(client.get("/api/v1/stocks/albacore/runs")) == before


def test_a_plain_number_in_the_place_of_a_prior_is_shown_as_fixed():
    read = forms.read(PRODUCTION, forms.filled(PRODUCTION, {"priors": {"r": 0.3}}))
    assert read["priors"]["r"] == {"fixed": 0.3}
