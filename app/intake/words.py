"""Comparing text the way people do: whatever its case, accents and spacing."""

import re
import unicodedata
from functools import lru_cache

_JOINS = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Za-z])(?=\d)|(?<=\d)(?=[A-Za-z])|(?<=[A-Za-z]{4})(?=(?:kg|KG)\b)")
_WORD = re.compile(r"[^\W_]+|[$€£%/]")


def _unaccented(text: str) -> str:
    if text.isascii():
        return text
    text = text.replace("º", " ").replace("°", " ").replace("ª", " ")
    return "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))


@lru_cache(maxsize=20_000)
def fold(text: str) -> str:
    """`" Produção  (t)"` is `"producao (t)"`."""
    return " ".join(_unaccented(text).casefold().split())


@lru_cache(maxsize=20_000)
def words(text: str) -> str:
    """The folded words alone, for patterns: `"catchKg_2019"` is `"catch kg 2019"`."""
    return " ".join(_WORD.findall(_JOINS.sub(" ", _unaccented(text[:2000])).casefold()))


def any_of(alternatives: str) -> re.Pattern[str]:
    """A pattern for `words`, from alternatives set apart by white space. `_` stands for a space inside one."""
    return re.compile(rf"(?<!\S)(?:{'|'.join(alternatives.split()).replace('_', ' ')})(?!\S)")


def shorten(text: str, length: int = 80) -> str:
    """A user's text, on one line and short enough for a message."""
    text = "".join(each for each in " ".join(text[: 4 * length].split()) if each.isprintable())
    return text if len(text) <= length else text[: length - 1] + "…"
