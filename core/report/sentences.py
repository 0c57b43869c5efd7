"""The sentences of a scan's finding and of its methods paragraph."""

from __future__ import annotations

import math
from collections.abc import Sequence

from .. import defaults
from ..arrays import Floats
from ..errors import counted, first_few
from ..figures import number
from ..inference.montecarlo import out_of_reach
from ..inference.rates import Rate, rate
from ..inference.selection import Size
from ..results import Cluster, ScanResult
from ..settings import Caps, Simulation
from ..study import Study
from .basis import Basis

_DIRECTIONS = {"high": "high", "low": "low", "both": "high or low"}
_NAMED = 5
COARSE = "The rows may be people, so outlines follow a coarse grid, and no point is drawn or listed."


def describe_data(study: Study) -> str:
    basis = "proportional to " + (
        "the population" if study.measure is study.population else "the supplied expected counts"
    )
    basis = (
        f"as supplied ({number(study.expected.sum())} in all, not scaled to the total)"
        if study.external
        else basis
    )
    return (
        f"We analysed {number(study.total)} cases in {len(study):,} areas under a {study.model.title()} "
        f"model, with expected cases {basis}."
    )


def describe_simulation(simulation: Simulation, study: Study) -> str:
    drawn = "with the total of cases held fixed" + f" at {study.null_total:,}" * study.is_fractional
    drawn = "of independent Poisson counts" if study.external else drawn
    return (
        (
            f"Significance was judged at {simulation.alpha:g} against {simulation.replicates:,} Monte Carlo "
            f"replicates {drawn} (seed {simulation.seed})."
        )
        + " Since replicates hold whole cases, fractions of a case were not counted as evidence."
        * study.is_fractional
    )


def describe_ks(ks: Floats, given: bool) -> str:
    chosen = " The choice of k followed from the expected counts alone."
    joint = " The smallest p-value over k was ranked among the replicates' own smallest."
    return chosen * (not given) + joint * (len(ks) > 1)


def _restrictions(caps: Caps, radius: str) -> str:
    needs = [f"a high cluster needed {caps.min_cases:,} cases"] * (caps.min_cases > defaults.MIN_CASES)
    needs += [f"a high cluster needed a risk of at least {caps.min_risk:g}"] * (caps.min_risk > 1)
    needs += [f"a low cluster needed a risk of at most {caps.max_risk:g}"] * (caps.max_risk < 1)
    listed = [f"{caps.report_population:g}%"] if caps.report_population else []
    listed += [f"a {radius} of {caps.report_radius}"] if caps.report_radius else []
    needs += [f"only those up to {' and '.join(listed)} were listed"] * bool(listed)
    return f" ({'; '.join(needs)})" * bool(needs)


def describe_caps(study: Study, direction: str, caps: Caps, radius: str = "radius") -> str:
    limits = [
        f"{caps.population:g}% of the "
        f"{'population at risk' if study.measure is study.population else 'expected cases'}"
    ]
    limits += [counted(caps.areas, "area")] if caps.areas else []
    limits += [f"a {radius} of {caps.radius}"] if caps.radius else []
    text = f"clusters of {_DIRECTIONS[direction]} risk, limited to {' and '.join(limits)}"
    return text + _restrictions(caps, radius)


def describe_inference(result: ScanResult) -> str:
    simulation = result.simulation
    sentences = [describe_simulation(result.simulation, result.study)]
    if result.allows_dispersion and result.dispersion:
        sentences = [
            "To allow for overdispersion, the coefficient of variation of the areas' risks was estimated "
            f"within small blocks of nearby areas (as {result.dispersion.variation:.2f}), and each area's "
            f"counts were weighted down by it. Significance was judged at {simulation.alpha:g} against "
            f"{simulation.replicates:,} Monte Carlo replicates in which risks varied as much, independently "
            f"from area to area (seed {simulation.seed})."
        ]
    return " ".join(filter(None, [*sentences, describe_listing(result)]))


def describe_listing(result: ScanResult) -> str:
    """How the later clusters and the border scores were found."""
    sentences = [_later_clusters(result)]
    if result.findings:
        sentences.append(
            "Relative risks and their intervals were corrected for the search, by what it gained from chance "
            "on the replicates."
        )
    if result.border is not None:
        sentences.append(
            f"Border scores (Oliveira et al. 2011) came from {result.border_runs:,} maps drawn with the "
            "observed counts as their means."
        )
    return " ".join(filter(None, sentences))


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
    if result.allows_for_earlier and result.findings and len(result.clusters) + result.unlisted > 1:
        return (
            f"Each later cluster was the best with no {'area and period' if result.history else 'area'} in "
            "common with an earlier one, and was judged with the expected cases fitted again without the "
            "earlier significant ones."
        ) + " Where that changed the total by much, new replicates were drawn." * bool(result.later_nulls)
    if result.later_nulls and result.history:
        return (
            "After each significant cluster, the expected cases were fitted again without it, and the rest "
            "of the study was scanned afresh, with its own replicates."
        )
    if result.later_nulls:
        return (
            "After each significant cluster, its cases and population were removed and the rest of the map "
            "was scanned afresh, with its own replicates."
        )
    if result.reporting_cap is not None:
        return (
            f"Clusters were reported up to {result.reporting_cap:g}% of the population at risk, the size "
            f"with the highest Gini coefficient (Han et al. 2016), {judged}"
        )
    if len(result.clusters) + result.unlisted < 2:
        return ""
    if result.secondary in defaults.OVERLAPPING_RULES:
        unless = ", unless its centre or a stronger cluster's lay in both" * (
            result.secondary != "unrestricted"
        )
        return f"Later clusters were each centre's best window{unless}, {judged}"
    if result.history:
        return "Each later cluster was the best with no area and period in common with a stronger one."
    if result.searches_again:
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


def size_of(cluster: Cluster) -> Rate | None:
    """Its relative risk allowing for the search, where it has one."""
    size = Rate(*(cluster.extra.get(name, math.nan) for name in Size._fields))
    return None if math.isnan(size.value) else size


def describe_size(cluster: Cluster) -> str:
    """What leads a cluster's portrait, up to its counts."""
    if not (size := size_of(cluster)):
        return ""
    if math.isinf(size.high):
        return f"a relative risk of at least {number(size.low)}, allowing for the search. It has "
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


def _portrait(study: Study, cluster: Cluster, per: Basis) -> str:
    text = describe_size(cluster)
    text += f"{number(cluster.observed)} cases where {number(cluster.expected)} were expected"
    if cluster.population > 0:
        own, whole = (number(per.yearly(rate(study, each, per.people)).value) for each in (cluster, None))
        text += f", a rate of {own} {per.in_full}, against {whole} on the whole map"
    return f"{text} {describe_test(cluster)}"


def place_of(cluster: Cluster) -> str:
    return cluster.name + ("" if not cluster.others else " area" if cluster.others == 1 else " areas")


def risk_of(cluster: Cluster) -> str:
    return "high" if cluster.observed > cluster.expected else "low"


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
