"""Text for people: every message goes through gettext, and a stored one can be shown in another language."""

import gettext
import numbers
import string
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import TYPE_CHECKING, Any, Self

from app.resources import PACKAGE

if TYPE_CHECKING:
    from pydantic_core import CoreSchema

# Serialisation context under which a `Text` keeps its template and values.
STORED = {"stored": True}

_language: ContextVar[str] = ContextVar("language", default="en")


def language() -> str:
    """The language of the current request or command."""
    return _language.get()


@contextmanager
def speaking(code: str) -> Iterator[None]:
    """Use another language inside the block."""
    token = _language.set(code)
    try:
        yield
    finally:
        _language.reset(token)


@cache
def _catalogue(code: str) -> gettext.NullTranslations:
    return gettext.translation("cardume", PACKAGE / "locale", [code], fallback=True)


@cache
def _separators(code: str) -> dict[int, str]:
    if code == "en":
        return {}
    from babel.numbers import get_decimal_symbol, get_group_symbol

    return {ord("."): get_decimal_symbol(code), ord(","): get_group_symbol(code)}


def localise_number(english: str) -> str:
    """Turn `1,234.5` into the current language's spelling."""
    return english.translate(_separators(language()))


class _Formatter(string.Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, list):
            return ", ".join(self.format_field(item, format_spec) for item in value)
        if isinstance(value, Text):
            return format(value.translated(), format_spec)
        text = format(value, format_spec)
        return localise_number(text) if isinstance(value, int | float) else text


def _plain(value: object) -> Any:
    """A value that JSON can hold, so that the message survives being stored."""
    if isinstance(value, str):
        return value
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real):
        return float(value)
    if isinstance(value, Iterable):
        return [_plain(item) for item in value]
    return str(value)


class Text(str):
    """A message that remembers its template and values. It is a plain string in JSON."""

    template: str | None
    plural: str | None
    values: dict[str, Any]

    def __new__(cls, template: str, values: Mapping[str, object] | None = None, plural: str | None = None) -> Self:
        plain = {name: _plain(value) for name, value in (values or {}).items()}
        catalogue = _catalogue(language())
        local = catalogue.ngettext(template, plural, plain["n"]) if plural else catalogue.gettext(template)
        text = super().__new__(cls, _Formatter().vformat(local, (), plain) if plain else local)
        text.template, text.plural, text.values = template, plural, plain
        return text

    @classmethod
    def verbatim(cls, words: str) -> Self:
        """Words that are never translated, such as a user's own."""
        text = super().__new__(cls, words)
        text.template, text.plural, text.values = None, None, {}
        return text

    def translated(self) -> "Text":
        """The same message in the current language."""
        return Text(self.template, self.values, self.plural) if self.template else self

    def __reduce__(self) -> tuple[Any, ...]:
        return load_text, (dump_text(self),)

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> "CoreSchema":
        from pydantic_core import core_schema

        def serialise(value: str, info: core_schema.SerializationInfo) -> Any:
            if info.context == STORED:
                return dump_text(value)
            return str.__str__(value.translated() if isinstance(value, Text) else value)

        return core_schema.no_info_plain_validator_function(
            load_text, serialization=core_schema.plain_serializer_function_ser_schema(serialise, info_arg=True)
        )

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: Any, handler: Any) -> dict[str, str]:
        return {"type": "string"}


def dump_text(value: Any) -> Any:
    """The stored form of a message."""
    if isinstance(value, list):
        return [dump_text(item) for item in value]
    if isinstance(value, Text) and value.template:
        values = {name: dump_text(item) for name, item in value.values.items()}
        return {"template": value.template, "plural": value.plural, "values": values}
    return str.__str__(value) if isinstance(value, str) else value


def load_text(stored: Any) -> Text:
    """A message from its stored form. Never give it a mapping that a user sent: its template would be formatted."""

    def load(value: Any) -> Any:
        if isinstance(value, list):
            return [load(item) for item in value]
        return load_text(value) if isinstance(value, dict) else value

    if isinstance(stored, Text):
        return stored
    if isinstance(stored, str):
        return Text.verbatim(stored)
    if not isinstance(stored, dict) or "template" not in stored:
        raise ValueError("expected text")
    return Text(stored["template"], {name: load(item) for name, item in stored["values"].items()}, stored["plural"])


def _(template: str, /, **values: object) -> Text:
    """Translate and fill a message: `_("{catch:,.0f} t in {year}", catch=1234.5, year=2020)`."""
    return Text(template, values)


def ngettext(singular: str, plural: str, n: int, /, **values: object) -> Text:
    """Like `_`, for a message that depends on the count `{n}`."""
    return Text(singular, {**values, "n": n}, plural)
