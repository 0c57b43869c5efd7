"""The methods for points: BUDGET beside kernel density, a million points, and knox and moran beside PySAL."""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
import time
import timeit
from functools import partial
from typing import Any

import numpy as np
import shapely
from clusterscan import core
from clusterscan.core.cells import Lattice
from datasets import REAL_MAPS, Quiet, incidents, print_table, read_layer
from scipy import ndimage

_CITIES = {"Chicago": ("chicago_assaults.csv", "2019"), "Cincinnati": ("cincinnati_burglary.csv", "2018")}
_BUDGETS = (5, 25, 100)  # km²
_BANDWIDTHS = (50, 75, 100, 150, 200, 300, 500, 1000)  # metres, of a Gaussian kernel
_MILLION = 1_000_000


def _held_by_kernels(earlier: Any, later: Any, side: float) -> dict[str, list[float]]:
    """By bandwidth: the later events in the densest cells, for each budget. The cells are the list's own."""
    lattice = Lattice.over(np.append(earlier.min(axis=0), earlier.max(axis=0)), side)
    before = np.bincount(lattice.cells_of(earlier), minlength=len(lattice)).reshape(lattice.shape)
    after = np.bincount(lattice.cells_of(later) + 1, minlength=len(lattice) + 1)[1:]
    scott = earlier.std(axis=0) * len(earlier) ** (-1 / 6)
    held = {}
    for name, width in {"Scott's rule": scott, **dict(zip(map(str, _BANDWIDTHS), _BANDWIDTHS))}.items():
        density = ndimage.gaussian_filter(before.astype(float), np.divide(width, side), mode="constant")
        order = np.argsort(-density.ravel(), kind="stable")
        held[name] = [after[order[: round(km2 * 1e6 / side**2)]].sum() for km2 in _BUDGETS]
    return held


def budget() -> None:
    """Each month of a year is forecast from the twelve before it."""
    rows = []
    for city, (name, year) in _CITIES.items():
        places, dates = incidents(name)
        days = np.array(dates, "M8[D]")
        ours = np.zeros(len(_BUDGETS))
        kernels: dict[str, Any] = {}
        total = 0
        for month in np.datetime64(year, "M") + np.arange(12).astype("m8[M]"):
            is_later = days.astype("M8[M]") == month
            is_earlier = (days >= month - np.timedelta64(12, "M")) & (days < month)
            points = core.make_points(places[is_earlier], crs="EPSG:4326", monitor=Quiet())
            later = points.space.to_plane(places[is_later])
            total += len(later)
            for at, km2 in enumerate(_BUDGETS):
                listed = core.rank_places(points, km2, monitor=Quiet())
                ours[at] += shapely.intersects_xy(
                    shapely.multipolygons(listed.shapes), *places[is_later].T
                ).sum()
            for width, held in _held_by_kernels(points.plane, later, listed.side).items():
                kernels[width] = kernels.get(width, 0) + np.array(held)
        for at, km2 in enumerate(_BUDGETS):
            best = max(kernels, key=lambda width, at=at: kernels[width][at])
            held = ours[at], *(kernels[width][at] for width in ("Scott's rule", "300", best))
            rows.append(
                [
                    f"{city}, {km2} km²",
                    *(f"{each / total:.1%}" for each in held),
                    f"{best} m",
                    f"{listed.side:g} m",
                ]
            )
    print_table(
        ["Events held", "BUDGET", "Scott's rule", "300 m", "Best afterwards", "That bandwidth", "Cells"], rows
    )


def _million_request(task: str) -> dict[str, Any]:
    """As QGIS sends it: Chicago's assaults, each moved a little, again and again."""
    generator = np.random.default_rng(0)
    places, dates = incidents(_CITIES["Chicago"][0])
    rows = generator.integers(len(places), size=_MILLION)
    shapes = shapely.points(places[rows] + generator.normal(0, 0.0005, (_MILLION, 2)))
    events = {
        "features": list(map(str, range(_MILLION))),
        "fields": {"date": np.array(dates)[rows].tolist()},
        "wkb": shapely.to_wkb(shapes, hex=True).tolist(),
        "crs": "EPSG:4326",
    }
    fields, wkb, crs = read_layer("chicago_districts.gpkg")
    districts = {
        "features": list(fields["name"]),
        "fields": {},
        "wkb": [each.hex() for each in wkb],
        "crs": crs,
    }
    unset = ("CASES", "EVENT_X", "EVENT_Y", "START", "END", "CELL", "DISTANCES", "DAYS")
    values = {
        **dict.fromkeys(unset),
        "DATE": "date",
        "LAYER_UNIT": "unknown",
        "DECIMAL": "auto",
        "BUDGET": "25",
    }
    values.update(MAX_POPULATION=10, MAX_CLUSTERS=0, REPLICATES=999, SEED=1, ALPHA=0.05, THREADS=0)
    return {
        "task": task,
        "values": values,
        "layers": {"EVENTS": events, **({"BOUNDARY": districts} if task == "hotspots" else {})},
        "wanted": ["CLUSTERS", "AREAS", "PLACES", "REPORT"] if task == "hotspots" else ["RESULTS", "REPORT"],
        "settings": [],
        "subject": "",
        "labels": {},
    }


