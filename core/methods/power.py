"""Power studies: several methods on the same simulated maps."""

from __future__ import annotations

import hashlib
import shutil
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from .. import defaults
from ..arrays import Bools, Floats
from ..errors import InputError, require_choice, require_range
from ..executors import open_executor
from ..inference.intervals import mean_interval, proportion_interval
from ..inference.montecarlo import warn_if_too_few
from ..job import Job, Outputs
from ..kernels.jit import CACHE_ROOT, sources_hash
from ..monitor import Monitor, Progress
from ..neighbours import Graph, find_neighbours
from ..planting import calibrated_risk, planted_sampler, read_truth
from ..report import maps
from ..report.comparisons import power_comparison
from ..report.document import Report, Section
from ..sampling import Sampler
from ..search.base import Search
from ..search.besagnewell import MinimumPSearch
from ..search.genetic import DEFAULT_CAPS, NAMES, GeneticSearch
from ..search.selective import SelectiveSearch
from ..search.windows import WindowSearch
from ..settings import Caps, Simulation
from ..study import Study
from ..tables import Table, texts
from ..trials import Checkpoints, Judge, Trial, run_trial

_GENETIC = {name: key for key, name in NAMES.items()}


def make_search(
    method: str,
    study: Study,
    graph: Graph | None,
    max_population: float | None = None,
    max_areas: int | None = None,
) -> Search:
    """A method with its own default settings, but for the caps given."""
    require_choice("A method in METHODS", method, defaults.POWER_METHODS)
    caps = DEFAULT_CAPS if method in _GENETIC else Caps()
    caps = Caps(defaults.PARETO_MAX_POPULATION) if method == "paretocircular" else caps
    caps = replace(caps, population=max_population or caps.population, areas=max_areas or caps.areas)
    if method in _GENETIC:
        pareto, regularity = _GENETIC[method]
        return GeneticSearch(study, graph or find_neighbours(study.areas), "high", caps, regularity, pareto)
    if method == "elliptic":
        shapes = defaults.ELLIPSE_RATIOS, defaults.ELLIPSE_ANGLES, defaults.ELLIPSE_PENALTY
        return WindowSearch(study, "high", caps, *shapes)
    if method == "paretocircular":
        return SelectiveSearch(study, "high", caps)
    return MinimumPSearch(study, caps) if method == "besagnewellminp" else WindowSearch(study, "high", caps)


def _summary(null: dict[str, Floats], planted: dict[str, Floats]) -> dict[str, float]:
    row = {}
    for rule in ("", "_paper"):
        samples = {"power": planted["alarm" + rule], "false_rate": null["alarm" + rule]}
        samples.update({name: planted[name + rule] for name in ("sensitivity", "ppv", "overlap")})
        for name, sample in samples.items():
            low, high = (
                proportion_interval(sample.sum(), len(sample))
                if sample.dtype == bool
                else mean_interval(sample)
            )
            row.update({name + rule: sample.mean(), f"{name}{rule}_low": low, f"{name}{rule}_high": high})
    return row


def _fingerprint(study: Study, inside: Bools, *settings: object) -> str:
    """Blocks are reused only for the same map, settings and code."""
    digest = hashlib.sha256(
        repr((study.null_total, settings, sources_hash(Path(__file__).parents[1]))).encode()
    )
    for values in (
        study.measure,
        study.weights,
        study.areas.centres,
        shapely.get_coordinates(study.areas.flat),
        inside,
    ):
        digest.update(np.ascontiguousarray(values).tobytes())
    return digest.hexdigest()[:16]


