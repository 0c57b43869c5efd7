"""Each form of the sample gives the clean layer's result, or a message with the cause and the remedy."""

import pytest
from examples import COUNTS
from layers import Log, column, make_layer, members, opened, rows, run, save
from qgis.core import (
    QgsField,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
    QgsVectorLayerJoinInfo,
)
from qgis.PyQt.QtCore import QUrl

FIELDS = "id:string cases:string population:string"


def answer(log=None, **changes):
    made = run(
        "circular",
        log,
        **{**COUNTS, "MAX_RADIUS": "30 km", **changes},
        CLUSTERS="memory:",
        MEMBERS="memory:",
        AREAS="memory:",
    )
    figures = [(round(row["llr"], 6), row["p_value"], row["connect"]) for row in rows(made["CLUSTERS"])]
    return members(made["MEMBERS"]), figures


@pytest.fixture(scope="module")
def clean():
    return answer()


def variant(
    change=lambda row, shape: (row["id"], row["cases"], row["population"], shape.asWkt()), kind="Polygon"
):
    layer = opened(COUNTS["INPUT"])
    records = [change(row, feature.geometry()) for row, feature in zip(rows(layer), layer.getFeatures())]
    return make_layer(f"{kind}?crs=EPSG:32631", FIELDS, records)


@pytest.mark.parametrize("suffix", ["shp", "gpkg", "geojson"])
def test_files(suffix, clean, sample, tmp_path):
    assert answer(INPUT=save(sample[0], tmp_path / f"áreas de saúde.{suffix}")) == clean


def test_csv_with_wkt_and_a_virtual_layer(clean, sample, tmp_path):
    url = QUrl.fromLocalFile(save(sample[0], tmp_path / "areas.csv", "GEOMETRY=AS_WKT")).toString()
    assert (
        answer(
            INPUT=QgsVectorLayer(f"{url}?wktField=WKT&crs=EPSG:32631&detectTypes=no", "csv", "delimitedtext")
        )
        == clean
    )
    QgsProject.instance().addMapLayer(sample[0]).setName("areas")
    assert (
        answer(INPUT=QgsVectorLayer("?query=select * from areas order by cases", "virtual", "virtual"))
        == clean
    )


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_joined_text_numbers_and_a_virtual_field(suffix, clean, sample, tmp_path, monkeypatch):
    monkeypatch.setenv("OGR_XLSX_HEADERS", "FORCE")
    records = [
        (row["id"], " " + f"{row['population']:,}".replace(",", ".") + ",0 ") for row in rows(sample[0])
    ]
    table = opened(
        save(make_layer("None", "code:string people:string", records), tmp_path / f"table.{suffix}")
    )
    QgsProject.instance().addMapLayers([sample[0], table])
    join = QgsVectorLayerJoinInfo()
    join.setJoinLayer(table)
    join.setJoinFieldName("code")
    join.setTargetFieldName("id")
    join.setPrefix("table_")
    assert sample[0].addJoin(join)
    virtual = QgsField(sample[0].fields().field("cases"))
    virtual.setName("virtual")
    sample[0].addExpressionField('"cases" + 0', virtual)
    assert answer(INPUT=sample[0], POPULATION="table_people", CASES="virtual") == clean


def test_a_filter_a_selection_and_omitted_nulls_all_equal_the_smaller_layer(sample):
    layer, rule, log = QgsProject.instance().addMapLayer(sample[0]), "\"id\" > 'S050'", Log()
    smaller = answer(
        INPUT=run("native:extractbyexpression", INPUT=layer, EXPRESSION=rule, OUTPUT="memory:")["OUTPUT"]
    )
    layer.selectByExpression(rule)
    assert answer(INPUT=QgsProcessingFeatureSourceDefinition(layer.id(), True)) == smaller
    layer.setSubsetString(rule)
    assert answer(INPUT=layer) == smaller
    holed = variant(
        lambda row, shape: (
            row["id"],
            row["cases"] if row["id"] > "S050" else None,
            row["population"],
            shape.asWkt(),
        )
    )
    assert answer(log, INPUT=holed, MISSING="omit") == smaller
    assert "50 features: S001, S002, S003, S004, S005 and 45 more. They were left out" in log.warnings[0]
    with pytest.raises(QgsProcessingException, match="'cases' is NULL in 50 features"):
        answer(INPUT=holed)
    for missing, first in (("omit", None), ("zero", 0)):
        areas = run("circular", **{**COUNTS, "INPUT": holed}, MISSING=missing, AREAS="memory:")["AREAS"]
        assert (areas.featureCount(), column(areas, "cs_ratio")[0]) == (320, first)


def with_z_and_m(shape):
    shape.get().addZValue(5)
    shape.get().addMValue(7)
    return shape.asWkt()


