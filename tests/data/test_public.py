"""What is declared public, and what is left of a model without the rest."""

from typing import Any, get_args

import pytest
from pydantic import BaseModel

from app import methods
from app.core.i18n import Text, _
from app.data.observations import Observations
from app.data.public import is_declared, project, public, withheld_fields
from app.data.publication import Inventory, Publication
from app.methods.jobs import stored

DATA = Observations(catch={"Acme": {2020: 5}}, index={"Survey": {2020: 1}, "Acme fleet": {2020: 2}})


def publication(*versions, names=None, simulated=False):
    inventory = Inventory()
    for number, data in enumerate(versions, 1):
        inventory = inventory.updated(data, number, names or {})
    return Publication(names or {}, inventory, simulated, "secret")


NAMED = publication(DATA, names={"index/Survey": "Spring survey"})


def test_a_field_is_private_until_it_is_declared():
    @public("year")
    class Old(BaseModel):
        year: int

    @public("msy")
    class New(Old):
        msy: float
        vessels: list[str]
        largest: float | None
        note: Text
        share: float = 0

    class Undeclared(Old):
        pass

    whole = New(year=2020, msy=7, vessels=["Acme I"], largest=3, note="Acme", share=0.4)
    assert project(New, stored(whole), NAMED) == {"year": 2020, "msy": 7, "vessels": [], "largest": None, "note": ""}
    assert not is_declared(Undeclared)
    with pytest.raises(TypeError, match="yaer"):
        public("yaer")(Undeclared)


def test_what_cannot_be_left_empty_takes_its_holder_with_it():
    class Part(BaseModel):
        tonnes: float

    @public("parts best loose")
    class Whole(BaseModel):
        parts: list[Part]
        best: Part | None
        loose: dict[str, Any]

    given = {"parts": [{"tonnes": 5}], "best": {"tonnes": 5}, "loose": {"best": "Acme"}}
    assert project(Whole, given, NAMED) == {"parts": [], "best": None, "loose": {}}
    assert project(Part, {"tonnes": 5}, NAMED) is None


def test_users_words_in_a_public_field_are_withheld_and_so_is_an_unnamed_index():
    @public("values", index="name")
    class Fit(BaseModel):
        name: str
        values: list[float]

    @public("fits forgotten labels warning", index="by_index", if_simulated="positions")
    class Found(BaseModel):
        fits: list[Fit]
        by_index: dict[str, float]
        forgotten: dict[str, float]
        labels: list[str]
        warning: Text
        positions: list[float]

    values = {"Survey": 1, "Acme fleet": 2}
    whole = Found(
        fits=[Fit(name=name, values=[value]) for name, value in values.items()],
        by_index=values,
        forgotten=values,
        labels=["fits-1967", "For Acme", "For Acme", "fits 7123", "Acme"],
        warning=_("{names} in {year}", names=list(values), year=2020),
        positions=[-3.5],
    )
    seen = Found.model_validate(project(Found, stored(whole), NAMED))
    assert seen.fits == [Fit(name="Spring survey", values=[1])]
    assert seen.by_index == seen.forgotten == {"Spring survey": 1}
    plain, first, again, number, series = seen.labels
    assert (plain, series) == ("fits-1967", "Catch")
    assert first == again != number
    assert [each.split()[0] for each in (first, number)] == ["Unnamed"] * 2
    assert (seen.warning, seen.positions) == ("Spring survey, Unnamed series 1 in 2020", [])
    assert project(Found, stored(whole), publication(DATA, simulated=True))["positions"] == [-3.5]


def models_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
        for name in annotation.model_fields.keys() - withheld_fields(annotation):
            yield from models_in(annotation.model_fields[name].annotation)
    for each in get_args(annotation):
        yield from models_in(each)


def test_no_field_of_a_result_is_withheld_by_oversight():
    """A new field is private. Add it to its class's `@public`, or here if it is meant to stay so."""
    assert [each.name for each in methods.every() if not is_declared(each.result)] == ["cpue"]
    found = {model for each in methods.every() if is_declared(each.result) for model in models_in(each.result)}
    withheld = {f"{model.__name__}.{name}" for model in found for name in withheld_fields(model)}
    assert withheld == {
        *(f"IntegratedResult.{name}" for name in ("sample_fits", "pulls", "used", "assumed")),
        *("IndexFit.effort", "LengthsResult.series", "TaggingResult.inland", "TaggingResult.warnings"),
        *("Evaluation.ices", "Evaluation.frozen", "MseResult.ices", "MseResult.frozen", "Fleet.monthly_effort"),
        *("TacResult.ices", "TacResult.frozen"),
    }


def catches(**series):
    return Observations(catch={name: dict(enumerate(values, 2020)) for name, values in series.items()})


def seen(found, data, version):
    return Observations.model_validate(found.data(stored(data), version))


def test_the_only_series_is_the_total_unless_it_ever_had_another_beside_it():
    one, two, other = catches(A=[1]), catches(A=[1], B=[2]), catches(C=[3])
    assert seen(publication(one), one, 1).catch == {"Catch": {2020: 1}}
    assert seen(publication(one, two), one, 1).catch == seen(publication(one, two), two, 2).catch == {}
    assert seen(publication(one, two, one), one, 3).catch == {}
    replaced = publication(one, other)
    assert (seen(replaced, one, 1).catch, seen(replaced, other, 2).catch) == ({}, {"Catch": {2020: 3}})


@pytest.mark.parametrize(("third", "shown"), [(30, ["Total"]), (30.1, ["Total"]), (31, ["Total", "A"])])
def test_a_part_is_withheld_where_the_total_less_it_is_a_private_series(third, shown):
    data = catches(Total=[100, 100], A=[70, 70], B=[third, third])
    assert list(seen(publication(data, names={"catch/Total": "Total", "catch/A": "A"}), data, 1).catch) == shown


def test_effort_is_withheld_while_a_catch_is():
    names, rates = {"index/CPUE": "CPUE"}, {"index": {"CPUE": {2020: 2}}, "effort": {"CPUE": {2020: 5}}}
    for data, effort in ((catches(A=[10]), rates["effort"]), (catches(A=[10], B=[4]), {})):
        data = data.model_copy(update=rates)
        assert seen(publication(data, names=names), data, 1).effort == effort


def test_a_sum_of_exporters_is_withheld_where_it_would_give_one_away():
    def exports(**years):
        return Observations(export_classes={name: {y: {"10/12": 5} for y in held} for name, held in years.items()})

    first, both, uneven = exports(A=[2020]), exports(A=[2020], B=[2020]), exports(A=[2020, 2021], B=[2020])
    assert seen(publication(first, both), both, 2).export_classes == {"All exporters": {2020: {"10/12": 10}}}
    assert seen(publication(first, both), first, 1).export_classes == {}
    assert seen(publication(uneven), uneven, 1).export_classes == {}
    assert list(seen(publication(uneven, names={"export_classes/": "x"}), uneven, 1).export_classes) == [
        "All exporters"
    ]
