"""Finds the significant clusters that are several hot cores, and names the cores."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..history import History
from ..models.catalogue import model_of
from ..periods import Staggered
from ..results import Cluster, ScanResult, Zone
from ..search.base import Search
from ..search.cores import Core, hot_cores, may_have_cores
from ..study import Study


def while_it_lasted(history: History, cluster: Cluster) -> Study:
    """Returns the whole map in the cluster's periods; and its members each in their own."""

    def summed(values: Floats) -> Floats:
        sums = values[:, cluster.periods].sum(axis=1)
        if isinstance(cluster.span, Staggered):
            sums[cluster.members] = cluster.by_member(values)
        return sums

    return Study(history.areas, summed(history.cases), summed(history.expected), None)


def _as_part(result: ScanResult, cluster: Cluster, core: Core) -> Cluster:
    """With the cluster's own expected cases, which may allow for earlier clusters."""
    span = cluster.span and cluster.span.among(core.members)
    part = Cluster.of(result.data, Zone(core.members, {"llr": core.llr}, span=span), {})
    return replace(
        part, expected=cluster.counts(result.data)[1][np.isin(cluster.members, core.members)].sum()
    )


def _with_cores(search: Search, result: ScanResult, cluster: Cluster, earlier: list[Cluster]) -> Cluster:
    if not may_have_cores(cluster.llr, len(cluster.members)):
        return cluster
    study = while_it_lasted(result.history, cluster) if result.history else search.study.plain
    barred = study.barred
    for other in earlier:
        start, stop = other.span or (0, 1)
        if not cluster.span or (start < cluster.span.stop and cluster.span.start < stop):
            barred[other.members] = True
    barred[cluster.members] = False
    rate = study.cases[~barred].sum() / study.expected[~barred].sum()
    inside = study.cases[cluster.members].sum() - rate * study.expected[cluster.members].sum()
    if inside * (cluster.observed - cluster.expected) <= 0:  # in its own time it is no different
        return cluster
    cores = hot_cores(study, study.cases, cluster.members, search.side_by_side, barred)
    if len(cores) < 2:
        return cluster
    return replace(cluster, cores=tuple(_as_part(result, cluster, core) for core in cores))


def with_cores(search: Search, result: ScanResult) -> ScanResult:
    if not (model_of(result.data).has_bound and search.is_on_map):
        return result
    findings = result.findings
    cored = {id(each): _with_cores(search, result, each, findings[:at]) for at, each in enumerate(findings)}
    return replace(result, clusters=[cored.get(id(cluster), cluster) for cluster in result.clusters])
