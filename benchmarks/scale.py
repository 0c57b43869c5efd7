"""Time and peak memory on large maps, each run in a process of its own."""

from __future__ import annotations

import argparse
import multiprocessing
import resource
import time
from typing import Any

import numpy as np
from clusterscan import core
from clusterscan.core.listing.run import run_scan
from clusterscan.core.search.fast.windows import WindowSearch
from clusterscan.core.zones.circles import Circles
from datasets import Quiet, load, print_table

SIMULATION = core.Simulation(999, threads=2)


def _peak() -> str:
    return f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f}"


def growth(count: int) -> list[Any]:
    generator = np.random.default_rng(count)
    x, y = generator.uniform(0, 1e6, (2, count))
    population = np.ceil(generator.lognormal(8, 1, count))
    study = core.make_study(core.make_map(x=x, y=y), generator.poisson(population / 500), population)
    core.compile_kernels()
    search = WindowSearch(study, [Circles(study.areas)], "high", core.Caps())
    started = time.perf_counter()
    run_scan(search, core.ScanSpec(simulation=SIMULATION), Quiet())
    seconds = time.perf_counter() - started
    return [
        f"{count:,}",
        f"{search.window_count:,}",
        seconds,
        f"{seconds / search.window_count * 1e9:.1f}",
        _peak(),
    ]


def real_map(method: str, layer: str) -> list[Any]:
    study = load(layer)
    options = {"simulation": SIMULATION, "monitor": Quiet()}
    scan = getattr(core, f"{method}_scan")
    core.compile_kernels()
    started = time.perf_counter()
    scan(study, **options)
    return [method, layer, f"{time.perf_counter() - started:.1f}", _peak()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["growth", "maps"])
    only = parser.parse_args().only
    runs = [(method, "us_counties.gpkg") for method in ("averaged", "elliptic", "genetic", "pareto_circular")]
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        pool.apply(core.compile_kernels)
        if only != "maps":
            rows = pool.map(growth, [7_500, 30_000], 1)
            print_table(["areas", "windows", "seconds", "ns per window", "peak MB"], rows)
        if only != "growth":
            print_table(["method", "map", "seconds", "peak MB"], pool.starmap(real_map, runs, 1))


if __name__ == "__main__":
    main()
