import math
from pathlib import Path

import pytest
from clusterscan.algorithms.writing.layers import Writer
from examples import COUNTS, FOCUSED, QUICK
from layers import Log, column, make_layer, members, opened, rows, run, save
from qgis.core import (
    QgsGeometry,
    QgsProcessingException,
)

LAYERS = ("CLUSTERS", "AREAS", "MEMBERS", "NULLS", "WINDOWS")


def test_the_outputs_agree_with_each_other():
    made = run("circular", **COUNTS, **dict.fromkeys(LAYERS, "memory:"))
    areas, nulls = rows(made["AREAS"]), column(made["NULLS"], "statistic")
    shapes = {feature["id"]: feature.geometry() for feature in made["AREAS"].getFeatures()}
    for cluster, ids, feature in zip(
        rows(made["CLUSTERS"]), members(made["MEMBERS"]), made["CLUSTERS"].getFeatures()
    ):
        if cluster["within"]:
            assert ids < members(made["MEMBERS"])[cluster["within"] - 1]
            continue
        inside = [area for area in areas if area["cs_cluster"] == cluster["cluster"]]
        assert {area["id"] for area in inside} == ids
        totals = [sum(area[name] for area in inside) for name in ("cases", "population", "cs_expect")]
        assert totals == pytest.approx([cluster["observed"], cluster["population"], cluster["expected"]])
        assert (
            {area["cs_p"] for area in inside}
            == {cluster["p_value"]}
            == {(1 + sum(v >= cluster["statistic"] for v in nulls)) / 1000}
        )
        assert feature.geometry().area() == pytest.approx(sum(shapes[id_].area() for id_ in ids))
        assert cluster["compact"] == pytest.approx(
            4 * math.pi * feature.geometry().area() / feature.geometry().convexHull().length() ** 2
        )
    assert made["N_SIGNIFICANT"] == sum(
        row["p_value"] <= 0.05 and not row["within"] for row in rows(made["CLUSTERS"])
    )


@pytest.mark.parametrize("algorithm", ["circular", "elliptic"])
@pytest.mark.parametrize("crs", ["EPSG:32631", "EPSG:4326", "EPSG:3857"])
def test_windows_in_the_layers_crs_hold_just_their_members(algorithm, crs):
    layer = run("native:reprojectlayer", INPUT=COUNTS["INPUT"], TARGET_CRS=crs, OUTPUT="memory:")["OUTPUT"]
    made = run(algorithm, **{**COUNTS, "INPUT": layer}, WINDOWS="memory:", MEMBERS="memory:")
    assert made["WINDOWS"].crs() == layer.crs()
    for window, ids in list(zip(made["WINDOWS"].getFeatures(), members(made["MEMBERS"])))[:2]:
        slack = window.geometry().length() / 3000
        inner, outer = (
            {
                f["id"]
                for f in layer.getFeatures()
                if window.geometry().buffer(by, 4).contains(f.geometry().centroid())
            }
            for by in (-slack, slack)
        )
        assert inner <= ids <= outer
        if algorithm == "elliptic" and crs == "EPSG:32631":
            assert window.geometry().area() == pytest.approx(
                math.pi * window["semi_major"] * window["semi_minor"], rel=0.002
            )
            angle, reach = math.radians(window["angle"]), 0.99 * window["semi_major"]
            tip = (
                f"Point({window['centre_x'] + reach * math.cos(angle)} "
                f"{window['centre_y'] + reach * math.sin(angle)})"
            )
            assert window.geometry().contains(QgsGeometry.fromWkt(tip))


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
def test_a_scan_of_an_earlier_scans_output(suffix, tmp_path):
    folder = tmp_path / "saúde e violência"
    folder.mkdir()
    first = run("circular", **COUNTS, **{name: str(folder / f"{name}.{suffix}") for name in LAYERS})
    again = {**COUNTS, "INPUT": first["AREAS"], "POPULATION": None, "EXPECTED": "cs_expect"}
    second = run("circular", **again, AREAS=str(folder / f"again.{suffix}"))
    assert second["LLR"] == pytest.approx(first["LLR"])
    assert opened(second["AREAS"]).fields().names() == opened(first["AREAS"]).fields().names()
    assert column(second["AREAS"], "cs_cluster") == column(first["AREAS"], "cs_cluster")


def test_a_repeated_fid_and_long_names_survive(tmp_path):
    records = [(7, 9 - at, 90 + at, "x", f"Point({1000 + at} 0)") for at in range(4)]
    layer = make_layer(
        "Point?crs=EPSG:32631",
        "fid:integer population_ill:integer population_all:integer cs_cluster_old:string",
        records,
    )
    for suffix in ("gpkg", "shp"):
        log = Log()
        made = run(
            "circular",
            log,
            INPUT=layer,
            CASES="population_ill",
            POPULATION="population_all",
            AREAS=str(tmp_path / f"a.{suffix}"),
        )
        values = [[value for name, value in row.items() if name != "fid"] for row in rows(made["AREAS"])]
        assert [row[:4] for row in values] == [list(record[:4]) for record in records]
        assert column(made["AREAS"], "cs_cluster")[0] == 1
        assert "The field 'fid' is written as 'input_fid'." in log.notes


