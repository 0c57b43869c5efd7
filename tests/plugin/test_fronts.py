"""From a front to a chosen outline, its chart and its bulletin."""

import base64
import csv
import html
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from clusterscan.ui import front_layers
from examples import AREAS, COUNTS, QUICK
from layers import CommandLine, Log, column, make_layer, opened, rows, run, save
from qgis.core import QgsGeometry, QgsProcessingException, QgsProject, QgsVectorLayer
from shared_data import ROOT, shared
from test_bulletin import words_of
from test_sentences import prose


def stored(folder, name="paretogenetic", **settings):
    files = {output: str(folder / f"{output}.gpkg") for output in ("CLUSTERS", "NULLS", "AREAS")}
    run(name, **{**QUICK, **settings}, **files, REPORT=str(folder / "scan.html"))
    return files


@pytest.fixture(scope="module")
def front(tmp_path_factory):
    return stored(tmp_path_factory.mktemp("front"))


def words_in(path):
    return " ".join(map(html.unescape, re.findall(r"<text[^>]*>([^<]*)", Path(path).read_text())))


def numbered(layer, site, outline):
    return next(row for row in rows(layer) if (row["site"], row["outline"]) == (site, outline))


def test_the_report_numbers_outlines_by_site_and_says_how_regular_each_site_is(front):
    text = prose(Path(front["CLUSTERS"]).with_name("scan.html"))
    river = numbered(front["CLUSTERS"], 1, 1)
    assert "Outline 1.1 was chosen by a fixed rule" in text
    assert re.search(r"\d+ other outlines are as significant", text)
    assert river["n_cuts"] > 0 and f"It would fall apart without any of {river['cuts']}." in text
    assert "A cross marks each such node." in text
    assert max(map(int, re.findall(r"[Cc]luster (\d+)\b", text)), default=0) <= max(
        column(front["CLUSTERS"], "site")
    )


def test_the_nodes_are_those_that_the_regularity_algorithm_finds(tmp_path):
    made = run("paretogenetic", **QUICK, CLUSTERS="memory:", MEMBERS="memory:")
    inside = ", ".join(f"'{row['area_id']}'" for row in rows(made["MEMBERS"]) if row["cluster"] == 1)
    zoned = run(
        "native:fieldcalculator",
        INPUT=AREAS,
        FIELD_NAME="zone",
        FIELD_TYPE=1,
        FORMULA=f'if("id" in ({inside}), 1, NULL)',
        OUTPUT="memory:",
    )["OUTPUT"]
    measured = run(
        "regularity", **{**COUNTS, "INPUT": zoned}, ZONE_FIELD="zone", OUTPUT="memory:", AREAS="memory:"
    )
    first = rows(made["CLUSTERS"])[0]
    nodes = [each.geometry() for each in measured["AREAS"].getFeatures('"cs_cut" = 1')]
    spots = QgsGeometry.fromWkt(first["cuts_at"]).asMultiPoint()
    assert len(nodes) == len(spots) == first["n_cuts"]
    assert all(any(node.contains(spot) for spot in spots) for node in nodes)


def test_a_chosen_outline_is_the_sites_cluster_on_every_page(front, tmp_path):
    wanted = numbered(front["CLUSTERS"], 1, 4)
    files = {"REPORT": str(tmp_path / "report.html"), "CHART": str(tmp_path / "chart.svg")}
    chosen = run("choose", **front, NUMBERS="1.4", OUTPUT="memory:", **files)["OUTPUT"]
    assert wanted["observed"] != numbered(chosen, 1, 1)["observed"]
    assert column(chosen, "p_value") == column(front["CLUSTERS"], "p_value")
    assert "1.4, chosen" in words_in(files["CHART"])
    filtered = opened(front["CLUSTERS"])
    filtered.setSubsetString(f'"cluster" = {wanted["cluster"]}')
    pages = [words_of({"CLUSTERS": each, "AREAS": front["AREAS"]}, tmp_path) for each in (chosen, filtered)]
    for page in (prose(Path(files["REPORT"])), *pages):
        assert f" {wanted['observed']:,.0f} " in page
        assert "The analyst chose the outline of cluster 1," in page


