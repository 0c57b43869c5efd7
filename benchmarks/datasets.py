"""The public maps that the benchmarks and the reference tests read in place."""

from __future__ import annotations

import csv
import json
import os
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
from clusterscan import core

ROOT = Path(__file__).resolve().parent.parent
SHARED = Path(os.environ.get("CLUSTERSCAN_SHARED") or ROOT.parent / "shared")
RESULTS = ROOT / ".build" / "benchmarks"


class Quiet(core.Monitor):
    def show(self, kind: str, value: str | float) -> None:
        """Warnings are still kept in `warnings`."""


def read_layer(name: str | Path) -> tuple[dict[str, Any], Any, str | None]:
    """Fields, WKB and CRS."""
    meta, _, wkb, values = pyogrio.raw.read(SHARED / "data" / name)
    return dict(zip(meta["fields"], values)), wkb, meta["crs"]


def read_rows(name: str) -> list[dict[str, str]]:
    with (SHARED / "data" / name).open(newline="") as file:
        return list(csv.DictReader(file))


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


def northeast_graph(study: core.Study) -> Any:
    """With the benchmark's ferries and bridges."""
    links = [(row["from"], row["to"]) for row in read_rows("northeast_links.csv")]
    return core.find_neighbours(study.areas, core.Neighbourhood(links=links), Quiet())


def hotspot(study: core.Study, scenario: str) -> Any:
    ids = [row["id"] for row in read_rows("northeast_hotspots.csv") if row["scenario"] == scenario]
    return np.isin(study.areas.ids, ids)


def print_table(header: list[str], rows: list[list[Any]]) -> None:
    """As Markdown, ready for the manual."""
    for row in (header, ["---"] * len(header), *rows):
        print(
            "| " + " | ".join(f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row) + " |"
        )
    print(flush=True)
