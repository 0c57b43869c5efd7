"""How often a scan that is run again and again gives so strong a signal by chance."""

from __future__ import annotations

from dataclasses import replace

from ..results import ScanResult


def with_recurrence(scan: ScanResult, days_between_runs: float) -> ScanResult:
    """Returns the result with each cluster's "recurrence", in days. Without p-values it is NaN."""
    clusters = [
        replace(cluster, extra={**cluster.extra, "recurrence": days_between_runs / cluster.p_value})
        for cluster in scan.clusters
    ]
    return replace(scan, clusters=clusters)
