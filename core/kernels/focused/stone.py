"""Stone's statistic and its exact tail."""

from __future__ import annotations

import math

import numpy as np

from ...arrays import Floats, Ints
from ..jit import kernel

_NEGLIGIBLE = 1e-18


@kernel
def largest_ratio(order: Ints, inverse_expected: Floats, counts: Floats) -> Floats:
    """Per map in counts[area, map]. `inverse_expected` is cumulative, and 0 where no circle ends."""
    running = np.zeros(counts.shape[1])
    best = np.zeros(counts.shape[1])
    for position in range(len(order)):
        row = counts[order[position]]
        scale = inverse_expected[position]
        for column in range(len(best)):
            running[column] += row[column]
            best[column] = max(best[column], running[column] * scale)
    return best


@kernel
def crossing_probability(means: Floats, barriers: Ints, still_possible: Floats) -> float:
    """The chance that a walk of Poisson steps reaches barriers[j] at some step j.

    `still_possible[j]` bounds that chance from step j on; the recursion ends when it no longer counts.
    """
    mass = np.ones(1)
    lowest = 0
    crossed = 0.0
    for step in range(len(means)):
        if still_possible[step] <= 1e-9 * crossed or not len(mass):
            break
        mean = means[step]
        fewest = max(int(mean - 9 * math.sqrt(mean)), 0)
        most = int(mean + 9 * math.sqrt(mean)) + 12
        moved = np.zeros(len(mass) + most - fewest)
        chance = math.exp(fewest * math.log(mean) - mean - math.lgamma(fewest + 1))
        for count in range(fewest, most + 1):
            target = moved[count - fewest :]
            for i in range(len(mass)):
                target[i] += chance * mass[i]
            chance *= mean / (count + 1)
            if count > mean and chance < _NEGLIGIBLE:
                break
        lowest += fewest
        stop = min(max(barriers[step] - lowest, 0), len(moved))
        crossed += moved[stop:].sum()
        start = 0
        while start < stop and moved[start] < _NEGLIGIBLE:
            start += 1
        while stop > start and moved[stop - 1] < _NEGLIGIBLE**2:
            stop -= 1
        mass = moved[start:stop]
        lowest = lowest + start
    return crossed
