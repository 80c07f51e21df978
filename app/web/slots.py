"""The parts that subjects add to shared pages."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Protocol

from app.core.i18n import Text
from app.data.observations import Kind
from app.platform.caller import Role


@dataclass(frozen=True)
class Fragment:
    """A template with its values, which a page shows with `fragment(...)`."""

    template: str
    context: Mapping[str, Any] = field(default_factory=dict)


class Finished(Protocol):
    """What tells one finished run from any other."""

    @property
    def id(self) -> int: ...

    @property
    def ended_at(self) -> datetime | None: ...

    @property
    def audience(self) -> str: ...


@dataclass(frozen=True)
class CachedFragment:
    """A fragment that shows only a finished run's result, which never changes, so its HTML is kept.

    It must depend on who is looking only through the run. `context` is called only when it has to be drawn.
    """

    template: str
    run: Finished
    context: Callable[[], Mapping[str, Any]]
    # Whatever else it depends on.
    variant: Hashable = None


@dataclass(frozen=True)
class Tab:
    """A page at `/stocks/{slug}/{path}`. Its address always answers, but it is offered only where it can be filled."""

    path: str
    title: Text
    order: int
    # As a method's: the data must have one kind of every group.
    needs: Sequence[Sequence[Kind]] = ()
    # A run of one of these methods fills it too. Strangers can start none, so for them nothing else does.
    methods: Sequence[str] = ()
    # Which data would open it and what they would tell, for the overview's list of what more data would open.
    opens: Text | None = None
    # It is listed under "More", and not in the row.
    in_menu: bool = False


@dataclass(frozen=True)
class Link:
    """An entry of the top bar, shown from `role` up."""

    path: str
    title: Text
    order: int
    role: Role | None = None
