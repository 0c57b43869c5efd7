"""The sentences of a scan's finding and of its methods paragraph."""

from __future__ import annotations

from collections.abc import Sequence

from ..errors import counted
from ..figures import number
from ..inference.rates import Rate, rate
from ..results import Cluster, ScanResult
from ..settings import Caps, Simulation
from ..study import Study

_DIRECTIONS = {"high": "high", "low": "low", "both": "high or low"}
_NAMED = 5


def describe_data(study: Study) -> str:
    basis = "the population" if study.measure is study.population else "the supplied expected counts"
    return (
        f"We analysed {number(study.total)} cases in {len(study):,} areas under a {study.model.title()} "
        f"model, with expected cases proportional to {basis}."
    )


def describe_simulation(simulation: Simulation) -> str:
    return (
        f"Significance was judged at {simulation.alpha:g} against {simulation.replicates:,} Monte Carlo "
        f"replicates with the total of cases held fixed (seed {simulation.seed})."
    )


def describe_caps(direction: str, caps: Caps) -> str:
    limits = [f"{caps.population:g}% of the population at risk"]
    limits += [counted(caps.areas, "area")] if caps.areas else []
    limits += [f"a radius of {caps.radius}"] if caps.radius else []
    return f"clusters of {_DIRECTIONS[direction]} risk, limited to {' and '.join(limits)}"


def describe_inference(result: ScanResult) -> str:
    simulation, sentences = result.simulation, [describe_simulation(result.simulation)]
    if result.allows_dispersion and result.dispersion:
        sentences = [
            "To allow for overdispersion, the coefficient of variation of the areas' risks was estimated "
            f"within small blocks of nearby areas (as {result.dispersion.variation:.2f}), and each area's "
            f"counts were weighted down by it. Significance was judged at {simulation.alpha:g} against "
            f"{simulation.replicates:,} Monte Carlo replicates in which risks varied as much, independently "
            f"from area to area (seed {simulation.seed})."
        ]
    sentences.append(_later_clusters(result))
    if result.border is not None:
        sentences.append(
            f"Border scores (Oliveira et al. 2011) came from {result.border_runs:,} maps drawn with the "
            "observed counts as their means."
        )
    return " ".join(sentences)


def _later_clusters(result: ScanResult) -> str:
    if result.is_front:
        return (
            "Each point of a front was scored by a Gumbel fit to the attainment of the null fronts, and its "
            "p-value adjusted for the search by ranking that score among the null fronts' own best scores. "
            + (
                "Each further site was sought outside the earlier sites' best clusters."
                if len(result.sites) > 1
                else ""
            )
        ).strip()
    judged = "and each was ranked among the replicates' most likely clusters."
    if result.secondary == "iterative":
        return (
            "After each significant cluster, its cases and population were removed and the rest of the map "
            "was scanned afresh, with its own replicates."
        )
    if result.reporting_cap is not None:
        return (
            f"Clusters were reported up to {result.reporting_cap:g}% of the population at risk, the size "
            f"with the highest Gini coefficient (Han et al. 2016), {judged}"
        )
    if any("tested" in cluster.extra for cluster in result.clusters):
        return f"Later clusters came from new searches outside the earlier ones, {judged}"
    if result.secondary != "complete":
        return (
            f"Later clusters were each centre's best window where it overlapped no stronger cluster, {judged}"
        )
    if result.allows_dispersion:
        return (
            "The unweighted scan's clusters were kept where they stayed significant; further ones were the "
            f"best windows outside them, {judged}"
        )
    return (
        "Later clusters were each centre's best window where it was significant and overlapped no stronger "
        f"cluster, and then the best windows outside all those, {judged}"
    )


def interval(estimate: Rate) -> str:
    return f"{number(estimate.low)} to {number(estimate.high)}"


def _portrait(study: Study, cluster: Cluster, per: float) -> str:
    text = f"{number(cluster.observed)} cases where {number(cluster.expected)} were expected"
    if cluster.population > 0:
        own = rate(study, cluster, per)
        text += (
            f", a rate of {number(own.value)} per {number(per)} (95% interval {interval(own)}) against "
            f"{number(rate(study, per=per).value)} on the whole map"
        )
    return f"{text} (relative risk {number(cluster.relative_risk)}, p = {number(cluster.p_value)})"


def _place(cluster: Cluster) -> str:
    return cluster.name + ("" if len(cluster.ids) == 1 else " area" if len(cluster.ids) == 2 else " areas")


def _risk(cluster: Cluster) -> str:
    return "high" if cluster.observed > cluster.expected else "low"


def _others(clusters: Sequence[Cluster], mixed: bool, unlisted: int) -> str:
    places = [c.place + (f" ({_risk(c)} risk)" if mixed else "") for c in clusters[:_NAMED]]
    rest = len(clusters) - len(places) + unlisted
    places += [counted(rest, "more place")] * bool(rest)
    listed = " and ".join(filter(None, ["; ".join(places[:-1]), places[-1]]))
    listed = listed if any("," in place for place in places) else listed.replace("; ", ", ")
    return f" The other{'s are' if len(clusters) + unlisted > 1 else ' is'} at {listed}."


def finding(result: ScanResult, per: float) -> str:
    if not result.clusters:
        return (
            "No cluster was found: no zone within the caps departs from expectation in the direction sought."
        )
    best, found = result.clusters[0], result.findings
    portrait = _portrait(result.study, best, per)
    if not found:
        return (
            f"No significant cluster was found. The strongest candidate, {_place(best)}, could be chance: "
            f"{portrait}."
        )
    count, mixed = len(found) + result.unlisted, len(set(map(_risk, found))) > 1
    if count == 1:
        text = f"There is one significant cluster, of {_risk(best)} risk, at {_place(best)}: {portrait}."
    else:
        text = (
            f"There are {count} significant clusters. The strongest, of {_risk(best)} risk, is at "
            f"{_place(best)}: {portrait}."
        )
        text += _others(found[1:], mixed, result.unlisted) if found[1:] else ""
    if result.allows_dispersion:
        text += " The p-values allow for risks that vary from area to area."
    elif result.dispersion:
        text += (
            " Risks vary from area to area more than these p-values assume, so read the warning before you "
            "quote them."
        )
    return text
