"""The report of any scan."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Callable

import numpy as np

from ..errors import counted, first_few
from ..figures import number
from ..inference.fronts import OBJECTIVE_LABELS, NullFronts
from ..inference.strips import Strips
from ..results import Cluster, ScanResult
from ..settings import Caps, Simulation
from ..study import Study
from . import distributions, fronts, maps
from .document import Report, Section

WHICH_P = (
    "Quote the adjusted p-value: it allows for having looked along the whole front. The attainment, strip "
    "and Gumbel p-values judge one point as if it had been chosen beforehand, and raise far more false "
    "alarms."
)
_DIRECTIONS = {"high": "high", "low": "low", "both": "high or low"}
_SMALL_MAPS = 6


@dataclass(frozen=True)
class Account:
    """What a method says of itself in its report."""

    title: str
    search: str
    sources: Sequence[str]
    statistic: str = "Log likelihood ratio"
    sections: Callable[[], list[Section]] = field(default=list)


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


def _portrait(cluster: Cluster) -> str:
    return (
        f"{counted(len(cluster.ids), 'area')} with {number(cluster.observed)} cases where "
        f"{number(cluster.expected)} were expected (relative risk {number(cluster.relative_risk)}, "
        f"p = {number(cluster.p_value)})"
    )


def _finding(result: ScanResult) -> str:
    if not result.clusters:
        return (
            "No cluster was found: no zone within the caps departs from expectation in the direction sought."
        )
    best, count = result.clusters[0], len(result.significant)
    if not count:
        return (
            f"No significant cluster was found: the strongest candidate, {_portrait(best)}, could be chance."
        )
    risk = "high" if best.observed > best.expected else "low"
    if result.is_front:
        return (
            f"There is a significant cluster of {risk} risk; of {counted(len(result.clusters), 'outline')} "
            f"that trade strength against regularity, the best has {_portrait(best)}."
        )
    if count == 1:
        return f"There is one significant cluster, of {risk} risk: {_portrait(best)}."
    return f"There are {count} significant clusters; the strongest, of {risk} risk, has {_portrait(best)}."


def _cluster_table(result: ScanResult, note: str) -> Section:
    table: dict[str, Any] = {
        "Cluster": range(1, len(result.clusters) + 1),
        "Areas": [len(cluster.ids) for cluster in result.clusters],
    }
    titles = {"observed": "Cases", "expected": "Expected", "relative_risk": "Relative risk", "llr": "LLR"}
    if result.is_front:
        titles.update({name: OBJECTIVE_LABELS[name] for name in result.objectives if name != "llr"})
        titles.update(p_value="Adjusted p", p_attain="Attainment p", p_strip="Strip p", p_gumbel="Gumbel p")
    else:
        if (result.column("statistic") != result.column("llr")).any():
            titles["statistic"] = "Statistic"
        titles.update(p_value="p", p_gumbel="Gumbel p")
    table.update({title: result.column(name) for name, title in titles.items()})
    if not result.is_front:
        table["Area ids"] = [first_few(cluster.ids) for cluster in result.clusters]
    return Section(
        "Clusters", note, table=table, stressed=list(result.column("p_value") <= result.simulation.alpha)
    )


def _map(result: ScanResult, count: int | None, note: str) -> Section:
    clusters, alpha = result.clusters[:count], result.simulation.alpha
    figure = maps.cluster_map(
        result.study, [c.members for c in clusters], [c.p_value <= alpha for c in clusters]
    )
    return Section("Map", note, figure)


def null_section(nulls: Any, observed: float, alpha: float, label: str, gumbel: bool = True) -> Section:
    note = (
        f"The statistic on each of {len(nulls):,} maps on which cases fell at random. The p-value is the "
        "share of maps, this one included, that reach the observed value."
    )
    return Section(
        "What chance produces", note, distributions.null_histogram(nulls, observed, alpha, label, gumbel)
    )


def cloud_section(null_fronts: NullFronts, first: Any, second: Any, alpha: float) -> Section:
    note = (
        f"Grey: the fronts of {null_fronts.count:,} maps on which cases fell at random. Points beyond the "
        "orange line are significant. Thin lines are pointwise p-values: solid where the null maps reach "
        "them, dotted where a Gumbel fit extends them."
    )
    return Section("The front against chance", note, fronts.null_cloud(null_fronts, first, second, alpha))


def strips_section(strips: Strips, null_fronts: NullFronts) -> Section:
    level, reach = OBJECTIVE_LABELS[null_fronts.objectives[1]].lower(), OBJECTIVE_LABELS["llr"]
    if null_fronts.by_ray:
        level, reach = "the second objective's share of their sum", "Sum of the two objectives"
    note = f"Null points by {level}, with the Gumbel fits behind the strip p-values."
    return Section("Fit in each strip", note, distributions.strip_fits(strips, reach))


def _ranked_sections(result: ScanResult, account: Account) -> list[Section]:
    observed = result.clusters[0].statistic if result.clusters else np.nan
    note = (
        f"Significant clusters are in bold. With these replicates p cannot be below "
        f"{number(1 / (result.nulls.replicates + 1))}; the Gumbel p extends it by a fitted curve. Later "
        "clusters are judged against the best of each null map, which is conservative."
    )
    return [
        _map(result, None, "Solid outlines are significant clusters; dashed ones could be chance."),
        _cluster_table(result, note),
        null_section(result.nulls["statistic"], observed, result.simulation.alpha, account.statistic),
    ]


def _front_sections(result: ScanResult, account: Account) -> list[Section]:
    if not result.clusters:
        return [_map(result, 0, "")]
    null_fronts, (first, second) = (
        NullFronts(result.nulls, result.objectives),
        map(result.column, result.objectives),
    )
    steps = np.linspace(second.min(), second.max(), _SMALL_MAPS)
    along = list(dict.fromkeys(np.abs(second - steps[:, None]).argmin(axis=1)))
    label = OBJECTIVE_LABELS[result.objectives[1]]
    titles = [
        f"Cluster {at + 1}: LLR {number(result.clusters[at].llr)}\n{label} {number(second[at])}"
        for at in along
    ]
    outlines = maps.small_maps(result.study.areas, [result.clusters[at].members for at in along], titles)
    return [
        _map(result, 1, "Cluster 1: the point of the front that chance is least likely to reach."),
        cloud_section(null_fronts, first, second, result.simulation.alpha),
        Section("Along the front", "From one end of the trade-off to the other.", outlines),
        Section(
            "Share map",
            "Dark areas are in nearly every cluster of the front; pale ones depend on the shape allowed.",
            maps.share_map(result.study.areas, result.share),
        ),
        *account.sections(),
        _cluster_table(
            result, f"The clusters overlap: they are alternative outlines, not separate findings. {WHICH_P}"
        ),
        strips_section(Strips(null_fronts), null_fronts),
    ]


def scan_report(result: ScanResult, account: Account) -> Report:
    inference = "Secondary clusters share no area with a stronger one."
    if result.is_front:
        inference = (
            "Each point of the front was scored by a Gumbel fit to the attainment of the null fronts, and "
            "its p-value adjusted for the search by ranking that score among the null fronts' own best "
            "scores."
        )
    methods = " ".join(
        [describe_data(result.study), account.search, describe_simulation(result.simulation), inference]
    )
    sections = (_front_sections if result.is_front else _ranked_sections)(result, account)
    return Report(account.title, _finding(result), sections, methods, list(account.sources))
