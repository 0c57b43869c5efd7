"""Times the warm engine beside SaTScan (or a plain loop), and checks that their answers agree."""

from __future__ import annotations

import argparse
import os
import statistics
import subprocess
import sys
import time
from functools import cache, partial
from typing import Any, Callable

import numpy as np
import rivals
import shapely
from clusterscan import core
from clusterscan.core import defaults
from clusterscan.core.search.adaptive.genetic import NAMES
from clusterscan.core.search.fast.lanes import margins_up_to
from clusterscan.core.search.fast.windows import WindowSearch
from clusterscan.core.zones.ellipses import circles_and_ellipses
from command_line import Run, qgis_process
from datasets import RESULTS, ROOT, SHARED, Quiet, load, northeast_graph, print_table
from scipy import stats

NORTHEAST = "northeast_points.shp"
MINAS = "minas_gerais.gpkg"
US = "us_counties.gpkg"
THREADS = 2
CIRCULAR = [(NORTHEAST, 50, 99_999), (MINAS, 25, 9_999), (US, 50, 9_999)]
ELLIPTIC = [(NORTHEAST, 50, 9_999), (MINAS, 50, 999)]
STUDIES = [
    (NORTHEAST, "circular", 30_000),
    (NORTHEAST, "elliptic", 9_000),
    (MINAS, "circular", 9_000),
    (MINAS, "elliptic", 3_000),
]


