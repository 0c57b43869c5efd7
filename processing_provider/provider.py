"""Puts every algorithm in the group folders into the toolbox."""

from __future__ import annotations

import importlib
import pkgutil

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..algorithms.base import Algorithm, group_names
from . import resources, settings


def algorithm_classes() -> list[type[Algorithm]]:
    """One class in each module of each group; the module's name is the algorithm's id."""
    classes = []
    for group in group_names():
        package = importlib.import_module(f"..algorithms.{group}", __package__)
        for entry in pkgutil.iter_modules(package.__path__):
            module = importlib.import_module(f"{package.__name__}.{entry.name}")
            own = (
                value
                for value in vars(module).values()
                if getattr(value, "__module__", "") == module.__name__
            )
            classes += [value for value in own if isinstance(value, type) and issubclass(value, Algorithm)]
    return classes


class ClusterScanProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "clusterscan"

    def name(self) -> str:
        return "Cluster Scan"

    def icon(self) -> QIcon:
        return resources.icon()

    def svgIconPath(self) -> str:
        return resources.icon_path()

    def load(self) -> bool:
        settings.register(self)
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        settings.unregister()

    def loadAlgorithms(self) -> None:
        for algorithm in algorithm_classes():
            self.addAlgorithm(algorithm())
