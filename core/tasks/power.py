"""clusterscan:power"""

from __future__ import annotations

from pathlib import Path

import numpy as np

from .. import defaults
from ..arrays import Floats, texts
from ..errors import counted
from ..inference.montecarlo import out_of_reach
from ..kernels.cache import CACHE_ROOT
from ..methods.power import needs_graph, power_study
from ..report import maps
from ..report.comparisons import power_comparison
from ..report.document import Report, Section
from ..results import Table
from ..settings import Simulation
from .requests.connected import graph_of
from .requests.job import Job, Outputs
from .requests.truth import read_truth


def _leaders(labels: list[str], values: Floats) -> tuple[str, bool]:
    """Those with the highest value as it is printed, and whether there are several."""
    tied = [label for label, value in zip(labels, values) if f"{value:.2f}" == f"{values.max():.2f}"]
    return " and ".join(filter(None, ["; ".join(tied[:-1]), tied[-1]])), len(tied) > 1


def _doubt(columns: dict[str, Floats]) -> str:
    close = [
        name
        for name in ("power", "overlap")
        if np.sort(columns[name + "_high"])[-2] >= columns[name + "_low"].max()
    ]
    if not close:
        return ""
    return f" In {' and '.join(close)} the leaders' intervals overlap, so their order may be chance."


def _finding(labels: list[str], columns: dict[str, Floats], risk: float, simulation: Simulation) -> str:
    if text := out_of_reach(simulation.replicates, simulation.alpha):
        return text
    power = f"{columns['power'].max():.0%} of maps"
    overlap = f"overlap {columns['overlap'].max():.2f}"
    if risk == 1:
        return f"At a relative risk of 1 there is no cluster, so every alarm is false: at most {power}."
    opening = f"At a relative risk of {risk:.2f}, "
    if len(labels) == 1:
        return f"{opening}{labels[0]} raised the alarm on {power}, with a mean {overlap}."
    (strongest, shared), (closest, both) = (_leaders(labels, columns[name]) for name in ("power", "overlap"))
    alarm = "tied for the most alarms" if shared else "raised the alarm most often"
    fit = "tied for the closest outline" if both else "drew the cluster most closely"
    return f"{opening}{strongest} {alarm} ({power}), and {closest} {fit} ({overlap})." + _doubt(columns)


def task(job: Job) -> Outputs:
    study = job.study
    (inside, risk) = read_truth(job)
    simulation = job.simulation
    linked = needs_graph(study, job["METHODS"]) or "LINKS" in job.layers
    rows = power_study(
        study,
        inside,
        job["METHODS"],
        runs=job["RUNS"],
        relative_risk=risk,
        graph=graph_of(job) if linked else None,
        max_population=job["MAX_POPULATION"],
        max_areas=job["MAX_AREAS"],
        simulation=simulation,
        checkpoints=Path(job["CHECKPOINTS"] or CACHE_ROOT / "studies"),
        monitor=job.monitor,
    )
    methods = list(rows)
    labels = [defaults.METHOD_LABELS[method] for method in rows]
    columns = {name: np.array([row[name] for row in rows.values()]) for name in rows[methods[0]]}

    def figures(rule: str) -> dict[str, list[str]]:
        titles = {
            "power": "Power",
            "false_rate": "False alarms",
            "sensitivity": "Sensitivity",
            "ppv": "PPV",
            "overlap": "Overlap",
        }
        table = {"Method": labels}
        for name, title in titles.items():
            cells = zip(*(columns[name + rule + end] for end in ("", "_low", "_high")))
            table[title] = [f"{value:.3f} ({low:.2f}–{high:.2f})" for value, low, high in cells]
        return table

    def report() -> Report:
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
        note = (
            "Bars are 95% intervals, which allow for the error of the critical values too. More replicates "
            "narrow them, as do more maps."
        )
        has_fronts = any(method == "paretocircular" or method.startswith("M") for method in methods)
        caps = [f"{job['MAX_POPULATION']:g}% of the population at risk"] if job["MAX_POPULATION"] else []
        caps += [counted(job["MAX_AREAS"], "area")] if job["MAX_AREAS"] else []
        sections = [
            Section("Comparison", note, power_comparison(labels, columns, simulation.alpha, has_fronts)),
            Section("What you get", honest, table=figures("")),
            *[Section("By the thesis's rule", paper, table=figures("_paper"))] * has_fronts,
            Section(
                "The planted cluster", figure=maps.small_maps(study.areas, [np.flatnonzero(inside)], [""])
            ),
        ]
        text = (
            f"Following Duarte (2009), we simulated {job['RUNS']:,} {study.model.title()} maps of "
            f"{study.null_total:,} cases in {len(study):,} areas with a relative risk of {risk:.2f} in "
            f"{np.count_nonzero(inside)} of them, and as many maps with no cluster. Every method saw the "
            f"same maps and took its critical values at {simulation.alpha:g} from {simulation.replicates:,} "
            f"further null maps (seed {simulation.seed}). Each had its default settings"
            + (f", but for a cap of {' and '.join(caps)}." if caps else ".")
        )
        return Report("Power study", _finding(labels, columns, risk, simulation), sections, text, ["duarte"])

    return {"RESULTS": lambda: Table({"method": texts(methods), **columns}), "REPORT": report, "RISK": risk}
