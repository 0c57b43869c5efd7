"""A second default circular scan, from Run to styled layers and the report. It needs QGIS's Python."""

from __future__ import annotations

import statistics
import sys
import time
from pathlib import Path

import clusterscan
from qgis.core import QgsApplication, QgsProject, QgsVectorLayer


def main() -> None:
    application = QgsApplication([], True)
    application.initQgis()
    sys.path.append(str(Path(QgsApplication.pkgDataPath(), "python", "plugins")))
    import processing
    from processing.core.Processing import Processing

    Processing.initialize()
    plugin = clusterscan.classFactory(None)
    plugin.initProcessing()
    inputs = {"INPUT": QgsVectorLayer(sys.argv[1], "areas"), "CASES": "cases", "POPULATION": "population"}
    inputs.update(dict.fromkeys(("CLUSTERS", "AREAS", "REPORT"), "TEMPORARY_OUTPUT"))
    times = []
    for _ in range(6):
        started = time.perf_counter()
        processing.runAndLoadResults("clusterscan:circular", dict(inputs))
        times.append(time.perf_counter() - started)
        QgsProject.instance().clear()
    print(statistics.median(times[1:]), flush=True)
    inputs.clear()
    plugin.unload()


if __name__ == "__main__":
    main()
