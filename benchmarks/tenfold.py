"""Each algorithm of Begin here, and `values`, on ten times the rows, through qgis_process."""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import shapely
from command_line import Run, qgis_process
from datasets import SHARED, print_table
from growth import random_map
from speed import US
from waits import write_visits

_AREAS = 1_000
_VISITS = 50_000
_POINTS = 50_000
_INDIVIDUALS = 1_000
_SOURCE = "EPSG:3035"


def _layer(path: Path, shapes: Any, **fields: Any) -> Path:
    kind = shapes[0].geom_type
    wkb = shapely.to_wkb(shapes)
    pyogrio.raw.write(path, wkb, list(fields.values()), list(fields), crs=_SOURCE, geometry_type=kind)
    return path


def _inputs(folder: Path, times: int) -> dict[str, dict[str, Any]]:
    """By algorithm. The areas hold one cluster, so that it is judged and drawn too."""
    generator = np.random.default_rng(0)
    shapes, cases, people = random_map(times * _AREAS, cells=True)
    near = np.argsort(shapely.distance(shapes, shapes[0].centroid))[:12]
    cases[near] += generator.poisson(people[near] / 150)
    counts = {"CASES": "cases", "POPULATION": "people"}
    areas = {"INPUT": _layer(folder / "areas.gpkg", shapes, cases=cases, people=people), **counts}
    source = _layer(folder / "source.gpkg", shapely.centroid(shapes[:1]), number=np.ones(1))
    write_visits(folder / "visits.csv", times * _VISITS)
    visits = {"INPUT": SHARED / "data" / US, "ID_FIELD": "id", "EVENTS": folder / "visits.csv"}
    visits.update(EVENT_ID="county", DATE="date")
    points = shapely.points(5e6 + generator.normal(0, 3000, (times * _POINTS, 2)))
    homes = random_map(times * _INDIVIDUALS, cells=False)[0]
    values = _layer(folder / "values.gpkg", homes, value=generator.normal(0, 1, len(homes)))
    layers = {"CLUSTERS": folder / "clusters.gpkg", "AREAS": folder / "shaded.gpkg"}
    return {
        "averaged": {**areas, **layers},
        "bulletin": {**layers, "OUTPUT": folder / "page.pdf"},
        "smooth": areas,
        "investigate": {**areas, "SOURCES": source, "RINGS": "300 m"},
        "hotspots": {"EVENTS": _layer(folder / "points.gpkg", points, number=np.ones(len(points)))},
        "spacetime": {**visits, "ANALYSIS": "prospective"},
        "surveillance": {**visits, "AS_OF": "2023-12-31"},
        "values": {"EVENTS": values, "VALUE": "value"},
    }


def _runs(times: int, names: list[str] | None) -> dict[str, Run]:
    runs = {}
    with tempfile.TemporaryDirectory() as folder:
        for name, inputs in _inputs(Path(folder), times).items():
            report = {} if name == "bulletin" else {"REPORT": Path(folder, "report.html")}
            if not names or name in names:
                runs[name] = qgis_process(f"clusterscan:{name}", **inputs, **report)
    return runs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", help="algorithms")
    names = parser.parse_args().only
    _runs(1, names)  # which compiles
    few, many = _runs(1, names), _runs(10, names)
    rows = [
        [
            name,
            f"{run.seconds:.1f}",
            f"{run.seconds / few[name].seconds:.1f}",
            f"{run.megabytes / 1000:.1f}",
            f"{run.megabytes / few[name].megabytes:.1f}",
        ]
        for name, run in many.items()
    ]
    print_table(["Ten times the rows", "Seconds", "Times as long", "GB", "Times the memory"], rows)


if __name__ == "__main__":
    main()
