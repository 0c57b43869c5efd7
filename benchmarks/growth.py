"""How each algorithm's time grows with the map, when a cap bounds its neighbourhoods."""

from __future__ import annotations

import argparse
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, Callable

import numpy as np
import pyogrio
import shapely
from clusterscan import core
from command_line import qgis_process
from datasets import RESULTS, Quiet, print_table

OPTIONS = {"simulation": core.Simulation(threads=2), "monitor": Quiet()}
SPACING, RADIUS = 100, 631  # metres; such a circle holds about 125 points


def random_map(count: int, cells: bool) -> tuple[Any, Any, Any]:
    """Shapes at the same density whatever their count, with null cases and a population."""
    generator = np.random.default_rng(count)
    side = SPACING * count**0.5
    shapes = shapely.points(5e6 + generator.uniform(0, side, (count, 2)))
    if cells:
        frame = shapely.box(5e6, 5e6, 5e6 + side, 5e6 + side)
        shapes = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(shapes), extend_to=frame))
        shapes = shapely.intersection(shapes, frame)
    population = np.ceil(generator.lognormal(6, 0.7, count))
    return shapes, generator.poisson(population / 500), population


def _works(study: core.Study) -> dict[str, Callable[[], Any]]:
    def scan(function: Any, replicates: int = 999, **settings: Any) -> Callable[[], Any]:
        return partial(
            function, study, **{**OPTIONS, "simulation": core.Simulation(replicates, threads=2)}, **settings
        )

    graph = core.find_neighbours(study.areas, monitor=Quiet())
    capped = core.Caps(areas=50)
    sources = core.locate_sources(study, shapely.points(study.areas.centres[:: len(study) // 3] + 10))
    return {
        "neighbours": partial(core.find_neighbours, study.areas, monitor=Quiet()),
        "circular, 50 areas": scan(core.circular_scan, caps=capped),
        "elliptic, 50 areas": scan(core.elliptic_scan, caps=capped),
        "flexible": scan(core.flexible_scan, graph=graph),
        "levelsets": scan(core.level_set_scan, graph=graph),
        "greedy, 127 replicates": scan(core.greedy_scan, 127, graph=graph),
        "genetic, 63 replicates": scan(core.genetic_scan, 63, graph=graph),
        "paretogenetic, 63 replicates": scan(core.pareto_genetic_scan, 63, graph=graph),
        "besagnewell": scan(core.besag_newell, ks=[6, 10]),
        "besagnewellminp": scan(core.besag_newell_min_p, ks=range(2, 31)),
        "cuzickedwards": scan(core.cuzick_edwards, ks=[6, 10]),
        "gam": partial(core.gam, study, [300], monitor=Quiet()),
        "focusedbesagnewell": scan(core.focused_besag_newell, sources=sources),
        "score": lambda: core.score_test(
            study, core.distance_exposure(study, sources), sources.names, **OPTIONS
        ),
        "stone": scan(core.stone_test, sources=sources),
    }


def _seconds(work: Callable[[], Any]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def _study(count: int, cells: bool) -> core.Study:
    shapes, cases, population = random_map(count, cells)
    return core.make_study(core.make_map(shapes, crs="EPSG:3035", monitor=Quiet()), cases, population)


def algorithms() -> None:
    small, large = (
        {name: _seconds(work) for name, work in _works(_study(count, True)).items()}
        for count in (2_000, 20_000)
    )
    rows = [[name, small[name], large[name], f"{large[name] / small[name]:.0f}"] for name in small]
    print_table(["algorithm", "2,000 polygons (s)", "20,000 (s)", "ratio"], rows)


def points() -> None:
    scan = partial(core.circular_scan, caps=core.Caps(radius=RADIUS), **OPTIONS)
    small, large = (_seconds(partial(scan, _study(count, False))) for count in (20_000, 200_000))
    print_table(["20,000 points (s)", "200,000 (s)", "ratio"], [[small, large, f"{large / small:.1f}"]])
    (shapes, *counts) = random_map(200_000, False)
    path = RESULTS / "points.gpkg"
    path.unlink(missing_ok=True)
    pyogrio.raw.write(
        path, shapely.to_wkb(shapes), counts, ["cases", "people"], crs="EPSG:3035", geometry_type="Point"
    )
    outputs = {
        "CLUSTERS": RESULTS / "clusters.gpkg",
        "AREAS": RESULTS / "areas.gpkg",
        "REPORT": RESULTS / "points.html",
    }
    ours = qgis_process(
        "clusterscan:circular", INPUT=path, CASES="cases", POPULATION="people", MAX_RADIUS=RADIUS, **outputs
    )
    buffer = qgis_process("native:buffer", INPUT=path, DISTANCE=RADIUS, OUTPUT=RESULTS / "buffers.gpkg")
    row = [ours.seconds, f"{ours.megabytes:.0f}", buffer.seconds, f"{ours.seconds / buffer.seconds:.1f}"]
    print_table(["qgis_process (s)", "peak MB", "buffering (s)", "ratio"], [row])


def _averaged(count: int) -> Callable[[], Any]:
    study = _study(count, True)
    graph = core.find_neighbours(study.areas, monitor=Quiet())
    return partial(core.averaged_scan, study, graph=graph, caps=core.Caps(areas=15), **OPTIONS)


def _surveillance(count: int) -> Callable[[], Any]:
    """A year with a case a day for every hundred areas, which ends in an outbreak."""
    shapes, _, population = random_map(count, True)
    areas = core.make_map(shapes, crs="EPSG:3035", monitor=Quiet())
    generator = np.random.default_rng(0)
    cases = 365 * count // 100
    ids = np.append(generator.choice(count, cases, p=population / population.sum()), [0] * 12)
    days = np.append(generator.integers(0, 365, cases), [362, 363, 364] * 4)
    events = core.make_events(areas, np.datetime64("2025-01-01") + days, area_ids=ids)
    watch = core.Watch(caps=core.Caps(areas=15), threads=2, compare="lookback")

    def scan() -> None:
        if not core.surveillance_scan(areas, events, as_of="2025-12-31", watch=watch, monitor=Quiet()).new:
            raise SystemExit("The outbreak gave no signal, so the scan stopped early.")

    return scan


def _alone(prepare: Callable[[int], Callable[[], Any]], count: int) -> tuple[float, float]:
    """Seconds, and the process's own peak megabytes."""
    prepare(200)()
    work = prepare(count)
    seconds = min(_seconds(work) for _ in range(3))
    # getrusage would count the parent's peak too.
    return seconds, int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1e3


def recommended() -> None:
    rows = []
    for name, prepare in (("averaged", _averaged), ("surveillance", _surveillance)):
        runs = []
        for count in (2_000, 20_000):
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                runs.append(fresh.submit(_alone, prepare, count).result())
        for title, small, large in zip(("seconds", "peak MB"), *runs):
            rows.append([f"{name}, {title}", small, large, f"{large / small:.1f}"])
    print_table(["With a cap of 15 areas", "2,000 polygons", "20,000", "ratio"], rows)


def main() -> None:
    parts = {part.__name__: part for part in (recommended, points, algorithms)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    RESULTS.mkdir(parents=True, exist_ok=True)
    core.compile_kernels()
    for name in parser.parse_args().only:
        parts[name]()


if __name__ == "__main__":
    main()
