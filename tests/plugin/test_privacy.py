"""No default report, label, log line, error or metadata shows who the patients are, or where they live."""

import re
import sys

import numpy as np
import pytest
from layers import Log, column, make_layer, opened, rows, run
from qgis.core import (
    QgsApplication,
    QgsExpression,
    QgsExpressionContext,
    QgsProcessingException,
    QgsProject,
)

FIELDS = "id:string name:string ill:integer one:integer date:string"
# Every home's coordinates end in these digits, and so would any figure that gave one away.
MARKED = re.compile(r"Zq|Xj|\b5\d\d,?137|\b1\d\d,?731|9000731")
PEOPLE = {"CASES": "ill", "POPULATION": "one", "ID_FIELD": "id", "REPLICATES": 19}
SOURCE = "Point?crs=EPSG:32631", "name:string", [("Plant", "Point(510000 110000)")]


def records():
    generator = np.random.default_rng(0)
    places = np.vstack([generator.integers(0, 40, (260, 2)), generator.integers(8, 14, (40, 2))]) * 1000
    ill = np.append(generator.random(260) < 0.2, [True] * 40)
    days = np.datetime64("2024-01-01") + np.append(
        generator.integers(0, 60, 260), generator.integers(30, 34, 40)
    )
    return [
        [f"Xj{at}", f"Zq O'Hara {at}", int(ill[at]), 1, str(days[at]), f"Point({500_137 + x} {100_731 + y})"]
        for at, (x, y) in enumerate(places)
    ]


def patients(change=None):
    changed = records()
    if change:
        changed[change[0]][change[1]] = change[2]
    return make_layer("Point?crs=EPSG:32631", FIELDS, changed)


def districts():
    boxes = [
        (name, 9000, f"Polygon(({x} 90000, {x + 30000} 90000, {x + 30000} 150000, {x} 150000, {x} 90000))")
        for name, x in (("West", 490_000), ("East", 520_000))
    ]
    return make_layer("Polygon?crs=EPSG:32631", "name:string people:integer", boxes)


def parameters_of(name, layer):
    if name == "surveillance":
        return {"EVENTS": layer, "DATE": "date", "AS_OF": "2024-02-03"}
    if name == "hotspots":
        return {"EVENTS": layer, "DATE": "date", "BUDGET": "40 km2", "REPLICATES": 19}
    if name == "values":
        return {"EVENTS": layer, "VALUE": "ill", "REPLICATES": 19}
    if name == "trends":
        return {
            "EVENTS": layer,
            "DATE": "date",
            "INPUT": districts(),
            "POPULATION": "people",
            "REPLICATES": 19,
            "MAX_POPULATION": 60,
        }
    if name in ("spacetime", "count", "temporal", "knox"):
        return {
            "EVENTS": layer,
            "DATE": "date",
            "REPLICATES": 19,
            **({"INPUT": districts()} if name == "count" else {}),
        }
    own = {"RADII": "3 km", "SOURCES": make_layer(*SOURCE), "K": "6", "RUNS": 10, "TOTAL_CASES": 60}
    own["RINGS"] = "4 km, 8 km"
    own["FLOWS"] = make_layer("None", "from:string to:string people:double", [("Xj7", "Xj280", 0.5)])
    own.update(
        TRUE_CLUSTER="\"name\" IN ('Zq O''Hara 280', 'Zq O''Hara 281') OR $x < 510000", RELATIVE_RISK=3
    )
    given = {"INPUT": layer, **PEOPLE, **own}
    return {key: value for key, value in given.items() if algorithm(name).parameterDefinition(key)}


def algorithm(name):
    return QgsApplication.processingRegistry().algorithmById(f"clusterscan:{name}")


TAKE_INDIVIDUALS = [
    *("circular", "elliptic", "averaged", "paretocircular", "besagnewellminp", "spacetime", "count"),
    *("besagnewell", "cuzickedwards", "gam", "stone", "score", "focusedbesagnewell", "power", "simulate"),
    *("surveillance", "values", "trends", "temporal", "turnbull", "tango", "choynowski", "riskmap"),
    *("localpeaks", "sensitivity", "investigate", "moran", "workflow", "hotspots", "knox"),
]


