"""The manual's pages as HTML. `NAME.LANGUAGE.md` is the translation of `NAME.md`, and `README.md` the contents."""

import posixpath
import re
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import unquote, urlsplit

from app.core.errors import NotFoundError
from app.core.i18n import _
from app.core.resources import DOCS

if TYPE_CHECKING:
    from markdown_it.token import Token

CONTENTS = "README"


@dataclass(frozen=True)
class Section:
    """A heading, with the titles of the manual's pages that are linked under it, by name."""

    title: str
    links: dict[str, str]


@dataclass(frozen=True)
class Page:
    """One page, in the language that was asked for if it has been translated."""

    language: str
    title: str
    html: str
    sections: list[Section]


@cache
def files() -> dict[str, Path]:
    """Every page and picture by its place in the manual. No other file can be asked for."""
    return {path.relative_to(DOCS).as_posix(): path for path in DOCS.rglob("*") if path.suffix in (".md", ".png")}


def anchor(heading: str) -> str:
    """A heading's id as GitHub makes it, so that a link works there and here."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


@lru_cache(maxsize=128)
def page(name: str, language: str, root: str) -> Page:
    """`name` has no suffix, and `root` is the manual's address."""
    from markdown_it import MarkdownIt

    written_in = language if f"{name}.{language}.md" in files() else "en"
    path = files().get(f"{name}.{language}.md") or files().get(f"{name}.md")
    if path is None or "." in name:
        raise NotFoundError(_("The manual has no such page."))
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = markdown.parse(path.read_text(encoding="utf-8"))
    sections: list[Section] = []
    for before, token in pairwise(tokens):
        if before.type == "heading_open":
            before.attrSet("id", anchor(token.content))
            sections.append(Section(_words(token.children or []), {}))
        if token.children:
            sections[-1].links.update(_relink(token.children, posixpath.dirname(name), root))
    html = markdown.renderer.render(tokens, markdown.options, {})
    # What can scroll sideways on a phone must be reachable by keyboard.
    html = html.replace("<table>", '<div class="scroll" tabindex="0"><table>').replace("</table>", "</table></div>")
    return Page(written_in, sections[0].title, html.replace("<pre>", '<pre tabindex="0">'), sections[1:])


def _words(tokens: "list[Token]") -> str:
    return "".join(token.content for token in tokens)


def _relink(tokens: "list[Token]", folder: str, root: str) -> dict[str, str]:
    """Point links and pictures at the served manual, and give the pages that are linked.

    A link to another file of the source becomes plain text, since that is not served.
    """
    linked = {}
    for start, token in enumerate(tokens):
        attribute = {"link_open": "href", "image": "src"}.get(token.type, "")
        target = urlsplit(str(token.attrGet(attribute) or ""))
        if target.scheme or not target.path:
            continue
        place = posixpath.normpath(posixpath.join(folder, unquote(target.path)))
        if token.type == "image":
            token.attrSet("src", f"{root}/{place}")
            continue
        end = next(at for at in range(start, len(tokens)) if tokens[at].type == "link_close")
        if place not in files():
            token.hidden = tokens[end].hidden = True
            continue
        name = place.partition(".")[0]
        linked[name] = _words(tokens[start:end])
        token.attrSet("href", (root if name == CONTENTS else f"{root}/{name}") + f"#{target.fragment}".rstrip("#"))
    return linked