def test_a_choice_that_runs_into_another_site_is_warned_of(tmp_path):
    made = run("paretogenetic", **QUICK, MAX_AREAS=6, CLUSTERS="memory:", MEMBERS="memory:", AREAS="memory:")
    areas = {}
    for row in rows(made["MEMBERS"]):
        areas.setdefault(row["cluster"], set()).add(row["area_id"])
    outlines = [row for row in rows(made["CLUSTERS"]) if row["p_value"] <= 0.05]
    one, other = next(
        (one, other)
        for one in outlines
        for other in outlines
        if one["site"] < other["site"] and areas[one["cluster"]] & areas[other["cluster"]]
    )
    log = Log()
    chosen = run(
        "choose",
        log,
        CLUSTERS=made["CLUSTERS"],
        NUMBERS=f"{one['cluster']} {other['cluster']}",
        OUTPUT="memory:",
    )
    assert "Some chosen outlines share areas" in log.warnings[0]
    page = words_of({"CLUSTERS": chosen["OUTPUT"], "AREAS": made["AREAS"]}, tmp_path)
    assert f"Clusters {one['site']} and {other['site']} share some areas and cases." in page


def test_styles_are_looked_up_by_the_tables_name_which_keeps_qgis_from_crashing(front, tmp_path, monkeypatch):
    path = str(shutil.copyfile(front["CLUSTERS"], tmp_path / "renamed.gpkg"))
    layer = QgsVectorLayer(path, "front", "ogr")
    layer.setOpacity(0.25)
    sources = set()
    list_styles = QgsVectorLayer.listStylesInDatabase

    def listed(table):
        sources.add(table.source())
        return list_styles(table)

    monkeypatch.setattr(QgsVectorLayer, "listStylesInDatabase", listed)
    front_layers.use_outline(layer, "1.4")
    assert sources == {f"{path}|layername=CLUSTERS"}
    assert QgsVectorLayer(*sources, "front", "ogr").opacity() == 0.25


def test_an_outlines_number_must_be_text(front):
    with pytest.raises(QgsProcessingException, match="in quotes"):
        run("choose", CLUSTERS=front["CLUSTERS"], NUMBERS=1.10, OUTPUT="memory:")


def test_a_stricter_level_counts_the_sites_again(front, tmp_path):
    made = run("attainment", **front, ALPHA=0.01, OUTPUT="memory:", REPORT=str(tmp_path / "report.html"))
    assert made["N_SITES"] == 0
    assert "significant clusters were found" not in prose(tmp_path / "report.html")


def test_a_charts_data_hold_no_persons_own_value(tmp_path):
    generator = np.random.default_rng(0)
    times = generator.exponential(np.repeat([20, 300], [40, 110])).round(3)
    records = [(float(time), f"Point({500_000 + 700 * at} {at % 7 * 900})") for at, time in enumerate(times)]
    people = make_layer("Point?crs=EPSG:32631", "days:double", records)
    for model in ("exponential", "normal"):
        run(
            "values",
            EVENTS=people,
            VALUE="days",
            MODEL=model,
            REPLICATES=39,
            REPORT=str(tmp_path / "page.html"),
        )
        tables = re.findall(r"text/csv;base64,([^\"]+)", (tmp_path / "page.html").read_text())
        text = "".join(base64.b64decode(table).decode() for table in tables)
        assert "Inside" in text
        assert not set(map(float, re.findall(r"\d+\.\d+", text))) & set(times)


def test_the_chart_is_a_column_wide_vector_with_real_text_and_the_same_each_time(front, tmp_path):
    paths = [tmp_path / f"{name}.svg" for name in ("one", "other")]
    for path in paths:
        run("paretochart", **front, CHART=str(path))
    drawing = paths[0].read_text()
    assert drawing == paths[1].read_text() and "<image" not in drawing
    assert float(re.search(r'width="([\d.]+)pt"', drawing)[1]) * 25.4 / 72 == pytest.approx(85, abs=0.01)
    assert all(
        part in words_in(paths[0]) for part in ("Connectivity", "39 null fronts", "1.1, chosen", " km")
    )


def test_several_runs_share_their_axes_or_stand_side_by_side(front, tmp_path):
    chart = str(tmp_path / "chart.svg")
    for settings, millimetres in (({"MAX_AREAS": 8}, 85), ({"REGULARITY": "cohesion"}, 174)):
        other = stored(tmp_path, **settings)
        layers = {name: [front[name], other[name]] for name in ("CLUSTERS", "NULLS")}
        run("paretochart", **layers, LABELS="$a$ <b>, Other", CHART=chart)
        assert "$a$ <b>: 1.1, chosen" in words_in(chart)
        assert re.search(r"Other: \d.1, chosen", words_in(chart))
        width = float(re.search(r'width="([\d.]+)pt"', Path(chart).read_text())[1])
        assert width * 25.4 / 72 == pytest.approx(millimetres, abs=0.01)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"SITE": 40}, "only these sites"),
        ({"LABELS": "a, b"}, "2 names for 1 run"),
        ({"CLUSTERS": AREAS}, "has no field 'run'"),
        ({"CHART": "chart.docx"}, "(?i)svg"),
    ],
)
def test_a_chart_that_cannot_be_drawn_is_refused(front, settings, message, tmp_path):
    given = {**front, "CHART": "chart.pdf", **settings}
    with pytest.raises(QgsProcessingException, match=message):
        run("paretochart", **{**given, "CHART": str(tmp_path / given["CHART"])})
    assert not list(tmp_path.iterdir())


