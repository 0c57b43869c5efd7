"""The sentences of a scan's methods paragraph."""

from __future__ import annotations

from .. import defaults
from ..arrays import Floats
from ..errors import counted
from ..figures import number
from ..history import Data
from ..results import ScanResult
from ..settings import Caps, Shapes, Simulation
from ..study import Study

DIRECTIONS = {"high": "high", "low": "low", "both": "high or low"}


def describe_sets(data: Data) -> str:
    """A sentence, after a space; nothing for one data set."""
    if not data.sets:
        return ""
    sizes = ", ".join(f"'{name}' ({number(each.total)} cases)" for name, each in data.sets.items())
    return (
        f" There were {len(data.sets)} data sets, each with its own expected cases and replicates: "
        f"{sizes}. A "
        f"window's statistic was {data.probability_model.of_sets().statistic} (Kulldorff et al. 2007)."
    )


def describe_windows(shapes: Shapes) -> str:
    if shapes.window == "flexible":
        return f"every connected zone within the {shapes.nearest} areas nearest to one of its own"
    if shapes.window == "band":
        return "bands of neighbouring areas, grown from every area on bearings fixed beforehand,"
    if shapes.network is not None:
        windows = "windows that grow by shortest paths along a network from every area"
    else:
        around = (
            "every area's centre" if shapes.centres is None else counted(len(shapes.centres), "given centre")
        )
        windows = f"circles{' and ellipses' * (shapes.window == 'ellipse')} around {around}"
    if shapes.window == "ellipse":
        ratios, angles = (
            ",".join(f"{each:g}" for each in values) for values in (shapes.ratios, shapes.angles)
        )
        return f"{windows} (axis ratios {ratios} at {angles} angles; penalty exponent {shapes.penalty:g})"
    return windows + ", with a risk that may change in steps outward (Kulldorff 1999)," * (
        shapes.window == "isotonic"
    )


def radius_of(shapes: Shapes) -> str:
    return "semi-minor axis" if shapes.window == "ellipse" else "radius"


def sources_of(data: Data, shapes: Shapes) -> list[str]:
    return [
        *["elliptic"] * (shapes.window == "ellipse"),
        *["isotonic"] * (shapes.window == "isotonic"),
        *["takahashi"] * (shapes.window == "flexible"),
        *["sets"] * bool(data.sets),
    ]


def describe_data(study: Study) -> str:
    if study.sets:
        model = next(iter(study.sets.values())).model.title()
        return (
            f"We analysed {number(study.total)} cases in {len(study):,} areas under a {model} "
            f"model.{describe_sets(study)}"
        )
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


def describe_restrictions(caps: Caps, radius: str = "radius") -> str:
    needs = [f"a high cluster needed {caps.min_cases:,} cases"] * (caps.min_cases > defaults.MIN_CASES)
    needs += [f"a high cluster needed a risk of at least {caps.min_risk:g}"] * (caps.min_risk > 1)
    needs += [f"a low cluster needed a risk of at most {caps.max_risk:g}"] * (caps.max_risk < 1)
    listed = [f"{caps.report_population:g}%"] if caps.report_population else []
    listed += [f"a {radius} of {caps.report_radius}"] if caps.report_radius else []
    needs += [f"only those up to {' and '.join(listed)} were listed"] * bool(listed)
    return f" ({'; '.join(needs)})" * bool(needs)


def _capped(study: Study) -> str:
    if study.measure is study.population:
        return "population at risk"
    one = next(iter(study.sets.values()), study)
    counts_people = one.individuals is not None or getattr(one.probability_model, "has_controls", False)
    return "individuals" if counts_people else "expected cases"


def describe_limits(study: Study, caps: Caps, radius: str = "radius") -> str:
    limits = [f"{caps.population:g}% of the {_capped(study)}"]
    limits += [counted(caps.areas, "area")] if caps.areas else []
    limits += [f"a {radius} of {caps.radius}"] if caps.radius else []
    return f"limited to {' and '.join(limits)}{describe_restrictions(caps, radius)}"


def describe_caps(study: Study, direction: str, caps: Caps, radius: str = "radius") -> str:
    return f"clusters of {DIRECTIONS[direction]} risk, {describe_limits(study, caps, radius)}"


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
    if result.findings and result.has_sizes:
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
        unless = {
            "no_centres_in_others": ", unless its centre or a stronger cluster's lay in both",
            "no_centres_in_stronger": ", unless its centre lay in a stronger cluster",
            "no_centres_in_weaker": ", unless it held the centre of a stronger cluster",
            "no_mutual_centres": ", unless it and a stronger cluster each held the other's centre",
            "unrestricted": "",
        }[result.secondary]
        return f"Later clusters were each centre's best window{unless}, {judged}"
    if result.secondary == defaults.BY_CENTRE:
        return (
            f"Later clusters were each centre's best windows where they touched no stronger cluster, {judged}"
        )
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
