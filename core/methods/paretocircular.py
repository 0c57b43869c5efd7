"""Moura's multi-objective circular scan."""

from __future__ import annotations

from collections.abc import Sequence

from .. import defaults
from ..monitor import Monitor
from ..results import ScanResult
from ..search.scan import run_scan
from ..search.selective import SelectiveSearch
from ..settings import Caps, Simulation
from ..study import Study


def pareto_circular_scan(
    study: Study,
    *,
    direction: str = "high",
    fractions: Sequence[float] = (),
    caps: Caps | None = None,
    simulation: Simulation | None = None,
    max_sites: int = 0,
    overdispersion: str = "warn",
    border_runs: int = 0,
    monitor: Monitor | None = None,
) -> ScanResult:
    """`fractions` of the areas make the selective sets; by default 1, 1/2, 1/4 and so on."""
    caps = caps or Caps(defaults.PARETO_MAX_POPULATION)
    return run_scan(
        SelectiveSearch(study, direction, caps, fractions),
        simulation,
        monitor,
        max_sites,
        overdispersion=overdispersion,
        border_runs=border_runs,
    )
