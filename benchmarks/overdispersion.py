"""False alarms when areas' risks vary, what allowing for that costs, and when the warning appears."""

from __future__ import annotations

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from clusterscan import core
from datasets import Quiet, hotspot, load, print_table

MAPS = {"northeast": "northeast.gpkg", "Minas Gerais": "minas_gerais.gpkg"}
LAWS = [("gamma", 0.0), *((law, cv) for cv in (0.1, 0.2, 0.3) for law in ("gamma", "lognormal"))]
PLANTED = ("rural04", "mixed16", "urban04", "a", "c", "f")


class Case(NamedTuple):
    """`risk` 0 is the planted cluster's calibrated one."""

    layer: str = MAPS["northeast"]
    law: str = "gamma"
    variation: float = 0.0
    planted: str = ""
    risk: float = 0.0
    total: int = 6000


_loaded = cache(load)


def draw(case: Case, generator: Any) -> core.Study:
    study = _loaded(case.layer, total=case.total)
    variance = case.variation**2
    if case.law == "gamma" and variance:
        risks = generator.gamma(1 / variance, variance, len(study))
    else:
        risks = generator.lognormal(0, np.sqrt(np.log1p(variance)), len(study))
    if case.planted:
        inside = hotspot(study, case.planted) if case.planted in PLANTED else _shape(study, case.planted)
        risks[inside] *= case.risk or core.calibrated_risk(study, inside)
    means = risks * study.measure
    return study.with_cases(generator.multinomial(case.total, means / means.sum()))


def _shape(study: core.Study, name: str) -> Any:
    """A strip of 20 areas along the map's middle latitude, or a ring of 30 around its middle."""
    x, y = (study.areas.centres - np.median(study.areas.centres, axis=0)).T
    rank = np.argsort(np.argsort(np.hypot(x / 10 if name == "strip" else x, y)))
    return rank < 20 if name == "strip" else (rank >= 40) & (rank < 70)


def rates(case: Case, maps: int, choice: str, replicates: int) -> tuple[float, float]:
    """The shares of maps with an alarm, and with the warning."""
    generator = np.random.default_rng(2026)
    alarms = 0
    warned = 0
    for seed in range(maps):
        monitor = Quiet()
        run = core.Simulation(replicates, seed, threads=1)
        study = draw(case, generator)
        result = core.circular_scan(
            study, simulation=run, max_clusters=1, overdispersion=choice, monitor=monitor
        )
        alarms += bool(result.significant)
        warned += any("overdispersion" in text for text in monitor.warnings)
    return alarms / maps, warned / maps


def _each(pool: Any, cases: list[Case], *settings: Any) -> list[tuple[float, float]]:
    return [future.result() for future in [pool.submit(rates, case, *settings) for case in cases]]


def levels(pool: Any, maps: int, layers: list[str]) -> None:
    for name in layers:
        cases = [Case(MAPS[name], *law) for law in LAWS]
        both = zip(cases, _each(pool, cases, maps // 4, "warn", 199), _each(pool, cases, maps, "allow", 39))
        rows = [[name, case.law, case.variation, *plain, allowed] for case, plain, (allowed, _) in both]
        print_table(
            ["map", "risks", "variation", "default: alarms", "default: warned", "allow: alarms"], rows
        )


def power(pool: Any, maps: int, layers: list[str]) -> None:
    cases = [Case(planted=name) for name in PLANTED]
    both = zip(cases, *(_each(pool, cases, maps // 4, choice, 199) for choice in ("warn", "allow")))
    rows = [[case.planted, *plain, allowed] for case, plain, (allowed, _) in both]
    print_table(["cluster", "default: power", "default: warned", "allow: power"], rows)


def warnings(pool: Any, maps: int, layers: list[str]) -> None:
    """On Poisson maps with clusters far above the limit of detection, and on sparse ones."""
    cases = [Case(planted=name, risk=risk) for name in PLANTED for risk in (2, 4)]
    cases += [Case(planted=name, total=600) for name in PLANTED]
    cases += [Case(MAPS["Minas Gerais"], planted="strip", risk=risk) for risk in (0, 1.6, 2, 4)]
    cases += [Case(MAPS["Minas Gerais"], planted="ring", risk=risk) for risk in (0, 2)]
    cases += [
        Case("ny_tracts.gpkg", planted=name, risk=risk) for name in ("strip", "ring") for risk in (0, 2)
    ]
    found = zip(cases, _each(pool, cases, maps // 8, "warn", 199))
    rows = [[c.layer, c.planted, c.total, c.risk or "calibrated", warned] for c, (_, warned) in found]
    print_table(["map", "cluster", "cases", "relative risk", "warned"], rows)


def main() -> None:
    parts = {part.__name__: part for part in (levels, power, warnings)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--layers", nargs="+", choices=MAPS, default=list(MAPS))
    parser.add_argument("--maps", type=int, default=2000)
    parser.add_argument("--processes", type=int)
    arguments = parser.parse_args()
    with ProcessPoolExecutor(arguments.processes) as pool:
        for name in arguments.only:
            parts[name](pool, arguments.maps, arguments.layers)


if __name__ == "__main__":
    main()
