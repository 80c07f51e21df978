"""An ambiguity, as one plain question whose every answer is a set of read options."""

from collections.abc import Callable
from typing import Any

from pydantic import BaseModel, Field

from app.core.errors import InputError
from app.core.i18n import Text, _
from app.intake.options import ReadOptions

LISTED = 300


class Choice(BaseModel):
    """One answer, and the options that give it."""

    label: Text
    options: ReadOptions


def choice(label: str, **options: Any) -> Choice:
    """`choice(_("Kilograms"), unit="kg")`."""
    return Choice(label=label, options=ReadOptions.model_construct(**options))


class Question(BaseModel):
    """What a file leaves open."""

    text: Text
    choices: list[Choice]
    file: int = Field(0, description="The position of the file that it is about, from 0.")

    def lines(self, spell: Callable[[ReadOptions], str] = ReadOptions.flags) -> list[Text]:
        """The question and its choices, for a terminal or an error. `spell` writes a choice as it is typed."""
        lines = [self.text]
        for each in self.choices[:LISTED]:
            flags = spell(each.options)
            plain = each.label in flags
            lines.append(Text.verbatim(f"  {flags}") if plain else _("  {flags}  ({it})", flags=flags, it=each.label))
        if len(self.choices) > LISTED:
            lines.append(_("  … and {n:,} more.", n=len(self.choices) - LISTED))
        return lines


class UnclearError(InputError):
    """The file cannot be read until a question is answered."""

    def __init__(self, question: Question) -> None:
        super().__init__(*question.lines())
        self.question = question

    def details(self) -> dict[str, object]:
        return {"questions": [self.question.model_dump(mode="json", exclude_defaults=True)]}

    def __reduce__(self) -> tuple[Any, ...]:
        return UnclearError, (self.question,)
