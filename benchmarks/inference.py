"""Camêlo et al.'s experiment, the accuracy of Gumbel p-values, and the false alarms of Pareto fronts."""

from __future__ import annotations

import argparse

import numpy as np
from clusterscan import core
from clusterscan.core.inference.gumbel import Gumbel
from clusterscan.core.inference.montecarlo import Ranks
from clusterscan.core.inference.sizes import BySize
from clusterscan.core.methods.power import make_search
from clusterscan.core.report import distributions
from datasets import RESULTS, Quiet, load, print_table
from power import Bench

LEVELS = (0.05, 0.01)


def datadriven() -> None:
    """Draws the paper's two figures, for the default penalty and for none."""
    study = load("northeast_points.shp")
    rows = []
    bands = ((1, 1), (2, 5), (6, 20), (21, 50), (51, 100))
    for penalty in (0.5, 0.0):
        nulls = core.elliptic_scan(
            study, penalty=penalty, simulation=core.Simulation(100_000), monitor=Quiet()
        ).nulls
        sizes = nulls["n_areas"]
        statistics = nulls["statistic"]
        usual = Ranks(statistics)
        by_size = BySize(sizes, statistics, 200)
        shown = range(1, 101)
        curves = {
            level: [by_size.band(size).ranks.critical_value(level) for size in shown] for level in LEVELS
        }
        distributions.size_frequencies(by_size).savefig(RESULTS / f"sizes-{penalty}.png", dpi=90)
        distributions.critical_by_size(shown, curves, usual).savefig(
            RESULTS / f"critical-{penalty}.png", dpi=90
        )
        for low, high in (*bands, (1, len(study))):
            chosen = statistics[(sizes >= low) & (sizes <= high)]
            critical = (f"{Ranks(chosen).critical_value(level):.2f}" for level in LEVELS)
            alarms = f"{np.mean(chosen > usual.critical_value(0.05)):.1%}"
            rows.append(
                [f"{penalty:g}", f"{low}–{high}", f"{len(chosen) / len(sizes):.1%}", *critical, alarms]
            )
    print_table(
        ["penalty", "areas", "null maps", "5% critical", "1% critical", "called significant by the usual 5%"],
        rows,
    )
    print(f"The figures are in {RESULTS}\n")


def gumbel() -> None:
    """The true tail where a fit to 999 replicates says 0.01 or 0.001: mean (5% to 95% of fits)."""
    cases = {
        "northeast, circular": (core.circular_scan, load("northeast_points.shp")),
        "northeast, circular, 600 cases": (core.circular_scan, load("northeast_points.shp", total=600)),
        "northeast, elliptic": (core.elliptic_scan, load("northeast_points.shp")),
        "Minas Gerais, circular": (core.circular_scan, load("minas_gerais.gpkg")),
        "northeast, averaged, 600 cases": (core.averaged_scan, load("northeast.gpkg", total=600)),
    }
    rows = []
    for name, (scan, study) in cases.items():
        sets = 50 if scan is core.averaged_scan else 1000
        nulls = scan(study, simulation=core.Simulation(1000 * sets - 1), monitor=Quiet()).nulls
        parts = nulls["statistic"][: 999 * sets].reshape(-1, 999)
        truth = Ranks(nulls["statistic"])
        fits = [Gumbel.fit(part, nulls.tail_scale) for part in parts]
        rows.append([name])
        for level in (0.01, 0.001):
            tails = truth.p_value(np.array([fit.critical_value(level) for fit in fits]))
            rows[-1].append(
                "{:.2g} ({:.2g} to {:.2g})".format(tails.mean(), *np.quantile(tails, [0.05, 0.95]))
            )
    print_table(["map and scan", "true p where Gumbel says 0.01", "where it says 0.001"], rows)


def fronts() -> None:
    bench = Bench(make_search("paretocircular", load("northeast_points.shp", total=600), None), 9_999)
    rates = bench.false_alarms(10_000)
    rows = [
        ["adjusted p-value", f"{rates['alarm']:.1%}"],
        ["any point past the isoline", f"{rates['alarm_paper']:.1%}"],
    ]
    print_table(["rule at 0.05", "false alarms"], rows)


def main() -> None:
    parts = {part.__name__: part for part in (datadriven, gumbel, fronts)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    RESULTS.mkdir(parents=True, exist_ok=True)
    for name in parser.parse_args().only:
        print(f"## {name}\n")
        parts[name]()


if __name__ == "__main__":
    main()
