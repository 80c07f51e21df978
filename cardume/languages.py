"""The language of sentences, tables, figures and errors."""

from contextlib import AbstractContextManager

from app.core import i18n
from app.core.errors import InputError
from app.core.i18n import _


class _Chosen(AbstractContextManager[None]):
    def __init__(self, code: str) -> None:
        self._code, self._before = code, i18n.language()
        i18n.set_language(code)

    def __enter__(self) -> None:
        i18n.set_language(self._code)

    def __exit__(self, *_error: object) -> None:
        i18n.set_language(self._before)

    def __repr__(self) -> str:
        return i18n.LANGUAGES[self._code]


def language(code: str) -> AbstractContextManager[None]:
    """Use `pt`, `es` or `en` from now on, or inside a `with` block. Results that were made earlier follow it too."""
    found = i18n.offered(code)
    if found is None:
        raise InputError(_("The language “{given}” is not one of pt, es and en.", given=code))
    return _Chosen(found)
