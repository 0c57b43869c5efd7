"""Writes the example models into resources/models. Run it with the oldest supported QGIS's Python."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from clusterscan.processing_provider.provider import ClusterScanProvider
from qgis.analysis import QgsNativeAlgorithms
from qgis.core import (
    QgsApplication,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
)
from qgis.PyQt.QtCore import QPointF

FOLDER = Path(__file__).resolve().parent.parent / "resources" / "models"
Source = QgsProcessingModelChildParameterSource

# A step is (algorithm, inputs that the model asks for, other inputs, {output: the model's name for it}).
# Among the other inputs, "step.OUTPUT" is an earlier step's result and "@NAME" the model's own input.
MODELS: dict[str, list[tuple[str, list[str], dict[str, Any], dict[str, str]]]] = {
    "Standardise, scan, data-driven inference": [
        ("expected", ["INPUT", "ID_FIELD", "TABLE", "TABLE_ID", "STRATA", "CASES", "POPULATION"], {}, {}),
        (
            "circular",
            ["X_FIELD", "Y_FIELD", "DIRECTION"],
            {"INPUT": "expected.OUTPUT", "CASES": "cs_cases", "POPULATION": "cs_pop", "EXPECTED": "cs_expect"}
            | {"ID_FIELD": "@ID_FIELD", "REPLICATES": 9999},
            {"MEMBERS": "Members"},
        ),
        (
            "datadriven",
            [],
            {"CLUSTERS": "circular.CLUSTERS", "NULLS": "circular.NULLS"},
            {"OUTPUT": "Clusters", "REPORT": "Report"},
        ),
    ],
    "Neighbours, Pareto genetic scan, attainment": [
        ("neighbours", ["INPUT", "ID_FIELD"], {"LINK_ISLANDS": True}, {}),
        (
            "paretogenetic",
            ["CASES", "POPULATION", "REPLICATES"],
            {"INPUT": "@INPUT", "ID_FIELD": "@ID_FIELD", "LINKS": "neighbours.OUTPUT"},
            {"AREAS": "Areas", "REPORT": "Report of the scan", "N_SITES": "N_SITES"},
        ),
        # The scan's own NULLS could not be skipped, and commands written for release 1.2 do not name it.
        (
            "native:extractbyexpression",
            [],
            {"INPUT": "paretogenetic.NULLS", "EXPRESSION": "false"},
            {"FAIL_OUTPUT": "Null replicates"},
        ),
        (
            "attainment",
            [],
            {"CLUSTERS": "paretogenetic.CLUSTERS", "NULLS": "paretogenetic.NULLS", "AREAS": "@INPUT"},
            {"OUTPUT": "Clusters", "REPORT": "Report"},
        ),
    ],
    "Multi-objective study": [
        (
            "paretogenetic",
            ["INPUT", "CASES", "POPULATION", "REGULARITY", "REPLICATES"],
            {},
            {"AREAS": "Areas", "NULLS": "Nulls", "REPORT": "Scan"},
        ),
        (
            "choose",
            ["NUMBERS"],
            {"CLUSTERS": "paretogenetic.CLUSTERS", "NULLS": "paretogenetic.NULLS", "AREAS": "@INPUT"},
            {"OUTPUT": "Clusters", "REPORT": "Report"},
        ),
        (
            "paretochart",
            ["SITE"],
            {"CLUSTERS": "choose.OUTPUT", "NULLS": "paretogenetic.NULLS", "AREAS": "@INPUT"},
            {"CHART": "Chart"},
        ),
        (
            "bulletin",
            ["TITLE"],
            {"CLUSTERS": "choose.OUTPUT", "AREAS": "paretogenetic.AREAS"},
            {"OUTPUT": "Bulletin"},
        ),
    ],
    "Space-time scan, Gumbel p-values": [
        ("spacetime", ["EVENTS", "DATE", "INPUT", "POPULATION", "ANALYSIS"], {}, {"REPORT": "Report"}),
        (
            "gumbel",
            [],
            {"CLUSTERS": "spacetime.CLUSTERS", "NULLS": "spacetime.NULLS"},
            {"OUTPUT": "Clusters"},
        ),
    ],
    "Morning run, bulletin": [
        (
            "surveillance",
            ["EVENTS", "DATE", "EVENT_ID", "GROUP", "INPUT", "ID_FIELD", "AS_OF", "DELAY"],
            {},
            {"HISTORY": "History", "SIGNALS": "Signals", "STATUS": "Status", "REPORT": "Report"}
            | {name: name for name in ("N_NEW", "N_ONGOING", "N_UNCHECKED", "N_RARE", "N_GROWN")},
        ),
        (
            "bulletin",
            [],
            {"CLUSTERS": "surveillance.SIGNALS", "STATUS": "surveillance.STATUS", "AREAS": "@INPUT"},
            {"OUTPUT": "Bulletin"},
        ),
    ],
    "Simulate, scan": [
        ("simulate", ["INPUT", "POPULATION", "TRUE_CLUSTER", "TOTAL_CASES", "SEED"], {}, {}),
        (
            "circular",
            [],
            {"INPUT": "simulate.OUTPUT", "CASES": "cs_cases", "POPULATION": "@POPULATION"},
            {"CLUSTERS": "Clusters", "REPORT": "Report"},
        ),
    ],
}
# QGIS does not make an output that the user skips, even where a later step needs it.
NEEDED_LATER = {"Multi-objective study": ("paretogenetic.AREAS", "paretogenetic.NULLS", "choose.OUTPUT")}


def source_of(value: Any) -> Any:
    if isinstance(value, str) and value.startswith("@"):
        return Source.fromModelParameter(value[1:])
    if isinstance(value, str) and "." in value:
        return Source.fromChildOutput(*value.split("."))
    return Source.fromStaticValue(value)


def build(title: str) -> Any:
    model = QgsProcessingModelAlgorithm(title, "Cluster Scan examples", "clusterscan")
    for row, (algorithm, asked, inputs, outputs) in enumerate(MODELS[title]):
        provider, _, name = algorithm.rpartition(":")
        step = QgsProcessingModelChildAlgorithm(f"{provider or 'clusterscan'}:{name}")
        step.setChildId(name)
        step.setDescription(step.algorithm().displayName())
        step.setPosition(QPointF(480, 150 + 220 * row))
        for parameter in asked:
            box = QgsProcessingModelParameter(parameter)
            box.setPosition(QPointF(140, 40 + 60 * len(model.parameterComponents())))
            model.addModelParameter(step.algorithm().parameterDefinition(parameter).clone(), box)
        for parameter, value in ({parameter: f"@{parameter}" for parameter in asked} | inputs).items():
            step.addParameterSources(parameter, [source_of(value)])
        # The designer marks a step as invalid unless even its defaults are set.
        for definition in step.algorithm().parameterDefinitions():
            if definition.defaultValue() is not None and definition.name() not in step.parameterSources():
                step.addParameterSources(
                    definition.name(), [Source.fromStaticValue(definition.defaultValue())]
                )
        boxes = {}
        for at, (output, label) in enumerate(outputs.items()):
            boxes[label] = QgsProcessingModelOutput(label, label)
            boxes[label].setChildId(name)
            boxes[label].setChildOutputName(output)
            boxes[label].setDefaultValue("TEMPORARY_OUTPUT" if provider else None)
            boxes[label].setMandatory(f"{name}.{output}" in NEEDED_LATER.get(title, ()))
            boxes[label].setPosition(QPointF(800, 190 + 220 * row + 60 * at))
        step.setModelOutputs(boxes)
        model.addChildAlgorithm(step)
    model.setParameterOrder([parameter for step in MODELS[title] for parameter in step[1]])
    model.updateDestinationParameters()
    return model


def save(model: Any, path: Path) -> None:
    model.toFile(str(path))
    # Qt writes attributes in a new order every time.
    tree = ElementTree.fromstring(ElementTree.canonicalize(from_file=path))
    path.write_text(f"<!DOCTYPE model>\n{ElementTree.tostring(tree, 'unicode')}\n", encoding="utf-8")


def main() -> None:
    application = QgsApplication([], False)
    provider = ClusterScanProvider()
    application.initQgis()
    application.processingRegistry().addProvider(provider)
    application.processingRegistry().addProvider(QgsNativeAlgorithms())
    for title in MODELS:
        save(build(title), FOLDER / (re.sub(r"\W+", "_", title.lower()) + ".model3"))


if __name__ == "__main__":
    main()
