"""SaTScan's runs with restrictions, caps for reporting, other later clusters and an uneven first period."""

import numpy as np
import pytest
from clusterscan import core
from datasets import Quiet, load, load_history, read_rows
from scipy import stats
from shared_data import reference

CAPS = {
    "max_population": "population",
    "min_cases": "min_cases",
    "min_relative_risk": "min_risk",
    "max_relative_risk": "max_risk",
    "report_max_population": "report_population",
}


def columns(name):
    rows = read_rows(name.removeprefix("data/"))
    return {field: [row[field] for row in rows] for field in rows[0]}


def standardised(run):
    places = columns(run["files"]["areas"])
    areas = core.make_map(x=places["lon"], y=places["lat"], ids=places["id"], crs="EPSG:4326")
    table = columns(run["files"]["cases"])
    area = np.array([places["id"].index(id_) for id_ in table["id"]])
    labels = list(map(" ".join, zip(*(table[name] for name in run["settings"]["strata"]))))
    stratum = np.unique(labels, return_inverse=True)[1]
    cases, people = (np.array(table[name], float) for name in ("cases", "population"))
    expected = people * (np.bincount(stratum, cases) / np.bincount(stratum, people))[stratum]
    return core.make_study(areas, np.bincount(area, cases), expected=np.bincount(area, expected))


def study_of(run):
    name = run["files"]["areas"].removeprefix("data/")
    if "strata" in run["settings"]:
        return standardised(run)
    if not name.endswith(".csv"):
        return load(name)
    table = columns(name)
    areas = core.make_map(x=table["x"], y=table["y"], ids=table["id"], accept=["degrees"], monitor=Quiet())
    return core.make_study(areas, table["cases"], table["population"], monitor=Quiet())


def history_of(run):
    settings = run["settings"]
    same_map = next(
        each["parameters"]
        for each in reference("spacetime").values()
        if run["files"]["cases"].endswith(each["parameters"]["EVENTS"])
    )
    names = ("start", "end", "time_unit", "model", "trend", "strata")
    given = {name: value for name, value in same_map.items() if name.lower() not in (*names, "weekdays")}
    return load_history({**given, **{name.upper(): settings[name] for name in names if name in settings}})[0]


def scanned(run):
    settings = run["settings"]
    limits = {ours: settings[theirs] for theirs, ours in CAPS.items() if theirs in settings}
    for theirs, ours in (("max_radius", "radius"), ("report_max_radius", "report_radius")):
        limits[ours] = f"{settings[theirs]} km" if theirs in settings else None
    options = {
        "caps": core.Caps(**limits),
        "direction": settings.get("direction", "high"),
        "secondary": settings.get("secondary", "satscan"),
        "monitor": Quiet(),
    }
    if settings["analysis"] == "spatial":
        return core.circular_scan(study_of(run), **options)
    timing = {name: settings[name] for name in ("analysis", "max_duration")}
    return core.space_time_scan(history_of(run), **timing, **options)


@pytest.mark.parametrize("at", [*range(9), 44])
def test_satscans_clusters_and_null_quantiles(at):
    run = reference("models")[at]
    result = scanned(run)
    assert len(result.clusters) >= len(run["clusters"])
    for ours, known in zip(result.clusters, run["clusters"]):
        assert sorted(ours.ids) == sorted(known["ids"])
        assert ours.llr == pytest.approx(known["llr"], abs=1e-4)
        assert str(ours.extra.get("date_from")) == str(known.get("start"))
    for level, critical in run["null_quantiles"].items():
        # Both sides have 999 replicates. Ties make the share beyond a printed quantile a range.
        margin = stats.norm.isf(0.0005) * np.sqrt(2 * float(level) * (1 - float(level)) / 999)
        assert np.mean(result.nulls["llr"] > critical + 1e-3) - margin < float(level)
        assert float(level) < np.mean(result.nulls["llr"] > critical - 1e-3) + margin
