"""The space-time scan beside SaTScan, two threads each: three reference runs and two large ones."""

from __future__ import annotations

import argparse
import resource
import subprocess
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from clusterscan import core
from datasets import Quiet, load, load_history, print_table, read_layer, read_reference

FIRST = np.datetime64("2025-01-01")
REFERENCE = ("meningococcal", "meningococcal, permutation by type", "flu, permutation")
LARGE = ("US counties", "points, prospective", "points, retrospective")


def problem(name: str) -> tuple[core.History, dict[str, Any]]:
    if name in REFERENCE:
        return load_history(read_reference("spacetime")[name]["parameters"])
    generator = np.random.default_rng(0)
    options: dict[str, Any] = {
        "analysis": "retrospective" if "retro" in name else "prospective",
        "max_duration": 14,
    }
    if name == "US counties":
        areas = load("us_counties.gpkg").areas
        fields = read_layer("us_counties.gpkg")[0]
        ids = generator.choice(fields["id"], 100_000, p=fields["population"] / fields["population"].sum())
        events = core.make_events(areas, FIRST + generator.integers(0, 365, len(ids)), area_ids=ids)
        return core.make_history(areas, events, fields["population"], unit="day"), {
            **options,
            "caps": core.Caps(10),
        }
    points = shapely.points(1e5 + generator.uniform(0, 17_300, (20_000, 2)))
    areas = core.map_of_points(points)
    events = core.make_events(areas, FIRST + generator.integers(0, 365, len(points)), points=points)
    return core.make_history(areas, events, unit="week" if "retro" in name else "day"), {
        **options,
        "caps": core.Caps(radius=1000),
    }


def ours(name: str) -> tuple[float, float, float]:
    """Seconds from the raw events to the clusters, the process's peak gigabytes, and cluster 1's LLR."""
    for _ in range(2):
        started = time.perf_counter()
        history, options = problem(name)
        result = core.space_time_scan(
            history, **options, simulation=core.Simulation(threads=2), monitor=Quiet()
        )
        seconds = time.perf_counter() - started
        llr = result.clusters[0].llr
        del history, result
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6, llr


def _write_inputs(folder: Path, history: core.History) -> None:
    days = [str(day).replace("-", "/") for day in history.periods.edges]
    if listed := history.case_list:
        stratum = np.repeat(np.arange(len(listed.start) - 1), np.diff(listed.start))
        cases = (
            f"{area} 1 {days[period]} {group}"
            for area, period, group in zip(listed.area, listed.period, stratum)
        )
    else:
        cases = (
            f"{area} {history.cases[area, period]:.0f} {days[period]}"
            for area, period in np.argwhere(history.cases)
        )
    centres = history.areas.centres[:, :: -1 if history.areas.space.on_globe else 1].tolist()
    people = history.study.population
    files = {
        "cases": cases,
        "places": (f"{at} {a!r} {b!r}" for at, (a, b) in enumerate(centres)),
        "population": (
            f"{at} {days[0][:4]} {count}" for at, count in enumerate(() if people is None else people)
        ),
    }
    for name, lines in files.items():
        (folder / f"{name}.txt").write_text("\n".join(lines) + "\n")


def satscan(
    executable: str, history: core.History, options: dict[str, Any], replicates: int
) -> tuple[float, float]:
    unit, scale = {"day": (3, 1), "week": (3, 7), "month": (2, 1)}[history.periods.unit]
    first, last = (str(day).replace("-", "/") for day in history.periods.dates())
    caps = options["caps"]
    settings = {
        "CaseFile": "cases.txt",
        "CoordinatesFile": "places.txt",
        "ResultsFile": "out.txt",
        "StartDate": first,
        "EndDate": last,
    }
    settings.update(PrecisionCaseTimes=3, CoordinatesType=int(history.areas.space.on_globe), ScanAreas=1)
    settings.update(
        AnalysisType=3 + (options["analysis"] == "prospective"),
        ModelType=2 * (history.model == "permutation"),
    )
    settings.update(TimeAggregationUnits=unit, TimeAggregationLength=scale, MinimumTemporalClusterSize=1)
    settings.update(
        MaxTemporalSizeInterpretation=1,
        MaxTemporalSize=scale * options["max_duration"],
        MaxSpatialSizeInPopulationAtRisk=caps.population,
    )
    settings.update(
        PValueReportType=1, MonteCarloReps=replicates, NumberParallelProcesses=2, LogRunToHistoryFile="n"
    )
    settings.update(MostLikelyClusterEachCentroidASCII="y", PrintAsciiColumnHeaders="y")
    settings.update({"PopulationFile": "population.txt"} if history.model == "poisson" else {})
    settings.update(
        {"UseDistanceFromCenterOption": "y", "MaxSpatialSizeInDistanceFromCenter": caps.radius}
        if caps.radius
        else {}
    )
    with tempfile.TemporaryDirectory() as folder:
        _write_inputs(Path(folder), history)
        paths = {
            key: Path(folder, value)
            for key, value in settings.items()
            if key.endswith("File") and value != "n"
        }
        command = [
            executable,
            *(part for key, value in {**settings, **paths}.items() for part in (f"--{key}", str(value))),
        ]
        started = time.perf_counter()
        run = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        seconds = time.perf_counter() - started
        if not (table := Path(folder, "out.col.txt")).exists():
            raise RuntimeError(f"SaTScan failed:\n{run.stdout[-2000:]}{run.stderr}")
        header, best = (line.split() for line in table.read_text().splitlines()[:2])
        return seconds, float(best[header.index("LLR" if "LLR" in header else "TEST_STAT")])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--satscan", help="the path of SaTScan's batch executable")
    parser.add_argument("--only", nargs="+", choices=(*REFERENCE, *LARGE), default=(*REFERENCE, *LARGE))
    arguments = parser.parse_args()
    rows = []
    for name in arguments.only:
        with ProcessPoolExecutor(1) as fresh:
            seconds, gigabytes, llr = fresh.submit(ours, name).result()
        rival = ["", ""]
        if arguments.satscan:
            # SaTScan's 999 replicates of the points take long; a few give a lower bound.
            fewer = name.startswith("points")
            theirs, their_llr = satscan(arguments.satscan, *problem(name), 99 if fewer else 999)
            if abs(llr - their_llr) > 1e-4:
                raise SystemExit(f"{name}: the LLRs differ, {llr} and {their_llr}")
            rival = [
                f"{theirs:.1f} s" + " for 99 replicates" * fewer,
                "over " * fewer + f"{theirs / seconds:.0f}",
            ]
        rows.append([name, f"{seconds:.2f} s", f"{gigabytes:.2f} GB", *rival])
    print_table(["Run", "Cluster Scan", "Memory", "SaTScan", "Times faster"], rows)


if __name__ == "__main__":
    main()