def timed(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """The median time of a few runs."""
    times = []
    for _ in range(repeats):
        margins_up_to.cache_clear()  # a new map would not find them kept
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
    return statistics.median(times), result


def options(replicates: int) -> dict[str, Any]:
    return {"simulation": core.Simulation(replicates, threads=THREADS), "monitor": Quiet()}


@cache
def study_of(layer: str, planar: bool = False) -> core.Study:
    """SaTScan's ellipses need planar centres, so both programs then get the same projected ones."""
    study = load(layer)
    if not planar:
        return study
    x, y = study.areas.space.to_plane(study.areas.centres).T
    return core.make_study(core.make_map(x=x, y=y, ids=study.areas.ids), study.cases, study.population)


def check_agreement(result: core.ScanResult, answer: rivals.Answer) -> None:
    shared = [cluster for cluster in result.significant or result.clusters[:1] if not cluster.extra["added"]]
    for cluster, (members, statistic) in zip(shared, answer.clusters):
        if set(cluster.ids) != members or abs(cluster.statistic / statistic - 1) > 1e-5:
            sys.exit(f"The clusters disagree: {cluster.statistic} against {statistic}.")
    # Rounded, or the two programs' last digits would part the many ties.
    if stats.ks_2samp(result.nulls["statistic"].round(4), np.round(answer.nulls, 4)).pvalue < 1e-4:
        sys.exit("The null distributions disagree.")


def _whole_run(layer: str, elliptic: bool, cap: float, replicates: int, **more: Any) -> Run:
    inputs = {"INPUT": SHARED / "data" / layer, "CASES": "cases", "POPULATION": "population", **more}
    inputs.update({} if layer == NORTHEAST else {"X_FIELD": "lon", "Y_FIELD": "lat"})
    inputs.update(
        MAX_POPULATION=cap, REPLICATES=replicates, THREADS=THREADS, CLUSTERS=RESULTS / "clusters.gpkg"
    )
    return qgis_process("clusterscan:elliptic" if elliptic else "clusterscan:circular", **inputs)


class Benchmark:
    def __init__(self, satscan: str | None, rscript: str | None) -> None:
        self._rscript = rscript
        self._satscan = satscan
        self._name = "SaTScan (s)" if satscan else "plain loop (s)"
        self.rival = cache(self._rival)

    def _rival(self, layer: str, elliptic: bool, cap: float, replicates: int) -> rivals.Answer:
        study = study_of(layer, elliptic)
        if self._satscan:
            return rivals.satscan(self._satscan, study, elliptic, cap, replicates, THREADS)
        shapes = (
            (defaults.ELLIPSE_RATIOS, defaults.ELLIPSE_ANGLES, defaults.ELLIPSE_PENALTY) if elliptic else ()
        )
        families = circles_and_ellipses(study.areas, *(shapes or ((), (), 0)))
        return rivals.plain_loop(WindowSearch(study, families, "high", core.Caps(cap)), replicates, THREADS)

    def _windows(self, elliptic: bool, cases: list[tuple[str, float, int]]) -> None:
        rows = []
        scan = core.elliptic_scan if elliptic else core.circular_scan
        for layer, cap, replicates in cases:
            answer = self.rival(layer, elliptic, cap, replicates)
            seconds, result = timed(
                partial(scan, study_of(layer, elliptic), caps=core.Caps(cap), **options(replicates))
            )
            check_agreement(result, answer)
            rows.append(
                [
                    layer,
                    f"{cap}%",
                    f"{replicates:,}",
                    answer.seconds,
                    seconds,
                    f"{answer.seconds / seconds:.0f}",
                ]
            )
        print_table(["map", "cap", "replicates", self._name, "engine (s)", "times faster"], rows)

    def circular(self) -> None:
        self._windows(False, CIRCULAR)

    def elliptic(self) -> None:
        self._windows(True, ELLIPTIC)

    def replicates(self) -> None:
        """Through qgis_process. Each program's time for nine replicates is taken from its time for many."""
        rows = []
        for elliptic, cases in ((False, CIRCULAR), (True, ELLIPTIC)):
            for layer, cap, theirs in cases:
                rival = (
                    self.rival(layer, elliptic, cap, theirs).seconds
                    - self.rival(layer, elliptic, cap, 9).seconds
                )
                ours = theirs * (3 if layer == US else 20)
                few, many = (
                    min(_whole_run(layer, elliptic, cap, count).seconds for _ in range(2))
                    for count in (9, ours)
                )
                each = 1e6 * rival / (theirs - 9), 1e6 * (many - few) / (ours - 9)
                rows.append(
                    [layer, elliptic, *(f"{value:,.1f}" for value in each), f"{each[0] / each[1]:.0f}"]
                )
        print_table(["map", "elliptic", "rival (µs a replicate)", "qgis_process (µs)", "times faster"], rows)

    def qgis(self) -> None:
        """A whole run: QGIS's start, reading, the engine's start, the scan, the layer and the report."""
        seconds, run = timed(partial(_whole_run, US, False, 50, 9_999, REPORT=RESULTS / "us.html"))
        answer = self.rival(US, False, 50, 9_999)
        if abs(run.results["LLR"] / answer.clusters[0][1] - 1) > 1e-5:
            sys.exit("qgis_process found another cluster.")
        row = [US, answer.seconds, seconds, f"{answer.seconds / seconds:.0f}"]
        print_table(["map", self._name, "qgis_process (s)", "times faster"], [row])

    def desktop(self) -> None:
        """The two take turns, since the engine's time is short and varies."""
        scan = partial(core.circular_scan, study_of(MINAS), **options(999))
        command = [ROOT / ".build/qgis/bin/python", ROOT / "benchmarks/desktop.py", SHARED / "data" / MINAS]
        desktop = partial(
            subprocess.check_output, command, env={**os.environ, "QT_QPA_PLATFORM": "offscreen"}
        )
        turns = [(timed(scan, 5)[0], float(desktop())) for _ in range(5)]
        engine, whole = map(statistics.median, zip(*turns))
        print_table(
            ["engine (s)", "Run to layers and report (s)", "ratio"],
            [[engine, whole, f"{whole / engine:.0f}"]],
        )

    def irregular(self) -> None:
        study = study_of(NORTHEAST)
        rows = []
        settings = {
            "graph": northeast_graph(study),
            "simulation": core.Simulation(threads=1),
            "monitor": Quiet(),
        }
        for nearest, restriction in ((15, None), (30, None), (30, 0.2), (100, 0.2)):
            scan = partial(core.flexible_scan, study, nearest=nearest, restriction=restriction, **settings)
            (seconds, result) = timed(scan)
            rival = ["", ""]
            if self._rscript and (restriction or nearest == 15):
                theirs, llr = rivals.rflexscan(
                    self._rscript, study, settings["graph"], nearest, bool(restriction)
                )
                if abs(llr - result.clusters[0].llr) > 1e-5:
                    sys.exit(f"The LLRs differ: {result.clusters[0].llr} against {llr}.")
                rival = [f"{theirs:.2f}", f"{theirs / seconds:.1f}"]
            rows.append([nearest, restriction or "", seconds, *rival])
        print_table(["nearest", "restriction", "engine (s)", "rflexscan (s)", "times faster"], rows)
        scans = (core.averaged_scan, core.level_set_scan, core.greedy_scan)
        rival = self.rival(NORTHEAST, True, 50, 999)
        times = [timed(partial(scan, study, graph=settings["graph"], **options(999)))[0] for scan in scans]
        print_table([f"elliptic, {self._name}", "averaged", "levelsets", "greedy"], [[rival.seconds, *times]])

    def studies(self) -> None:
        """Each beside a scan with as many replicates as it has maps."""
        rows = []
        for layer, method, maps in STUDIES:
            study = study_of(layer)
            scan = getattr(core, f"{method}_scan")
            inside = np.arange(len(study)) < 8
            plain = timed(partial(scan, study, **options(maps)))[0]
            power = timed(
                partial(core.power_study, study, inside, [method], runs=maps // 3, **options(maps // 3))
            )[0]
            borders = timed(partial(scan, study, border_runs=100, **options(99)))[0]
            rows.append(
                [
                    layer,
                    method,
                    f"{maps:,}",
                    power / plain,
                    borders / timed(partial(scan, study, **options(199)))[0],
                ]
            )
        print_table(
            ["map", "scan", "maps", "power study, times the cost", "100 border runs, times the cost"], rows
        )

    def pareto(self) -> None:
        """The two take turns, so that a busy spell of the machine slows both."""
        scan = partial(core.pareto_circular_scan, study_of(MINAS), **options(9_999))
        turns = [(self._rival(MINAS, False, 25, 9_999).seconds, timed(scan, 1)[0]) for _ in range(3)]
        rival, seconds = map(statistics.median, zip(*turns))
        ratios = [ours / theirs for theirs, ours in turns]
        row = [MINAS, rival, seconds, f"{seconds / rival:.2f} ({min(ratios):.2f} to {max(ratios):.2f})"]
        print_table(["map", f"circular, {self._name}", "multi-objective (s)", "ratio"], [row])

    def genetic(self) -> None:
        rival = self.rival(NORTHEAST, True, 50, 999).seconds
        rows = []
        study = load("northeast.gpkg")
        for (pareto, regularity), name in NAMES.items():
            scan = core.pareto_genetic_scan if pareto else core.genetic_scan
            settings = {
                "graph": northeast_graph(study),
                "regularity": regularity,
                "caps": core.Caps(areas=30),
            }
            seconds, _ = timed(partial(scan, study, **settings, **options(999)), 1)
            rows.append([name, rival, seconds, f"{seconds / rival:.2f}"])
        print_table(["scan", f"elliptic, {self._name}", "engine (s)", "ratio"], rows)

    def tests(self) -> None:
        """The general and focused tests beside the engine's own circular scan."""
        study = study_of(US)
        cells = load("ny_cells.shp")
        many = options(9_999)
        sites = shapely.points(study.areas.centres[np.random.default_rng(1).choice(len(study), 11)] + 0.1)

        def sources() -> Any:
            return core.locate_sources(study, sites)

        work = {
            "circular": partial(core.circular_scan, study, **many),
            "besagnewell": partial(core.besag_newell, study, **many),
            "besagnewellminp": partial(core.besag_newell_min_p, study, **many),
            "cuzickedwards": partial(core.cuzick_edwards, study, **many),
            "focusedbesagnewell, 11 sources": lambda: core.focused_besag_newell(study, sources(), **many),
            "score, 11 sources": lambda: core.score_test(
                study, core.distance_exposure(study, s := sources()), s.names, **many
            ),
            "stone, 11 sources": lambda: core.stone_test(study, sources(), **many),
            "circular on ny_cells": partial(core.circular_scan, cells, **many),
            "gam on ny_cells, radii 1, 2, 4": partial(core.gam, cells, [1, 2, 4]),
        }
        print_table(["method", "engine (s)"], [[name, timed(run, 5)[0]] for name, run in work.items()])


def main() -> None:
    parts = [
        "circular",
        "elliptic",
        "replicates",
        "qgis",
        "desktop",
        "irregular",
        "studies",
        "pareto",
        "genetic",
        "tests",
    ]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--satscan", help="path of SaTScan's batch executable")
    parser.add_argument("--rscript", help="path of an Rscript that has rflexscan")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    arguments = parser.parse_args()
    RESULTS.mkdir(parents=True, exist_ok=True)
    core.compile_kernels()
    benchmark = Benchmark(arguments.satscan, arguments.rscript)
    for part in arguments.only:
        print(f"## {part}\n")
        getattr(benchmark, part)()


if __name__ == "__main__":
    main()
