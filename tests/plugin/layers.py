"""Runs algorithms, and makes and reads layers, for the plugin's tests."""

import json
import re
import subprocess
import time

import headless
import pytest
from clusterscan.algorithms.reading.attributes import plain
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from shared_data import ROOT


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.errors, self.warnings, self.notes, self.steps = [], [], [], []
        self.statuses = []
        self.progressChanged.connect(self.steps.append)

    def reportError(self, text, fatalError=False):
        self.errors.append(text)

    def pushWarning(self, text):
        self.warnings.append(text)

    def pushInfo(self, text):
        self.notes.append(text)

    def setProgressText(self, text):
        self.statuses.append(text)


def assert_names_its_own_parameters(name, messages):
    """Advice must be something that this algorithm can be told, unless it sends the user to another."""
    registry = QgsApplication.processingRegistry()
    algorithms = registry.providerById("clusterscan").algorithms()
    codes = {each.name(): {d.name() for d in each.parameterDefinitions()} for each in algorithms}
    foreign = set().union(*codes.values()) - codes[name]
    for text in messages:
        others = set().union(*(codes.get(other, ()) for other in re.findall(r"clusterscan:(\w+)", text)))
        assert not (foreign - others) & set(re.findall(r"(?<![\w'/])[A-Z][A-Z_]+\b", text)), text


def run(name, feedback=None, **parameters):
    """Every message of every test is also checked for advice that cannot be followed."""
    import processing

    if ":" in name:
        return processing.run(name, parameters, feedback=feedback)
    log = feedback or Log()
    errors = []
    try:
        return processing.run(f"clusterscan:{name}", parameters, feedback=log)
    except QgsProcessingException as error:
        errors.append(str(error))
        raise
    finally:
        assert_names_its_own_parameters(name, errors + getattr(log, "warnings", []))


def opened(layer):
    return layer if isinstance(layer, QgsVectorLayer) else QgsVectorLayer(str(layer), "layer", "ogr")


def rows(layer):
    layer = opened(layer)
    assert layer.isValid()
    return [
        dict(zip(layer.fields().names(), map(plain, feature.attributes()))) for feature in layer.getFeatures()
    ]


def column(layer, name):
    return [row[name] for row in rows(layer)]


def make_layer(kind, fields, records, name="layer"):
    """`fields` is as in "id:string cases:integer"; each record ends with its WKT, if it has geometry."""
    layer = QgsVectorLayer(
        kind + ("&" if "?" in kind else "?") + "&".join(f"field={f}" for f in fields.split()), name, "memory"
    )
    features = []
    for record in records:
        features.append(QgsFeature(layer.fields()))
        features[-1].setAttributes(list(record[: len(layer.fields())]))
        if kind != "None" and record[-1]:
            features[-1].setGeometry(QgsGeometry.fromWkt(record[-1]))
    assert layer.dataProvider().addFeatures(features)[0]
    return layer


def save(layer, path, *layer_options):
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerOptions = (
        QgsVectorFileWriter.driverForExtension(path.suffix),
        list(layer_options),
    )
    options.fileEncoding = "UTF-8"
    assert not QgsVectorFileWriter.writeAsVectorFormatV3(
        layer, str(path), QgsProject.instance().transformContext(), options
    )[0]
    return str(path)


def members(table):
    found = {}
    for row in rows(table):
        found.setdefault(row["cluster"], set()).add(row["area_id"])
    return [found[rank] for rank in sorted(found)]


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        QgsApplication.processEvents()
        time.sleep(0.01)


def one_of_series(value, is_quick):
    """A test's parameter. Starting QGIS takes seconds, so most of a series wait for `make test-commands`."""
    return pytest.param(value, marks=() if is_quick else pytest.mark.commands)


class CommandLine:
    """The real qgis_process, in a profile of its own."""

    def __init__(self, folder, link=True):
        self.profile, self.plugins = folder / "profile", folder / "plugins"
        if link:
            self.plugins.mkdir()
            (self.plugins / "clusterscan").symlink_to(ROOT)
        self.environment = headless.environment(self.profile, self.plugins)
        headless.enable(self.profile, self.environment)

    def command(self, algorithm, parameters):
        lists = {name: value if isinstance(value, list) else [value] for name, value in parameters.items()}
        name = algorithm if algorithm.endswith(".model3") else f"clusterscan:{algorithm}"
        return [
            headless.program(),
            "--json",
            "run",
            name,
            "--",
            *(f"{key}={value}" for key in lists for value in lists[key]),
        ]

    def attempt(self, algorithm, **parameters):
        return subprocess.run(
            self.command(algorithm, parameters), env=self.environment, capture_output=True, text=True
        )

    def run(self, algorithm, **parameters):
        done = self.attempt(algorithm, **parameters)
        assert done.returncode == 0, done.stderr + done.stdout[-2000:]
        return json.loads(done.stdout)["results"]
