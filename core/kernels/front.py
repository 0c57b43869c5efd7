"""A Pareto front in two maximised objectives, kept in falling order of the first."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .jit import inline, inner
from .likelihood import TIE


class Front(NamedTuple):
    """`slot` is a permutation: callers keep each point's zone in their own arrays under its slot."""

    first: Floats
    second: Floats
    slot: Ints
    size: Ints  # one element


def empty_front(capacity: int) -> Front:
    return Front(np.zeros(capacity), np.zeros(capacity), np.arange(capacity), np.zeros(1, np.int64))


@inline
def _count_reaching(front: Front, first: float) -> int:
    low = 0
    high = front.size[0]
    while low < high:
        middle = (low + high) // 2
        if front.first[middle] >= first:
            low = middle + 1
        else:
            high = middle
    return low


@inline
def second_to_beat(front: Front, first: float) -> float:
    """A point with this first objective joins the front only with a second above the value returned."""
    reaching = _count_reaching(front, first * (1 - TIE))
    return front.second[reaching - 1] * (1 + TIE) if reaching else -1.0


@inner
def insert(front: Front, first: float, second: float) -> int:
    """Adds a point that passed `second_to_beat`, drops those it dominates, and returns its slot."""
    size = front.size[0]
    at = stop = _count_reaching(front, first * (1 + TIE))
    while stop < size and front.second[stop] <= second * (1 + TIE):
        stop += 1
    if stop == at:
        if size == len(front.slot):
            raise OverflowError("a Pareto front outgrew its store")
        free = front.slot[size]
        for i in range(size, at, -1):
            front.first[i], front.second[i] = front.first[i - 1], front.second[i - 1]
            front.slot[i] = front.slot[i - 1]
        front.slot[at] = free
    elif stop > at + 1:
        for i in range(stop, size):
            to = i - (stop - at - 1)
            front.first[to], front.second[to] = front.first[i], front.second[i]
            front.slot[to], front.slot[i] = front.slot[i], front.slot[to]
    front.first[at] = first
    front.second[at] = second
    front.size[0] = size + 1 - (stop - at)
    return front.slot[at]