def labels_of(layer):
    expressions = [layer.labeling().settings().fieldName] if layer.labeling() else []
    context = QgsExpressionContext()
    for feature in layer.getFeatures():
        context.setFeature(feature)
        yield from (str(QgsExpression(text).evaluate(context)) for text in expressions)


def all_that_is_said(name, parameters, folder):
    import processing

    log = Log()
    sinks = [
        each.name() for each in algorithm(name).destinationParameterDefinitions() if each.type() == "sink"
    ]
    outputs = {sink: str(folder / f"{sink}.gpkg") for sink in sinks}
    report = folder / "report.html"
    said = []
    try:
        processing.runAndLoadResults(
            f"clusterscan:{name}", {**parameters, **outputs, "REPORT": str(report)}, feedback=log
        )
    except QgsProcessingException as error:
        said.append(f"ERROR {error}")
    said += log.errors + log.warnings + log.notes
    said += [re.sub(r'base64,[^"]*', "", report.read_text())] if report.exists() else []
    for layer in QgsProject.instance().mapLayers().values():
        said += [layer.name(), layer.metadata().abstract(), layer.metadata().title(), *labels_of(layer)]
    QgsProject.instance().clear()
    return re.sub(r"run-\w+|uid=\S+|pytest-\d+", "", "\n".join(said))


def test_the_list_has_every_algorithm_that_takes_points_with_counts(plugin):
    def takes_points(each):
        layers = filter(None, map(each.parameterDefinition, ("INPUT", "EVENTS")))
        return any(
            layer.type() == "source" and 0 in layer.dataTypes() for layer in layers
        ) and each.parameterDefinition("POPULATION")

    # These need borders or links, and share the circular scan's reader and report.
    others = {"annealing", "flexible", "greedy", "levelsets", "genetic", "paretogenetic", "expected"}
    others.add("smooth")  # which refuses them
    assert {each.name() for each in plugin.provider.algorithms() if takes_points(each)} - others == set(
        TAKE_INDIVIDUALS
    ) - {"values", "temporal", "hotspots", "knox"}  # those need no population


@pytest.mark.parametrize("name", TAKE_INDIVIDUALS)
def test_a_default_run(name, tmp_path):
    layer = patients()
    layer.setSubsetString("\"name\" != 'Zq O''Hara 3'")
    said = all_that_is_said(name, parameters_of(name, layer), tmp_path)
    assert "ERROR" not in said
    assert MARKED.findall(said) == []


FAULTS = {
    "a repeated id": ((5, 0, "Xj4"), {}),
    "a NULL": ((5, 2, None), {}),
    "a negative count": ((5, 2, -1), {}),
    "a failed geocode": ((5, 5, "Point(9137 9000731)"), {}),
    "no place": ((5, 5, None), {}),
    "a name for a date": ((5, 4, "Zq O'Hara"), {}),
    "a stray date": ((5, 4, "1924-01-01"), {}),
    "names as counts": (None, {"CASES": "name"}),
    "names as people": (None, {"POPULATION": "name"}),
    "names as dates": (None, {"DATE": "name"}),
    "names as values": (None, {"VALUE": "name"}),
    "names as categories": (None, {"VALUE": "name", "MODEL": "multinomial"}),
    "names as data sets": (None, {"SETS": "name"}),
    "names as controls": (None, {"CONTROLS": "name"}),
    "names as areas": (None, {"EVENT_ID": "name", "ID_FIELD": "name"}),
    "names as polygons": (None, {"NAME_AREAS": "INPUT"}),
    "a cap that no one fits": (None, {"MAX_POPULATION": 0.01}),
}


@pytest.mark.parametrize("name", TAKE_INDIVIDUALS)
def test_failing_runs(name, tmp_path):
    failed = 0
    for fault, (change, settings) in FAULTS.items():
        if all(map(algorithm(name).parameterDefinition, settings)):
            layer = patients(change)
            settings = {key: layer if value == "INPUT" else value for key, value in settings.items()}
            said = all_that_is_said(name, {**parameters_of(name, layer), **settings}, tmp_path)
            assert MARKED.findall(said) == [], f"{fault}: {said[:900]}"
            failed += "ERROR" in said
    assert failed >= 3


