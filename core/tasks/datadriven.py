"""Data-driven inference for a stored run's primary cluster."""

from __future__ import annotations

from functools import cache

import numpy as np

from ..errors import InputError, counted, require_range
from ..figures import number
from ..inference.montecarlo import Ranks, fewest_replicates
from ..inference.sizes import BySize
from ..report import distributions
from ..report.document import Report, Section
from ..results import Table
from .requests.job import Job, Outputs
from .requests.stored_run import StoredRun

_LEVELS = {"crit_05": 0.05, "crit_01": 0.01}


def size_table(by_size: BySize, usual: Ranks) -> Table:
    sizes = np.unique(by_size.sizes)
    bands = [by_size.band(size) for size in sizes]
    names = {"n_exact": "exact", "band_low": "low", "band_high": "high", "n_matches": "matches"}
    columns = {field: np.array([getattr(band, name) for band in bands], int) for field, name in names.items()}
    for name, level in _LEVELS.items():
        columns[name] = np.array([band.ranks.critical_value(level) for band in bands])
        columns[name.replace("crit", "usual")] = np.full(len(sizes), usual.critical_value(level))
    return Table({"n_areas": sizes, **columns})


def _verdict(p_size: float, p_usual: float, alpha: float) -> str:
    figures = f"p = {number(p_size)} among null clusters of its size, and {number(p_usual)} among all"
    if (p_size <= alpha) == (p_usual <= alpha):
        return (
            f"Both inferences find cluster 1 {'' if p_size <= alpha else 'not '}significant at {alpha:g}: "
            f"{figures}."
        )
    return (
        f"The two inferences disagree at {alpha:g}, so the evidence for cluster 1 is borderline: {figures}."
    )


def _shortage(matches: int, available: int, alpha: float) -> str:
    needed = fewest_replicates(alpha)
    if matches >= needed:
        return ""
    remedy = f"Set MIN_MATCHES to at least {needed:,}"
    return (
        f"Among {counted(matches, 'matching replicate')} no p-value can reach {alpha:g}, so this run cannot "
        "say whether cluster 1 is significant for its size. "
        + (
            f"{remedy}."
            if available >= needed
            else f"{remedy}, and run the scan with more replicates than that."
        )
    )


def task(job: Job) -> Outputs:
    run = StoredRun(job, fronts=False)
    require_range("MIN_MATCHES", job["MIN_MATCHES"], 1, 1_000_000)
    primary = run.ranks == 1
    if not primary.any():
        raise InputError("CLUSTERS lacks cluster 1, the only one that data-driven inference is defined for.")
    size = int(run.best(run["n_areas"]))
    statistic = run.best(run.tested)
    usual = Ranks(run.nulls["statistic"])
    by_size = BySize(run.nulls["n_areas"], run.nulls["statistic"], job["MIN_MATCHES"])
    band = by_size.band(size)
    p_size = float(band.ranks.p_value(statistic))
    if shortage := _shortage(band.matches, len(by_size.sizes), run.alpha):
        job.monitor.warn(shortage)
    sizes = counted(size, "area") if band.low == band.high else f"{band.low} to {band.high} areas"
    match = (
        f"Cluster 1 has {counted(size, 'area')}. It was compared with the "
        f"{counted(band.matches, 'replicate')} whose best cluster has {sizes}; "
        f"{band.exact:,} have exactly its size. {job['MIN_MATCHES']:,} exact-size matches would take about "
        f"{by_size.replicates_for_exact_match(size):,} replicates{'' if band.exact else ', or far more'}."
    )
    job.monitor.info(match)
    table = cache(lambda: size_table(by_size, usual))

    def report() -> Report:
        rows = table().columns
        curves = {level: rows[name] for name, level in _LEVELS.items()}
        titles = ("Areas", "Null maps", "Band from", "Band to", "In band", "5%", "Usual 5%", "1%", "Usual 1%")
        note = "Rare sizes borrow from a band of their neighbours, so the curves flatten there."
        sections = [
            Section("Sizes of null clusters", match, distributions.size_frequencies(by_size, size)),
            Section(
                "Critical values by size",
                note,
                distributions.critical_by_size(rows["n_areas"], curves, usual, size),
            ),
            Section("Sizes and critical values", table=dict(zip(titles, rows.values()))),
        ]
        methods = run.methods(
            f"By data-driven inference (Camêlo et al.), the most likely cluster was ranked among those "
            f"{band.matches:,} of {run.nulls.replicates:,} null replicates whose own most likely cluster had "
            f"{sizes}."
        )
        finding = shortage or _verdict(p_size, usual.p_value(statistic), run.alpha)
        return Report("Data-driven inference", finding, sections, methods, ["almeida", "camelo"])

    values = {"p_size": p_size, "band_low": band.low, "band_high": band.high, "n_matches": band.matches}
    columns = {
        name: np.ma.array(np.full(len(primary), value), mask=~primary) for name, value in values.items()
    }
    return {**run.outputs(columns, np.where(primary, p_size, np.nan)), "REPORT": report, "RESULTS": table}
