"""Drills into a signal of several areas, for the places that stand out even within it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..history import History
from ..methods.scan import scan
from ..monitor import Silent
from ..results import Cluster, SpaceTimeResult, Zone
from ..settings import Caps, Simulation
from ..spec import ScanSpec
from ..study import Study

_FEWEST_AREAS = 4
_MOST_PLACES = 3
_REPLICATES = 199
_CAPS = Caps(90)  # its largest area may be the hot one


def _inflation(result: SpaceTimeResult, cluster: Cluster) -> float:
    """Returns the variance over the mean of a count in the cluster."""
    history = result.history
    if history.inflations is not None:
        return float(np.average(history.inflations[cluster.cells], weights=history.expected[cluster.cells]))
    return 1 + result.scan.dispersion.inflation if result.scan.dispersion else 1.0


def _part(history: History, cluster: Cluster, within: Cluster) -> Cluster:
    part = Cluster.of(
        history, Zone(cluster.members[within.members], {"llr": within.llr}, span=cluster.span), {}
    )
    return replace(part, expected=float(cluster.counts(history)[1][within.members].sum()))


def _with_hot_places(result: SpaceTimeResult, cluster: Cluster) -> Cluster:
    if cluster.cores or len(cluster.members) < _FEWEST_AREAS:
        return cluster
    history = result.history
    cases, expected = cluster.counts(history)
    inside = Study(history.areas.take(cluster.members), cases / _inflation(result, cluster), expected, None)
    simulation = Simulation(_REPLICATES, result.spec.simulation.seed, threads=1)
    spec = ScanSpec(caps=_CAPS, simulation=simulation, max_clusters=_MOST_PLACES, verdicts=False)
    try:
        found = scan(inside, spec, monitor=Silent())
    except InputError:  # it has too few cases, or no area small enough, to be parted
        return cluster
    return replace(cluster, cores=tuple(_part(history, cluster, each) for each in found.significant))


def with_hot_places(result: SpaceTimeResult) -> SpaceTimeResult:
    """Returns it with each cluster's `cores`: the significant circles of a scan of its areas alone."""
    clusters = [_with_hot_places(result, cluster) for cluster in result.clusters]
    return replace(result, scan=replace(result.scan, clusters=clusters))
