"""The places in shared pages that a subject fills, by declaring these names in its `pages.py`.

TABS: list[Tab]; NAVIGATION: list[Link]; PANELS: list[Panel] for a stock's overview;
RUN_VIEWS: dict[method, RunView] for a finished run, and RUN_PANELS: list[RunView] above any;
FORM_VIEWS: dict[method, StockView] beside the settings form.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy.orm import Session

from app.accounts.caller import Role
from app.i18n import Text
from app.runs.models import Run
from app.stocks.models import Stock


@dataclass(frozen=True)
class Fragment:
    """A template with its values, which a page shows with `fragment(...)`."""

    template: str
    context: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Lasting:
    """A fragment that shows only a finished run's result, which never changes, so its HTML is kept.

    It must not depend on who is looking. `context` is called only when it has to be drawn.
    """

    template: str
    run: Run
    context: Callable[[], Mapping[str, Any]]


RunView = Callable[[Session, Run], Fragment | None]
StockView = Callable[[Session, Stock], Fragment | None]


@dataclass(frozen=True)
class Tab:
    """A page at `/stocks/{slug}/{path}`."""

    path: str
    title: Text
    order: int


@dataclass(frozen=True)
class Link:
    """An entry of the top bar, shown from `role` up."""

    path: str
    title: Text
    order: int
    role: Role | None = None


@dataclass(frozen=True)
class Panel:
    """A part of a stock's overview. `view` gets the run that is the stock's status, if there is one."""

    order: int
    view: Callable[[Session, Stock, Run | None], Fragment | None]