def million() -> None:
    """In the engine's own process, from the request to the reply."""
    rows = []
    command = [sys.executable, "-c", "from clusterscan.core.tasks.worker.serve import serve; serve()"]
    for task in ("hotspots", "knox"):
        request = json.dumps(_million_request(task)) + "\n"
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as engine:
            started = time.perf_counter()
            engine.stdin.write(request)
            engine.stdin.flush()
            kind, reply = next(
                each for each in map(json.loads, engine.stdout) if each[0] in ("result", "error")
            )
            seconds = time.perf_counter() - started
            with open(f"/proc/{engine.pid}/status") as status:
                peak = next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))
        if kind == "error":
            sys.exit(reply)
        rows.append([task, f"{seconds:.0f}", f"{peak / 2**20:.2f}"])
    print_table(["A million points", "Seconds", "GB"], rows)


def _least(work: Any, repeats: int = 5) -> float:
    """Returns the processor time of its quickest run, after one that compiles."""
    work()
    return min(timeit.repeat(work, timer=time.process_time, number=1, repeat=repeats))


def _knox_row(city: str, name: str, replicates: int) -> list[Any]:
    from pointpats.spacetime import Knox

    places, dates = incidents(name)
    plane = core.make_points(places, crs="EPSG:4326", monitor=Quiet()).plane
    points = core.make_points(plane, dates, unit="m", monitor=Quiet())
    days = points.events.days.astype(float)[:, None]
    simulation = core.Simulation(replicates, threads=1)
    ours = partial(core.knox_test, points, [200], [14], simulation=simulation, monitor=Quiet())
    started = time.process_time()
    theirs = Knox(plane, days, 200, 14, permutations=replicates)
    seconds = time.process_time() - started, _least(ours)
    within = ours().within
    gap = max(
        abs(within.observed.item() - theirs.statistic_),
        abs(within.expected.item() / theirs.expected[0, 0] - 1),
    )
    return [f"knox, {city}", replicates, f"{gap:.0e}", *seconds, f"{seconds[0] / seconds[1]:.0f}"]


def _moran_row(name: str, replicates: int) -> list[Any]:
    import esda
    import libpysal

    study = REAL_MAPS[name]()
    graph = core.find_neighbours(study.areas, core.Neighbourhood(link_islands=True), Quiet())
    start, to = graph.links()
    weights = libpysal.weights.W({at: to[start[at] : start[at + 1]].tolist() for at in range(len(study))})
    residuals = (study.cases - study.expected) / np.sqrt(study.expected)
    simulation = core.Simulation(replicates, threads=1)
    ours = partial(core.moran_test, study, graph=graph, simulation=simulation, monitor=Quiet())

    def theirs() -> tuple[Any, Any]:
        local = esda.Moran_Local(residuals, weights, permutations=replicates)
        return esda.Moran(residuals, weights, permutations=replicates), local

    whole, local = theirs()
    gap = max(abs(ours().statistic - whole.I), np.abs(ours().local - local.Is).max())
    seconds = _least(theirs), _least(ours)
    return [f"moran, {name}", replicates, f"{gap:.0e}", *seconds, f"{seconds[0] / seconds[1]:.0f}"]


def peers() -> None:
    """It needs pointpats and esda, which the engine's environment lacks."""
    rows = [_knox_row(city, name, 999 if city == "Cincinnati" else 99) for city, (name, _) in _CITIES.items()]
    rows += [_moran_row(name, 999) for name in ("northeast", "minas_gerais", "us_counties")]
    print_table(["", "Replicates", "Largest difference", "PySAL, seconds", "Ours", "Times faster"], rows)


def main() -> None:
    parts = {"budget": budget, "million": million, "peers": peers}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    for name in [only] if only else parts:
        parts[name]()


if __name__ == "__main__":
    main()
