"""The method registry. Each module here defines one `METHOD`, named like the module with `-` for `_`.

The web process imports every entry, so an entry loads Stan, Numba and SciPy only inside its functions.
"""

import pkgutil
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any

from app.errors import InputError
from app.i18n import _, speaking

if TYPE_CHECKING:
    from app.science.method import Method


def names() -> list[str]:
    """Every method's name, without loading any."""
    return list(_found(*__path__))


@cache
def _found(*folders: str) -> list[str]:
    return sorted(module.name.replace("_", "-") for module in pkgutil.iter_modules(folders))


def get(name: str) -> "Method[Any, Any]":
    """The method of that name."""
    if name not in names():
        raise InputError(_("There is no method “{name}”. The choices are: {names}.", name=name, names=names()))
    with speaking("en"):  # The titles in a settings schema are the keys of their translations.
        method: Method[Any, Any] = import_module(f"{__name__}.{name.replace('-', '_')}").METHOD
    return method


def every() -> "list[Method[Any, Any]]":
    """All methods, by name."""
    return [get(name) for name in names()]
