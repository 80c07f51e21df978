from types import SimpleNamespace

import pytest

from app.subjects.analyses.assessment.questions import questions


def asked(given, **answer):
    result = SimpleNamespace(answer=SimpleNamespace(**answer), advice=SimpleNamespace(own_limit=1))
    return [[each.code for each in part] for part in questions(result, given)]


@pytest.mark.parametrize(("codes", "later"), [("abc", ["group"]), ("abcd", ["d", "group"])])
def test_three_questions_come_first_and_none_is_lost(codes, later):
    assumed = [SimpleNamespace(code=code, question=code, assumed="", options=[], swing=0) for code in codes]
    assert asked({}, assumptions=assumed, evidence=[]) == [["a", "b", "c"], later]


def test_classes_that_do_not_count_ask_for_a_preset_first():
    unused = [SimpleNamespace(kind="sizes", name="cohort", used=False)]
    assert asked({}, assumptions=[], evidence=unused) == [["preset"], ["group"]]
    assert asked({"preset": "brazil_lobster"}, assumptions=[], evidence=unused) == [[], ["group", "preset"]]
