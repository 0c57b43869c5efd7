"""Takes any search from the observed map, through the null maps, to clusters with p-values."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from .. import defaults
from ..arrays import Floats
from ..errors import require_choice, require_range
from ..inference import montecarlo
from ..inference.dispersion import damped, overdispersion_outside
from ..monitor import Monitor, Stage
from ..results import Nulls, ScanResult
from ..settings import Simulation
from . import cautions
from .base import Search
from .borders import border_scores, require_resampling
from .listing import by_site, iterative, ranked


def run_id(title: str, arrays: Iterable[Floats], tables: Sequence[Nulls]) -> str:
    """The same data and settings give the same id; any other run gives another."""
    digest = hashlib.sha256(title.encode())
    for values in (*arrays, *(v for nulls in tables for v in nulls.columns.values())):
        digest.update(np.ascontiguousarray(values, float).data)
    return "run-" + digest.hexdigest()[:12]


def _check(
    search: Search, simulation: Simulation, max_clusters: int, overdispersion: str, border_runs: int
) -> None:
    is_front = len(search.objectives) == 2
    require_range("MAX_SITES" if is_front else "MAX_CLUSTERS", max_clusters, 0, defaults.LIMIT_AREAS)
    require_choice("OVERDISPERSION", overdispersion, defaults.OVERDISPERSION_CHOICES)
    require_range("BORDER_RUNS", border_runs, 0, defaults.LIMIT_BORDER_RUNS)
    if is_front:
        require_range("REPLICATES", simulation.replicates, 9, defaults.LIMIT_FRONT_REPLICATES)
    if border_runs:
        require_resampling(search.study)


def run_scan(
    search: Search,
    simulation: Simulation | None = None,
    monitor: Monitor | None = None,
    max_clusters: int = 0,
    secondary: str = "complete",
    overdispersion: str = "warn",
    border_runs: int = 0,
) -> ScanResult:
    """With `max_clusters` 0, lists every significant cluster and at least the ten best.

    For fronts it limits the sites.
    """
    simulation, monitor, study = simulation or Simulation(), monitor or Monitor(), search.study
    _check(search, simulation, max_clusters, overdispersion, border_runs)
    require_choice("SECONDARY", secondary, defaults.SECONDARY_RULES)
    montecarlo.warn_if_too_few(simulation.replicates, simulation.alpha, monitor)
    search.check_caps(monitor)
    if overdispersion == "allow":
        search = search.remade(damped(study, search.direction), search.caps)
    listed = 0.5 if border_runs else 1.0
    scanned = listed * (0.3 if secondary == "iterative" else 1.0)
    found, nulls = search.run(simulation, Stage(monitor, 0, scanned))
    if len(search.objectives) == 2:
        listing = by_site(search, found, nulls, simulation.alpha, max_clusters)
    elif secondary == "iterative":
        listing = iterative(search, found, nulls, simulation, max_clusters, Stage(monitor, scanned, listed))
    else:
        listing = ranked(search, found, nulls, simulation, secondary, max_clusters)
    title = f"{type(search).__name__} {simulation.seed} {search.direction}"
    run = run_id(title, (search.study.cases, search.study.measure), [nulls, *listing.later_nulls])
    whole = ScanResult(run, study, simulation, search.objectives, listing.clusters, nulls)
    explained = np.zeros(len(study), bool)
    for cluster in whole.findings:
        explained[cluster.members] = True
    damping, clusters = (
        search.study.damping,
        whole.clusters if whole.is_front else whole.clusters[: max_clusters or None],
    )
    result = replace(
        whole,
        clusters=clusters,
        secondary=secondary,
        unlisted=max(len(whole.significant) - len(clusters), 0),
        later_nulls=listing.later_nulls,
        reporting_cap=listing.reporting_cap,
        dispersion=damping.dispersion
        if damping
        else overdispersion_outside(study, explained, search.direction),
        allows_dispersion=damping is not None,
        searches_again=not search.hides_zones,
    )
    cautions.warn_of_dispersion(search, result, monitor)
    cautions.warn_if_reversed(result, search, monitor)
    if search.has_free_shapes:
        cautions.warn_if_sprawling(result, monitor)
    if search.has_tight_caps:
        cautions.warn_if_capped(search, result, monitor)
    if border_runs and not result.findings:
        monitor.info("No cluster is significant, so there are no border scores.")
    elif border_runs:
        count, stage = len(whole.findings), Stage(monitor, listed, 1)
        border = border_scores(search.study, listing, count, border_runs, simulation, stage)
        result = replace(result, border=border, border_runs=border_runs)
    return result
