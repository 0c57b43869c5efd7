"""Finds the significant clusters that are several hot cores, and names the cores."""

from __future__ import annotations

from dataclasses import replace

from ..history import History
from ..inference.cores import hot_cores, may_have_cores
from ..results import Cluster, ScanResult, Zone
from ..search.base import Search
from ..study import Study


def _while_it_lasted(history: History, cluster: Cluster) -> Study:
    cases = history.cases[:, cluster.periods].sum(axis=1)
    return Study(history.areas, cases, history.expected[:, cluster.periods].sum(axis=1), None)


def _with_cores(search: Search, result: ScanResult, cluster: Cluster, earlier: list[Cluster]) -> Cluster:
    if not may_have_cores(cluster.llr, len(cluster.members)):
        return cluster
    study = _while_it_lasted(result.history, cluster) if result.history else search.study
    inside = study.cases[cluster.members].sum() - study.expected[cluster.members].sum()
    if inside * (cluster.observed - cluster.expected) <= 0:  # in its own time it is no different
        return cluster
    barred = study.barred
    for other in earlier:
        start, stop = other.span or (0, 1)
        if not cluster.span or (start < cluster.span.stop and cluster.span.start < stop):
            barred[other.members] = True
    barred[cluster.members] = False
    cores = hot_cores(study, study.cases, cluster.members, search.side_by_side, barred)
    if len(cores) < 2:
        return cluster
    zones = (Zone(core.members, {"llr": core.llr}, span=cluster.span) for core in cores)
    return replace(cluster, cores=tuple(Cluster.of(result.data, zone, {}) for zone in zones))


def with_cores(search: Search, result: ScanResult) -> ScanResult:
    if not result.data.probability_model.has_bound:
        return result
    findings = result.findings
    cored = {id(each): _with_cores(search, result, each, findings[:at]) for at, each in enumerate(findings)}
    return replace(result, clusters=[cored.get(id(cluster), cluster) for cluster in result.clusters])
