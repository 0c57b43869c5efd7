"""Describes the algorithms and what they give on a release's sample. As a script, records a release."""

import datetime
import json
import os
import shutil
import sqlite3
import sys
import tempfile
import zlib
from contextlib import closing
from pathlib import Path

from layers import rows, run
from qgis.core import QgsApplication, QgsVectorLayer
from qgis.PyQt.QtCore import QDate

HEURISTIC = {"annealing", "genetic", "paretogenetic"}
# The stored HISTORY is of a replay to the last of these days, on which the sample's outbreak goes on.
FIRST_MORNING, LAST_MORNING = "2025-12-24", "2025-12-29"
_LISTED_ROWS = 12


def interface(algorithm):
    parameters = {}
    for definition in algorithm.parameterDefinitions():
        optional = bool(definition.flags() & definition.Flag.FlagOptional)
        parameters[definition.name()] = {
            "type": definition.type(),
            "required": not optional and definition.defaultValue() is None,
            "default": definition.defaultValue(),
            **({"choices": definition.options()} if definition.type() == "enum" else {}),
        }
    outputs = {output.name(): output.type() for output in algorithm.outputDefinitions()}
    return {"parameters": parameters, "outputs": outputs}


def _recordable(value):
    if isinstance(value, QDate):
        value = value.toPyDate()
    return value.isoformat() if isinstance(value, datetime.date) else value


def digest(values):
    """A short column whole. Of a long one: its length, its NULLs, and a sum weighted by position."""
    values = list(map(_recordable, values))
    if len(values) <= _LISTED_ROWS:
        return values
    numbers = [zlib.crc32(value.encode()) if isinstance(value, str) else value or 0 for value in values]
    return [len(values), values.count(None), sum(value * (1 + at % 7) for at, value in enumerate(numbers))]


def algorithm_of(example):
    """An example is named after its algorithm, and a further one "algorithm variant"."""
    return example.split()[0]


def results(example, parameters, added_rows=()):
    """Each number, and for each layer its fields as [is it numeric?, digest]."""
    name = algorithm_of(example)
    algorithm = QgsApplication.processingRegistry().algorithmById(f"clusterscan:{name}")
    sinks = [d.name() for d in algorithm.destinationParameterDefinitions() if d.type() == "sink"]
    described = {}
    made = run(name, **parameters, **dict.fromkeys(sinks, "memory:"))
    places = (
        {row["cluster"] for row in rows(made["CLUSTERS"]) if row.get("within")} if "CLUSTERS" in sinks else ()
    )
    for output, value in made.items():
        if isinstance(value, QgsVectorLayer):
            table = rows(value)
            while table and (table[-1].get("source") in added_rows or table[-1].get("cluster") in places):
                table.pop()
            value = {
                f.name(): [f.isNumeric(), digest([row[f.name()] for row in table])] for f in value.fields()
            }
        described[output] = value
    return described


def examples(folder):
    """Parameters for every algorithm, on the files in a release's folder."""
    areas, sources, strata, clusters, nulls, front, null_fronts = (
        f"{folder / 'stored.gpkg'}|layername={name}"
        for name in ("areas", "sources", "strata", "clusters", "nulls", "front", "null_fronts")
    )
    counts = {"INPUT": areas, "CASES": "cases", "POPULATION": "population", "ID_FIELD": "id"}
    quick, near = {**counts, "REPLICATES": 39}, {"SOURCES": sources, "SOURCE_NAME": "name"}
    planted = {"INPUT": areas, "POPULATION": "population", "TRUE_CLUSTER": "\"planted\" = 'round'"}
    small, general = {**quick, "REPLICATES": 19, "MAX_AREAS": 5}, {**quick, "K": "60,120"}
    ranked, fronts = {"CLUSTERS": clusters, "NULLS": nulls}, {"CLUSTERS": front, "NULLS": null_fronts}
    focused = {**quick, **near}
    dated = {"EVENTS": f"{folder / 'stored.gpkg'}|layername=events", "DATE": "date"}
    in_time = {**dated, "INPUT": areas, "ID_FIELD": "id", "REPLICATES": 39}
    stored_in_time = {
        name: f"{folder / 'stored.gpkg'}|layername=dated_{name.lower()}" for name in ("CLUSTERS", "NULLS")
    }
    return {
        **dict.fromkeys(("averaged", "flexible", "levelsets", "greedy"), quick),
        "circular iterative": {**quick, "SECONDARY": "iterative"},
        "circular gini": {**quick, "SECONDARY": "gini"},
        "circular allow": {**quick, "OVERDISPERSION": "allow", "BORDER_RUNS": 20},
        "circular bernoulli": {**quick, "MODEL": "bernoulli", "DIRECTION": "both", "BORDER_RUNS": 20},
        "spacetime": {**in_time, "POPULATION": "population"},
        "spacetime trend": {**in_time, "POPULATION": "population", "TREND": "periods"},
        "spacetime permutation": in_time,
        "spacetime prospective": {**in_time, "ANALYSIS": "prospective", "TIME_UNIT": "week"},
        "gumbel dated": stored_in_time,
        "count": {**dated, "INPUT": areas, "ID_FIELD": "id"},
        **dict.fromkeys(("circular", "elliptic", "paretocircular", "besagnewellminp"), quick),
        **dict.fromkeys(HEURISTIC, small),
        **dict.fromkeys(("montecarlo", "gumbel", "datadriven"), ranked),
        **dict.fromkeys(("paretostrips", "attainment"), fronts),
        **dict.fromkeys(("besagnewell", "cuzickedwards"), general),
        **dict.fromkeys(("score", "stone"), focused),
        "focusedbesagnewell": {**counts, **near, "K": "100,200"},
        "gam": {**counts, "RADII": "5 km, 8 km"},
        "neighbours": {"INPUT": areas, "ID_FIELD": "id"},
        "expected": {**counts, "TABLE": strata, "TABLE_ID": "id", "STRATA": ["age"]},
        "regularity": {**counts, "ZONE_FIELD": "planted"},
        "simulate": planted,
        "power": {**planted, "METHODS": ["circular", "elliptic"], "RUNS": 20, "REPLICATES": 39},
        **dict.fromkeys(("turnbull", "tango", "choynowski", "riskmap"), quick),
        "values": {"EVENTS": areas, "VALUE": "cases", "ID_FIELD": "id", "REPLICATES": 39},
        "trends": {**in_time, "POPULATION": "population"},
        "temporal": {**dated, "REPLICATES": 39},
        "satscan": {"FILE": str(folder / "study" / "clinics.prm")},
        "surveillance": {**dated, "INPUT": areas, "ID_FIELD": "id", "RECURRENCE": 100, "AS_OF": LAST_MORNING},
    }


