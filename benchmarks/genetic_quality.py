"""How close the genetic scans come to the optimum, and how little they depend on the seed."""

from __future__ import annotations

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from clusterscan import core
from clusterscan.core.search.adaptive.genetic import NAMES, GeneticSearch
from datasets import SHARED, Quiet, load, northeast_graph, print_table
from exhaustive import Exhaustive, achieved


def against_enumeration() -> None:
    """Northeast, at most 6 areas: 40 null maps and 10 from each of the scenarios a to f."""
    study = load("northeast.gpkg", total=600)
    graph = northeast_graph(study)
    stored = np.load(SHARED / "data" / "northeast_benchmark.npz")
    planted = (stored[scenario][:10, study.areas.rows].T for scenario in "abcdef")
    maps = np.hstack([study.count_model.fixed_total(study, 1).maps(range(40)), *planted])
    exact = Exhaustive(study, graph, 6)
    rows = []
    for (pareto, regularity), name in NAMES.items():
        search = GeneticSearch(study, graph, "high", core.Caps(areas=6), regularity, pareto)
        found = [achieved(zones, search.objectives) for zones in search.find(maps, range(100), 1)]
        shares = np.array(found) / [exact.best(cases, regularity, pareto) for cases in maps.T]
        rows.append([name, int((shares > 1 - 1e-9).sum()), f"{shares.mean():.2%}", f"{shares.min():.2%}"])
    print_table(["scan", "maps of 100 with the exact answer", "mean share of the optimum", "worst"], rows)


def spread(study: core.Study, graph: Any, pareto: bool, regularity: str) -> str:
    """(highest - lowest) / highest over 20 seeds: of the best statistic, and of a front's hypervolume."""
    search = GeneticSearch(study, graph, "high", core.Caps(areas=30), regularity, pareto)
    keys = [core.Simulation(seed=seed).key("observed search") for seed in range(20)]

    def evolved(key: int) -> list[Any]:
        # `find` draws a front's random numbers from the map, and would hide how much they matter.
        return search._evolve(search._arena_for(study.cases, study.barred), key, 0)

    with ThreadPoolExecutor() as pool:
        runs = list(pool.map(evolved, keys))
    measures = [search.objectives[:1], search.objectives][: 1 + pareto]
    values = [[achieved(zones, objectives) for zones in runs] for objectives in measures]
    return " / ".join(f"{np.ptp(row) / max(row):.2%}" for row in values)


def across_seeds() -> None:
    northeast = load("northeast.gpkg")
    minas = load("minas_gerais.gpkg")
    maps = [
        (northeast, northeast_graph(northeast)),
        (northeast, core.find_neighbours(northeast.areas, monitor=Quiet())),
    ]
    maps.append((minas, core.find_neighbours(minas.areas)))
    rows = [[name, *(spread(study, graph, *scan) for study, graph in maps)] for scan, name in NAMES.items()]
    print_table(["scan", "northeast, benchmark links", "northeast, borders", "Minas Gerais"], rows)


def operators() -> None:
    """Both sets of operators on 120 maps of a to f, against the best that any run found."""
    study = load("northeast.gpkg", total=600)
    graph = northeast_graph(study)
    stored = np.load(SHARED / "data" / "northeast_benchmark.npz")
    maps = np.hstack([stored[scenario][:20, study.areas.rows].T for scenario in "abcdef"]).astype(float)
    efforts = {
        "regrowth": core.Evolution(),
        "thesis": core.Evolution(operators="thesis"),
        "thesis, 100 zones and 40 generations": core.Evolution(100, 40, operators="thesis"),
    }
    rows = []
    for (pareto, regularity), name in NAMES.items():
        found = []
        seconds = []
        for evolution in efforts.values():
            search = GeneticSearch(
                study, graph, "high", core.ScanSpec("genetic").caps, regularity, pareto, evolution=evolution
            )
            search.find(maps[:, :1], range(1), 1)
            start = time.process_time()
            zones = search.find(maps, range(120), 1)
            seconds.append((time.process_time() - start) / 120)
            found.append([achieved(each, search.objectives) for each in zones])
        shares = found / np.max(found, axis=0)
        rows.append(
            [
                name,
                *(
                    f"{row.mean():.1%} / {row.min():.0%} / {1000 * cost:.1f} ms"
                    for row, cost in zip(shares, seconds)
                ),
            ]
        )
    print_table(["Scan", *efforts], rows)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (against_enumeration, across_seeds, operators)}
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
