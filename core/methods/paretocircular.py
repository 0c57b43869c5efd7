"""Moura's multi-objective circular scan."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from .. import defaults
from ..arrays import Ints
from ..background.dispersion import damped
from ..listing.run import run_scan
from ..monitor import Monitor
from ..results import ScanResult, Zone
from ..search.adaptive.selective import SelectiveSearch
from ..settings import Caps, Simulation
from ..study import Study


class SelectiveSets:
    """The sets of areas that a finished scan searched, for its further outputs."""

    def __init__(self, search: SelectiveSearch, result: ScanResult) -> None:
        self._search = search
        self._is_damped = result.allows_dispersion
        self.sizes = search.sizes

    @cached_property
    def _scanned(self) -> SelectiveSearch:
        search = self._search
        return (
            search.remade(damped(search.study, search.direction), search.caps) if self._is_damped else search
        )

    def smallest(self) -> Ints:
        """For each area, the size of the smallest set that holds it; 0 if none does."""
        return self._scanned.smallest_sets()

    def fronts(self) -> list[Zone]:
        """The front of each set on its own; "set_size" tells them apart."""
        return self._scanned.set_fronts()


def scan_with_sets(
    study: Study, direction: str, caps: Caps, fractions: Sequence[float], **options: Any
) -> tuple[ScanResult, SelectiveSets]:
    """`options` are those of `run_scan`."""
    search = SelectiveSearch(study, direction, caps, fractions)
    result = run_scan(search, **options)
    return result, SelectiveSets(search, result)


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
    caps = caps or Caps(defaults.PARETO_MAX_POPULATION)
    result, _ = scan_with_sets(
        study,
        direction,
        caps,
        fractions,
        simulation=simulation,
        monitor=monitor,
        max_clusters=max_sites,
        overdispersion=overdispersion,
        border_runs=border_runs,
    )
    return result
