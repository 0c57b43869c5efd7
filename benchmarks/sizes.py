"""How often a significant cluster's 95% interval holds the true relative risk of the zone reported."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import shapes
from clusterscan import core
from clusterscan.core.defaults import ANALYSES
from clusterscan.core.inference.adjusted_risk import AdjustedRisk, Chance
from clusterscan.core.inference.montecarlo import Ranks
from clusterscan.core.inputs.events.census import Census
from clusterscan.core.inputs.events.reading import Events
from clusterscan.core.inputs.tables.strata import Strata
from clusterscan.core.listing.adjusted_risks import adjusted_risk_fields, chance_of
from clusterscan.core.methods.power import make_search
from clusterscan.core.results import Zone
from clusterscan.core.search.choice import nested_search
from clusterscan.core.search.spans import Spans
from clusterscan.core.zones.circles import Circles
from datasets import Quiet, load, print_table
from scans import in_blocks

MAPS = {
    "choosing": [("germany.gpkg", 2000), ("ny_tracts.gpkg", 600)],
    "confirming": [("northeast.gpkg", 600), ("minas_gerais.gpkg", 3000)],
}
TIME_MAPS = {"choosing": [("ny_tracts.gpkg", 1500)], "confirming": [("south_germany.shp", 2000)]}
MAPS_IN_A_CELL = {
    "circular": 400,
    "elliptic": 400,
    "averaged": 192,
    **{f"{model}, {analysis}": 300 for model in ("poisson", "permutation") for analysis in ANALYSES},
    **dict.fromkeys(("flexible", "greedy", "levelsets", "besagnewellminp"), 200),
    "NC": 60,
}
STRENGTHS = (5.5, 8, 12, 20)  # the LLR of the expected counts
HARDER_IN_TIME = 1.25
EACH = 4  # maps of a shape
SEED = 9
PERIODS = 30
LONGEST = 8


class Finding(NamedTuple):
    """One map's significant best zone."""

    data: Any
    zone: Zone
    truth: float


def _true_risk(means: Any, baseline: Any, zone: Zone) -> float:
    inside = np.zeros(means.shape, bool)
    inside[zone.cells] = True
    return (means[inside].sum() / baseline[inside].sum()) / (means[~inside].sum() / baseline[~inside].sum())


def in_space(
    search: Any, critical: float, masks: list[Any], llr: float, each: int, seed: int
) -> list[Finding]:
    study = search.study
    generator = np.random.default_rng(seed)
    risks = [np.where(mask, shapes.risk_for(study, mask, llr), 1) for mask in masks for _ in range(each)]
    maps = np.column_stack([shapes.drawn(study, own, generator) for own in risks])
    found = [zones for block in in_blocks(search.find, maps, 2) for zones in block]
    return [
        Finding(study.with_cases(cases), zones[0], _true_risk(study.measure * own, study.measure, zones[0]))
        for cases, own, zones in zip(maps.T, risks, found)
        if zones and zones[0].tested > critical
    ]


def history_of(study: core.Study, means: Any, model: str, generator: Any) -> core.History:
    """Daily counts with the study's total, in proportion to means[area, day]."""
    counts = generator.multinomial(study.null_total, (means / means.sum()).ravel()).reshape(means.shape)
    area, period = np.nonzero(counts)
    days = np.datetime64("2024-01-01") + np.arange(means.shape[1])
    strata = Strata((), [()], np.zeros(len(area), np.int64))
    events = Events(
        study.areas.rows[area], counts[area, period].astype(float), days[period], "day", strata, area
    )
    census = Census(study.areas, study.measure[:, None, None], np.zeros(1, np.int64), strata)
    span = {"start": str(days[0]), "end": str(days[-1]), "unit": "day"}
    return core.make_history(study.areas, events, census, model=model, **span, monitor=Quiet())


def time_search(study: core.Study, model: str, prospective: bool) -> Any:
    flat = history_of(study, np.outer(study.measure, np.ones(PERIODS)), model, np.random.default_rng(0))
    spans = Spans.within(flat.periods, 1, LONGEST, prospective)
    return nested_search(flat, [Circles(study.areas)], "high", core.Caps(25), spans)


