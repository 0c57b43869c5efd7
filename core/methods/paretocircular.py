"""Moura's multi-objective circular scan."""

from __future__ import annotations

from collections.abc import Sequence

from ..monitor import Monitor
from ..results import ScanResult
from ..settings import Caps, Simulation
from ..spec import spec_from
from ..study import Study
from .scan import scan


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
    """Scans circles among the areas of highest risk, trading likelihood against how full the circle is.

    Parameters
    ----------
    study : Study
        From `make_study`.
    direction : {"high", "low"}
        The risk to look for.
    fractions : sequence of float
        Of the areas, in each selective set. By default 1, 1/2, 1/4 and so on.
    caps : Caps, optional
        The largest cluster. By default, a quarter of the population at risk.
    max_sites : int
        The most places to list. 0 lists every significant one.
    simulation, overdispersion, border_runs, monitor
        As for `circular_scan`.

    Returns
    -------
    ScanResult
        Its `sites` are the fronts, each with its best cluster first.

    References
    ----------
    Moura FR (2006). Detecção de clusters espaciais via algoritmo scan multi-objetivo. Master's dissertation,
    Universidade Federal de Minas Gerais.
    """
    listing = max_sites, "complete", overdispersion, border_runs
    spec = spec_from("paretocircular", {"fractions": fractions}, direction, caps, simulation, *listing)
    return scan(study, spec, monitor=monitor)
