"""False clusters that are made by a true one, or by a broad trend."""

from __future__ import annotations

import argparse
from itertools import product
from typing import Any

import numpy as np
import shapes
from clusterscan import core
from datasets import Quiet, load, print_table
from sizes import history_of

BASELINE = 2000
DAYS = 40
SECOND_LLR = 25
RULES = ("complete", "satscan")


def _around(study: core.Study, centre: int, count: int) -> Any:
    plane = study.areas.space.to_plane(study.areas.centres)
    order = np.argsort(np.hypot(*(plane - plane[centre]).T))
    return np.isin(np.arange(len(study)), order[:count])


def _outbreak(study: core.Study, generator: Any) -> Any:
    start = generator.integers(DAYS - 6)
    days = np.isin(np.arange(DAYS), start + np.arange(generator.integers(3, 7)))
    return np.outer(_around(study, generator.integers(len(study)), generator.integers(2, 7)), days)


def _has_false(clusters: list[core.Cluster], truth: Any) -> bool:
    """A false cluster shares no cell with the truth."""
    return any(not truth[cluster.cells].any() for cluster in clusters)


def outbreaks(runs: int) -> None:
    study = load("south_germany.shp", total=BASELINE)
    baseline = np.outer(study.expected, np.full(DAYS, 1 / DAYS))
    cells = core.Study(study.areas, baseline.ravel(), baseline.ravel(), None)
    rows = []
    for model, extra in product(("permutation", "poisson"), (60, 600, 2000, 20_000)):
        generator = np.random.default_rng(extra)
        verdicts = []
        for run in range(runs):
            first = _outbreak(study, generator)
            while ((second := _outbreak(study, generator)).any(axis=1) & first.any(axis=1)).any():
                pass
            means = baseline * np.where(second, shapes.risk_for(cells, second.ravel(), SECOND_LLR), 1)
            means += extra * first * baseline / baseline[first].sum()
            history = history_of(study.with_cases(means.sum(axis=1)), means, model, generator)
            options: dict[str, Any] = {
                "max_duration": 10,
                "simulation": core.Simulation(63, run),
                "monitor": Quiet(),
            }
            row = []
            for rule in RULES:
                found = core.space_time_scan(history, secondary=rule, **options).significant
                row += [_has_false(found, first | second), any(second[each.cells].any() for each in found)]
            verdicts.append(row)
        rows.append([model, f"{extra:,}", *(f"{share:.0%}" for share in np.mean(verdicts, axis=0))])
    titles = (f"{rule}: {what}" for rule in RULES for what in ("a false cluster", "second found"))
    print_table(["Model", "Outbreak's cases", *titles], rows)


def both(runs: int) -> None:
    study = load("northeast.gpkg", total=3000)
    rows = []
    for count, llr in ((1, 30), (1, 300), (1, 1500), (3, 300)):
        generator = np.random.default_rng(llr)
        verdicts = []
        for run in range(runs):
            spots = [
                _around(study, generator.integers(len(study)), generator.integers(3, 10))
                for _ in range(count)
            ]
            risks = np.max([np.where(spot, shapes.risk_for(study, spot, llr), 1) for spot in spots], axis=0)
            drawn = study.with_cases(shapes.drawn(study, risks, generator))
            options: dict[str, Any] = {
                "direction": "both",
                "simulation": core.Simulation(199, run),
                "monitor": Quiet(),
            }
            lists = (core.circular_scan(drawn, secondary=rule, **options).significant for rule in RULES)
            verdicts.append([_has_false(found, risks > 1) for found in lists])
        rows.append([count, llr, *(f"{share:.0%}" for share in np.mean(verdicts, axis=0))])
    print_table(["Hot spots", "LLR of each", *(f"{rule}: a false cluster" for rule in RULES)], rows)


def _risks(study: core.Study, kind: str, strength: float, generator: Any) -> Any:
    if kind in shapes.GROUPS:
        inside = next(shapes.clusters(study, kind, generator.integers(10**6)))
        return np.where(inside, shapes.risk_for(study, inside, strength), 1)
    return shapes.smooth_risks(study, kind, strength, generator)


def trends(runs: int, maps: tuple[str, ...] = ("northeast.gpkg", "minas_gerais.gpkg")) -> None:
    studies = [load(layer, total=3000) for layer in maps]
    rows = []
    for kind, strength in [
        *product(("slope", "waves"), (10, 50)),
        *product(("round", "thin", "large irregular"), (15, 50)),
    ]:
        generator = np.random.default_rng(strength)
        verdicts = []
        for run in range(runs):
            study = studies[run % len(studies)]
            drawn = study.with_cases(shapes.drawn(study, _risks(study, kind, strength, generator), generator))
            options: dict[str, Any] = {"simulation": core.Simulation(63, run), "monitor": Quiet()}
            plain = core.circular_scan(drawn, **options)
            row = [bool(plain.significant), 1 in plain.on_trend if plain.significant else np.nan]
            is_smooth = kind not in shapes.GROUPS
            row.append(
                bool(core.circular_scan(drawn, overdispersion="allow", **options).significant)
                if is_smooth
                else 0
            )
            verdicts.append(row)
        shares = [f"{share:.0%}" for share in np.nanmean(verdicts, axis=0)]
        rows.append([kind, strength, *shares[:2], shares[2] if is_smooth else ""])
    print_table(["Risk", "LLR", "Alarms", "Of those, on a trend", "Alarms with allow"], rows)


def main() -> None:
    parts = {part.__name__: part for part in (outbreaks, both, trends)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--runs", type=int, default=200)
    arguments = parser.parse_args()
    for name in arguments.only:
        parts[name](arguments.runs)


if __name__ == "__main__":
    main()
