"""Says of each significant cluster whether it stands out from how much areas ordinarily differ.

The counts are weighted, and the null maps drawn, as under OVERDISPERSION=allow. A cluster is scored by the
best zone inside it, and ranked among the null maps' best anywhere. So one level covers all the clusters
together.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from ..arrays import Bools
from ..history import Data
from ..inference.fronts import NullFronts
from ..inference.montecarlo import Ranks
from ..models.catalogue import model_of
from ..monitor import Monitor
from ..results import Cluster, Nulls, ScanResult, Zone
from ..search.base import Search
from ..search.choice import search_of
from ..settings import Caps, Simulation
from ..spec import ScanSpec
from ..supports import ALLOW, go_together
from ..traits import traits_of

_SHARE = 5  # replicates of the scan's own for each of these
_ENOUGH = 1000
_IN_THE_TAIL = 10  # null maps beyond the level, at least
_MAY_BELONG = 0.01  # a membership score
_SIDES_TRIED = 8  # zones, to find one on the cluster's own side


def _spec_for(result: ScanResult) -> ScanSpec | None:
    """Returns the scan that judges this one's clusters; None where their model has no such test."""
    spec = result.spec
    caps = Caps(spec.caps.population, spec.caps.areas, spec.caps.radius)
    spec = replace(
        spec, caps=caps, overdispersion="allow", secondary="complete", border_runs=0, gini_alpha=None
    )
    if spec.sums_its_areas and not go_together(spec.zones, ALLOW):  # those zones are all circles
        placed = {name: spec.options.get(name) for name in ("centres", "network")}
        spec = replace(spec, zones="circle", options=placed)
    return spec if go_together(*traits_of(result.source or result.study, spec)) else None


def has_verdicts(result: ScanResult) -> bool:
    """Returns whether its significant clusters get "p_patchy"."""
    if not (result.spec.verdicts and result.nulls.replicates) or result.study.individuals:
        return False
    return result.spec.is_local or result.allows_dispersion or _spec_for(result) is not None


def _fewer(simulation: Simulation) -> Simulation:
    maps = max(
        min((simulation.replicates + 1) // _SHARE, _ENOUGH), math.ceil(_IN_THE_TAIL / simulation.alpha)
    )
    return replace(simulation, replicates=min(maps - 1, simulation.replicates))


def _allowed(data: Data, cluster: Cluster, others: Sequence[Cluster]) -> Bools:
    """Its cells; and for an averaged cluster, the areas that may belong to it and to no other."""
    mask = np.zeros(data.cases.shape, bool)
    if cluster.scores:
        areas, scores = cluster.scores
        mask[areas[scores >= _MAY_BELONG]] = True
        for other in others:
            mask[other.cells] = False
    mask[cluster.cells] = True
    return mask & ~data.barred


def _own_share(data: Data, cluster: Cluster) -> float | None:
    """Returns the share of its LLR that it keeps on these data, where the model can say."""
    llr = model_of(data).llr(data, Zone(cluster.members, {}, span=cluster.span))
    if llr is None:
        return None
    return max(llr if cluster.is_high else -llr, 0) / cluster.llr


def _best_inside(search: Search, cluster: Cluster, zones: Iterable[Zone]) -> float:
    for zone in islice(zones, _SIDES_TRIED):
        if search.direction != "both":
            return zone.values["statistic"]
        effect = model_of(search.data).effect(search.data, zone)
        is_high = effect.observed > effect.expected if effect.is_high is None else effect.is_high
        if is_high == cluster.is_high:
            return zone.values["statistic"]
    return 0.0


def _of_clusters(
    search: Search, result: ScanResult, inside: list[Iterable[Zone]], nulls: Nulls
) -> list[float]:
    statistics = []
    rest = search.data
    for at, (cluster, zones) in enumerate(zip(result.significant, inside)):
        share = None
        if at and result.allows_for_earlier and model_of(rest).has_bound:  # as its own p-value does
            rest = rest.without(result.significant[at - 1].cells)
            share = _own_share(rest, cluster)
        statistics.append(
            _best_inside(search, cluster, zones) if share is None else share * cluster.statistic
        )
    return Ranks(nulls["statistic"]).p_value(np.array(statistics)).tolist()


def _of_outlines(
    search: Search, result: ScanResult, inside: list[Iterable[Zone]], nulls: Nulls
) -> list[float]:
    """A site's best outline is judged by the front inside it too, and its others as they are."""
    fronts = NullFronts(nulls, search.objectives)
    within = {id(best): list(zones) for best, zones in zip(result.findings, inside)}
    scores = []
    for cluster in result.significant:
        values = {"llr": cluster.llr, **cluster.extra}
        first, second = (np.array([values[name]]) for name in search.objectives)
        share = np.array([_own_share(search.data, cluster)])
        points = [np.ravel(fronts.weakened(first, second, share)).tolist()]
        points += [[zone.values[name] for name in search.objectives] for zone in within.get(id(cluster), ())]
        scores.append(fronts.score(*np.transpose(points)).max())
    return fronts.adjustment.p_value(np.array(scores)).tolist()


def _with_p_values(result: ScanResult, p_values: Sequence[float]) -> ScanResult:
    judged = {}
    for cluster, p_value in zip(result.significant, p_values):
        p_patchy = max(p_value, cluster.p_value)  # the harder test never gives the smaller one
        evidence = "strong" if p_patchy <= result.simulation.alpha else "weak"
        judged[id(cluster)] = replace(
            cluster, extra={**cluster.extra, "p_patchy": p_patchy, "evidence": evidence}
        )
    return replace(result, clusters=[judged.get(id(cluster), cluster) for cluster in result.clusters])


def with_verdicts(search: Search, result: ScanResult, monitor: Monitor) -> ScanResult:
    """Returns the result with "p_patchy" and "evidence" in each significant cluster's `extra`."""
    if not (result.significant and has_verdicts(result)):
        return result
    if result.spec.is_local or result.allows_dispersion or not (spec := _spec_for(result)):
        return _with_p_values(result, [cluster.p_value for cluster in result.significant])
    if (spec.zones, spec.caps) != (result.spec.zones, search.caps) and search.is_on_map:
        search = search_of(search.data, spec, search.spans)
    elif search.caps.are_restricted:
        search = search.remade(search.data, Caps(100))
    search = search.for_verdicts()
    simulation = _fewer(result.simulation)
    findings = result.findings
    allowed = [_allowed(search.data, cluster, findings) for cluster in findings]
    inside, nulls = search.judge(allowed, simulation, monitor)
    p_values = (_of_outlines if result.is_front else _of_clusters)(search, result, inside, nulls)
    return replace(_with_p_values(result, p_values), patchy_replicates=simulation.replicates)