def test_a_p_value_too_small_for_a_shapefile_draws_a_warning(tmp_path):
    log = Log()
    made = run("genetic", log, **QUICK, MAX_CLUSTERS=1, CLUSTERS=str(tmp_path / "clusters.shp"))
    assert column(made["CLUSTERS"], "log10_pg")[0] < -15
    assert "rounds the smallest values of 'p_gumbel'" in log.warnings[-1]


def test_several_outputs_share_one_geopackage(tmp_path):
    package = tmp_path / "all.gpkg"
    made = run(
        "circular", **COUNTS, **{name: f"ogr:dbname='{package}' table=\"{name}\" (geom)" for name in LAYERS}
    )
    assert [opened(made[name]).featureCount() for name in ("AREAS", "NULLS")] == [320, 999]


def test_destinations_are_checked_before_the_work(sample, tmp_path):
    source, same = save(sample[0], tmp_path / "in.gpkg"), str(tmp_path / "same.gpkg")
    for outputs, message in (
        ({"AREAS": source}, r"AREAS\) would overwrite .*INPUT"),
        ({"CLUSTERS": same, "AREAS": same}, r"AREAS\) would overwrite .*CLUSTERS"),
        ({"REPORT": str(tmp_path / "no" / "report.html")}, r"REPORT\) cannot be written"),
    ):
        with pytest.raises(QgsProcessingException, match=message):
            run("circular", **{**COUNTS, "INPUT": source}, **outputs)
    assert len(rows(source)) == 320


@pytest.mark.parametrize("fault", ["disk", "cancel"])
def test_a_run_that_fails_while_writing_puts_everything_back(fault, tmp_path, monkeypatch):
    outputs = {
        "CLUSTERS": str(tmp_path / "old.gpkg"),
        "AREAS": str(tmp_path / "new.shp"),
        "NULLS": str(tmp_path / "new.gpkg"),
    }
    run("circular", **COUNTS, DIRECTION="low", CLUSTERS=outputs["CLUSTERS"])
    before, log, features = Path(outputs["CLUSTERS"]).read_bytes(), Log(), Writer._features

    def failing(writer, table, *rest):
        for row, feature in enumerate(features(writer, table, *rest)):
            if row == 2500 and fault == "disk":
                raise OSError("No space left on device")
            if row == 2500:
                log.cancel()
            yield feature

    monkeypatch.setattr(Writer, "_features", failing)
    with pytest.raises(QgsProcessingException, match=r"No space left|Cancelled"):
        run("circular", log, **COUNTS, REPLICATES=9999, **outputs)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"old.gpkg": before}


def test_names_with_html_quotes_and_formulas_stay_text(sample, tmp_path):
    name = "<script>alert('$\\x{$')</script> \"&\" {{ 7*7 }}"
    records = [
        (f"{name}{row['id']}", row["cases"], row["population"], f.geometry().asWkt())
        for row, f in zip(rows(sample[0]), sample[0].getFeatures())
    ]
    layer = make_layer("Polygon?crs=EPSG:32631", "id:string cases:integer population:integer", records, name)
    layer.dataProvider().renameAttributes({1: name})
    layer.updateFields()
    sources = make_layer("Point?crs=EPSG:32631", "name:string", [(name, "Point(532000 158000)")])
    for algorithm, inputs in (
        ("circular", {**COUNTS, "MEMBERS": "memory:"}),
        ("stone", {**FOCUSED, "SOURCES": sources}),
    ):
        made = run(
            algorithm, **{**inputs, "INPUT": layer, "CASES": name}, REPORT=str(tmp_path / "report.html")
        )
        page = Path(made["REPORT"]).read_text()
        assert ("<script>" in page, page.count("&lt;script&gt;") >= 3, "{{ 7*7 }}" in page) == (
            False,
            True,
            True,
        )
        assert "MEMBERS" not in made or column(made["MEMBERS"], "area_id")[0].startswith(name)


@pytest.mark.parametrize("algorithm", ["circular", "elliptic", "paretocircular", "genetic", "paretogenetic"])
def test_a_map_with_no_excess_gives_empty_layers_and_says_so(algorithm, tmp_path):
    records = [
        (at, 5, 50, f"Polygon(({x} 0, {x + 1} 0, {x + 1} 1, {x} 1, {x} 0))")
        for at, x in enumerate(range(1000, 1008))
    ]
    layer = make_layer("Polygon?crs=EPSG:32631", "id:integer cases:integer population:integer", records)
    outputs = dict.fromkeys(LAYERS[: 4 if "genetic" in algorithm else 5], "memory:")
    made = run(algorithm, **{**QUICK, "INPUT": layer}, **outputs, REPORT=str(tmp_path / "report.html"))
    assert (made["CLUSTERS"].featureCount(), made["P_VALUE"], made["N_SIGNIFICANT"]) == (0, 1, 0)
    assert "Nothing that was searched showed high risk" in Path(made["REPORT"]).read_text()
    after = run(
        "attainment" if "pareto" in algorithm else "gumbel",
        CLUSTERS=made["CLUSTERS"],
        NULLS=made["NULLS"],
        OUTPUT="memory:",
        REPORT=str(tmp_path / "b.html"),
    )
    assert after["P_VALUE"] == 1
