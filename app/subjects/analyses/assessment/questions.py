"""The form of plain questions beside the answer."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from app.core.errors import InputError
from app.core.i18n import Text, _
from app.methods.assessment.groups import GROUPS
from app.methods.assessment.results import AssessmentResult
from app.methods.assessment.settings import ANSWERS, PRESETS, QUESTIONS
from app.methods.assessment.sizes import COHORT

# The open questions that are shown at once. The others are one click away.
ASKED_FIRST = 3


@dataclass(frozen=True)
class Question:
    """`choices` are labels by the JSON of the setting's value; `value` is empty while it is open."""

    code: str
    text: Text
    choices: Mapping[str, str]
    value: str = ""
    help: str = ""


def questions(result: AssessmentResult, given: Mapping[str, Any]) -> tuple[list[Question], list[Question]]:
    """The few open questions that would change the advice most, and all the others."""
    groups = {name: label for name, (label, _resilience) in GROUPS.items()}
    animal = _question(
        "group", _("What animal is it?"), groups, given, _("It sets the pace, from a model-written table.")
    )
    opened = []
    for each in result.answer.assumptions:
        catches = [result.advice.own_limit, *(option.recommended_catch for option in each.options)]
        moves = _(
            "Taken for now: {assumed} Your answer could move the catch between {low:,.12g} and {high:,.12g} t.",
            assumed=each.assumed,
            low=min(catches),
            high=max(catches),
        )
        choices = {"": _("Not known"), **{json.dumps(option.value): option.label for option in each.options}}
        opened.append(Question(each.code, each.question, choices, help=moves if each.swing else each.assumed))
    closed = [_question(code, text, _choices(code, given), given) for code, text in QUESTIONS.items() if code in given]
    # A manager knows the animal sooner than its pace, so that is asked in the pace's place.
    pace = [each for each in opened if each.code == "resilience"]
    if pace and not animal.value and "natural_mortality" not in given:
        opened[opened.index(pace[0])] = Question(animal.code, animal.text, animal.choices, help=pace[0].help)
    else:
        opened, closed = [each for each in opened if each not in pace], [animal, *closed]
    unused = any(each.name == COHORT and each.kind == "sizes" and not each.used for each in result.answer.evidence)
    if unused and "preset" not in given:
        opened.insert(
            0,
            _question("preset", QUESTIONS["preset"], PRESETS, given, _("With that, its sizes count as evidence too.")),
        )
    return opened[:ASKED_FIRST], [*opened[ASKED_FIRST:], *closed, *pace]


def _choices(code: str, given: Mapping[str, Any]) -> Mapping[Any, str]:
    if isinstance(given[code], list):
        return {tuple(given[code]): ", ".join(given[code]) or _("None of them")}
    return ANSWERS.get(code, {True: _("Yes"), False: _("No")})


def _question(code: str, text: Text, labels: Mapping[Any, str], given: Mapping[str, Any], help: str = "") -> Question:
    choices = {"": _("Not known"), **{json.dumps(value): label for value, label in labels.items()}}
    return Question(code, text, choices, json.dumps(given[code]) if code in given else "", help)


def read(form: Mapping[str, Any]) -> dict[str, Any]:
    """The form's answers as settings. An empty one takes the answer back."""
    try:
        return {code: json.loads(form[code] or "null") for code in ("group", *QUESTIONS) if code in form}
    except (ValueError, TypeError):
        raise InputError(_("Choose each answer from its list.")) from None
