"""Text for people: every message goes through gettext, and a stored one can be shown in another language."""

import gettext
import io
import numbers
import re
import string
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import TYPE_CHECKING, Any, Self, SupportsIndex

from app.core.resources import PACKAGE

if TYPE_CHECKING:
    from pydantic_core import CoreSchema

# Serialisation context under which a `Text` keeps its template and values.
STORED = {"stored": True}

# Each language by its own name.
LANGUAGES = {"pt_BR": "Português", "es": "Español", "en": "English"}
LOCALE = PACKAGE / "core" / "locale"

_FORMATTER = string.Formatter()
_language: ContextVar[str] = ContextVar("language", default="en")


def language() -> str:
    """The language of the current request or command."""
    return _language.get()


def offered(tag: str) -> str | None:
    """Our language for a tag such as `pt-PT` or `es_CL`, if there is one."""
    return next((code for code in LANGUAGES if code[:2] == re.split(r"[-_]", tag.strip().lower())[0]), None)


def set_language(code: str) -> None:
    """Use another language from now on, in this thread or task."""
    _language.set(code)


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
    if code == "en":
        return gettext.NullTranslations()
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    # Compiled on first use, so that no build step can leave a stale copy.
    compiled = io.BytesIO()
    with (LOCALE / f"{code}.po").open("rb") as file:
        write_mo(compiled, read_po(file), use_fuzzy=False)
    compiled.seek(0)
    return gettext.GNUTranslations(compiled)


@cache
def _separators(code: str) -> dict[int, str]:
    if code == "en":
        return {}
    from babel.numbers import get_decimal_symbol, get_group_symbol

    return {ord("."): get_decimal_symbol(code), ord(","): get_group_symbol(code)}


def localise_number(english: str) -> str:
    """Turn `1,234.5` into the current language's spelling."""
    return english.translate(_separators(language()))


def _fill(template: str, values: Mapping[str, Any]) -> str:
    """Fills plain names only, and no wide fields: a stored template may have come from outside."""
    parts = []
    for words, name, spec, _conversion in _FORMATTER.parse(template):
        parts += [words] if name is None else [words, _field(values[name], spec or "")]
    return "".join(parts)


def _field(value: Any, spec: str) -> str:
    if len(spec) > 2 and re.search(r"\d{3}", spec):
        raise ValueError("the field is too wide")
    if isinstance(value, list):
        decimal_commas = language() != "en" and any(isinstance(item, float) for item in value)
        return ("; " if decimal_commas else ", ").join(_field(item, spec) for item in value)
    text = format(value, spec)
    return localise_number(text) if isinstance(value, (int, float)) else text


def _plain(value: object) -> Any:
    """A value that JSON can hold, so that the message survives being stored."""
    if isinstance(value, str) or type(value) in (int, float):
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
    _in: str

    def __new__(cls, template: str, values: Mapping[str, object] | None = None, plural: str | None = None) -> Self:
        plain = {name: _plain(value) for name, value in (values or {}).items()}
        catalogue = _catalogue(language())
        local = catalogue.ngettext(template, plural, plain["n"]) if plural else catalogue.gettext(template)
        text = super().__new__(cls, _fill(local, plain) if plain else local)
        text.template, text.plural, text.values, text._in = template, plural, plain, language()
        return text

    @classmethod
    def verbatim(cls, words: str) -> Self:
        """Words that are never translated, such as a user's own."""
        text = super().__new__(cls, words)
        text.template, text.plural, text.values = None, None, {}
        return text

    def translated(self) -> "Text":
        """The same message in the current language."""
        return Text(self.template, self.values, self.plural) if self.template and self._in != language() else self

    # A message made at import, or read from the database, must come out in the reader's language.
    def __str__(self) -> str:
        return str.__str__(self.translated())

    def __format__(self, format_spec: str) -> str:
        return format(str(self), format_spec)

    def replace(self, old: str, new: str, count: SupportsIndex = -1, /) -> str:
        return str(self).replace(old, new, count)

    def __reduce__(self) -> tuple[Any, ...]:
        return load_text, (dump_text(self),)

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> "CoreSchema":
        from pydantic_core import core_schema

        def serialise(value: str, info: core_schema.SerializationInfo) -> Any:
            return dump_text(value) if info.context == STORED else str(value)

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
    """A message from its stored form."""

    def load(value: Any) -> Any:
        if isinstance(value, list):
            return [load(item) for item in value]
        return load_text(value) if isinstance(value, dict) else value

    if isinstance(stored, Text):
        return stored
    if isinstance(stored, str):
        return Text.verbatim(stored)
    try:
        return Text(stored["template"], {name: load(item) for name, item in stored["values"].items()}, stored["plural"])
    except (KeyError, TypeError, AttributeError):
        raise ValueError("expected text") from None


def translate_all(value: Any) -> Any:
    """Nested lists and mappings with each message in the current language."""
    if isinstance(value, Text):
        return value.translated()
    if isinstance(value, dict):
        return {key: translate_all(item) for key, item in value.items()}
    if isinstance(value, list | tuple) and not all(type(item) in (float, int) for item in value):
        return [translate_all(item) for item in value]
    return value


def numeral(value: float, spec: str) -> Text:
    """A formatted number that changes its separators with the language, also inside a stored message."""
    # Tables make hundreds of these, so the catalogue and the formatter are skipped.
    text = Text.verbatim(localise_number(format(value, spec)))
    text.template, text.values, text._in = f"{{n:{spec}}}", {"n": _plain(value)}, language()
    return text


def _(template: str, /, **values: object) -> Text:
    """Translate and fill a message: `_("{catch:,.0f} t in {year}", catch=1234.5, year=2020)`."""
    return Text(template, values)


def ngettext(singular: str, plural: str, n: int, /, **values: object) -> Text:
    """Like `_`, for a message that depends on the count `{n}`."""
    return Text(singular, {**values, "n": n}, plural)
