"""From the dialog to named, rated and styled results."""

import re
import sys
import types
from pathlib import Path

import pytest
from clusterscan.core.errors import with_labels
from examples import COUNTS, QUICK
from layers import Log, column, make_layer, opened, rows, run, save
from qgis.core import QgsApplication, QgsProcessingException, QgsProject
from shared_data import shared


def loaded(algorithm="circular", **parameters):
    import processing

    log, outputs = Log(), dict.fromkeys(("CLUSTERS", "AREAS"), "TEMPORARY_OUTPUT")
    processing.runAndLoadResults(
        f"clusterscan:{algorithm}", {**COUNTS, **outputs, **parameters}, feedback=log
    )
    assert log.errors == []
    return [node.layer() for node in QgsProject.instance().layerTreeRoot().findLayers()]


def legend(layer):
    return {rule.label(): rule for rule in layer.renderer().rootRule().children()}


def test_the_default_report_of_minas_gerais_names_its_hot_spots(tmp_path):
    made = run(
        "circular",
        INPUT=str(shared("data", "minas_gerais.gpkg")),
        CASES="cases",
        POPULATION="population",
        CLUSTERS="memory:",
        REPORT=str(tmp_path / "report.html"),
    )
    page, (first, second, *_) = Path(made["REPORT"]).read_text(), rows(made["CLUSTERS"])
    finding = re.search(r'class="finding">(.*)</p>', page)[1]
    assert "Belo Horizonte and 17 more" in finding and "Governador Valadares" in finding
    assert (second["name"], second["added"], first["added"]) == ("Governador Valadares and 31 more", 1, 0)
    assert (second["rate"], second["map_rate"]) == pytest.approx((1227 / 6.83863, 19840 / 195.9733))
    assert second["rate_low"] < second["rate"] < second["rate_high"]
    members = re.search(r"Cluster 2: .*?</details>", page, re.S)[0]
    assert members.count("<tr>") == 33 and members.index("Valadares</td>") < members.index("Itambacuri")
    assert all(text in page for text in ("Patchy p", "allowing for the search", "Close-ups"))


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        ("NAME_1 NAME_2", "town0"),
        ("STATE_NAME NM_MUN", "town0"),
        ("other Nombre", "town0"),
        ("STATE_NAME other", "Area 1"),
    ],
)
def test_a_field_plainly_called_name_is_found(fields, named):
    records = [
        (f"state{at // 4}", f"town{at}", 90 if at == 0 else 5, 100, f"Point({1000 + at} 0)")
        for at in range(8)
    ]
    layer = make_layer(
        "Point?crs=EPSG:32631",
        "{}:string {}:string cases:integer pop:integer".format(*fields.split()),
        records,
    )
    made = run("circular", INPUT=layer, CASES="cases", POPULATION="pop", CLUSTERS="memory:")
    assert column(made["CLUSTERS"], "name")[0] == named


@pytest.mark.parametrize("role", ["CASES", "POPULATION"])
def test_a_row_number_is_no_count_unless_the_analyst_insists(role, sample, tmp_path):
    layer = run(
        "native:addautoincrementalfield",
        INPUT=sample[0],
        FIELD_NAME="n",
        START=1,
        OUTPUT=str(tmp_path / "a.gpkg"),
    )
    for field in ("fid", "n"):
        given = {**QUICK, "INPUT": layer["OUTPUT"], role: field}
        with pytest.raises(
            QgsProcessingException, match=rf"'{field}', which holds row numbers.*ACCEPT=row_numbers"
        ):
            run("circular", **given)
    assert run("circular", **given, ACCEPT=["row_numbers"])["LLR"] > 0


