"""Finds the subjects: the packages of `app` whose rooms (models, service, api, pages, demo) share their names."""

from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any

from app.resources import PACKAGE


@cache
def rooms(name: str) -> list[ModuleType]:
    """The module `name` of every subject that has one."""
    folders = sorted(path.parent for path in PACKAGE.glob(f"*/{name}.py"))
    return [import_module(f"app.{folder.name}.{name}") for folder in folders if (folder / "service.py").exists()]


def listed(room: str, name: str) -> list[Any]:
    """The lists called `name` in every subject's `room`, joined."""
    return [item for module in rooms(room) for item in getattr(module, name, ())]


def keyed(room: str, name: str) -> dict[str, Any]:
    """The mappings called `name` in every subject's `room`, merged."""
    return {key: value for module in rooms(room) for key, value in getattr(module, name, {}).items()}
