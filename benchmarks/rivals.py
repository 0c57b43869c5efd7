"""What the engine is timed against: a SaTScan executable, or a plain loop."""

from __future__ import annotations

import math
import resource
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numba
import numpy as np
from clusterscan import core
from clusterscan.core import defaults
from clusterscan.core.search.fast.windows import WindowSearch


@dataclass(frozen=True)
class Answer:
    seconds: float
    clusters: list[tuple[set[str], float]]  # members and statistic, best first
    nulls: Any
    processor_seconds: float = math.nan


def children_seconds() -> float:
    """Returns the processor time of all the finished processes that this one started."""
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def _write_inputs(folder: Path, study: core.Study) -> None:
    ids = range(len(study))
    centres = study.areas.centres.tolist()
    # SaTScan wants latitude first.
    places = [centre[::-1] if study.areas.space.on_globe else centre for centre in centres]
    files = {
        "cases": (f"{at} {count:.0f}" for at, count in zip(ids, study.cases)),
        "population": (f"{at} 2000 {people}" for at, people in zip(ids, study.measure)),
        "places": (f"{at} {a!r} {b!r}" for at, (a, b) in zip(ids, places)),
    }
    for name, lines in files.items():
        (folder / f"{name}.txt").write_text("\n".join(lines) + "\n")


def satscan(
    executable: str, study: core.Study, elliptic: bool, cap: float, replicates: int, threads: int
) -> Answer:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _write_inputs(folder, study)
        options = {
            "CaseFile": folder / "cases.txt",
            "PopulationFile": folder / "population.txt",
            "CoordinatesFile": folder / "places.txt",
            "ResultsFile": folder / "out.txt",
            "PrecisionCaseTimes": 0,
            "StartDate": "2000/1/1",
            "EndDate": "2000/12/31",
            "CoordinatesType": int(study.areas.space.on_globe),
            "AnalysisType": 1,
            "ModelType": 0,
            "ScanAreas": 1,
            "MaxSpatialSizeInPopulationAtRisk": cap,
            "SpatialWindowShapeType": int(elliptic),
            "EllipseShapes": ",".join(map(str, defaults.ELLIPSE_RATIOS)),
            "EllipseAngles": ",".join(map(str, defaults.ELLIPSE_ANGLES)),
            "NonCompactnessPenalty": 1,
            "PValueReportType": 1,
            "MonteCarloReps": replicates,
            "NumberParallelProcesses": threads,
            "ReportGiniClusters": "n",
            "ReportHierarchicalClusters": "y",
            "CriteriaForReportingSecondaryClusters": 0,
            "MostLikelyClusterEachCentroidASCII": "y",
            "CensusAreasReportedClustersASCII": "y",
            "SaveSimLLRsASCII": "y",
            "PrintAsciiColumnHeaders": "y",
            "LogRunToHistoryFile": "n",
        }
        command = [executable, *(part for key, value in options.items() for part in (f"--{key}", str(value)))]
        started = time.perf_counter()
        before = children_seconds()
        run = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        seconds = time.perf_counter() - started
        used = children_seconds() - before
        if not (folder / "out.col.txt").exists():
            raise RuntimeError(f"SaTScan failed:\n{run.stdout[-2000:]}{run.stderr}")
        header, *rows = (line.split() for line in (folder / "out.col.txt").read_text().splitlines())
        places = [line.split() for line in (folder / "out.gis.txt").read_text().splitlines()[1:]]
        clusters = [
            (
                {
                    study.areas.ids[int(place[0])]
                    for place in places
                    if place[1] == row[header.index("CLUSTER")]
                },
                float(row[header.index("TEST_STAT" if elliptic else "LLR")]),
            )
            for row in rows
        ]
        return Answer(seconds, clusters, np.loadtxt(folder / "out.llr.txt", skiprows=1), used)


@numba.njit(nogil=True)
def _plain_best(start: Any, area: Any, measure: Any, counts: Any, rate: float) -> tuple[float, int, int]:
    total = counts.sum()
    best = 0.0
    first = 0
    last = 0
    for centre in range(len(start) - 1):
        cases = 0.0
        for w in range(start[centre], start[centre + 1]):
            cases += counts[area[w]]
            expected = measure[w] * rate
            if 0 < expected < cases < total and cases >= 2:
                llr = cases * math.log(cases / expected) + (total - cases) * math.log(
                    (total - cases) / (total - expected)
                )
                if llr > best:
                    best = llr
                    first = start[centre]
                    last = w
    return best, first, last


def plain_loop(search: WindowSearch, replicates: int, threads: int) -> Answer:
    """The same windows, numpy's multinomial, and a compiled loop that takes a logarithm for every excess."""
    study = search.study
    rate = search.study.total / search.study.measure.sum()
    _plain_best(*search.windows.of(search.windows.pieces[0]), study.cases, rate)
    started = time.perf_counter()
    parts = [
        (search.families[piece.family].weight, search.windows.of(piece)) for piece in search.windows.pieces
    ]

    def best(counts: Any) -> tuple[float, Any]:
        found = ((weight, windows, *_plain_best(*windows, counts, rate)) for weight, windows in parts)
        return max(
            ((weight * llr, w.area[a : z + 1]) for weight, w, llr, a, z in found), key=lambda pair: pair[0]
        )

    def null(seed: int) -> float:
        shares = study.measure / study.measure.sum()
        return best(np.random.default_rng(seed).multinomial(study.null_total, shares).astype(float))[0]

    statistic, members = best(study.cases)
    with ThreadPoolExecutor(threads) as pool:
        nulls = np.array(list(pool.map(null, range(replicates))))
    return Answer(time.perf_counter() - started, [(set(study.areas.named(members)), statistic)], nulls)


_RFLEXSCAN = """
given <- commandArgs(TRUE)
areas <- read.csv("areas.csv")
links <- as.matrix(read.csv("links.csv"))
borders <- matrix(0, nrow(areas), nrow(areas))
borders[rbind(links, links[, 2:1])] <- 1
seconds <- system.time(found <- rflexscan::rflexscan(
  x = areas$x, y = areas$y, name = seq_len(nrow(areas)), observed = areas$cases, expected = areas$expected,
  nb = borders, clustersize = as.integer(given[1]), stattype = given[2], ralpha = 0.2))[["elapsed"]]
cat(seconds, format(found$cluster[[1]]$stats, digits = 12))
"""


def rflexscan(
    rscript: str, study: core.Study, graph: Any, nearest: int, restricted: bool
) -> tuple[float, float]:
    """The seconds of its call alone, with 999 replicates, and cluster 1's LLR."""
    with tempfile.TemporaryDirectory() as name:
        areas = np.column_stack([study.areas.centres, study.cases, study.expected])
        np.savetxt(Path(name, "areas.csv"), areas, delimiter=",", header="x,y,cases,expected", comments="")
        np.savetxt(Path(name, "links.csv"), graph.pairs + 1, "%d", ",", header="a,b", comments="")
        Path(name, "scan.R").write_text(_RFLEXSCAN)
        command = [rscript, "scan.R", str(nearest), "RESTRICTED" if restricted else "ORIGINAL"]
        seconds, llr = map(float, subprocess.check_output(command, cwd=name).split())
        return seconds, llr
