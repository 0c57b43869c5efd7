"""clusterscan:paretocircular"""

from __future__ import annotations

from dataclasses import replace
from functools import cache

import numpy as np

from ..arrays import texts
from ..inference.dispersion import damped
from ..inputs.numbers import read_list
from ..report import fronts
from ..report.document import Section
from ..report.scan import Account
from ..report.sentences import describe_caps
from ..results import Table
from ..search.scan import run_scan
from ..search.selective import SelectiveSearch
from .job import Job, Outputs
from .scan_outputs import scan_outputs


def task(job: Job) -> Outputs:
    search = SelectiveSearch(
        job.study, job["DIRECTION"], job.caps, read_list(job["FRACTIONS"] or "", "FRACTIONS")
    )
    result = run_scan(search, **job.scan_options)

    first_site = replace(result, clusters=result.sites[0] if result.clusters else [])

    @cache
    def set_fronts() -> Table:
        scanned = (
            search.remade(damped(job.study, search.direction), job.caps)
            if result.allows_dispersion
            else search
        )
        zones = scanned.set_fronts()
        rank_of = {c.members.tobytes(): at for at, c in enumerate(first_site.clusters, 1)}
        ranks = np.array([rank_of.get(np.sort(zone.members).tobytes(), 0) for zone in zones], int)
        columns = {
            "run": texts([result.run] * len(zones)),
            "set_size": np.array([zone.values["set_size"] for zone in zones], int),
            "n_areas": np.array([len(zone.members) for zone in zones], int),
            **{name: np.array([zone.values[name] for zone in zones]) for name in search.objectives},
        }
        return Table({**columns, "cluster": np.ma.masked_equal(ranks, 0)})

    def sections() -> list[Section]:
        size, llr, occupation = (set_fronts().columns[name] for name in ("set_size", *search.objectives))
        sets = {int(at): (llr[size == at], occupation[size == at]) for at in search.sizes if at in size}
        note = (
            "Each selective set keeps only the most suspect areas. The global front is the best of them all; "
            "knees mark its large jumps, where the cluster's structure changes."
        )
        figure = fronts.set_fronts(sets, *map(first_site.column, ("llr", "occupation", "knee")))
        return [Section("Fronts of the selective sets, at site 1", note, figure)]

    text = (
        f"The multi-objective circular scan (Moura 2006) searched circles within {len(search.sizes)} "
        f"selective sets for {describe_caps(job['DIRECTION'], job.caps)}, maximising both the log "
        "likelihood ratio and the circular occupation."
    )
    account = Account(
        "Multi-objective circular scan", text, ["kulldorff", "moura", "duarte"], sections=sections
    )
    return {**scan_outputs(job, result, account, fields=["set_size"]), "FRONTS": set_fronts}
