"""What users wait for on the recommended paths, each as a share of a rival's time."""

from __future__ import annotations

import argparse
import csv
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Any, Callable

import numpy as np
import rivals
import spacetime
from clusterscan import core
from command_line import qgis_process
from datasets import ROOT, SHARED, Quiet, load, print_table, unpack_release
from speed import MINAS, THREADS, US, options

RELEASE = "be427f2"
REPLICATES = 2999
FLU = "flu, permutation"
AVX2 = {
    "NUMBA_CPU_NAME": "haswell",
    "NUMBA_CPU_FEATURES": "+avx2,+fma,+bmi,+bmi2,+lzcnt,+popcnt",
    "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR",
    "OPENBLAS_CORETYPE": "Haswell",
}
_MORE_REPLICATES = {"SaTScan": 9_999, "ours": 299_999}
_ROWS = 1_000_000

Row = tuple[str, float, float]  # the work, and its seconds: ours, and the rival's


def _seconds(work: Callable[[], Any], clock: Callable[[], float] = time.process_time) -> float:
    started = clock()
    work()
    return clock() - started


def _warm(scan: Callable[..., Any], replicates: int, clock: Callable[[], float] = time.process_time) -> float:
    scan(**options(199))
    return _seconds(partial(scan, **options(replicates)), clock)


def scans(satscan: str) -> list[Row]:
    """Each with its defaults and its verdicts, beside SaTScan's circles."""
    study = load(MINAS)
    graph = core.find_neighbours(study.areas, monitor=Quiet())
    circles = rivals.satscan(satscan, study, False, 50, REPLICATES, THREADS)
    ours = {
        "Averaged": partial(core.averaged_scan, study, graph=graph),
        "Multi-objective genetic": partial(core.pareto_genetic_scan, study, graph=graph),
        "Multi-objective circular": partial(core.pareto_circular_scan, study),
        "Circular": partial(core.circular_scan, study),
    }
    rows = [(name, _warm(scan, REPLICATES), circles.processor_seconds) for name, scan in ours.items()]
    ellipses = rivals.satscan(satscan, _planar(load("northeast.gpkg")), True, 50, REPLICATES, THREADS)
    elliptic = partial(core.elliptic_scan, _planar(load("northeast.gpkg")))
    return [*rows, ("Elliptic, of the northeast", _warm(elliptic, REPLICATES), ellipses.processor_seconds)]


def _planar(study: core.Study) -> core.Study:
    x, y = study.areas.space.to_plane(study.areas.centres).T
    return core.make_study(core.make_map(x=x, y=y), study.cases, study.population)


def replicate(satscan: str) -> list[Row]:
    """By the clock. Each program's time for REPLICATES is taken from its time for many more."""
    study = load(MINAS)

    def theirs(count: int) -> float:
        return rivals.satscan(satscan, study, False, 50, count, THREADS).seconds

    ours = partial(_warm, partial(core.circular_scan, study), clock=time.perf_counter)
    each = [
        1e6 * (seconds(many) - seconds(REPLICATES)) / (many - REPLICATES)
        for seconds, many in ((ours, _MORE_REPLICATES["ours"]), (theirs, _MORE_REPLICATES["SaTScan"]))
    ]
    return [("A million more replicates of the circular scan, by the clock", each[0], each[1])]


def influenza(satscan: str) -> list[Row]:
    history, settings = spacetime.problem(FLU)
    before = rivals.children_seconds()
    spacetime.satscan(satscan, history, settings, REPLICATES)
    theirs = rivals.children_seconds() - before
    return [
        ("Space-time scan", _warm(partial(core.space_time_scan, history, **settings), REPLICATES), theirs)
    ]


def write_visits(path: Path, count: int) -> None:
    """A row a visit, in the US counties."""
    study = load(US)
    generator = np.random.default_rng(0)
    columns = {
        "visit": range(count),
        "county": generator.choice(study.areas.ids, count, p=study.measure / study.measure.sum()),
        "date": np.datetime_as_string(np.datetime64("2023-01-01") + generator.integers(0, 365, count)),
        "disease": generator.choice(["influenza", "measles", "mumps"], count),
        "age": generator.integers(0, 90, count),
    }
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([columns, *zip(*columns.values())])


def reading(_: str) -> list[Row]:
    """By the clock, since the two programs wait for each other and for the disk."""
    with tempfile.TemporaryDirectory() as name:
        visits = Path(name, "visits.csv")
        write_visits(visits, _ROWS)
        copy = partial(subprocess.run, ["ogr2ogr", Path(name, "copy.gpkg"), visits], check=True)
        inputs = {"INPUT": SHARED / "data" / US, "ID_FIELD": "id", "EVENT_ID": "county", "DATE": "date"}
        count = partial(
            qgis_process, "clusterscan:count", **inputs, EVENTS=visits, OUTPUT=Path(name, "out.gpkg")
        )
        count()
        run = count()
        if run.results["N_COUNTED"] != _ROWS:
            sys.exit("Some rows were lost.")
        return [("Counting a million rows, by the clock", run.seconds, _seconds(copy, time.perf_counter))]


def _replay_seconds(checkout: Path) -> float:
    environment = {**os.environ, "CLUSTERSCAN_SHARED": str(SHARED)}
    if checkout != ROOT:
        environment["PYTHONPATH"] = str(checkout.parent)
    command = [sys.executable, str(checkout / "benchmarks" / "surveillance.py"), "--only"]
    subprocess.run([*command, "one group with a signal"], env=environment, check=True, capture_output=True)
    before = rivals.children_seconds()
    subprocess.run([*command, "a year's replay"], env=environment, check=True)
    return rivals.children_seconds() - before


def replay(_: str) -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        unpack_release(RELEASE, Path(folder))
        return [("A year's replay", _replay_seconds(ROOT), _replay_seconds(Path(folder, "clusterscan")))]


def main() -> None:
    of_satscan = {part.__name__: part for part in (scans, replicate, influenza)}
    parts = {**of_satscan, "reading": reading, "replay": replay}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--satscan", help="path of SaTScan's batch executable")
    parser.add_argument("--avx2", action="store_true", help="use no later instructions than AVX2")
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    arguments = parser.parse_args()
    if arguments.avx2 and not AVX2.items() <= os.environ.items():  # the libraries read these as they load
        sys.exit(subprocess.call([sys.executable, *sys.argv], env={**os.environ, **AVX2}))
    rows = []
    for name in arguments.only:
        if name in of_satscan and not arguments.satscan:
            print(f"'{name}' was skipped, since it needs --satscan.")
            continue
        rows += parts[name](arguments.satscan)
    table = [[work, f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.2g}"] for work, ours, theirs in rows]
    print_table(["Work", "Ours (s)", "Rival (s)", "Ratio"], table)


if __name__ == "__main__":
    main()
