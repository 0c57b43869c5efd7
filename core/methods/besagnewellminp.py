"""The minimum-p Besag–Newell test."""

from __future__ import annotations

from collections.abc import Sequence

from ..monitor import Monitor
from ..results import ScanResult
from ..settings import Caps, Simulation
from ..spec import spec_from
from ..study import Study
from .scan import scan


def besag_newell_min_p(
    study: Study,
    *,
    ks: Sequence[int] = (),
    caps: Caps | None = None,
    simulation: Simulation | None = None,
    max_clusters: int = 0,
    secondary: str = "complete",
    border_runs: int = 0,
    monitor: Monitor | None = None,
) -> ScanResult:
    """Finds the circle of k cases with the smallest p-value, over all centres and several k.

    Parameters
    ----------
    study : Study
        From `make_study`.
    ks : sequence of int
        The numbers of cases. By default they suit the map.
    caps, simulation, max_clusters, secondary, border_runs, monitor
        As for `circular_scan`.

    Returns
    -------
    ScanResult
        Each cluster's statistic is -ln of its circle's own p-value.

    References
    ----------
    Costa MA, Assunção RM. Uma análise de desempenho dos métodos SCAN e BESAG&NEWELL na detecção de
    conglomerados espaciais. Universidade Federal de Minas Gerais.
    """
    listing = max_clusters, secondary, "warn", border_runs
    spec = spec_from("besagnewellminp", {"ks": ks}, "high", caps, simulation, *listing)
    return scan(study, spec, monitor=monitor)
