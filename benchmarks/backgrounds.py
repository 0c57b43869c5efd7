"""Clusters planted on uneven backgrounds: invented ones, fields fitted to real maps, and real counts."""

from __future__ import annotations

import argparse
import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from itertools import islice
from typing import Any, Callable

import numpy as np
import shapes
from clusterscan import core
from clusterscan.core.background.surroundings import Kind, Surroundings
from clusterscan.core.nearness import joining_links
from datasets import REAL_MAPS, Quiet, covariates_of, load, print_table
from growth import random_map
from places import Planter, Truth, verdict
from rescanner import LocalJudge, Rescanner

INVENTED = ("flat", "gamma", "slope", "waves", "bym2", "regions")
WITH_COVARIATES = ("scotland", "pennsylvania", "ny_tracts")
PLANTED_LLR = 25
PLANTED = {"Round": ("round", range(13)), "Thin": ("thin", range(13)), "Large": ("round", range(13, 41))}
Draw = Callable[[Any], Any]  # risks, from a generator


def _field(study: core.Study, sigma: float, phi: float) -> Draw:
    covariance = Surroundings(study, joining_links(study.areas)).covariance(Kind(0, phi))
    root = sigma * np.linalg.cholesky(covariance)
    return lambda generator: np.exp(root @ generator.standard_normal(len(study)))


def _invented(study: core.Study, name: str) -> Draw:
    plane = study.areas.space.to_plane(study.areas.centres)

    def regions(generator: Any) -> Any:
        """Each of six has a level of its own."""
        seats = plane[generator.choice(len(plane), 6, replace=False)]
        return generator.lognormal(0, 0.25, 6)[np.linalg.norm(plane[:, None] - seats, axis=2).argmin(axis=1)]

    return {
        "flat": lambda _: np.ones(len(study)),
        "gamma": lambda generator: generator.gamma(25, 0.04, len(study)),
        "slope": partial(shapes.smooth_risks, study, "slope", 50),
        "waves": partial(shapes.smooth_risks, study, "waves", 50),
        "bym2": _field(study, 0.17, 0.8),
        "regions": regions,
    }[name]


@cache
def _northeast() -> tuple[core.Study, LocalJudge]:
    study = load("northeast.gpkg", total=3000)
    return study, LocalJudge(study)


