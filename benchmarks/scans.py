"""Every scan at its defaults on clusters of many shapes, and the calibration of `cs_prob`."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from functools import cache, partial
from typing import Any

import numpy as np
import places
import shapes
from clusterscan import core
from clusterscan.core.executors import open_executor, split
from clusterscan.core.inference.montecarlo import Ranks
from clusterscan.core.listing.trials import Judge
from clusterscan.core.methods.power import make_search
from clusterscan.core.results import Nulls
from clusterscan.core.search.base import Search
from datasets import MIDWEST, SHARED, Quiet, hotspot, load, print_table

SCANS = ("averaged", "circular", "elliptic", "NC", "flexible", "greedy", "levelsets", "MNC", "paretocircular")
TITLES = {"NC": "genetic", "MNC": "paretogenetic"}
# The averaged scan's weights were chosen on the second pair alone.
MAPS = {
    "confirming": {"Northeast": ("northeast.gpkg", 600), "Minas Gerais": ("minas_gerais.gpkg", 3000)},
    "choosing": {"Germany": ("germany.gpkg", 2000), "New York": ("ny_tracts.gpkg", 600)},
}
PUBLISHED = {
    "published round": [f"{place}{size}" for place in ("rural", "mixed", "urban") for size in ("04", "16")],
    "published a to f": list("abcdef"),
}
THIRD_MAP = {"US Midwest": (MIDWEST, 3000)}
SEVERAL_MAPS = 60
FEWEST_CASES = 2000
SHAPES = 100
EACH = 8
PUBLISHED_EACH = 150
NULLS = 2999
SEED = 6
SCORES = np.array([0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 1.01])


def _published(study: core.Study, names: list[str]) -> shapes.Planted:
    stored = np.load(SHARED / "data" / "northeast_benchmark.npz")
    counts = np.hstack([stored[name][-PUBLISHED_EACH:, study.areas.rows].T for name in names])
    inside = np.column_stack([hotspot(study, name) for name in names]).repeat(PUBLISHED_EACH, axis=1)
    return shapes.Planted(counts.astype(float), inside)


@cache
def problem(layer: str, total: int) -> tuple[core.Study, Any, dict[str, shapes.Planted]]:
    study = load(layer, total=total)
    groups = {group: shapes.planted(study, group, SEED, SHAPES, EACH) for group in shapes.GROUPS}
    if layer == "northeast.gpkg":
        groups.update({group: _published(study, names) for group, names in PUBLISHED.items()})
    return study, core.find_neighbours(study.areas, monitor=Quiet()), groups


def in_blocks(work: Any, counts: Any, key: int) -> list[Any]:
    with open_executor(0) as executor:
        blocks = split(counts.shape[1], 64)
        done = dict(executor.run(lambda _, numbers: work(counts[:, numbers], numbers, key), None, blocks))
    return [done[at] for at in range(len(blocks))]


def judge_of(search: Search) -> Judge:
    nulls = search.study.count_model.fixed_total(search.study, 1).maps(range(NULLS))
    return Judge(Nulls.join([table for table, _ in in_blocks(search.find_in_bulk, nulls, 1)]), search, 0.05)


def verdicts(search: Search, judge: Judge, maps: shapes.Planted) -> dict[str, Any]:
    tables, parts = zip(*in_blocks(search.find_in_bulk, maps.counts, 2))
    table = Nulls.join(tables)
    members = np.concatenate(parts)
    people = search.study.weights
    number = table["replicate"] - 1
    rows = np.repeat(np.arange(len(table["n_areas"])), table["n_areas"])
    for name, counted in (("found", True), ("hit", maps.inside[members, number[rows]])):
        table.columns[name] = np.bincount(rows, people[members] * counted, len(number))
    return judge.verdicts(table, (people @ maps.inside)[number])


def power(maps: dict[str, tuple[str, int]], scans: Sequence[str] = SCANS) -> None:
    rows = []
    means = []
    for place, source in maps.items():
        (study, graph, groups) = problem(*source)
        columns = []
        for scan in scans:
            judge = judge_of(search := make_search(scan, study, graph))
            found = [verdicts(search, judge, planted) for planted in groups.values()]
            columns.append([(each["alarm"].mean(), each["overlap"].mean()) for each in found])
        means += list(zip(*columns))
        rows += [f"{place}, {group}" for group in groups]
    cells = [[f"{a:.3f} / {b:.3f}" for a, b in row] for row in (*means, np.mean(means, axis=0))]
    header = ["Power / overlap", *(TITLES.get(scan, scan) for scan in scans)]
    print_table(header, [[name, *row] for name, row in zip([*rows, "Mean"], cells)])


def calibration(maps: dict[str, tuple[str, int]]) -> None:
    """On the maps with an alarm: of the areas in each band of scores, the share truly in the cluster."""
    counts: dict[str, Any] = {}
    for source in maps.values():
        study, graph, groups = problem(*source)
        judge = judge_of(search := make_search("averaged", study, graph))
        for group in shapes.GROUPS:
            planted = groups[group]
            found = [zones for block in in_blocks(search.find, planted.counts, 2) for zones in block]
            for number in np.flatnonzero(verdicts(search, judge, planted)["alarm"]):
                areas, scores = found[number][0].scores
                weights = np.ones(len(areas)), scores, planted.inside[areas, number] * 1.0
                counts[group] = counts.get(group, 0) + np.array(
                    [np.histogram(scores, SCORES, weights=w)[0] for w in weights]
                )
    every = sum(counts.values())
    columns = [every[1] / every[0], *(own[2] / own[0] for own in (every, *counts.values()))]
    bands = [f"{low:g} to {min(high, 1):g}" for low, high in zip(SCORES, SCORES[1:])]
    rows = [[band, *(f"{value:.2f}" for value in values)] for band, *values in zip(bands, *columns)]
    print_table(["cs_prob", "Mean score", "Truly inside", *counts], rows)


def several(maps: dict[str, tuple[str, int]]) -> None:
    """All of a map's significant clusters, against one hot spot or several."""
    scans = ("averaged", "circular")
    rows = []
    for place, (layer, total) in {**maps, **(THIRD_MAP if "Northeast" in maps else {})}.items():
        study = load(layer, total=max(total, FEWEST_CASES))
        graph = core.find_neighbours(study.areas, monitor=Quiet())
        searches = [make_search(scan, study, graph) for scan in scans]
        criticals = [
            Ranks(each.run(core.Simulation(), Quiet())[1]["statistic"]).critical_value(0.05)
            for each in searches
        ]
        planter = places.Planter(study, graph, SEED)
        for scenario in planter.scenarios():
            drawn = list(planter.maps(scenario, SEVERAL_MAPS))
            rows.append([place, scenario, *map(partial(places.summary, drawn), searches, criticals)])
    print_table(["Map", "Truth", *(f"{scan}: power / joined / split / overlap" for scan in scans)], rows)


def main() -> None:
    parts: dict[str, Any] = {part.__name__: part for part in (power, calibration, several)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--maps", choices=MAPS, default="confirming")
    parser.add_argument("--scans", nargs="+", choices=SCANS, default=SCANS, help="of the table of power")
    arguments = parser.parse_args()
    parts["power"] = partial(power, scans=arguments.scans)
    for name in arguments.only:
        parts[name](MAPS[arguments.maps])


if __name__ == "__main__":
    main()
