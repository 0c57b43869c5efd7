"""clusterscan:paretocircular"""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from ..arrays import texts
from ..errors import counted
from ..inference.dispersion import damped
from ..inference.fronts import knees
from ..inputs.numbers import read_list
from ..report import fronts, maps
from ..report.document import Section
from ..report.scan import Account
from ..report.sentences import describe_caps
from ..results import Table
from ..search.scan import run_scan
from ..search.selective import SelectiveSearch
from .job import Job, Outputs
from .scan_outputs import scan_outputs

_SETS_DRAWN = 9


def _set_maps(search: SelectiveSearch) -> list[Section]:
    count, smallest = len(search.study), search.smallest_sets()
    sizes = search.sizes[search.sizes < count][:_SETS_DRAWN][::-1]
    if not len(sizes):
        return []
    groups = [np.flatnonzero((smallest > 0) & (smallest <= size)) for size in sizes]
    titles = [f"Top {counted(int(size), 'area')} ({size / count:.1%})" for size in sizes]
    note = (
        "Each set keeps the areas of highest LLR on their own. Circles within a set take in only its areas."
    )
    return [Section("The selective sets", note, maps.small_maps(search.study.areas, groups, titles))]


def task(job: Job) -> Outputs:
    search = SelectiveSearch(
        job.study, job["DIRECTION"], job.caps, read_list(job["FRACTIONS"] or "", "FRACTIONS")
    )
    result = run_scan(search, **job.scan_options)

    first_site = replace(result, clusters=result.sites[0] if result.clusters else [])

    @cache
    def scanned() -> SelectiveSearch:
        return (
            search.remade(damped(job.study, search.direction), job.caps)
            if result.allows_dispersion
            else search
        )

    @cache
    def set_fronts() -> Table:
        zones = scanned().set_fronts()
        rank_of = {c.members.tobytes(): at for at, c in enumerate(first_site.clusters, 1)}
        ranks = np.array([rank_of.get(np.sort(zone.members).tobytes(), 0) for zone in zones], int)
        columns = {
            "run": texts([result.run] * len(zones)),
            "set_size": np.array([zone.values["set_size"] for zone in zones], int),
            "n_areas": np.array([len(zone.members) for zone in zones], int),
            **{name: np.array([zone.values[name] for zone in zones]) for name in search.objectives},
        }
        knee = np.zeros(len(zones), int)
        for own in (columns["set_size"] == size for size in search.sizes):
            knee[own] = knees(columns["llr"][own], columns["occupation"][own])
        return Table({**columns, "cluster": np.ma.masked_equal(ranks, 0), "knee": knee})

    def sections() -> list[Section]:
        size, *points = (set_fronts().columns[name] for name in ("set_size", *search.objectives, "knee"))
        sets: dict[int, Any] = {
            int(at): [values[size == at] for values in points] for at in search.sizes if at in size
        }
        note = (
            "The global front is the best of all the sets' fronts. Knees mark large jumps, where a "
            "cluster's structure changes."
        )
        figure = fronts.set_fronts(sets, *map(first_site.column, ("llr", "occupation", "knee")))
        return [*_set_maps(scanned()), Section("Fronts of the selective sets, at site 1", note, figure)]

    text = (
        "The multi-objective circular scan (Moura 2006) searched circles within "
        f"{counted(len(search.sizes), 'selective set')} for "
        f"{describe_caps(job.study, search.direction, job.caps)}, maximising both the log likelihood ratio "
        "and the circular occupation."
    )
    account = Account(
        "Multi-objective circular scan", text, ["kulldorff", "moura", "duarte"], sections=sections
    )
    outputs = scan_outputs(
        job,
        result,
        account,
        fields=["set_size"],
        by_area=lambda: {"cs_set": np.ma.masked_equal(scanned().smallest_sets(), 0)},
    )
    return {**outputs, "FRONTS": set_fronts}
