"""The minimum-p Besag–Newell test."""

from __future__ import annotations

from collections.abc import Sequence

from ..inference.ks import warn_if_small
from ..listing.run import run_scan
from ..monitor import Monitor
from ..results import ScanResult
from ..search.adaptive.besagnewell import MinimumPSearch, default_ks
from ..settings import Caps, Simulation
from ..study import Study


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
    search = MinimumPSearch(study, caps or Caps(), ks)
    monitor = monitor or Monitor()
    if len(ks):
        warn_if_small(search.ks, study, monitor, each=False)
    elif search.ks[-1] > default_ks(0)[-1]:
        monitor.info(
            "The map, or its largest area, has more cases than k of 2 to 30 suits, so k takes "
            f"{len(search.ks)} steps from 2 to {search.ks[-1]:,}. Set K to choose otherwise."
        )
    return run_scan(search, simulation, monitor, max_clusters, secondary, border_runs=border_runs)
