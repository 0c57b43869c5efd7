"""Takes any search from the observed map, through the null maps, to clusters with p-values."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from .. import defaults
from ..arrays import Floats
from ..errors import InputError, require_choice, require_range
from ..history import History
from ..inference import montecarlo
from ..monitor import Monitor, Stage
from ..results import Nulls, ScanResult
from ..search.base import Search
from ..settings import Simulation
from . import cautions, time_cautions
from .borders import border_scores
from .lists import Listing, by_site, iterative, ranked
from .places import with_cores


def run_id(title: str, arrays: Iterable[Floats], tables: Sequence[Nulls]) -> str:
    """The same data and settings give the same id; any other run gives another."""
    digest = hashlib.sha256(title.encode())
    for values in (*arrays, *(v for nulls in tables for v in nulls.columns.values())):
        digest.update(np.ascontiguousarray(values, float).data)
    return "run-" + digest.hexdigest()[:12]


def _check(
    search: Search,
    simulation: Simulation,
    max_clusters: int,
    secondary: str,
    overdispersion: str,
    border_runs: int,
) -> None:
    is_front = len(search.objectives) == 2
    require_range("MAX_SITES" if is_front else "MAX_CLUSTERS", max_clusters, 0, defaults.LIMIT_AREAS)
    require_choice("OVERDISPERSION", overdispersion, defaults.OVERDISPERSION_CHOICES)
    require_range("BORDER_RUNS", border_runs, 0, defaults.LIMIT_BORDER_RUNS)
    require_choice("SECONDARY", secondary, search.secondary_rules)
    if is_front:
        require_range("REPLICATES", simulation.replicates, 9, defaults.LIMIT_FRONT_REPLICATES)
    model = search.data.probability_model
    if border_runs:
        model.check_resampling(search.data)
    if overdispersion == "allow" and search.caps.are_restricted:
        raise InputError(
            "MIN_CASES, MIN_RISK and MAX_RISK go by the counts as they are, and OVERDISPERSION=allow scans "
            "weighted ones. Use one or the other."
        )
    if overdispersion == "allow":
        model.check_damping(search.data)
    if secondary == "gini":
        model.of_counts()


def _listed(
    search: Search, simulation: Simulation, secondary: str, most: int, monitor: Monitor
) -> tuple[Listing, Nulls]:
    first_round = 0.3 if secondary == "iterative" else 1.0
    found, nulls = search.run_for_listing(simulation, Stage(monitor, 0, first_round))
    if len(search.objectives) == 2:
        return by_site(search, found, nulls, simulation.alpha, most), nulls
    if secondary == "iterative":
        return iterative(search, found, nulls, simulation, most, Stage(monitor, first_round, 1)), nulls
    return ranked(search, found, nulls, simulation, secondary, most, monitor), nulls


def _with_dispersion(search: Search, result: ScanResult, is_allowed: bool) -> ScanResult:
    if is_allowed:
        damping = search.data.damping
        return replace(result, dispersion=damping and damping.dispersion, allows_dispersion=True)
    data = result.data
    explained = np.zeros(data.cases.shape, bool)
    for cluster in result.findings:
        explained[cluster.cells] = True
    return replace(
        result, dispersion=data.probability_model.overdispersion(data, explained, search.direction)
    )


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
    simulation = simulation or Simulation()
    monitor = monitor or Monitor()
    study = search.study
    _check(search, simulation, max_clusters, secondary, overdispersion, border_runs)
    montecarlo.warn_if_too_few(simulation.replicates, simulation.alpha, monitor)
    search.check_caps(monitor)
    history = search.data if isinstance(search.data, History) else None
    if overdispersion == "allow":
        search = search.damped(search.data)
        history = history and time_cautions.as_judged(history, search.data.plain, monitor)

    listed = 0.5 if border_runs else 1.0
    listing, nulls = _listed(search, simulation, secondary, max_clusters, Stage(monitor, 0, listed))
    whole = ScanResult(
        run=run_id(*search.identity(simulation), [nulls, *listing.later_nulls]),
        study=study,
        simulation=simulation,
        objectives=search.objectives,
        clusters=listing.clusters,
        nulls=nulls,
        secondary=secondary,
        later_nulls=listing.later_nulls,
        reporting_cap=listing.reporting_cap,
        searches_again=search.searches_again,
        allows_for_earlier=listing.allows_for_earlier,
        history=history,
        has_sizes=search.adjusts_risks and search.data.probability_model.counts_cases and not study.sets,
    )
    whole = _with_dispersion(search, whole, overdispersion == "allow")
    clusters = whole.clusters if whole.is_front else whole.clusters[: max_clusters or None]
    result = replace(whole, clusters=clusters, unlisted=max(len(whole.significant) - len(clusters), 0))
    result = with_cores(search, result)
    result = cautions.with_trend(search, result)
    cautions.warn(search, result, monitor)

    if border_runs and not result.findings:
        monitor.info("No cluster is significant, so there are no border scores.")
    elif border_runs:
        stage = Stage(monitor, listed, 1)
        border = border_scores(search.data, listing, len(whole.findings), border_runs, simulation, stage)
        result = replace(result, border=border, border_runs=border_runs)
    return result
