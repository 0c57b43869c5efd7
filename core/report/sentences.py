"""The sentences of a scan's finding."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..errors import counted, first_few
from ..figures import number
from ..inference.adjusted_risk import AdjustedRisk
from ..inference.montecarlo import out_of_reach
from ..inference.rates import Rate, rate
from ..results import Cluster, ScanResult
from ..study import Study
from .basis import Basis

_NAMED = 5
SCATTERED = " The counts vary more than these p-values assume, so read the warning before you quote them."
COARSE = "The rows may be people, so outlines follow a coarse grid, and no point is drawn or listed."


def interval(estimate: Rate) -> str:
    return f"{number(estimate.low)} to {number(estimate.high)}"


def size_of(cluster: Cluster) -> Rate | None:
    """Its relative risk allowing for the search, where it has one. That may be an interval alone."""
    size = Rate(*(cluster.extra.get(name, math.nan) for name in AdjustedRisk._fields))
    return None if math.isnan(size.low) else size


def describe_size(cluster: Cluster) -> str:
    """What leads a cluster's portrait, up to its counts."""
    if not (size := size_of(cluster)):
        return ""
    if math.isinf(size.high):
        return f"a relative risk of at least {number(size.low)}, allowing for the search. It has "
    if math.isnan(size.value):
        return f"too few cases to fix its relative risk, which may be from {interval(size)}. It has "
    estimate = f"{number(size.value)} (95% interval {interval(size)})"
    return f"a relative risk of {estimate}, allowing for the search. It has "


def describe_test(cluster: Cluster) -> str:
    label = "unadjusted relative risk" if size_of(cluster) else "relative risk"
    return f"({label} {number(cluster.relative_risk)}, p = {number(cluster.p_value)})"


def describe_cores(cluster: Cluster) -> str:
    if not cluster.cores:
        return ""
    places = first_few(core.place for core in cluster.cores)
    return (
        f" It is not one place, but {len(cluster.cores)} cores with ordinary ground between them: {places}."
    )


def describe_counts(cluster: Cluster) -> str:
    """With the data sets that they are from, unless that is all of them."""
    counted_sets = [f"'{part.name}'" for part in cluster.parts if part.is_counted]
    among = f" in {first_few(counted_sets)}" * (len(counted_sets) < len(cluster.parts))
    return f"{number(cluster.observed)} cases{among} where {number(cluster.expected)} were expected"


def _portrait(study: Study, cluster: Cluster, per: Basis) -> str:
    text = describe_size(cluster) + describe_counts(cluster)
    if cluster.population > 0:
        own, whole = (number(per.yearly(rate(study, each, per.people)).value) for each in (cluster, None))
        text += f", a rate of {own} {per.in_full}, against {whole} on the whole map"
    return f"{text} {describe_test(cluster)}"


def place_of(cluster: Cluster) -> str:
    return cluster.name + ("" if not cluster.others else " area" if cluster.others == 1 else " areas")


def risk_of(cluster: Cluster) -> str:
    return "high" if cluster.is_high else "low"


def _others(clusters: Sequence[Cluster], mixed: bool, unlisted: int) -> str:
    def place(cluster: Cluster) -> str:
        asides = [f"with {cluster.others:,} more"] * bool(cluster.others) + [
            f"{risk_of(cluster)} risk"
        ] * mixed
        return cluster.place + f" ({'; '.join(asides)})" * bool(asides)

    places = list(map(place, clusters[:_NAMED]))
    rest = len(clusters) - len(places) + unlisted
    places += [counted(rest, "more place")] * bool(rest)
    between = "; " if any("," in place for place in places) else ", "
    listed = " and ".join(filter(None, [between.join(places[:-1]), places[-1]]))
    return f" The other{'s are' if len(clusters) + unlisted > 1 else ' is'} at {listed}."


def finding(result: ScanResult, per: Basis) -> str:
    if not result.clusters:
        return (
            "No cluster was found: no zone within the caps departs from expectation in the direction sought."
        )
    best = result.clusters[0]
    found = result.findings
    portrait = _portrait(result.study, best, per)
    if text := out_of_reach(result.nulls.replicates, result.simulation.alpha):
        return f"{text} The strongest candidate is {place_of(best)}: {portrait}."
    if not found:
        allowing = ", once risks are allowed to vary from area to area" * result.allows_dispersion
        return (
            f"No significant cluster was found{allowing}. The strongest candidate, {place_of(best)}, could "
            "be chance: "
            f"{portrait}."
        )
    count = len(found) + result.unlisted
    mixed = len(set(map(risk_of, found))) > 1
    about = describe_cores(best)
    if 1 in result.on_trend:
        about += f" It may be the {risk_of(best)} end of a broad trend, and not a local cluster."
    if count == 1:
        text = f"There is one significant cluster, of {risk_of(best)} risk, at {place_of(best)}: {portrait}."
        text += about
    else:
        text = (
            f"There are {count} significant clusters. The strongest, of {risk_of(best)} risk, is at "
            f"{place_of(best)}: {portrait}.{about}"
        )
        text += _others(found[1:], mixed, result.unlisted) if found[1:] else ""
    if cored := [at for at, cluster in enumerate(found[1:], 2) if cluster.cores]:
        text += f" Not one place, but several cores: cluster {first_few(cored)}."
    if result.allows_dispersion:
        text += " The p-values allow for risks that vary from area to area."
    elif result.dispersion:
        text += (
            " Risks vary from area to area more than these p-values assume, so read the warning before you "
            "quote them."
        )
    return text