def _local_row(runs: int, name: str) -> list[Any]:
    study, judge = _northeast()
    generator = np.random.default_rng(INVENTED.index(name))
    draw = _invented(study, name)
    circles = Rescanner(study, "circle")
    row: list[Any] = [name]
    for kind, count in (("none", runs), *((kind, runs // 3) for kind in PLANTED)):
        truths = [np.ones(len(study), bool)] * count
        lifts: list[Any] = [1] * count
        if kind in PLANTED:
            group, sizes = PLANTED[kind]
            truths = list(
                islice(
                    (inside for inside in shapes.clusters(study, group, 1) if inside.sum() in sizes), count
                )
            )
            lifts = [np.where(inside, shapes.risk_for(study, inside, PLANTED_LLR), 1) for inside in truths]
        maps = np.column_stack([shapes.drawn(study, draw(generator) * lift, generator) for lift in lifts])
        results = [
            circles(study.with_cases(maps[:, at]), at).significant[:1] for at in range(min(count, runs // 3))
        ]
        found = [
            [any(inside[each.members].any() for each in own) for inside, own in zip(truths, results)],
            [
                any(inside[each.members].any() and not each.is_weak for each in own)
                for inside, own in zip(truths, results)
            ],
            [inside[members].any() for inside, members in zip(truths, judge.significant(maps))],
        ]
        row.append(", ".join(f"{np.mean(each):.0%}" for each in found))
    return row


def local(pool: Any, scale: float) -> None:
    """Each cell has cluster 1: the circular scan's by p_value and by p_patchy, then the local scan's."""
    rows = pool.map(partial(_local_row, int(600 * scale)), INVENTED)
    print_table(["Background", "Alarms", *PLANTED], list(rows))


def _real_row(runs: int, setting: tuple[str, str]) -> list[Any]:
    name, background = setting
    study = REAL_MAPS[name]()
    graph = core.find_neighbours(study.areas, monitor=Quiet())
    planter = Planter(study, graph, 1)
    fit = core.smooth(study, graph=graph, monitor=Quiet())
    field = _field(study, fit.sigma, fit.phi)
    scan = Rescanner(study, "averaged")

    def planted(truth: Truth) -> core.Study:
        if background == "fitted field":
            return study.with_cases(
                shapes.drawn(study, field(planter.generator) * truth.risks, planter.generator)
            )
        return study.with_cases(study.cases + planter.generator.poisson(study.expected * (truth.risks - 1)))

    scores = []
    for seed in range(runs):
        truth = planter.scenarios()["two spots, LLR 10 to 80"]()
        clusters = scan(planted(truth), seed).significant
        every = verdict(study, truth, clusters)
        strong = verdict(study, truth, [each for each in clusters if not each.is_weak])
        scores.append([every["power"], strong["power"], every["joined"]])
    return [name, background, *(f"{share:.0%}" for share in np.mean(scores, axis=0))]


def real(pool: Any, scale: float) -> None:
    names = ("minas_gerais", "northeast", "ny_tracts", "pennsylvania")
    settings = [(name, background) for name in names for background in ("fitted field", "real counts")]
    rows = pool.map(partial(_real_row, int(30 * scale)), settings)
    print_table(["Map", "Background", "Spots found", "With strong evidence", "Joined"], list(rows))


def _covariates_row(runs: int, name: str) -> list[Any]:
    """The null maps follow the real fit, and each is fitted again."""
    study = REAL_MAPS[name]()
    known = covariates_of(name, study)
    risks = core.with_covariates(study, known, monitor=Quiet()).covariates.factors
    generator = np.random.default_rng(WITH_COVARIATES.index(name))
    scan = Rescanner(study, "circle")
    alarms = []
    for seed in range(runs):
        drawn = study.with_cases(shapes.drawn(study, risks, generator))
        studies = drawn, core.with_covariates(drawn, known, monitor=Quiet())
        alarms.append(
            [bool(scan(each, seed, verdicts=False, max_clusters=1).significant) for each in studies]
        )
    return [name, *(f"{share:.1%}" for share in np.mean(alarms, axis=0))]


def covariates(pool: Any, scale: float) -> None:
    rows = pool.map(partial(_covariates_row, int(1000 * scale)), WITH_COVARIATES)
    print_table(["Map", "Alarms without the covariates", "With them"], list(rows))


def _seconds(work: Callable[[], Any]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def times(pool: Any, scale: float) -> None:
    """From a study to its result, with the finding of neighbours."""
    core.local_scan(REAL_MAPS["scotland"](), monitor=Quiet())
    rows = [
        ["smooth, US counties", _seconds(partial(core.smooth, REAL_MAPS["us_counties"](), monitor=Quiet()))]
    ]
    for count in (3_085, 30_850):
        cells, _, people = random_map(count, cells=True)
        areas = core.make_map(cells, crs="EPSG:3035", monitor=Quiet())
        risks = np.exp(np.sin(np.arange(count) / 40) / 2)
        study = core.make_study(areas, np.random.default_rng(0).poisson(people / 50 * risks), people)
        rows.append(
            [f"smooth, {count:,} random cells", _seconds(partial(core.smooth, study, monitor=Quiet()))]
        )
    rows.append(
        [
            "localpeaks, Minas Gerais",
            _seconds(partial(core.local_scan, REAL_MAPS["minas_gerais"](), monitor=Quiet())),
        ]
    )
    print_table(["Work", "Seconds"], rows)


def main() -> None:
    parts = {part.__name__: part for part in (times, local, real, covariates)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--scale", type=float, default=1, help="multiplies the number of maps")
    arguments = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        for name in arguments.only:
            parts[name](pool, arguments.scale)


if __name__ == "__main__":
    main()
