"""False alarms of `investigate`, for a place named beforehand and for one named because of its cases."""

from __future__ import annotations

import numpy as np
from clusterscan import core
from clusterscan.core.search.choice import search_of
from datasets import Quiet, load, print_table

MAPS = 1000
NAMES = ("p_value", "p_search")
ENDICOTT = -4.47, -67.65
MILE = 1.609344


def p_values(study: core.Study, members: np.ndarray, seed: int) -> list[float]:
    zones = {"place": [study.areas.ids[at] for at in members]}
    (row,) = core.investigate(study, zones, simulation=core.Simulation(99, seed), monitor=Quiet()).rows
    return [row[name] for name in NAMES]


def main() -> None:
    base = load("ny_cells.shp")
    ring = np.flatnonzero(np.hypot(*(base.areas.centres - ENDICOTT).T) <= MILE)
    generator = np.random.default_rng(1)
    found: dict[str, list[list[float]]] = {
        "A mile around Endicott": [],
        "Each map's most striking circle": [],
    }
    for seed in range(MAPS):
        study = base.with_cases(generator.multinomial(base.null_total, base.measure / base.measure.sum()))
        circle = next(iter(search_of(study, core.ScanSpec("circle")).observed(0))).members
        for results, members in zip(found.values(), (ring, circle)):
            results.append(p_values(study, members, seed))
    rows = [
        [name, *(f"{share:.1%}" for share in (np.array(each) <= 0.05).mean(axis=0))]
        for name, each in found.items()
    ]
    print_table(["False alarms at 0.05", *NAMES], rows)


if __name__ == "__main__":
    main()
