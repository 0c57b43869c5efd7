"""Neighbours, as the kernels take them."""

from __future__ import annotations

from typing import NamedTuple

from ..arrays import Ints


class Links(NamedTuple):
    """Area i borders to[start[i]:start[i + 1]]."""

    start: Ints
    to: Ints
