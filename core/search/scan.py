"""Takes any search from the observed map, through the null maps, to clusters with p-values."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable

import numpy as np

from .. import defaults
from ..errors import require_range
from ..inference import gumbel, montecarlo
from ..inference.fronts import NullFronts, knees
from ..inference.strips import Strips
from ..monitor import Monitor
from ..results import Cluster, Nulls, ScanResult, Zone
from ..settings import Simulation
from .base import Search


def _ranked_clusters(
    search: Search, zones: Iterable[Zone], nulls: Nulls, alpha: float, most: int
) -> list[Cluster]:
    ranks, fit = montecarlo.Ranks(nulls["statistic"]), gumbel.Gumbel.fit(nulls["statistic"])
    clusters: list[Cluster] = []
    for zone in zones:
        p_value = ranks.p_value(zone.values["statistic"])
        if not most and len(clusters) >= defaults.LISTED_CLUSTERS and p_value > alpha:
            break
        tail = gumbel.tail_fields(fit.standardise(zone.values["statistic"]))
        clusters.append(Cluster.of(search.study, zone, {"p_value": p_value, **tail}))
        if len(clusters) == most:
            break
    return clusters


def _front_clusters(search: Search, zones: list[Zone], nulls: Nulls) -> list[Cluster]:
    fronts = NullFronts(nulls, search.objectives)
    first, second = (np.array([zone.values[name] for zone in zones]) for name in search.objectives)
    columns = fronts.assess(first, second)
    columns.update(p_strip=Strips(fronts).p_values(first, second), knee=knees(first, second))
    order = np.argsort(-fronts.score(first, second), kind="stable")
    return [
        Cluster.of(search.study, zones[at], {name: values[at].item() for name, values in columns.items()})
        for at in order
    ]


def _run_id(search: Search, simulation: Simulation, nulls: Nulls) -> str:
    """The same data and settings give the same id; any other run gives another."""
    digest = hashlib.sha256(f"{type(search).__name__} {simulation.seed} {search.direction}".encode())
    for values in (search.study.cases, search.study.measure, *nulls.columns.values()):
        digest.update(np.ascontiguousarray(values, float).tobytes())
    return "run-" + digest.hexdigest()[:12]


def run_scan(
    search: Search,
    simulation: Simulation | None = None,
    monitor: Monitor | None = None,
    max_clusters: int = 0,
) -> ScanResult:
    """With `max_clusters` 0, lists every significant cluster and at least the ten best."""
    simulation, monitor = simulation or Simulation(), monitor or Monitor()
    is_front = len(search.objectives) == 2
    require_range("MAX_CLUSTERS", max_clusters, 0, defaults.LIMIT_AREAS)
    if is_front:
        require_range("REPLICATES", simulation.replicates, 9, defaults.LIMIT_FRONT_REPLICATES)
    montecarlo.warn_if_too_few(simulation.replicates, simulation.alpha, monitor)
    search.check_caps(monitor)
    zones, nulls = search.run(simulation, monitor)
    if is_front:
        clusters = _front_clusters(search, list(zones), nulls)
    else:
        clusters = _ranked_clusters(search, zones, nulls, simulation.alpha, max_clusters)
    run = _run_id(search, simulation, nulls)
    return ScanResult(run, search.study, simulation, search.objectives, clusters, nulls)