def in_time(
    search: Any, study: core.Study, critical: float, masks: list[Any], llr: float, each: int, seed: int
) -> list[Finding]:
    generator = np.random.default_rng(seed)
    baseline = np.outer(study.measure, np.ones(PERIODS))
    cells = replace(study, measure=baseline.ravel())
    findings = []
    for mask in masks:
        length = generator.integers(2, LONGEST)
        start = PERIODS - length if search.spans.end_today else generator.integers(PERIODS - length)
        inside = np.outer(mask, (np.arange(PERIODS) >= start) & (np.arange(PERIODS) < start + length))
        means = baseline * np.where(inside, shapes.risk_for(cells, inside.ravel(), llr), 1)
        for _ in range(each):
            history = history_of(study, means, search.data.model, generator)
            zone = next(iter(search.candidates(history, 0)))
            if zone.tested > critical:
                findings.append(Finding(history, zone, _true_risk(means, baseline, zone)))
    return findings


def coverage(findings: list[Finding], chance: Chance) -> Any:
    """A row for each finding: whether each interval holds the truth, and each estimate's error in ln risk."""
    rows = []
    for data, zone, truth in findings:
        size = AdjustedRisk(**adjusted_risk_fields(data, zone, zone.tested, chance))
        contrast = data.probability_model.contrast(data, zone)
        low, plain, high = map(contrast.risk_at, (1.96, 0, -1.96))
        errors = np.log([size.rr_adj / truth, plain / truth])
        rows.append([size.rr_low <= truth <= size.rr_high, low <= truth <= high, *errors])
    return np.array(rows).reshape(-1, 4)


def _cells(search: Any, study: core.Study, maps: int) -> Iterator[tuple[float, Any]]:
    """For each shape and strength: the power, and the rows of `coverage`."""
    nulls = search.run(core.Simulation(), Quiet())[1]
    critical = Ranks(nulls["statistic"]).critical_value(0.05)
    is_dated = isinstance(search.data, core.History)
    for group in ("round", "thin") if is_dated else shapes.GROUPS:
        masks = list(islice(shapes.clusters(study, group, SEED), maps // EACH))
        for llr in STRENGTHS:
            if is_dated:
                findings = in_time(search, study, critical, masks, llr * HARDER_IN_TIME, EACH, SEED)
            else:
                findings = in_space(search, critical, masks, llr, EACH, SEED)
            yield len(findings) / maps, coverage(findings, chance_of(nulls))


def _row(name: str, cells: list[tuple[float, Any]]) -> list[Any]:
    counted = [rows for power, rows in cells if 0.3 <= power <= 0.95]
    every = np.concatenate(counted)
    strong = np.concatenate([np.empty((0, 4)), *(rows for power, rows in cells if power > 0.95)])
    worst = min(rows[:, 0].mean() for rows in counted)
    shares = [f"{share:.1%}" for share in (every[:, 0].mean(), worst, every[:, 1].mean())]
    errors = [f"{error:.2f}" for error in np.exp(np.nanmedian(every[:, 2:], axis=0))]
    return [
        name,
        len(counted),
        f"{len(every):,}",
        *shares,
        *errors,
        f"{strong[:, 0].mean():.1%}" if len(strong) else "",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--maps", choices=MAPS, default="confirming")
    parser.add_argument("--only", nargs="+", default=list(MAPS_IN_A_CELL), choices=MAPS_IN_A_CELL)
    arguments = parser.parse_args()
    rows = []
    for scan in arguments.only:
        cells = []
        model, _, analysis = scan.partition(", ")
        for layer, total in (TIME_MAPS if analysis else MAPS)[arguments.maps]:
            study = load(layer, total=total)
            if analysis:
                search = time_search(study, model, analysis == "prospective")
            else:
                search = make_search(scan, study, core.find_neighbours(study.areas, monitor=Quiet()))
            cells += _cells(search, study, MAPS_IN_A_CELL[scan])
        rows.append(_row(scan, cells))
    header = ["Scan", "Cells", "Clusters", "Covered", "Worst cell", "Plain interval"]
    print_table([*header, "rr_adj / truth", "Plain / truth", "Covered, power over 0.95"], rows)


if __name__ == "__main__":
    main()
