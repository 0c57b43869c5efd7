"""The space-time scan's windows, on planted outbreaks that are thin and that are round."""

from __future__ import annotations

import argparse
import time
from itertools import islice
from typing import Any

import numpy as np
from clusterscan import core
from clusterscan.core.inference.montecarlo import Ranks
from clusterscan.core.methods.scan import with_graph
from clusterscan.core.search.choice import search_of
from clusterscan.core.search.spans import Spans
from datasets import Quiet, load, print_table
from scipy import optimize
from shapes import clusters

MAPS = {"Northeast": "northeast.gpkg", "Minas Gerais": "minas_gerais.gpkg"}
WINDOWS = ("circle", "ellipse", "band", "flexible")
_SPANS = Spans(periods=12, shortest=1, longest=4, end_today=True)
_CAPS = core.Caps(areas=30)
CASES = 6000
_LASTS = 2  # periods
_LLR = 13  # of an outbreak's expected counts


def steady(study: core.Study) -> core.History:
    areas = study.areas
    means = np.outer(study.measure, np.ones(_SPANS.periods)) / study.measure.sum() / _SPANS.periods
    cases = np.random.default_rng(0).multinomial(CASES, means.ravel()).reshape(means.shape)
    area, period = np.nonzero(cases)
    ids = [areas.ids[at] for at in area]
    events = core.make_events(
        areas, (2001 + period).tolist(), area_ids=ids, cases=cases[area, period].tolist(), monitor=Quiet()
    )
    return core.make_history(areas, events, study.measure[np.argsort(areas.rows)], monitor=Quiet())


def outbreak(history: core.History, inside: Any, generator: Any) -> Any:
    due = history.expected[inside, -_LASTS:].sum()
    risk = optimize.brentq(lambda each: due * (each * np.log(each) - each + 1) - _LLR, 1, 1e6)
    means = history.expected.copy()
    means[inside, -_LASTS:] *= risk
    return generator.multinomial(CASES, means.ravel() / means.sum()).reshape(means.shape).astype(float)


def scores(search: Any, critical: float, planted: list[tuple[Any, Any]]) -> str:
    """Power, and cluster 1's overlap with the truth by population."""
    people = search.study.measure
    found = search.find(np.stack([cases for _, cases in planted], axis=-1), range(len(planted)), 0)
    overlaps = []
    for (inside, _), (zone,) in zip(planted, found):
        drawn = np.isin(np.arange(len(people)), zone.members)
        overlaps.append(people[inside & drawn].sum() / people[inside | drawn].sum())
    return (
        f"{np.mean([zone.values['statistic'] > critical for (zone,) in found]):.2f} / {np.mean(overlaps):.2f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--outbreaks", type=int, default=400, help="of each kind")
    count = parser.parse_args().outbreaks
    rows = []
    for title, name in MAPS.items():
        study = load(name, total=CASES)
        history = steady(study)
        generator = np.random.default_rng(1)
        planted = {
            group: [
                (each, outbreak(history, each, generator))
                for each in islice(clusters(study, group, 5), count)
            ]
            for group in ("thin", "round")
        }
        columns = []
        for window in WINDOWS:
            search = search_of(
                history,
                with_graph(core.ScanSpec(window, caps=_CAPS, timing=core.Timing()), history.areas, Quiet()),
                _SPANS,
            )
            search.run(core.Simulation(9), Quiet())
            started = time.perf_counter()
            nulls = search.run(core.Simulation(1999), Quiet())[1]
            seconds = (time.perf_counter() - started) / 2
            critical = Ranks(nulls["statistic"]).critical_value(0.05)
            columns.append([*(scores(search, critical, maps) for maps in planted.values()), f"{seconds:.2f}"])
        labels = [f"{title}, {label}" for label in (*planted, "seconds for 1,000 replicates")]
        rows += map(list, zip(labels, *columns))
    print_table(["Power / overlap", *WINDOWS], rows)


if __name__ == "__main__":
    main()
