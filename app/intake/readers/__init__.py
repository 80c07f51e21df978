"""Readers of tables that are not catches and indices. Each module here is found by itself.

A module has `read(table: Table, context: Context) -> Observations | None` and sees every table before the catch
reader does. It returns None, having noted nothing, for a table that is not its own. It may list further roles for
`--column` in `ROLES`, and have `is_header(cells)` for headers that would pass for rows of numbers.
"""

import pkgutil
from functools import cache
from importlib import import_module
from types import ModuleType

from app.intake.sheets import Cell


@cache
def every() -> list[ModuleType]:
    """The readers, in the order of their names."""
    names = sorted(module.name for module in pkgutil.iter_modules(__path__) if not module.name.startswith("_"))
    return [import_module(f"{__name__}.{name}") for name in names]


def is_header(cells: list[Cell]) -> bool:
    """Whether some reader knows the filled cells of a row as its header."""
    return any(reader.is_header(cells) for reader in every() if hasattr(reader, "is_header"))


def roles() -> list[str]:
    """The roles that they add."""
    return [role for reader in every() for role in getattr(reader, "ROLES", ())]
