"""The window scan's hot loop beside the least that any scan of every window must do: add up its counts."""

from __future__ import annotations

import timeit
from functools import partial
from typing import Any

import numba
import numpy as np
from clusterscan import core
from clusterscan.core.kernels import simd
from clusterscan.core.kernels.windows.window_scan import no_best
from clusterscan.core.search.fast.lanes import NARROW, in_lanes
from clusterscan.core.search.fast.windows import WindowSearch
from clusterscan.core.zones.circles import Circles
from datasets import load, print_table

BLOCKS = 16


@numba.njit
def _only_sums(area: Any, counts: Any, sums: Any) -> None:
    for block in range(len(counts)):
        rows = counts[block]
        running = simd.splat(rows, 0)
        for w in range(np.uint64(len(area))):
            running = simd.add(running, simd.load(rows, area[w]))
        simd.store(sums, block, running)


def measure(layer: str) -> list[Any]:
    study = load(layer)
    search = WindowSearch(study, [Circles(study.areas)], "high", core.Caps())
    lanes = search.lanes(study.null_total, NARROW)
    every = [search.placed(piece, lanes) for piece in search.windows.pieces]
    shares = study.measure / study.measure.sum()
    maps = np.random.default_rng(1).multinomial(study.null_total, shares, BLOCKS * simd.LANES)
    counts = in_lanes(maps.T, lanes.dtype)
    area = np.concatenate([part.windows.area for part in every])

    def unbeatable() -> None:
        best = no_best(BLOCKS)
        best.statistic[:] = 100
        lanes.raise_best(every, counts, best)

    work = (
        partial(_only_sums, area, counts, simd.aligned((BLOCKS,), lanes.dtype)),
        unbeatable,
        lambda: lanes.find_best(every, counts, no_best(BLOCKS)),
    )
    times = [1e9 * min(timeit.repeat(run, number=1, repeat=25)) / (BLOCKS * len(area)) for run in work]
    return [layer, *(f"{time:.2f}" for time in times), f"{times[-1] / times[0]:.1f}"]


def main() -> None:
    print(f"Nanoseconds for one window of {simd.LANES} maps, on one core: the best of 25.\n")
    print_table(
        ["map", "sums alone", "sums and tests", "the whole search", "times the sums"],
        [measure(layer) for layer in ("northeast_points.shp", "minas_gerais.gpkg", "us_counties.gpkg")],
    )


if __name__ == "__main__":
    main()
