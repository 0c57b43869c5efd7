"""Tables of what a cluster is made of: its data sets, its categories, or its steps of risk."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..results import POOLED, Cluster, ScanResult, shares_of
from ..sharing.people import HOUSEHOLD
from .document import Section


def _shown(result: ScanResult) -> Sequence[Cluster]:
    return result.findings or result.clusters[:1]


def sets_section(result: ScanResult) -> list[Section]:
    rows = [(at, part) for at, cluster in enumerate(_shown(result), 1) for part in cluster.parts]
    if not rows or not result.study.sets:
        return []
    parts = [part for _, part in rows]
    table = {
        "Cluster": [at for at, _ in rows],
        "Data set": [part.name for part in parts],
        "Cases": [part.observed for part in parts],
        "Expected": [part.expected for part in parts],
        "Relative risk": [part.relative_risk for part in parts],
        "LLR": [part.llr for part in parts],
        "Counts in the cluster": ["yes" if part.is_counted else "no" for part in parts],
    }
    note = "The p-value is of the sets together. It does not say that any one of them is raised, or lowered."
    return [Section("Each data set", note, table=table)]


def categories_section(numbered: Sequence[tuple[int, Cluster]]) -> list[Section]:
    rows = [(at, cluster, part) for at, cluster in numbered for part in cluster.parts]
    if not rows:
        return []
    shares = 100 * np.array([shares_of(part, cluster.parts) for _, cluster, part in rows])
    table: dict[str, Any] = {
        "Cluster": [at for at, _, _ in rows],
        "Category": [part.name for _, _, part in rows],
        "Individuals": [part.observed for _, _, part in rows],
        "Expected": [part.expected for _, _, part in rows],
        "Inside (%)": shares[:, 0],
        "Outside (%)": shares[:, 1],
    }
    note = "The p-value is of the whole mix, and of no single category."
    if POOLED in table["Category"]:
        note += f" Categories with fewer than {HOUSEHOLD} people, inside or outside, are shown together."
    return [Section("Each category", note, table=table)]


def steps_section(result: ScanResult) -> list[Section]:
    study = result.study
    rows = []
    for at, cluster in enumerate(_shown(result), 1):
        if cluster.steps:
            step = np.array([cluster.steps[area] for area in cluster.members.tolist()]) - 1
            sums = [np.bincount(step, each) for each in (None, *cluster.counts(study))]
            rows += [(at, number, *figures) for number, figures in enumerate(zip(*sums), 1)]
    if not rows:
        return []
    table = dict(zip(("Cluster", "Step", "Areas", "Cases", "Expected"), zip(*rows)))
    table["Cases / expected"] = tuple(cases / expected for *_, cases, expected in rows)
    note = "From the centre outward. The outer steps can differ very little from the rest of the map."
    return [Section("Steps of risk", note, table=table)]