@pytest.mark.parametrize(
    ("scan", "settings"),
    [
        ("circular", {"SECONDARY": "iterative"}),
        ("genetic", {"REGULARITY": "cohesion", "MAX_AREAS": 6}),
        ("averaged", {}),
    ],
)
def test_inference_after_rounds_or_repeated_searches_gives_the_scans_p_values(scan, settings):
    made = run(scan, **QUICK, **settings, CLUSTERS="memory:", NULLS="memory:")
    for step, field in (("montecarlo", "p_value"), ("gumbel", "log10_pg")):
        output = run(step, CLUSTERS=made["CLUSTERS"], NULLS=made["NULLS"], OUTPUT="memory:")["OUTPUT"]
        assert column(output, field) == pytest.approx(column(made["CLUSTERS"], field))


def test_layers_are_named_stacked_and_graded_with_no_idle_legend_entry():
    clusters, areas = loaded(DIRECTION="both")
    assert (clusters.name(), clusters.displayExpression()) == (
        "Clusters – areas, cases – Circular scan",
        '"name"',
    )
    assert "Risk to look for (DIRECTION): both" in clusters.metadata().abstract()
    assert all(label.endswith("per 100,000 in the period") for label in legend(areas))
    drawn = []
    for label, rule in legend(clusters).items():
        matching = list(clusters.getFeatures(rule.filterExpression()))
        assert matching and rule.symbol().symbolLayer(0).layerType() == "SimpleLine"
        assert rule.active() == label.startswith("Relative risk")
        drawn += [feature["cluster"] for feature in matching if rule.active()]
    assert sorted(drawn) == [row["cluster"] for row in rows(clusters) if row["p_value"] <= 0.05]
    assert [c.name for c in clusters.attributeTableConfig().columns()][:3] == ["cluster", "name", "rr_adj"]


def test_border_scores_are_the_style_shown_and_rates_another():
    areas = loaded(BORDER_RUNS=10)[1]
    assert (areas.styleManager().currentStyle(), set(areas.styleManager().styles())) == (
        "Border score",
        {"Border score", "Rate", "Smoothed risk"},
    )
    assert max(column(areas, "cs_border")) > 0.5


def test_a_geopackage_keeps_the_settings(tmp_path):
    made = run("circular", **QUICK, SEED=77, CLUSTERS=str(tmp_path / "clusters.gpkg"))
    assert "Random seed (SEED): 77" in opened(made["CLUSTERS"]).metadata().abstract()


def test_the_dialog_opens_on_the_areas_and_follows_the_layer_with_likely_fields(
    sample, tmp_path, monkeypatch
):
    import processing.gui.AlgorithmDialog  # noqa: F401

    monkeypatch.setattr(sys.modules["processing.gui.ParametersPanel"], "iface", None)
    areas, project = opened(save(sample[0], tmp_path / "areas.gpkg")), QgsProject.instance()
    fields = "a:integer deaths_2020:integer deaths_2021:integer Populacao:integer"
    vague = make_layer("Point", fields, [(1, 1, 1, 1, "Point(0 0)")])
    project.addMapLayers([areas, sample[1], vague])
    result = loaded()[0]
    monkeypatch.setattr(sys.modules["qgis.utils"].iface, "activeLayer", lambda: result)
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("clusterscan:circular")
    dialog = algorithm.createCustomParametersWidget(None)
    wrappers = dialog.mainWidget().wrappers

    def shown():
        return [
            wrappers[name].parameterValue() or None for name in ("INPUT", "CASES", "POPULATION", "NAME_FIELD")
        ]

    assert shown() == [areas.id(), "cases", "population", None]
    dialog.setParameters({"INPUT": vague})
    assert shown() == [vague.id(), None, "Populacao", None]
    dialog.setParameters({"INPUT": areas, "CASES": "cases", "EXPECTED": "population"})
    assert shown() == [areas.id(), "cases", None, None]


def test_messages_gain_labels_but_users_text_stays():
    labels = {"CASES": "Cases", "K": "Circle size", "MISSING": "Missing values"}
    assert with_labels(
        "Raise K. Field 'CASES' in /a/K/b. Set 'Missing values' (MISSING), or MISSING=omit.", labels
    ) == (
        "Raise 'Circle size' (K). Field 'CASES' in /a/K/b. Set 'Missing values' (MISSING), or "
        "'Missing values' = 'omit' (MISSING=omit)."
    )


