"""Cluster Scan: spatial cluster detection for QGIS. The Python API is `clusterscan.core`."""

from typing import Any


def classFactory(iface: Any) -> Any:
    """QGIS's entry point. The import is late so that `core` loads without QGIS."""
    from .plugin import ClusterScanPlugin

    return ClusterScanPlugin(iface)