@pytest.mark.parametrize("name", ["circular", "spacetime"])
def test_names_are_shown_when_they_are_asked_for(name, tmp_path):
    said = all_that_is_said(name, {**parameters_of(name, patients()), "NAME_FIELD": "name"}, tmp_path)
    assert "Zq O" in said
    assert "the report names and maps them" in said


@pytest.mark.parametrize("name", ["circular", "spacetime"])
def test_the_layers_of_individuals_are_marked_and_the_outlines_hold_none(name, tmp_path):
    outputs = {each: str(tmp_path / f"{each}.gpkg") for each in ("CLUSTERS", "MEMBERS", "OUTLINES")}
    run(name, **parameters_of(name, patients()), **outputs, NAME_AREAS=districts())
    marked = {
        each: "holds individuals" in opened(path).metadata().abstract() for each, path in outputs.items()
    }
    assert marked == {"CLUSTERS": True, "MEMBERS": True, "OUTLINES": False}
    assert MARKED.search(column(outputs["MEMBERS"], "area_id")[0])
    assert column(outputs["CLUSTERS"], "name")[0] == column(outputs["OUTLINES"], "name")[0] == "West"
    points, outline = (
        next(opened(outputs[each]).getFeatures()).geometry() for each in ("CLUSTERS", "OUTLINES")
    )
    assert outline.contains(points)
    assert not MARKED.search(outline.asWkt() + str(rows(outputs["OUTLINES"])))


def test_the_dialog_does_not_choose_the_names(monkeypatch):
    import processing.gui.AlgorithmDialog  # noqa: F401

    monkeypatch.setattr(sys.modules["processing.gui.ParametersPanel"], "iface", None)
    QgsProject.instance().addMapLayer(patients())
    dialog = algorithm("circular").create().createCustomParametersWidget(None)
    assert not dialog.mainWidget().wrappers["NAME_FIELD"].parameterValue()


def test_a_bulletin_of_patients_even_from_a_layer_that_names_them(tmp_path):
    made = run(
        "spacetime",
        **parameters_of("spacetime", patients()),
        NAME_FIELD="name",
        CLUSTERS="memory:",
        AREAS="memory:",
    )
    as_in_1_1 = run("native:deletecolumn", INPUT=made["CLUSTERS"], COLUMN=["private"], OUTPUT="memory:")[
        "OUTPUT"
    ]
    for clusters in (made["CLUSTERS"], as_in_1_1):
        layers = {"CLUSTERS": clusters, "AREAS": made["AREAS"], "BACKGROUND": districts()}
        run("bulletin", **layers, OUTPUT=str(tmp_path / "page.svg"))
        page = (tmp_path / "page.svg").read_text()
        assert ("Cluster 1" in page, "Zq" in page, "coarse grid" in page) == (True, False, True)
        assert page.count("<path") < 100


@pytest.mark.parametrize(
    "name",
    [
        *("investigate", "score", "stone", "focusedbesagnewell", "besagnewell", "cuzickedwards"),
        *("gam", "turnbull", "tango", "choynowski"),
    ],
)
def test_the_findings_and_the_bulletin_of_a_test_hold_no_one(name, tmp_path):
    output = "RESULTS" if name == "investigate" else "FINDINGS"
    given = parameters_of(name, patients())
    if name == "investigate":
        given.update(SOURCES=None, RINGS=None, ZONE="$x < 515000 AND $y < 115000")
    made = run(name, **given, **{output: "memory:"}, AREAS="memory:")
    shapes = [feature.geometry().asWkt() for feature in made[output].getFeatures()]
    assert not MARKED.search(re.sub(r"\.\d+|'run': '\w+'", "", str([rows(made[output]), shapes])))
    run("bulletin", CLUSTERS=made[output], AREAS=made["AREAS"], OUTPUT=str(tmp_path / "page.svg"))
    page = (tmp_path / "page.svg").read_text()
    assert "Zq" not in page and page.count("<path") < 150
