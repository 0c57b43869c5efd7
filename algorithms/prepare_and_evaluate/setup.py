"""clusterscan:setup"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingMultiStepFeedback

from ...processing_provider.translation import tr
from .. import definitions as d
from ..base import Algorithm
from ..definitions import Definition
from ..engine import client, install
from ..engine.interpreter import find_interpreter
from ..reading import Reader


class Setup(Algorithm):
    def displayName(self) -> str:
        return tr("Set up the engine")

    def keywords(self) -> str:
        return tr("install,numba,packages")

    def about(self) -> tuple[str, str, str]:
        return (
            tr("Gets Cluster Scan ready. Run it once, and again after an upgrade."),
            tr(
                "An internet connection, or a folder of wheels. It downloads about 150 MB into your QGIS "
                "profile, leaves QGIS's own packages alone, and takes a few minutes."
            ),
            tr("When the log says that the engine is ready, every algorithm works."),
        )

    def definitions(self) -> list[Definition]:
        wheels = tr("Install from these files and not from the internet.")
        dask = tr("Needed only to run on a cluster of computers.")
        return [
            d.folder("WHEELS", tr("Folder of wheels"), wheels),
            *d.advanced(
                d.flag("DASK", tr("Also install Dask"), dask),
                d.flag("REINSTALL", tr("Install afresh"), tr("Replaces an engine that is damaged.")),
            ),
        ]

    def produce(self, reader: Reader, wanted: list[str], feedback: Any) -> dict[str, Any]:
        request, interpreter = reader.request(), find_interpreter()
        values, packages = request["values"], interpreter.packages
        steps = QgsProcessingMultiStepFeedback(2, feedback)
        if packages is None:
            feedback.pushInfo(tr("Using the Python that you chose, as it is: {}").format(interpreter.python))
        elif values["REINSTALL"] or not install.is_current(packages, values["DASK"]):
            feedback.pushInfo(tr("Installing the engine into {}").format(packages))
            install.install(interpreter, packages, values["WHEELS"], values["DASK"], steps)
        steps.setCurrentStep(1)
        feedback.setProgressText(
            tr("Compiling the engine for this computer; the first time takes a minute or two.")
        )
        results = client.run({**request, "wanted": wanted}, steps)
        feedback.pushInfo(tr("The engine is ready."))
        return results
