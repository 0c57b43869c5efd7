"""The published answers, through the real qgis_process."""

import pytest
from layers import CommandLine, members, rows, run
from qgis.core import QgsProcessingModelAlgorithm, QgsProcessingModelChildParameterSource
from satscan_runs import assert_same_clusters
from shared_data import ROOT, reference, shared


@pytest.fixture(scope="module")
def command_line(tmp_path_factory):
    return CommandLine(tmp_path_factory.mktemp("qgis"))


def new_york(command_line, algorithm, folder, **parameters):
    command_line.run(
        algorithm,
        INPUT=shared("data", "ny_cells.shp"),
        CASES="cases",
        POPULATION="population",
        RESULTS=folder / "out.gpkg",
        **parameters,
    )
    return rows(folder / "out.gpkg")


def focused(command_line, algorithm, folder, **parameters):
    """Each row beside its published figures."""
    published = reference("published")["ny_focused"]
    found = new_york(
        command_line,
        algorithm,
        folder,
        SOURCES=shared("data", "ny_sites.shp"),
        SOURCE_NAME="name",
        **parameters,
    )
    found = [row for row in found if row["kind"] != "combined"]
    assert {row["source"] for row in found} == set(published)
    return [(row, published[row["source"]]) for row in found]


def test_table_2(command_line, tmp_path):
    misprints = {("Hadco", 8): 0.547, ("Groton", 10): 0.802}
    for row, published in focused(command_line, "focusedbesagnewell", tmp_path, K="6,8,10"):
        printed = misprints.get((row["source"], row["k"]), published["besag_newell"][str(row["k"])])
        assert row["p_value"] == pytest.approx(printed, abs=0.001), row


def test_table_3_score(command_line, tmp_path):
    for row, published in focused(command_line, "score", tmp_path):
        assert row["p_normal"] == pytest.approx(published["score"], abs=0.004), row


def test_table_3_stone(command_line, tmp_path):
    for row, published in focused(command_line, "stone", tmp_path):
        assert row["p_exact"] == pytest.approx(published["stone"], abs=0.008), row


def test_the_31_circles(command_line, tmp_path):
    (row,) = new_york(
        command_line, "besagnewell", tmp_path, K=8, REPLICATES=9999, WINDOWS=tmp_path / "circles.gpkg"
    )
    assert row["statistic"] == len(rows(tmp_path / "circles.gpkg")) == 31
    assert row["expected"] == pytest.approx(24.28, abs=0.005)
    assert row["p_value"] == pytest.approx(
        0.18, abs=0.036
    )  # three standard errors of the paper's 999 replicates


def with_members(clusters, table):
    return [{**row, "ids": ids} for row, ids in zip(rows(clusters), members(table))]


def test_pennsylvania_through_a_saved_model(command_line, tmp_path):
    file, model = (
        str(ROOT / "resources" / "models" / "standardise_scan_data_driven_inference.model3"),
        QgsProcessingModelAlgorithm(),
    )
    model.fromFile(file)
    satscans_list = [QgsProcessingModelChildParameterSource.fromStaticValue("satscan")]
    model.childAlgorithm("circular").addParameterSources("SECONDARY", satscans_list)
    model.toFile(file := str(tmp_path / "as_satscan.model3"))
    outputs = {
        d.name(): tmp_path / f"{d.description()}.{d.defaultFileExtension()}"
        for d in model.destinationParameterDefinitions()
    }
    areas = {
        "INPUT": shared("data", "pennsylvania.gpkg"),
        "ID_FIELD": "county",
        "X_FIELD": "lon",
        "Y_FIELD": "lat",
    }
    table = {
        "TABLE": shared("data", "pennsylvania_strata.csv"),
        "TABLE_ID": "county",
        "STRATA": "race;gender;age",
    }
    command_line.run(
        file, **areas, **table, CASES="cases", POPULATION="population", DIRECTION="both", **outputs
    )
    assert_same_clusters(
        reference("satscan")[13], with_members(tmp_path / "Clusters.gpkg", tmp_path / "Members.gpkg"), 9999
    )


def test_an_elliptic_run_on_points_with_no_crs():
    layer = str(shared("data", "northeast_points.shp"))
    made = run(
        "elliptic",
        INPUT=layer,
        CASES="cases",
        POPULATION="population",
        ID_FIELD="id",
        SECONDARY="satscan",
        CLUSTERS="memory:",
        MEMBERS="memory:",
    )
    assert_same_clusters(reference("satscan")[6], with_members(made["CLUSTERS"], made["MEMBERS"]), 999)
