"""Runs the scan that a SaTScan parameter file describes."""

from __future__ import annotations

from ..history import History
from ..inputs.satscan.study import SatscanStudy
from ..monitor import Monitor
from ..results import ScanResult, SpaceTimeResult, TemporalResult
from ..settings import Simulation
from .scan import scan


def satscan_scan(
    study: SatscanStudy,
    *,
    simulation: Simulation | None = None,
    max_clusters: int = 0,
    monitor: Monitor | None = None,
) -> ScanResult | SpaceTimeResult | TemporalResult:
    """Runs a SaTScan study with its own settings, and lists its clusters by SaTScan's rule.

    Parameters
    ----------
    study : SatscanStudy
        From `read_satscan`.
    simulation : Simulation, optional
        For its seed, level and threads. The replicates are the study's.
    max_clusters : int
        How many to list, where the study does not say. By default every significant one, and at least ten.
    monitor
        As for `make_map`.

    Returns
    -------
    ScanResult, SpaceTimeResult or TemporalResult
        As from the scan of that kind.

    References
    ----------
    The manual, docs/satscan.md.
    """
    data = study.data
    result = scan(data, study.spec(simulation or Simulation(), max_clusters), monitor=monitor)
    if not isinstance(data, History) or result.spec.analysis == "trends":
        return result
    return TemporalResult.of(data, result) if result.periods else SpaceTimeResult.of(data, result)