def test_the_averaged_scan_shades_its_areas_by_membership(tmp_path):
    import processing

    outputs = {
        "CLUSTERS": "TEMPORARY_OUTPUT",
        "AREAS": "TEMPORARY_OUTPUT",
        "REPORT": str(tmp_path / "r.html"),
    }
    processing.runAndLoadResults("clusterscan:averaged", {**QUICK, **outputs})
    (areas,) = (
        layer for layer in QgsProject.instance().mapLayers().values() if "cs_prob" in layer.fields().names()
    )
    assert all(label.startswith("Membership score") for label in legend(areas))
    assert "Rate" in areas.styleManager().styles()
    planted, others = (
        [row["cs_prob"] for row in rows(areas) if (row["planted"] in ("river", "round")) == inside]
        for inside in (True, False)
    )
    assert sum(planted) / len(planted) > 0.7 > 0.1 > sum(others) / len(others)
    assert "Which areas belong" in (tmp_path / "r.html").read_text()


@pytest.mark.parametrize("has_wrappers", [True, False])
def test_the_dialog_of_qgis_4_2_is_used_and_opens_without_wrappers(has_wrappers, sample, monkeypatch):
    from processing.gui.AlgorithmDialog import AlgorithmDialog

    monkeypatch.setattr(sys.modules["processing.gui.ParametersPanel"], "iface", None)

    class AlgorithmWidget(AlgorithmDialog):
        def mainWidget(self):
            return super().mainWidget() if has_wrappers else object()

    module = types.SimpleNamespace(AlgorithmWidget=AlgorithmWidget)
    monkeypatch.setitem(sys.modules, "processing.gui.algorithm_widget", module)
    QgsProject.instance().addMapLayer(sample[0])
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("clusterscan:circular")
    dialog = algorithm.createCustomParametersWidget(None)
    assert isinstance(dialog, AlgorithmWidget)
    chosen = AlgorithmDialog.mainWidget(dialog).wrappers["POPULATION"].parameterValue()
    assert (chosen == "population") == has_wrappers


def look_of(layer):
    rules = [(rule.label(), rule.filterExpression(), rule.active()) for rule in legend(layer).values()]
    return rules, layer.labelsEnabled() and layer.labeling().settings().fieldName


@pytest.mark.parametrize("name", ["circular", "paretogenetic"])
@pytest.mark.parametrize("destination", ["{}/{}.gpkg", "ogr:dbname='{}/both.gpkg' table=\"{}\" (geom)"])
def test_a_geopackage_reopens_as_it_first_appeared_also_when_written_again(name, destination, tmp_path):
    files = {output: destination.format(tmp_path, output) for output in ("CLUSTERS", "AREAS")}
    run(name, **QUICK, **files, DIRECTION="low")
    made = run(name, **QUICK, **files)
    first = sorted(map(look_of, loaded(name, **QUICK)), key=str)
    assert sorted((look_of(opened(made[output])) for output in files), key=str) == first


def test_an_open_geopackage_can_still_be_read_after_a_result_has_joined_it(sample, tmp_path):
    path = save(sample[0], tmp_path / "study.gpkg")
    layer = QgsProject.instance().addMapLayer(opened(path))
    run("circular", **{**QUICK, "INPUT": layer}, CLUSTERS=f"ogr:dbname='{path}' table=\"found\" (geom)")
    assert len(rows(layer)) == 320


def test_a_second_run_is_named_by_what_changed_and_is_the_only_one_on_show():
    loaded(**QUICK)
    loaded(**QUICK, MAX_POPULATION=10)
    nodes = QgsProject.instance().layerTreeRoot().findLayers()
    assert len({node.name() for node in nodes}) == 4
    for node in nodes:
        is_new = "run 2, Largest cluster (% of population): 10" in node.name()
        assert node.isVisible() == node.isExpanded() == is_new
    assert sum(node.isVisible() for node in nodes) == 2
