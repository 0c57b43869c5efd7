"""clusterscan:power"""

from __future__ import annotations

from pathlib import Path

import numpy as np

from .. import defaults
from ..arrays import texts
from ..kernels.jit import CACHE_ROOT
from ..methods.power import GENETIC_METHODS, power_study
from ..neighbours import find_neighbours
from ..report import maps
from ..report.comparisons import power_comparison
from ..report.document import Report, Section
from ..results import Table
from .job import Job, Outputs
from .truth import read_truth


def task(job: Job) -> Outputs:
    study, (inside, risk), simulation = job.study, read_truth(job), job.simulation
    needs_graph = GENETIC_METHODS.keys() & set(job["METHODS"])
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
    methods, labels = list(rows), [defaults.METHOD_LABELS[method] for method in rows]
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
        strongest, closest = (int(columns[name].argmax()) for name in ("power", "overlap"))
        finding = (
            f"At a relative risk of {risk:.2f}, {labels[strongest]} raised the alarm most often "
            f"({columns['power'][strongest]:.0%} of maps), and {labels[closest]} drew the cluster most "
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
            Section("Comparison", note, power_comparison(labels, columns, simulation.alpha)),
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
