"""What users wait for, beside SaTScan and release 1.1: the recommended scans, and the compiler."""

from __future__ import annotations

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Any, Callable

import rivals
import spacetime
from clusterscan import core
from datasets import Quiet, load, print_table, unpack_release
from speed import MINAS, THREADS, options, timed

RELEASE = "49f8b32"
FLU = "flu, permutation"
TURNS = 3
AVX2 = {
    "NUMBA_CPU_NAME": "haswell",
    "NUMBA_CPU_FEATURES": "+avx2,+fma,+bmi,+bmi2,+lzcnt,+popcnt",
    "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR",
    "OPENBLAS_CORETYPE": "Haswell",
}


def _flu() -> Any:
    history, settings = spacetime.problem(FLU)
    return core.space_time_scan(history, **settings, **options(999))


def _in_turns(ours: Callable[[], Any], theirs: Callable[[], float] | None) -> tuple[float, float]:
    """Median seconds. The two take turns, so that a busy spell of the machine slows both."""
    ours()
    turns = [(timed(ours)[0], theirs() if theirs else float("nan")) for _ in range(TURNS)]
    return statistics.median(turn[0] for turn in turns), statistics.median(turn[1] for turn in turns)


def scans(satscan: str | None) -> None:
    study = load(MINAS)
    graph = core.find_neighbours(study.areas, monitor=Quiet())

    def circular() -> float:
        return rivals.satscan(satscan, study, False, 50, 999, THREADS).seconds

    def flu() -> float:
        return spacetime.satscan(satscan, *spacetime.problem(FLU), 999)[0]

    work = {
        "Minas Gerais, averaged": (partial(core.averaged_scan, study, graph=graph, **options(999)), circular),
        "Minas Gerais, circular with allow": (
            partial(core.circular_scan, study, overdispersion="allow", **options(999)),
            circular,
        ),
        "Influenza, space-time": (_flu, flu),
    }
    rows = []
    for name, (ours, theirs) in work.items():
        seconds, rival = _in_turns(ours, satscan and theirs)
        beside = [rival, f"{seconds / rival:.3f}", f"{rival / seconds:.1f}"] if satscan else ["", "", ""]
        rows.append([name, seconds, *beside])
    print_table(["Scan", "Engine (s)", "SaTScan (s)", "Ratio", "Times faster"], rows)


def _seconds_compiling(package_folder: Path | None) -> float:
    """Of a new process with nothing compiled."""
    with tempfile.TemporaryDirectory() as cache:
        environment = {**os.environ, "CLUSTERSCAN_CACHE": cache, "PYTHONPATH": str(package_folder or "")}
        command = [sys.executable, "-c", "from clusterscan import core; core.compile_kernels()"]
        started = time.perf_counter()
        subprocess.run(command, env=environment, cwd=cache, check=True)
        return time.perf_counter() - started


def compiling(_: str | None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        unpack_release(RELEASE, Path(folder))
        before, released, after = map(_seconds_compiling, (None, Path(folder), None))
    now = (before + after) / 2
    print_table(["Compiling (s)", "Release 1.1 (s)", "Ratio"], [[now, released, f"{now / released:.2f}"]])


def main() -> None:
    parts = {part.__name__: part for part in (scans, compiling)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--satscan", help="path of SaTScan's batch executable")
    parser.add_argument("--avx2", action="store_true", help="use no later instructions than AVX2")
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    arguments = parser.parse_args()
    if arguments.avx2 and not AVX2.items() <= os.environ.items():  # the libraries read these as they load
        sys.exit(subprocess.call([sys.executable, *sys.argv], env={**os.environ, **AVX2}))
    for name in arguments.only:
        parts[name](arguments.satscan)


if __name__ == "__main__":
    main()
