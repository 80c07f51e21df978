"""The example stocks' names and descriptions, which are stored in English and shown in the reader's language."""

from typing import Any

from app.core.i18n import Text, speaking
from app.subjects.records.stocks.service import NewStock

# By slug and stored words, so that what a user wrote over them is shown as written.
_MESSAGES: dict[tuple[str, str], Text] = {}


def example(*, slug: str, name: Text, description: Text, **fields: Any) -> NewStock:
    """Declare a public example stock. `fields` are the other fields of `NewStock`."""
    with speaking("en"):
        new = NewStock(slug=slug, name=str(name), description=str(description), public=True, **fields)
    _MESSAGES.update({(slug, new.name): name, (slug, new.description): description})
    return new


def shown(slug: str, words: str) -> str:
    """A stock's name or description for a reader: translated if it is still an example's own."""
    return str(_MESSAGES.get((slug, words), words))
