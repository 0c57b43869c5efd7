"""Keeps built windows for the next maps, as far as memory allows."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, Callable, TypeVar

_Built = TypeVar("_Built")


class WindowCache:
    """Two threads may build the same piece at once, which wastes only time."""

    def __init__(self, entries: int) -> None:
        self._kept: dict[Hashable, Any] = {}
        self._entries = self._room = entries

    def __reduce__(self) -> tuple[Any, ...]:
        return WindowCache, (self._entries,)  # a Dask worker builds its own

    @property
    def is_full(self) -> bool:
        return self._room <= 0

    def get(self, name: Hashable, build: Callable[[], _Built], entries: Callable[[_Built], int]) -> _Built:
        if name in self._kept:
            return self._kept[name]
        built = build()
        if not self.is_full and self._kept.setdefault(name, built) is built:
            self._room -= entries(built)
        return built
