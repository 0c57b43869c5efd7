"""Writes the synthetic sample map into resources/sample. It lies in open sea: no place in it is real."""

from __future__ import annotations

import csv
import json
from pathlib import Path
from typing import Any

import numpy as np
import shapely

FOLDER = Path(__file__).resolve().parent.parent / "resources" / "sample"
ORIGIN = np.array([440_000, 100_000])  # metres, in UTM zone 31N; all else is kilometres from here
AREAS = 320
RIVER_RISK = 1.9
ROUND_RISK = 1.6
TOWNS = np.array([[32, 58], [88, 24], [62, 66]])
SOURCES = {"Chemical plant": (92, 58), "Landfill": (24, 16), "Incinerator": (58, 70)}
EVENTS = 600
WORKPLACES = 6  # of each area's people
OUTBREAKS = {"May": ((30, 22), 124, 21, 20), "December": ((88, 40), 355, 10, 14)}  # place, day, days, cases
RATES = {"0-39": 0.0012, "40-64": 0.0042, "65+": 0.0120}


def make_cells(generator: Any) -> Any:
    turn = np.linspace(0, 2 * np.pi, 90, endpoint=False)
    reach = 1 + 0.06 * np.sin(3 * turn + 1) + 0.04 * np.sin(7 * turn) + 0.02 * np.sin(13 * turn)
    coast = shapely.Polygon(np.column_stack([60 + 58 * reach * np.cos(turn), 42 + 40 * reach * np.sin(turn)]))
    near_towns = TOWNS[generator.integers(len(TOWNS), size=300)] + generator.normal(0, 6, (300, 2))
    seeds = generator.permutation(np.vstack([generator.uniform((0, 0), (120, 84), (1500, 2)), near_towns]))
    seeds = seeds[shapely.contains_xy(coast, *seeds.T)][:AREAS]
    for _ in range(3):  # evens out the tiniest cells
        cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(seeds), extend_to=coast))
        cells = shapely.intersection(cells, coast)
        seeds = shapely.get_coordinates(shapely.centroid(cells))
    return cells[np.lexsort((seeds[:, 0], -seeds[:, 1] // 6))]


def write_layer(name: str, shapes: Any, records: list[dict[str, Any]]) -> None:
    shapes = shapely.transform(shapes, lambda xy: np.round(xy * 1000 + ORIGIN))
    features = [
        json.dumps(
            {"type": "Feature", "properties": record, "geometry": shape.__geo_interface__},
            separators=(",", ":"),
        )
        for shape, record in zip(shapes, records)
    ]
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32631"}}
    head = json.dumps({"type": "FeatureCollection", "name": f"synthetic_{name}", "crs": crs})[:-1]
    (FOLDER / f"{name}.geojson").write_text(head + ', "features": [\n' + ",\n".join(features) + "\n]}\n")


def write_events(generator: Any, cells: Any, population: Any) -> None:
    centres = shapely.get_coordinates(shapely.centroid(cells))
    area = generator.choice(AREAS, EVENTS, p=population / population.sum())
    day = generator.integers(0, 365, EVENTS)
    planted = ["none"] * EVENTS
    for name, (place, first, days, cases) in OUTBREAKS.items():
        near = population * (np.linalg.norm(centres - place, axis=1) < 8)
        area = np.append(area, generator.choice(AREAS, cases, p=near / near.sum()))
        day = np.append(day, first + generator.integers(0, days, cases))
        planted = planted + [name] * cases
    homes = centres[area] + generator.normal(0, 1.2, (len(area), 2))
    homes = np.where(
        shapely.contains_xy(shapely.buffer(cells, -0.01)[area], *homes.T)[:, None], homes, centres[area]
    )
    order = np.argsort(day, kind="stable")
    records = [
        {
            "id": f"S{area[at] + 1:03}",
            "date": str(np.datetime64("2025-01-01") + day[at]),
            "planted": planted[at],
        }
        for at in order
    ]
    write_layer("events", shapely.points(homes[order]), records)


def write_commuting(ids: list[str], centres: Any, population: Any, to_town: Any) -> None:
    """Two people in five go to work, mostly in the towns and nearby. It draws no random number."""
    distances = np.linalg.norm(centres[:, None] - centres, axis=2)
    pull = population * (1 + 6 * np.exp(-to_town / 3)) * np.exp(-distances / 8)
    pull[pull < np.sort(pull, axis=1)[:, [-WORKPLACES]]] = 0
    people = np.round(0.4 * population[:, None] * pull / pull.sum(axis=1, keepdims=True)).astype(int)
    with (FOLDER / "commuting.csv").open("w", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["from", "to", "people"])
        table.writerows((ids[home], ids[work], people[home, work]) for home, work in np.argwhere(people))
    (FOLDER / "commuting.csvt").write_text("String,String,Integer\n")


def main() -> None:
    generator = np.random.default_rng(2026)
    cells = make_cells(generator)
    centres = shapely.get_coordinates(shapely.centroid(cells))
    to_town = np.linalg.norm(centres[:, None] - TOWNS, axis=2).min(axis=1)
    population = generator.lognormal(8.4, 0.45, AREAS) * (1 + 4 * np.exp(-to_town / 5))
    along = np.linspace(14, 72, 60)
    river = shapely.intersects(
        cells, shapely.LineString(np.column_stack([along, 31 + 12 * np.sin((along - 6) / 11)]))
    )
    round_ = np.linalg.norm(centres - SOURCES["Chemical plant"], axis=1) < 9.5
    risk = np.select([river, round_], [RIVER_RISK, ROUND_RISK], 1.0)
    people = np.round(population[:, None] * generator.dirichlet([50, 33, 17], AREAS)).astype(int)
    cases = generator.poisson(people * list(RATES.values()) * risk[:, None])

    ids = [f"S{at + 1:03}" for at in range(AREAS)]
    planted = np.select([river, round_], ["river", "round"], "none")
    columns = {"id": ids, "name": [f"Synthetic area {at + 1}" for at in range(AREAS)]}
    columns.update(
        cases=cases.sum(axis=1).tolist(), population=people.sum(axis=1).tolist(), planted=planted.tolist()
    )
    write_layer("areas", cells, [dict(zip(columns, row)) for row in zip(*columns.values())])
    write_layer(
        "sources",
        shapely.points(list(SOURCES.values())),
        [{"name": f"{name} (synthetic)"} for name in SOURCES],
    )
    write_events(generator, cells, people.sum(axis=1))
    write_commuting(ids, centres, people.sum(axis=1), to_town)
    with (FOLDER / "strata.csv").open("w", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["id", "age", "cases", "population"])
        table.writerows(
            (ids[at], age, cases[at, j], people[at, j]) for at in range(AREAS) for j, age in enumerate(RATES)
        )
    (FOLDER / "strata.csvt").write_text("String,String,Integer,Integer\n")


if __name__ == "__main__":
    main()
