"""What was written against a release, or stored with it, keeps working."""

import json
import shutil

import pytest
import toolbox
from clusterscan.algorithms.scans.circular import CircularScan
from clusterscan.ui import front_layers
from corrections import NO_LONGER_WARNED, RELEASES
from layers import column, members, opened, rows, run
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProject,
)
from shared_data import ROOT

RECORDS = {str(release): json.loads((release.folder / "toolbox.json").read_text()) for release in RELEASES}


def recorded(part):
    """Each release with each of its entries that has this part."""
    pairs = [
        (each, name) for each in RELEASES for name, entry in RECORDS[str(each)].items() if entry.get(part)
    ]
    return pytest.mark.parametrize(("release", "name"), pairs, ids=str)


@pytest.fixture(params=RELEASES, ids=str)
def release(request):
    return request.param


@pytest.fixture
def folder(release, tmp_path):
    """A copy, since opening a GeoPackage can change it."""
    return shutil.copytree(release.folder, tmp_path / "released")


def about(value):
    return pytest.approx(value, rel=1e-8, abs=1e-305) if isinstance(value, float) else value


def assert_same_interface(release, algorithm):
    old = RECORDS[str(release)][algorithm.name()]
    new = toolbox.interface(algorithm)
    assert old["outputs"].items() <= new["outputs"].items()
    assert set(old["parameters"]) <= set(new["parameters"])
    for name, now in new["parameters"].items():
        was = old["parameters"].get(name, {**now, "required": False})
        assert now["type"] == was["type"], name
        assert was["required"] or not now["required"], name
        assert now.get("choices", [])[: len(was.get("choices", []))] == was.get("choices", []), name
        assert now["default"] == was["default"] or name in release.new_defaults.get(algorithm.name(), ()), (
            name
        )


@recorded("parameters")
def test_parameters_choices_and_outputs_stay(release, name):
    assert_same_interface(release, QgsApplication.processingRegistry().algorithmById(f"clusterscan:{name}"))


def test_a_renamed_parameter_is_noticed(release):
    algorithm = CircularScan().create()
    algorithm.parameterDefinition("MAX_AREAS").setName("MOST_AREAS")
    with pytest.raises(AssertionError, match="MAX_AREAS"):
        assert_same_interface(release, algorithm)


@recorded("results")
def test_fields_and_numbers_stay(release, name, folder):
    parameters = {**toolbox.examples(folder)[name], **release.old_settings.get(name, {})}
    now = toolbox.results(name, parameters, release.added_rows)

    def assert_same(place, new, old):
        # A run's id is a hash of its exact bits, which differ between processors.
        exempt = name in toolbox.HEURISTIC or place.endswith(".run")
        if place == "CLUSTERS.cautions" and any(isinstance(each, int) for each in old):
            return  # a digest, from which those kinds cannot be taken out
        if place == "CLUSTERS.cautions":
            old = [
                " ".join(kind for kind in (each or "").split() if kind not in NO_LONGER_WARNED) or None
                for each in old
            ]
        if not exempt and not {place, place.partition(".")[0]} & set(release.corrected.get(name, ())):
            assert new == (list(map(about, old)) if isinstance(old, list) else about(old)), place

    for output, old in RECORDS[str(release)][name]["results"].items():
        if not isinstance(old, dict):
            assert_same(output, now[output], old)
            continue
        assert list(now[output])[: len(old)] == list(old), f"the fields of {output} have moved"
        for field, (numeric, values) in old.items():
            assert now[output][field][0] == numeric, field
            assert_same(f"{output}.{field}", now[output][field][1], values)


@pytest.mark.parametrize("step", ["montecarlo", "gumbel", "datadriven", "paretostrips", "attainment"])
def test_stored_clusters_and_nulls_open_whole(step, folder, tmp_path):
    stored = toolbox.examples(folder)[step]
    made = run(step, **stored, OUTPUT="memory:", REPORT=str(tmp_path / "report.html"))
    before, after = rows(stored["CLUSTERS"]), rows(made["OUTPUT"])
    assert len(before) == len(after) > 1
    for old, new in zip(before, after):
        assert {name: new[name] for name in old} == {name: about(value) for name, value in old.items()}


def test_the_panel_reads_a_stored_front_and_finds_its_nulls(folder):
    front, nulls = map(opened, toolbox.examples(folder)["attainment"].values())
    QgsProject.instance().addMapLayers([front, nulls])
    points = front_layers.read_front(front)
    assert (front_layers.is_front(front), len(points)) == (True, front.featureCount())
    assert front_layers.nulls_layer(points[0]["run"]) is nulls


def test_stored_links_are_the_neighbours(folder):
    given = {**toolbox.examples(folder)["genetic"], "MEMBERS": "memory:", "CLUSTERS": "memory:"}
    derived, stored = (
        run("genetic", **given),
        run("genetic", **given, LINKS=f"{folder}/stored.gpkg|layername=links"),
    )
    assert members(stored["MEMBERS"]) == members(derived["MEMBERS"])
    assert rows(stored["CLUSTERS"]) == rows(derived["CLUSTERS"])


@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("tests/released/*/history.gpkg")), ids=lambda p: p.parent.name
)
def test_a_stored_history_goes_on_with_its_signal(path, tmp_path):
    folder = shutil.copytree(path.parent, tmp_path / "released")
    history = f"{folder / path.name}|layername=cs_signals"
    before = rows(history)
    settings = {**toolbox.examples(folder)["surveillance"], "AS_OF": "2025-12-30"}
    made = run("surveillance", **settings, HISTORY=str(folder / path.name), SIGNALS="memory:")
    (signal,) = rows(made["SIGNALS"])
    assert (signal["signal"], signal["status"], signal["first_seen"]) == (1, "ongoing", toolbox.FIRST_MORNING)
    assert rows(history)[:-1] == before


def test_a_saved_model_is_valid_and_runs(folder, tmp_path):
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(folder / "saved.model3"))
    assert model.validate() == (True, [])
    outputs = {
        d.name(): str(tmp_path / f"{d.description()}.{d.defaultFileExtension()}")
        for d in model.destinationParameterDefinitions()
    }
    inputs = {**toolbox.examples(folder)["expected"], "DIRECTION": "high"}
    assert model.run({**inputs, **outputs}, QgsProcessingContext(), QgsProcessingFeedback())[1]
    assert column(tmp_path / "Clusters.gpkg", "p_size")[0] < 0.02


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/released/*/models/*.model3")), ids=lambda p: p.stem)
def test_the_other_saved_models_are_valid(path):
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(path))
    assert model.validate() == (True, [])


def test_the_manual_names_every_correction(release):
    page = (ROOT / "docs" / "upgrading.md").read_text()
    examples = [*release.old_settings, *release.corrected, *release.new_defaults]
    named = [*map(toolbox.algorithm_of, examples), *release.added_rows]
    named += [
        f"{key}={value}" for settings in release.old_settings.values() for key, value in settings.items()
    ]
    assert "# Upgrading" in page
    assert not [name for name in named if f"`{name}`" not in page]
