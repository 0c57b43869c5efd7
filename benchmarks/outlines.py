"""The rule that chooses a site's outline: whether it depends on the seed, and how well it finds a cluster."""

from __future__ import annotations

import argparse
from collections import defaultdict
from typing import Any

import numpy as np
from clusterscan import core
from clusterscan.core.inference.fronts import NullFronts, merit
from clusterscan.core.planting import planted_maps
from clusterscan.core.search.choice import search_of
from datasets import Quiet, load, print_table

KINDS = ("occupation", "compactness", "connectivity", "cohesion", "compactness+cohesion")
MAPS = ("northeast.gpkg", "minas_gerais.gpkg")
_REPLICATES = 99
_PLANTED_AREAS = (4, 13)


def scanned(study: core.Study, kind: str, replicates: int, seed: int, sites: int = 0) -> core.ScanResult:
    options = {"simulation": core.Simulation(replicates, seed), "max_sites": sites, "monitor": Quiet()}
    if kind == "occupation":
        return core.pareto_circular_scan(study, **options)
    return core.pareto_genetic_scan(study, regularity=kind, **options)


def seeds(count: int, maps: list[str], kinds: list[str]) -> None:
    rows = []
    for name in maps:
        study = load(name)
        for kind in kinds:
            outlines = defaultdict(list)
            for replicates in (99, 999):
                for seed in range(1, count + 1):
                    for site, (chosen, *_) in enumerate(scanned(study, kind, replicates, seed).sites, 1):
                        if chosen.p_value == 1 / (replicates + 1):
                            outlines[site].append(tuple(chosen.ids))
            differing = [site for site, found in outlines.items() if len(set(found)) > 1]
            rows.append([name, kind, len(outlines), sum(map(len, outlines.values())), differing or "none"])
            print(rows[-1], flush=True)
    print_table(["Map", "Front", "Sites at the smallest p", "Times", "Sites whose outline differs"], rows)


def grown(graph: Any, random: np.random.Generator, is_string: bool) -> Any:
    """Returns a connected cluster: a random walk, or a patch around one area."""
    matrix = graph.matrix()
    members = [int(random.integers(graph.size))]
    for _ in range(random.integers(*_PLANTED_AREAS) - 1):
        for area in members[::-1] if is_string else members:
            if free := sorted(set(matrix[[area]].indices) - set(members)):
                members.append(int(random.choice(free)))
                break
    return np.isin(np.arange(graph.size), members)


def overlap(study: core.Study, inside: Any, members: Any) -> float:
    people = study.weights
    shared = people[members][inside[members]].sum()
    return float(shared / (people[inside].sum() + people[members].sum() - shared))


def planted(count: int, kinds: list[str]) -> None:
    study = load("minas_gerais.gpkg")
    graph = core.find_neighbours(study.areas, monitor=Quiet())
    rows = []
    for kind in kinds:
        result = scanned(study, kind, _REPLICATES, 1, sites=1)
        search = search_of(study, result.spec)
        fronts = NullFronts(result.nulls, result.objectives)
        row: list[Any] = [kind]
        for power in (1.3, 3):
            random = np.random.default_rng(1)
            overlaps = []
            for number in range(count):
                inside = grown(graph, random, is_string=bool(number % 2))
                risk = 1 + power * (core.calibrated_risk(study, inside) - 1)
                cases = planted_maps(study, inside, risk, number).maps(range(1))
                (zones,) = search.find(cases, range(1), number)
                first, second = (
                    np.array([zone.values[name] for zone in zones]) for name in result.objectives
                )
                sizes = np.array([len(zone.members) for zone in zones], float)
                merits = merit(result.objectives, first, second, sizes, search.usual_most_areas)
                if fronts.preference(first, second, merits, 0.05)[1][0]:
                    fits = np.array([overlap(study, inside, zone.members) for zone in zones])
                    overlaps.append(
                        [fits[merits.argmax()], fits[fronts.score(first, second).argmax()], fits.max()]
                    )
            row.append("{:.2f} / {:.2f} / {:.2f} ({})".format(*np.mean(overlaps, axis=0), len(overlaps)))
        rows.append(row)
        print(row, flush=True)
    print_table(["Overlap by merit / by the tails / at best (maps)", "Faint", "Strong"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=("seeds", "planted"))
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--clusters", type=int, default=100)
    parser.add_argument("--maps", nargs="+", default=MAPS)
    parser.add_argument("--kinds", nargs="+", default=KINDS)
    given = parser.parse_args()
    if given.only != "planted":
        seeds(given.seeds, given.maps, given.kinds)
    if given.only != "seeds":
        planted(given.clusters, given.kinds)
