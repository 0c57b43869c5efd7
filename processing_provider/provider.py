"""Puts every algorithm in the group folders into the toolbox."""

from __future__ import annotations

import pkgutil
from types import ModuleType

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .. import algorithms
from ..algorithms.base import Algorithm, group_names
from . import resources, settings


def _load(name: str) -> ModuleType:
    # QGIS unloads only the modules that came through __import__; others would be stale after an upgrade.
    return __import__(name, fromlist=["__name__"])


def algorithm_classes() -> list[type[Algorithm]]:
    """One class in each module of each group; the module's name is the algorithm's id."""
    classes = []
    for group in group_names():
        package = _load(f"{algorithms.__name__}.{group}")
        for entry in pkgutil.iter_modules(package.__path__):
            module = _load(f"{package.__name__}.{entry.name}")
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
