"""Inner loops of the Besag–Newell and Cuzick–Edwards tests, on blocks of null maps."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats, Ints
from .. import simd
from ..jit import kernel
from ..simd import LANES
from .growth import Windows


@kernel
def window_totals(windows: Windows, lengths: Ints, counts: Floats) -> Floats:
    """[centre, map]: the cases in each centre's first `lengths` areas, for counts[area, map]."""
    totals = np.zeros((len(lengths), counts.shape[1]))
    for centre in range(len(lengths)):
        total = totals[centre]
        for w in range(windows.start[centre], windows.start[centre] + lengths[centre]):
            row = counts[windows.area[w]]
            for column in range(len(total)):
                total[column] += row[column]
    return totals


@kernel
def first_reaching(windows: Windows, values: Floats, targets: Floats) -> Ints:
    """[centre, target]: the entry that completes the first window whose values reach it, or -1."""
    entries = np.full((len(windows.start) - 1, len(targets)), -1)
    for centre in range(len(entries)):
        total = 0.0
        target = 0
        for w in range(windows.start[centre], windows.start[centre + 1]):
            total += values[windows.area[w]]
            while (
                target < len(targets) and windows.measure[w] >= 0 and total >= targets[target] * (1 - 1e-12)
            ):
                entries[centre, target] = w
                target += 1
            if target == len(targets):
                break
    return entries


@kernel
def tightest_circles(
    windows: Windows, ks: Ints, needed: Ints, counts: Ints, least: Floats, sizes: Ints, scratch: Ints
) -> None:
    """Lowers least[k, lane] to the measure of any window with at least ks[k] cases.

    A window is looked at only in the lanes where it holds its `needed` cases.
    """
    for centre in range(len(windows.start) - 1):
        running = simd.splat(counts, 0)
        for w in range(np.uint64(windows.start[centre]), np.uint64(windows.start[centre + 1])):
            running = simd.add(running, simd.load(counts, windows.area[w]))
            slack = simd.subtract(simd.splat(counts, needed[w] - 1), running)
            if not simd.any_negative(slack) or windows.measure[w] < 0:
                continue
            simd.store(scratch, 0, running)
            measure = windows.measure[w]
            size = np.int64(w) - windows.start[centre] + 1
            lanes = simd.negative_lanes(slack)
            while lanes:
                lane = simd.lowest_bit(lanes) % LANES
                lanes &= lanes - 1
                k = np.searchsorted(ks, scratch[0, lane], side="right") - 1
                if measure < least[k, lane] or (measure == least[k, lane] and size < sizes[k, lane]):
                    least[k, lane] = measure
                    sizes[k, lane] = size
