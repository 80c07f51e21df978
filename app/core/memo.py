"""Values that never change and are slow to make, kept in the process."""

from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import Generic, TypeVar

T = TypeVar("T")


class Memo(Generic[T]):
    """Keeps the `size` values that were last used. Unlike `lru_cache`, it is not keyed by what makes them."""

    def __init__(self, size: int) -> None:
        self._place: Callable[[Hashable], list[T]] = lru_cache(size)(lambda _key: [])

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        """The value that was kept under `key`, or else a new one."""
        kept = self._place(key)
        if not kept:
            kept.append(make())
        return kept[0]