def _run_into(folder):
    def layer(name):
        return f"ogr:dbname='{folder / 'stored.gpkg'}' table=\"{name}\" (geom)"

    run(
        "sample",
        OUTPUT=layer("areas"),
        SOURCES=layer("sources"),
        STRATA=layer("strata"),
        EVENTS=layer("events"),
    )
    given = examples(folder)
    run("circular", **given["circular"], CLUSTERS=layer("clusters"), NULLS=layer("nulls"))
    run(
        "paretocircular",
        **given["paretocircular"],
        MAX_AREAS=12,
        CLUSTERS=layer("front"),
        NULLS=layer("null_fronts"),
    )
    run("spacetime", **given["spacetime"], CLUSTERS=layer("dated_clusters"), NULLS=layer("dated_nulls"))
    run("neighbours", **given["neighbours"], OUTPUT=layer("links"))
    run(
        "surveillance",
        **given["surveillance"],
        REPLAY_FROM=FIRST_MORNING,
        HISTORY=str(folder / "history.gpkg"),
        SIGNALS=layer("signals"),
    )


def store(folder):
    """What a user would have saved with this release."""
    with tempfile.TemporaryDirectory() as scratch:  # QGIS keeps its files open, so copies are stored
        _run_into(Path(scratch))
        for made in Path(scratch).glob("*.gpkg"):
            (folder / made.name).unlink(missing_ok=True)
            with closing(sqlite3.connect(made)) as package:
                package.execute("PRAGMA page_size = 1024")  # small pages keep the file small
                package.execute("VACUUM INTO ?", (str(folder / made.name),))
    shutil.copytree(Path(__file__).resolve().parents[1] / "studies", folder / "study", dirs_exist_ok=True)
    models = Path(__file__).resolve().parents[2] / "resources" / "models"
    shutil.copy(models / "standardise_scan_data_driven_inference.model3", folder / "saved.model3")
    shutil.copytree(models, folder / "models", dirs_exist_ok=True)
    (folder / "models" / "standardise_scan_data_driven_inference.model3").unlink()


def record(folder):
    store(folder)
    given = examples(folder)
    registry = QgsApplication.processingRegistry()
    entries = {each.name(): interface(each) for each in registry.providerById("clusterscan").algorithms()}
    lines = []
    for name in {*entries, *given}:
        entry = {**entries.get(name, {}), "results": results(name, given[name]) if name in given else {}}
        parts = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in entry.items())
        lines.append(f'"{name}": {{\n' + ",\n".join(parts) + "}")
    (folder / "toolbox.json").write_text("{\n" + ",\n".join(sorted(lines)) + "\n}\n")


if __name__ == "__main__":
    import clusterscan

    application = QgsApplication([], False)
    application.initQgis()
    sys.path.append(str(Path(QgsApplication.pkgDataPath(), "python", "plugins")))
    plugin = clusterscan.classFactory(None)
    plugin.initProcessing()
    record(Path(sys.argv[1]).resolve())
    plugin.unload()
    os._exit(0)  # QGIS may crash while it frees layers that Python still holds
