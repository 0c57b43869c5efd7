"""The public maps that the benchmarks and the reference tests read in place."""

from __future__ import annotations

import csv
import io
import json
import os
import subprocess
import tarfile
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
from clusterscan import core

ROOT = Path(__file__).resolve().parent.parent
SHARED = Path(os.environ.get("CLUSTERSCAN_SHARED") or ROOT.parent / "shared")
MIDWEST = "us_counties.gpkg#Illinois,Indiana,Iowa,Wisconsin"
RESULTS = ROOT / ".build" / "benchmarks"


class Quiet(core.Monitor):
    def show(self, kind: str, value: str | float) -> None:
        """Warnings are still kept in `warnings`."""


def read_layer(name: str | Path) -> tuple[dict[str, Any], Any, str | None]:
    """Fields, WKB and CRS. A list of states may follow the file's name, after a #."""
    file, _, states = str(name).partition("#")
    where = f"state IN {tuple(states.split(','))}" if states else None
    meta, _, wkb, values = pyogrio.raw.read(SHARED / "data" / file, where=where)
    return dict(zip(meta["fields"], values)), wkb, meta["crs"]


def read_rows(name: str) -> list[dict[str, str]]:
    with (SHARED / "data" / name).open(newline="") as file:
        return list(csv.DictReader(file))


def incidents(name: str) -> tuple[Any, list[str]]:
    """Their longitudes and latitudes, and their dates."""
    rows = read_rows(name)
    return np.array([(row["lon"], row["lat"]) for row in rows], float), [row["date"] for row in rows]


def read_reference(name: str) -> Any:
    return json.loads((SHARED / "reference" / f"{name}.json").read_text())


def load(
    name: str | Path, cases: str = "cases", model: str = "poisson", total: int | None = None
) -> core.Study:
    """Centred on the layer's own `lon` and `lat` where it has them. With `total`, for simulation."""
    fields, wkb, crs = read_layer(name)
    areas = core.make_map(
        wkb, ids=fields["id"], x=fields.get("lon"), y=fields.get("lat"), crs=crs, monitor=Quiet()
    )
    counts = None if total else fields[cases]
    return core.make_study(
        areas, counts, fields["population"], total_cases=total, model=model, monitor=Quiet()
    )


def pennsylvania() -> core.Study:
    """With the cases expected from race, sex and age."""
    fields, wkb, crs = read_layer("pennsylvania.gpkg")
    rows = read_rows("pennsylvania_strata.csv")
    county, cases, people = ([row[name] for row in rows] for name in ("county", "cases", "population"))
    expected = core.expected_cases(
        county, [(row["race"], row["gender"], row["age"]) for row in rows], cases, people
    )
    totals = [sum(float(row["cases"]) for row in rows if row["county"] == name) for name in fields["county"]]
    areas = core.make_map(wkb, x=fields["lon"], y=fields["lat"], ids=fields["county"], crs=crs)
    return core.make_study(areas, totals, expected=[expected[name] for name in fields["county"]])


def scotland() -> core.Study:
    fields, wkb, crs = read_layer("scotland.shp")
    areas = core.make_map(wkb, ids=fields["id"], crs=crs, monitor=Quiet())
    return core.make_study(areas, fields["cases"], expected=fields["expected"])


REAL_MAPS = {
    "northeast": lambda: load("northeast.gpkg"),
    "ny_tracts": lambda: load("ny_tracts.gpkg", "cases_int"),
    "minas_gerais": lambda: load("minas_gerais.gpkg"),
    "pennsylvania": pennsylvania,
    "scotland": scotland,
    "us_counties": lambda: load("us_counties.gpkg"),
}


def covariates_of(name: str, study: core.Study) -> dict[str, list[float]]:
    """Of one of the real maps that have some, in the order of its rows."""
    rows = read_rows(f"tables/{name}_covariates.csv")
    key, *fields = rows[0]
    by_id = {row[key]: row for row in rows}
    return {field: [float(by_id[id_][field]) for id_ in study.areas.row_ids] for field in fields}


def northeast_graph(study: core.Study) -> Any:
    """With the benchmark's ferries and bridges."""
    links = [(row["from"], row["to"]) for row in read_rows("northeast_links.csv")]
    return core.find_neighbours(study.areas, core.Neighbourhood(links=links), Quiet())


def hotspot(study: core.Study, scenario: str) -> Any:
    ids = [row["id"] for row in read_rows("northeast_hotspots.csv") if row["scenario"] == scenario]
    return np.isin(study.areas.ids, ids)


def unpack_release(commit: str, folder: Path) -> None:
    """Puts that commit's package in the folder, for a process whose PYTHONPATH it is."""
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder / "clusterscan")


def print_table(header: list[str], rows: list[list[Any]]) -> None:
    """As Markdown, ready for the manual."""
    for row in (header, ["---"] * len(header), *rows):
        print(
            "| " + " | ".join(f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row) + " |"
        )
    print(flush=True)


def _columns(name: str) -> dict[str, Any]:
    if not name.endswith(".csv"):
        return read_layer(name)[0]
    rows = read_rows(name)
    return {field: [row[field] for row in rows] for field in rows[0]}


def load_history(given: dict[str, Any]) -> tuple[core.History, dict[str, Any]]:
    """From the plugin's parameters, with the options of `space_time_scan`."""
    (fields, wkb, crs) = read_layer(given["INPUT"])
    table = _columns(given["EVENTS"])
    quiet = Quiet()
    x, y = (fields.get(given.get(name, "")) for name in ("X_FIELD", "Y_FIELD"))
    areas = core.make_map(wkb, ids=fields["id"], x=x, y=y, crs=crs, monitor=quiet)
    strata = given.get("STRATA", [])
    events = core.make_events(
        areas,
        table[given["DATE"]],
        area_ids=table[given["EVENT_ID"]],
        cases=table.get(given.get("CASES", "")),
        strata={name: table[name] for name in strata},
        monitor=quiet,
    )
    population = fields.get(given.get("POPULATION", ""))
    if "POPULATION_TABLE" in given:
        people = _columns(given["POPULATION_TABLE"])
        columns = (people[given[f"POPULATION_{name}"]] for name in ("ID", "COUNT", "DATE"))
        population = core.make_census(areas, *columns, strata={name: people[name] for name in strata})
    names = {
        "START": "start",
        "END": "end",
        "TIME_UNIT": "unit",
        "MODEL": "model",
        "TREND": "trend",
        "WEEKDAYS": "weekdays",
    }
    history = core.make_history(
        areas, events, population, **{names[key]: given[key] for key in names.keys() & given}, monitor=quiet
    )
    options = {
        key.lower(): given[key]
        for key in ("ANALYSIS", "DIRECTION", "MIN_DURATION", "MAX_DURATION")
        if key in given
    }
    return history, {
        **options,
        "caps": core.Caps(given.get("MAX_POPULATION", 50), radius=given.get("MAX_RADIUS")),
    }
