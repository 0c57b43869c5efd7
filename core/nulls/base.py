"""What every way of drawing chance gives."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from ..arrays import Floats


class MapSource(Protocol):
    def maps(self, numbers: Sequence[int]) -> Floats:
        """A model's observations, with a last axis for the maps. Each number always gives the same."""
