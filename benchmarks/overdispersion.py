"""False alarms when areas' risks vary, and what p_patchy and OVERDISPERSION=allow cost in power."""

from __future__ import annotations

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import shapes
from clusterscan import core
from datasets import hotspot, load, print_table
from rescanner import Rescanner

MAPS = {"northeast": "northeast.gpkg", "Minas Gerais": "minas_gerais.gpkg"}
LAWS = [("gamma", 0.0), *((law, cv) for cv in (0.1, 0.2, 0.3) for law in ("gamma", "lognormal"))]
PLANTED = ("rural04", "mixed16", "urban04", "a", "c", "f")
MAPS_EACH = {"circle": 300, "averaged": 100}
CASES = 6000


class Case(NamedTuple):
    """A `planted` cluster has its calibrated risk."""

    zones: str = "circle"
    layer: str = MAPS["northeast"]
    law: str = "gamma"
    variation: float = 0.0
    planted: str = ""


@cache
def _study(layer: str) -> core.Study:
    return load(layer, total=CASES)


def draw(case: Case, generator: Any) -> tuple[core.Study, Any]:
    """Returns a map, and the areas of which a cluster must hold some to count."""
    study = _study(case.layer)
    variance = case.variation**2
    if case.law == "gamma" and variance:
        risks = generator.gamma(1 / variance, variance, len(study))
    else:
        risks = generator.lognormal(0, np.sqrt(np.log1p(variance)), len(study))
    inside = np.ones(len(study), bool)
    if case.planted:
        inside = hotspot(study, case.planted)
        # Among patchy risks, a cluster must be stronger to be found at all.
        risks[inside] *= core.calibrated_risk(study, inside) ** (1.5 if variance else 1)
    return study.with_cases(shapes.drawn(study, risks, generator)), inside


def rates(maps: int, case: Case) -> list[float]:
    """Returns the shares of maps with such a cluster: by p_value, by p_patchy, and under `allow`."""
    generator = np.random.default_rng(
        [2026, *(case.law + case.planted).encode(), round(100 * case.variation)]
    )
    scan = Rescanner(_study(case.layer), case.zones)
    found = []
    for seed in range(maps):
        study, inside = draw(case, generator)
        plain = scan(study, seed).significant
        allowed = scan(study, seed, overdispersion="allow").significant
        lists = plain, [each for each in plain if not each.is_weak], allowed
        found.append([any(inside[each.members].any() for each in clusters) for clusters in lists])
    return np.mean(found, axis=0).tolist()


def levels(zones: str) -> list[Case]:
    if zones == "averaged":
        return [Case(zones, MAPS["northeast"], *law) for law in LAWS[3:5]]
    return [Case(zones, MAPS["northeast"], *law) for law in LAWS] + [
        Case(zones, MAPS["Minas Gerais"], *law) for law in LAWS[5:]
    ]


def power(zones: str) -> list[Case]:
    planted = PLANTED if zones == "circle" else ("mixed16", "c")
    return [Case(zones, variation=variation, planted=name) for variation in (0, 0.2) for name in planted]


def main() -> None:
    parts = {part.__name__: part for part in (levels, power)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--zones", nargs="+", choices=MAPS_EACH, default=list(MAPS_EACH))
    parser.add_argument("--maps", type=int, help="for each row")
    arguments = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        for zones, name in product(arguments.zones, arguments.only):
            cases = parts[name](zones)
            shares = pool.map(partial(rates, arguments.maps or MAPS_EACH[zones]), cases)
            print_table(
                [*Case._fields, "p_value", "p_patchy", "allow"], [[*a, *b] for a, b in zip(cases, shares)]
            )


if __name__ == "__main__":
    main()