def power_study(
    study: Study,
    inside: Bools,
    methods: Sequence[str],
    *,
    runs: int = defaults.POWER_RUNS,
    relative_risk: float | None = None,
    graph: Graph | None = None,
    max_population: float | None = None,
    max_areas: int | None = None,
    simulation: Simulation | None = None,
    checkpoints: Path | None = None,
    monitor: Monitor | None = None,
) -> dict[str, dict[str, float]]:
    """Per method, the fields of RESULTS. `inside` marks the true cluster in the study's order of areas.

    Each method sees the simulation's replicates (for its critical values), `runs` further null maps and
    `runs` planted ones. Finished blocks wait in `checkpoints` until the whole study is done.
    """
    simulation, monitor, methods = (
        simulation or Simulation(),
        monitor or Monitor(),
        list(dict.fromkeys(methods)),
    )
    require_range("RUNS", runs, 2, defaults.LIMIT_FRONT_REPLICATES)
    require_range("REPLICATES", simulation.replicates, 9, defaults.LIMIT_FRONT_REPLICATES)
    if not methods:
        raise InputError("Choose at least one method (METHODS).")
    warn_if_too_few(simulation.replicates, simulation.alpha, monitor)
    risk = relative_risk or calibrated_risk(study, inside)
    require_range("RELATIVE_RISK", risk, 1, 1e6)
    sources = {
        "reference": (Sampler.under_null(study, simulation.key("null maps")), simulation.replicates),
        "null": (Sampler.under_null(study, simulation.key("fresh null maps")), runs),
        "planted": (planted_sampler(study, inside, risk, simulation.key("planted maps")), runs),
    }
    if graph is None and _GENETIC.keys() & set(methods):
        graph = find_neighbours(study.areas, monitor=monitor)
    searches = {method: make_search(method, study, graph, max_population, max_areas) for method in methods}
    links = graph.pairs.tobytes() if graph else None
    name = _fingerprint(study, inside, risk, simulation.seed, max_population, max_areas, links)
    folder = checkpoints / f"study-{name}" if checkpoints else None
    store, rows = Checkpoints(folder), {}
    progress = Progress(monitor, len(methods) * (simulation.replicates + 2 * runs))
    with open_executor(simulation.threads, simulation.scheduler) as executor:
        # Slowest first, so that the time remaining errs on the long side.
        for method in sorted(methods, key=lambda method: (method not in _GENETIC, method != "elliptic")):
            search = searches[method]
            search.check_caps(monitor)
            monitor.info(f"Running {method}.")
            reference, *others = (
                run_trial(
                    Trial(search, *source, simulation.key(kind), inside),
                    f"{method}-{kind}",
                    executor,
                    store,
                    progress,
                )
                for kind, source in sources.items()
            )
            judge = Judge(reference, search.objectives, simulation.alpha)
            rows[method] = _summary(*(judge.verdicts(found, study.weights[inside].sum()) for found in others))
    if store.resumed:
        monitor.info(f"Resumed from {store.resumed:,} finished blocks.")
    if folder:
        shutil.rmtree(folder, ignore_errors=True)
    return {method: rows[method] for method in methods}


def task(job: Job) -> Outputs:
    study, (inside, risk), simulation = job.study, read_truth(job), job.simulation
    needs_graph = _GENETIC.keys() & set(job["METHODS"])
    rows = power_study(
        study,
        inside,
        job["METHODS"],
        runs=job["RUNS"],
        relative_risk=risk,
        graph=find_neighbours(study.areas, job.neighbourhood, job.monitor) if needs_graph else None,
        max_population=job["MAX_POPULATION"],
        max_areas=job["MAX_AREAS"],
        simulation=simulation,
        checkpoints=Path(job["CHECKPOINTS"] or CACHE_ROOT / "studies"),
        monitor=job.monitor,
    )
    methods = list(rows)
    columns = {name: np.array([row[name] for row in rows.values()]) for name in rows[methods[0]]}

    def figures(rule: str) -> dict[str, list[str]]:
        titles = {
            "power": "Power",
            "false_rate": "False alarms",
            "sensitivity": "Sensitivity",
            "ppv": "PPV",
            "overlap": "Overlap",
        }
        table = {"Method": methods}
        for name, title in titles.items():
            cells = zip(*(columns[name + rule + end] for end in ("", "_low", "_high")))
            table[title] = [f"{value:.3f} ({low:.2f}–{high:.2f})" for value, low, high in cells]
        return table

    def report() -> Report:
        strongest, closest = (int(columns[name].argmax()) for name in ("power", "overlap"))
        finding = (
            f"At a relative risk of {risk:.2f}, {methods[strongest]} raised the alarm most often "
            f"({columns['power'][strongest]:.0%} of maps), and {methods[closest]} drew the cluster most "
            f"closely (overlap {columns['overlap'][closest]:.2f})."
        )
        honest = (
            "Power is the share of planted maps with an alarm. Sensitivity is the share of the true "
            "cluster's population in cluster 1, PPV the share of cluster 1's that is truly in it, and "
            "overlap their intersection over union."
        )
        paper = (
            "For a Pareto scan the thesis counts any point beyond the pointwise isoline as an alarm, and "
            "scores the member of the front that best fits the truth. A user cannot know that member; see "
            "also the false alarms."
        )
        note = "Bars are 95% intervals: methods whose bars overlap widely are not told apart by this study."
        sections = [
            Section("Comparison", note, power_comparison(methods, columns, simulation.alpha)),
            Section("What you get", honest, table=figures("")),
            Section("By the thesis's rule", paper, table=figures("_paper")),
            Section(
                "The planted cluster", figure=maps.small_maps(study.areas, [np.flatnonzero(inside)], [""])
            ),
        ]
        text = (
            f"Following Duarte (2009), we simulated {job['RUNS']:,} maps of {study.null_total:,} cases in "
            f"{len(study):,} areas with a relative risk of {risk:.2f} in {np.count_nonzero(inside)} of "
            "them, and as many maps with no cluster. Every method saw the same maps and took its critical "
            f"values at {simulation.alpha:g} from {simulation.replicates:,} further null maps (seed "
            f"{simulation.seed})."
        )
        return Report("Power study", finding, sections, text, ["duarte"])

    return {"RESULTS": lambda: Table({"method": texts(methods), **columns}), "REPORT": report, "RISK": risk}
