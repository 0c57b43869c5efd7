"""Cores and adjusted risks, from the run to the layers and the report."""

import pytest
from layers import Log, column, make_layer, rows, run
from qgis.core import QgsProject
from test_result_layers import legend, loaded
from test_sentences import prose


@pytest.fixture
def two_towns():
    """Within one circle, with ordinary country between them."""
    records = []
    for at in range(100):
        y, x = divmod(at, 10)
        is_town = y in (4, 5) and x in (0, 4)
        people = 3000 if is_town or x > 6 else 300
        corners = ", ".join(
            f"{5000 + x + dx} {y + dy}" for dx, dy in ((0, 0), (1, 0), (1, 1), (0, 1), (0, 0))
        )
        name = ("West" if x == 0 else "East") if is_town else "Country"
        records.append((at, name, people * (9 if is_town else 3) // 100, people, f"Polygon(({corners}))"))
    layer = make_layer(
        "Polygon?crs=EPSG:32631", "id:integer name:string cases:integer population:integer", records
    )
    return {"INPUT": layer, "CASES": "cases", "POPULATION": "population", "ID_FIELD": "id"}


def test_the_cores_are_named_and_marked_in_every_output(two_towns, tmp_path):
    log = Log()
    outputs = dict.fromkeys(("CLUSTERS", "AREAS", "MEMBERS"), "memory:")
    made = run("circular", log, **two_towns, **outputs, REPORT=str(tmp_path / "report.html"))
    first = rows(made["CLUSTERS"])[0]
    assert (first["n_cores"], set(first["cores"].split("; "))) == (2, {"East", "West"})
    members = {int(row["area_id"]): row["core"] for row in rows(made["MEMBERS"]) if row["core"]}
    assert members == {row["id"]: row["cs_core"] for row in rows(made["AREAS"]) if row["cs_core"]}
    assert members[40] == members[50] != members[44] == members[54]
    assert len(members) == 4
    assert not log.warnings
    assert "It is not one place, but 2 cores" in prose(tmp_path / "report.html")


def test_the_map_hatches_the_cores(two_towns):
    layers = loaded(**two_towns)
    (rule,) = [rule for layer in layers for label, rule in legend(layer).items() if "Core" in label]
    (areas,) = [layer for layer in QgsProject.instance().mapLayers().values() if layer.featureCount() == 100]
    assert len(list(areas.getFeatures(rule.filterExpression()))) == 4


@pytest.mark.parametrize("scan", ["circular", "averaged", "flexible"])
def test_the_finding_leads_with_the_adjusted_risk(scan, two_towns, tmp_path):
    made = run(scan, **two_towns, REPLICATES=99, CLUSTERS="memory:", REPORT=str(tmp_path / "report.html"))
    first = rows(made["CLUSTERS"])[0]
    assert first["rr_low"] < first["rr_adj"] < min(first["rel_risk"], first["rr_high"])
    text = prose(tmp_path / "report.html")
    assert text.index("That risk allows for the search") < text.index("unadjusted relative risk")


def test_without_a_significant_cluster_the_fields_are_null_and_the_report_says_why(two_towns, tmp_path):
    report = tmp_path / "report.html"
    made = run("circular", **two_towns, REPLICATES=99, ALPHA=0.001, CLUSTERS="memory:", REPORT=str(report))
    assert {
        value for name in ("rr_adj", "rr_low", "rr_high") for value in column(made["CLUSTERS"], name)
    } == {None}
    assert "Only significant clusters get a relative risk that allows for the search" in prose(report)