def test_a_chart_of_a_scan_that_withholds_small_counts_is_warned_of(tmp_path):
    log = Log()
    run("paretocircular", log, **QUICK, SUPPRESS=5, CHART=str(tmp_path / "chart.pdf"))
    assert any("(CHART) does not" in text for text in log.warnings)


@pytest.mark.parametrize("suffix", ["shp", "csv", "xlsx", "geojson"])
def test_a_front_in_any_format_can_be_chosen_from_and_drawn(front, suffix, tmp_path):
    copy = save(opened(front["CLUSTERS"]), tmp_path / f"front.{suffix}")
    chart = str(tmp_path / "chart.svg")
    made = run("choose", CLUSTERS=copy, NULLS=front["NULLS"], NUMBERS="1.2", OUTPUT="memory:", CHART=chart)
    assert column(made["OUTPUT"], "chosen")[:3] == [0, 1, 0]
    assert "Site 1: Synthetic area" in words_in(chart)


def test_each_chart_of_a_report_has_its_vector_and_its_data(tmp_path):
    report = tmp_path / "report.html"
    made = run("circular", **QUICK, CLUSTERS="memory:", NULLS="memory:", REPORT=str(report))
    files = re.findall(r'href="data:([\w/+]+);base64,([^"]+)"', report.read_text())
    contents = {kind: base64.b64decode(content).decode("utf-8-sig") for kind, content in files}
    assert "</text>" in contents["image/svg+xml"]
    steps = [row for row in csv.DictReader(contents["text/csv"].splitlines()) if row["series"] == "Null maps"]
    nulls = column(made["NULLS"], "llr")
    assert (float(steps[0]["x"]), float(steps[-1]["x_to"])) == pytest.approx((min(nulls), max(nulls)))


@pytest.mark.parametrize("name", ["attainment", "gumbel", "choose", "paretochart"])
def test_a_dialog_opened_after_scans_has_the_right_layers(name, front, tmp_path, monkeypatch):
    import processing
    import processing.gui.AlgorithmDialog

    monkeypatch.setattr(sys.modules["processing.gui.ParametersPanel"], "iface", None)
    monkeypatch.setattr(sys.modules["qgis.utils"].iface, "activeLayer", lambda: None)
    circles = stored(tmp_path, "circular")
    layers = {path: opened(path) for path in (*front.values(), *circles.values())}
    QgsProject.instance().addMapLayers(list(layers.values()))
    wrappers = (dialog := processing.createAlgorithmDialog(f"clusterscan:{name}")).mainWidget().wrappers
    for parameter in ("CLUSTERS", "NULLS"):
        wanted = layers[(circles if name == "gumbel" else front)[parameter]]
        assert wrappers[parameter].parameterValue() in (wanted.id(), [wanted.id()], [wanted.source()])
    dialog.close()


@pytest.mark.commands
def test_the_manuals_study_of_minas_gerais(tmp_path):
    """Its command, and the figures that the page quotes."""
    page = (ROOT / "docs" / "multi-objective.md").read_text()
    command = re.search(r"```sh\n(qgis_process run .*?)```", page, re.S)[1]
    given = {key: value.strip('"') for key, value in re.findall(r'([\w:]+)=("[^"]*"|\S+)', command)}
    given = {key: str(tmp_path / value) if ":" in key else value for key, value in given.items()}
    given["INPUT"] = str(shared("data", given["INPUT"]))
    CommandLine(tmp_path).run(str(ROOT / "resources" / "models" / "multi_objective_study.model3"), **given)
    assert all(Path(path).stat().st_size for key, path in given.items() if ":" in key)
    quoted = re.findall(r"^\| (\d)\.(\d+) \|[^|]*\| (\d+) \| ([\d,]+) \| ([\d.]+) \|", page, re.M)
    assert len(quoted) > 2
    for site, outline, count, llr, compactness in quoted:
        row = numbered(given["choose:Clusters"], int(site), int(outline))
        assert (count, llr, compactness) == (
            str(row["n_areas"]),
            f"{row['llr']:,.0f}",
            f"{row['compact']:.2f}",
        )