def in_two_parts(shape):
    box = shape.boundingBox()
    box.setXMaximum(box.center().x())
    west = type(shape).fromRect(box)
    return (
        type(shape)
        .collectGeometry(
            [*shape.intersection(west).asGeometryCollection(), *shape.difference(west).asGeometryCollection()]
        )
        .asWkt()
    )


@pytest.mark.parametrize(
    ("kind", "wkt"),
    [
        ("PolygonZM", with_z_and_m),
        ("CurvePolygon", lambda shape: shape.get().toCurveType().asWkt()),
        ("MultiPolygon", in_two_parts),
    ],
)
def test_geometry_types(kind, wkt, clean):
    assert (
        answer(
            INPUT=variant(lambda row, shape: (row["id"], row["cases"], row["population"], wkt(shape)), kind)
        )
        == clean
    )


def test_true_arcs_are_followed():
    discs = [
        (at, 5 * at, 100, f"CurvePolygon(CircularString({x} 0, {x + 2} 0, {x} 0))")
        for at, x in enumerate((1000, 1005, 1009))
    ]
    made = run(
        "circular",
        INPUT=make_layer("CurvePolygon?crs=EPSG:32631", FIELDS, discs),
        CASES="cases",
        POPULATION="population",
        CLUSTERS="memory:",
    )
    assert column(made["CLUSTERS"], "compact") == [pytest.approx(1, abs=0.001)]


def test_feet_give_the_result_of_metres_and_web_mercator_that_of_degrees(clean):
    def reprojected(crs, layer=COUNTS["INPUT"]):
        return run("native:reprojectlayer", INPUT=layer, TARGET_CRS=crs, OUTPUT="memory:")["OUTPUT"]

    assert answer(INPUT=reprojected("PROJ:+proj=utm +zone=31 +datum=WGS84 +units=us-ft")) == clean
    far_north = run("native:translategeometry", INPUT=COUNTS["INPUT"], DELTA_Y=7.5e6, OUTPUT="memory:")[
        "OUTPUT"
    ]
    assert answer(INPUT=reprojected("EPSG:3857", far_north)) == answer(
        INPUT=reprojected("EPSG:4326", far_north)
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            lambda row, shape: (row["id"], "<5" if row["id"] == "S007" else 1, 9, shape.asWkt()),
            r"suppressed count in 1 feature: S007",
        ),
        (lambda row, shape: (row["id"], 1, "1,234", shape.asWkt()), r"decimal mark or a thousands separator"),
        (
            lambda row, shape: (row["id"], 1, 9, row["id"] != "S009" and shape.asWkt()),
            r"empty or unreadable in 1 feature: S009",
        ),
        (lambda row, shape: (row["id"], 1, 9, "Polygon((0 0, 1 0, 0 1, 0 0))"), r"same polygon is stacked"),
        (lambda row, shape: ("same", 1, 9, shape.asWkt()), r"'id' has duplicate ids"),
    ],
)
def test_faults_reach_the_user_and_nothing_is_written(change, message, tmp_path):
    with pytest.raises(QgsProcessingException, match=message):
        run(
            "circular",
            **{**COUNTS, "INPUT": variant(change)},
            CLUSTERS=str(tmp_path / "a.gpkg"),
            REPORT=str(tmp_path / "a.html"),
        )
    assert not list(tmp_path.iterdir())


def test_an_invalid_polygon_is_repaired_whatever_processing_is_set_to_do():
    shapes = ["0 0, 1 1, 1 0, 0 1, 0 0", "2 0, 3 0, 3 1, 2 0", "4 0, 5 0, 5 1, 4 0"]
    layer, log = (
        make_layer(
            "Polygon", FIELDS, [(at, 9 - 4 * at, 50, f"Polygon(({ring}))") for at, ring in enumerate(shapes)]
        ),
        Log(),
    )
    layer.setCrs(type(layer.crs())())
    assert answer(log, INPUT=layer, MAX_RADIUS="")[0] == [{"0"}]
    assert ["Repaired 1 invalid polygon" in log.warnings[0], "could be degrees" in log.warnings[1]] == [
        True,
        True,
    ]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"CASES": "deaths"},
            r"'Cases' \(CASES\) names the field 'deaths', which the layer lacks. Its fields are: 'id'",
        ),
        ({"POPULATION": None}, "Choose a population field"),
        ({"X_FIELD": "cases"}, r"Give both .*X_FIELD\) and .*Y_FIELD"),
        ({"REPLICATES": 1e9}, "Give a value from 9 to 9,999,999"),
        ({"REPLICATES": 99.5}, "Give a whole number"),
        ({"MAX_POPULATION": 0}, r"MAX_POPULATION\) is 0"),
        ({"MAX_RADIUS": "far"}, r"'Largest radius' \(MAX_RADIUS\) is 'far'"),
    ],
)
def test_bad_settings(changes, message):
    with pytest.raises(QgsProcessingException, match=message):
        answer(**changes)
