"""The example stocks' names and descriptions, which are stored in English and shown in the reader's language."""

from collections.abc import Sequence
from typing import Any

from app.core.i18n import LANGUAGES, Text, speaking
from app.subjects.records.stocks.service import NewStock

# By slug and stored words, so that what a user wrote over them is shown as written.
_MESSAGES: dict[tuple[str, str], Text] = {}


def example(*, slug: str, name: Text, description: Text, formerly: Sequence[Text] = (), **fields: Any) -> NewStock:
    """Declare a public example stock. `formerly` are the words that earlier releases stored for it."""
    with speaking("en"):
        _MESSAGES.update({(slug, str(each)): each for each in (name, description, *formerly)})
        return NewStock(slug=slug, name=str(name), description=str(description), public=True, **fields)


def shown(slug: str, words: str) -> str:
    """A stock's name or description for a reader: translated if it is still an example's own."""
    return str(_MESSAGES.get((slug, words), words))


def searched(slug: str, words: str) -> str:
    """The same in every language, since a search does not know which one the reader saw."""
    if (slug, words) not in _MESSAGES:
        return words
    found = []
    for code in LANGUAGES:
        with speaking(code):
            found.append(shown(slug, words))
    return " ".join(found)
