"""What an assessment was told, in sentences for the advice sheet."""

from collections.abc import Iterator, Mapping
from typing import Any

from app.core.i18n import Text, _
from app.methods.assessment.groups import GROUPS
from app.methods.assessment.settings import ANSWERS, QUESTIONS, AssessmentSettings
from app.methods.assessment.setup import Setup


def given(setup: Setup, settings: AssessmentSettings) -> Iterator[Text]:
    """Each question that was answered, then the biology and the assumptions behind the sizes."""
    yes_or_no: Mapping[Any, Text] = {True: _("Yes"), False: _("No")}
    if settings.group:
        yield _("{first} {second}", first=_("What animal is it?"), second=GROUPS[settings.group][0])
    for code, question in QUESTIONS.items():
        # The evidence says which indices were taken as surveys.
        if isinstance(value := getattr(settings, code), bool | str):
            yield _("{first} {second}", first=question, second=ANSWERS.get(code, yes_or_no)[value])
    yield from setup.sizes.given
