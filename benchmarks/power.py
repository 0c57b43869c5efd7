"""The northeast power benchmark beside its published figures, and the study behind the genetic defaults."""

from __future__ import annotations

import argparse
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from clusterscan import core
from clusterscan.core.executors import open_executor
from clusterscan.core.listing.trials import Checkpoints, Judge, Trial, run_trial
from clusterscan.core.methods.power import make_search
from clusterscan.core.monitor import Progress
from clusterscan.core.search.adaptive.annealing import METHODS as ANNEALED
from clusterscan.core.search.adaptive.besagnewell import MinimumPSearch
from clusterscan.core.search.adaptive.genetic import NAMES, GeneticSearch
from datasets import SHARED, Quiet, hotspot, load, northeast_graph, print_table, read_reference

IRREGULAR = list("abcdef")
ROUND = [f"{place}{size:02}" for place in ("rural", "mixed", "urban") for size in (1, 2, 4, 8, 16)]


@dataclass(frozen=True)
class StoredMaps:
    counts: Any  # [area, map]

    def maps(self, numbers: Sequence[int]) -> Any:
        return self.counts[:, numbers].astype(float)


class Bench:
    """One search with its critical values from `replicates` null maps."""

    def __init__(self, search: Any, replicates: int) -> None:
        self.search = search
        self.study = search.study
        reference = self._found(
            self.study.count_model.fixed_total(self.study, 1), replicates, 1, np.zeros(len(self.study), bool)
        )
        self._judge = Judge(reference, search, 0.05)

    def _found(self, source: Any, count: int, key: int, inside: Any) -> Any:
        with open_executor(0) as executor:
            trial = Trial(self.search, source, count, key, inside)
            return run_trial(trial, "", executor, Checkpoints(None), Progress(Quiet(), count))

    def means(self, source: Any, count: int, inside: Any, key: int = 3) -> dict[str, float]:
        verdicts = self._judge.verdicts(
            self._found(source, count, key, inside), self.study.weights[inside].sum()
        )
        return {name: float(values.mean()) for name, values in verdicts.items()}

    def false_alarms(self, count: int) -> dict[str, float]:
        return self.means(
            self.study.count_model.fixed_total(self.study, 2), count, np.ones(len(self.study), bool), key=2
        )

    def scenario(self, name: str, count: int, first: int = 0) -> dict[str, float]:
        stored = np.load(SHARED / "data" / "northeast_benchmark.npz")[name][first:, self.study.areas.rows].T
        return self.means(StoredMaps(stored), count, hotspot(self.study, name))

    def irregular(self, count: int, first: int = 0) -> dict[str, float]:
        rows = [self.scenario(name, count, first) for name in IRREGULAR]
        return {name: float(np.mean([row[name] for row in rows])) for name in rows[0]}


def circular() -> None:
    study = load("northeast_points.shp", total=600)
    known = read_reference("computed")["northeast_circular_power"]["power"]
    searches = [make_search(method, study, None) for method in ("circular", "besagnewellminp")]
    benches = [
        Bench(search, 49_999) for search in (*searches, MinimumPSearch(study, core.Caps(), range(2, 31)))
    ]
    rows = []
    for name in IRREGULAR + ROUND:
        found = [bench.scenario(name, 2000) for bench in benches]
        risk = core.calibrated_risk(study, hotspot(study, name))
        rows.append(
            [
                name,
                f"{risk:.2f}",
                known[name],
                *(f"{row['alarm']:.3f} / {row['overlap']:.3f}" for row in found),
            ]
        )
    print_table(["Scenario", "Risk", "Reference", "Circular", "Minimum-p", "Minimum-p, k to 30"], rows)


def genetic() -> None:
    study = load("northeast.gpkg", total=600)
    published = read_reference("published")["northeast_genetic"]
    graph = northeast_graph(study)
    alarms = {}
    by_cluster = {}
    for method in ("paretocircular", *published):
        search = make_search(
            method, study if method in published else load("northeast_points.shp", total=600), graph
        )
        bench = Bench(search, 2999)
        alarms[method] = bench.false_alarms(2000)["alarm_paper"]
        by_cluster[method] = [bench.scenario(name, 500) for name in IRREGULAR]
    print_table(["By the thesis's rule", *alarms], [["False alarms", *alarms.values()]])
    for mine, theirs, margin in (
        ("alarm", "power", 0.03),
        ("sensitivity", "sensitivity", 0.05),
        ("ppv", "ppv", 0.05),
    ):
        rows = []
        for method, printed in published.items():
            pairs = [
                (row[f"{mine}_paper"], printed[name][theirs])
                for name, row in zip(IRREGULAR, by_cluster[method])
            ]
            cells = [
                ("**{:.2f}** ({:.2f})" if a < b - margin else "{:.2f} ({:.2f})").format(a, b)
                for a, b in (*pairs, np.mean(pairs, axis=0))
            ]
            rows.append([method, *cells])
        print_table([theirs, *IRREGULAR, "Mean"], rows)


def choice() -> None:
    """Mean power / overlap on other maps of a to f than those that `genetic` reports."""
    study = load("northeast.gpkg", total=600)
    caps = (10, 15, 20, 30)
    rows = []
    for regularity in (regularity for pareto, regularity in NAMES if not pareto):
        searches = (
            GeneticSearch(study, northeast_graph(study), "high", core.Caps(areas=cap), regularity)
            for cap in caps
        )
        means = [Bench(search, 999).irregular(150, first=1000) for search in searches]
        rows.append([regularity, *(f"{row['alarm']:.3f} / {row['overlap']:.3f}" for row in means)])
    print_table(["regularity", *(f"{cap} areas" for cap in caps)], rows)


def annealing() -> None:
    """Beside the genetic scans, on the same maps and with the same caps."""
    study = load("northeast.gpkg", total=600)
    graph = northeast_graph(study)
    rows = []
    for method, regularity in ANNEALED.items():
        row: list[Any] = [regularity]
        for name in (method, NAMES[False, regularity]):
            search = make_search(name, study, graph)
            search.find(study.cases[:, None], range(1), 0)
            started = time.perf_counter()
            bench = Bench(search, 999)
            seconds = time.perf_counter() - started
            means = bench.irregular(150)
            row += [f"{means['alarm']:.3f} / {means['overlap']:.3f}", f"{seconds:.1f}"]
        rows.append(row)
    print_table(["Regularity", "Annealing", "Seconds", "Genetic", "Seconds"], rows)


def main() -> None:
    parts = {part.__name__: part for part in (circular, genetic, annealing, choice)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    for name in parser.parse_args().only:
        print(f"## {name}\n")
        parts[name]()


if __name__ == "__main__":
    main()
