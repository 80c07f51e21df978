"""The method registry. A folder here with a `method.py` is a method, named like the folder with `-` for `_`.

The web process imports every entry, so an entry loads Stan, Numba and SciPy only inside its functions.
"""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from app.core.errors import InputError
from app.core.i18n import _, speaking

if TYPE_CHECKING:
    from app.methods.base import Method

# The methods that assess data by themselves and give a `BiomassResult`. Forms and commands need them as a type.
BiomassMethod = Literal["catch-only", "production", "assessment", "integrated"]


def names() -> list[str]:
    """Every method's name, without loading any."""
    return list(_found(*__path__))


@cache
def _found(*folders: str) -> list[str]:
    return sorted(path.parent.name.replace("_", "-") for each in folders for path in Path(each).glob("*/method.py"))


def get(name: str) -> "Method[Any, Any]":
    """The method of that name."""
    if name not in names():
        raise InputError(_("There is no method “{name}”. The choices are: {names}.", name=name, names=names()))
    with speaking("en"):  # The titles in a settings schema are the keys of their translations.
        method: Method[Any, Any] = import_module(f"{__name__}.{name.replace('-', '_')}.method").METHOD
    return method


def every() -> "list[Method[Any, Any]]":
    """All methods, by name."""
    return [get(name) for name in names()]


def names_where(test: "Callable[[Method[Any, Any]], object]") -> list[str]:
    """The names of the methods that can do something, for a query on stored runs."""
    return [method.name for method in every() if test(method)]


def preferred() -> "list[Method[Any, Any]]":
    """The methods that data can bring about by themselves, from the one that says most about a stock."""
    return sorted((method for method in every() if method.preference), key=lambda method: method.preference or 0)
