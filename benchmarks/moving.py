"""Cones and the workflow scan beside circles: where they win, and what they cost where circles are right."""

from __future__ import annotations

import argparse
from dataclasses import replace
from typing import Any

import numpy as np
from clusterscan import core
from clusterscan.core.inference.montecarlo import Ranks
from clusterscan.core.report.spread import CLEAR_GAIN
from clusterscan.core.search.choice import search_of
from clusterscan.core.search.spans import Spans
from datasets import Quiet, load, print_table
from outbreaks import CASES, MAPS, steady
from scipy import optimize, spatial, special

_SPANS = Spans(periods=12, shortest=1, longest=6, end_today=True)
_CAPS = core.Caps(areas=30)
_AREAS = (10, 25)  # in a planted cone's largest circle
_NULLS = core.Simulation(1999)
_CASES_AT_HOME = 600
# By map: the share of people who commute, and their usual journey in distances between neighbours.
_COMMUTING = {"New York's tracts": ("ny_tracts.gpkg", 0.6, 8), "Northeast": ("northeast.gpkg", 0.2, 1.5)}
_LADDER = (1, 2, 3, 5, 8, 12, 18, 27, 41)


def _distances(study: core.Study) -> Any:
    plane = study.areas.space.to_plane(study.areas.centres)
    return spatial.distance.cdist(plane, plane)


def _raised(expected: Any, exposed: Any, llr: float, generator: Any) -> Any:
    """Cases whose expected counts have this LLR, with a risk that grows with the exposure."""

    def means(excess: float) -> Any:
        raised = expected * (1 + excess * exposed)
        return raised * expected.sum() / raised.sum()

    excess = optimize.brentq(lambda each: special.rel_entr(means(each), expected).sum() - llr, 0, 1e6)
    drawn = generator.multinomial(round(expected.sum()), means(excess).ravel() / expected.sum())
    return drawn.reshape(expected.shape).astype(float)


def _cone(distances: Any, kind: str, generator: Any) -> Any:
    """As a mask of cells. It lasts as long as a window may."""
    around = distances[generator.integers(len(distances))]
    radius = np.sort(around)[generator.integers(*_AREAS)]
    ends = {"spreading": (0, radius), "shrinking": (radius, 0), "of one size": (radius, radius)}[kind]
    cells = np.zeros((len(around), _SPANS.periods), bool)
    cells[:, -_SPANS.longest :] = around[:, None] <= np.linspace(*ends, _SPANS.longest)
    return cells


def _cone_scores(history: Any, window: str, critical: float, planted: list[tuple[Any, Any]]) -> list[str]:
    """Power and overlap; and of the significant clusters, those said to spread and to shrink."""
    found = []
    overlaps = []
    for cells, cases in planted:
        own = replace(history, cases=cases)
        zone = next(
            iter(search_of(own, core.ScanSpec(window, caps=_CAPS, timing=core.Timing()), _SPANS).observed(0))
        )
        drawn = np.zeros(cells.shape, bool)
        drawn[zone.cells] = True
        overlaps.append(history.expected[cells & drawn].sum() / history.expected[cells | drawn].sum())
        found += [zone.values] if zone.values["statistic"] > critical else []
    scores = [f"{len(found) / len(planted):.2f} / {np.mean(overlaps):.2f}"]
    if window == "cone":
        sides = np.array(
            [(each["cone_gain"] >= CLEAR_GAIN) * (each["r_last"] - each["r_first"]) for each in found]
        )
        scores += [f"{np.mean(sides > 0):.0%}", f"{np.mean(sides < 0):.0%}"]
    return scores


def cones(count: int) -> None:
    rows = []
    for title, name in MAPS.items():
        history = steady(load(name, total=CASES))
        distances = _distances(history.study)
        critical = {}
        for window in ("circle", "cone"):
            search = search_of(history, core.ScanSpec(window, caps=_CAPS, timing=core.Timing()), _SPANS)
            critical[window] = Ranks(search.run(_NULLS, Quiet())[1]["statistic"]).critical_value(0.05)
        generator = np.random.default_rng(1)
        for kind, llr in (
            (kind, llr) for llr in (11, 40) for kind in ("spreading", "shrinking", "of one size")
        ):
            masks = [_cone(distances, kind, generator) for _ in range(count)]
            planted = [(mask, _raised(history.expected, mask, llr, generator)) for mask in masks]
            scores = (
                score
                for window, bar in critical.items()
                for score in _cone_scores(history, window, bar, planted)
            )
            rows.append([f"{title}, {kind}", llr, *scores])
    print_table(["Power / overlap", "LLR", "circle", "cone", "Said to spread", "Said to shrink"], rows)


def _gravity(study: core.Study, commuting: float, journey: float, generator: Any) -> tuple[Any, Any]:
    """Returns flows towards near areas with many jobs, and each area's workers from elsewhere."""
    distances = _distances(study)
    jobs = study.measure * generator.lognormal(0, 1.5, len(study))
    pull = jobs * np.exp(-distances / (journey * np.median(np.sort(distances, axis=1)[:, 1])))
    pull *= generator.lognormal(0, 1, pull.shape) * (distances > 0)
    people = np.floor(commuting * study.measure[:, None] * pull / pull.sum(axis=1, keepdims=True))
    home, work = np.nonzero(people)
    ids = np.array(study.areas.ids)
    flows = core.make_flows(
        study, ids[home].tolist(), ids[work].tolist(), people[home, work].tolist(), monitor=Quiet()
    )
    return flows, people.sum(axis=0)


class _Rivals:
    """The paper's statistic, which takes homes in falling order of exposure; and the plain score."""

    def __init__(self, study: core.Study, flows: Any) -> None:
        self.order = np.argsort(_distances(study), axis=1)
        shares = flows.shares.toarray()
        circles = [(centre, size) for centre in range(len(study)) for size in _LADDER]
        exposures = np.array([shares[:, self.order[centre, :size]].sum(axis=1) for centre, size in circles])
        fits = exposures @ study.expected <= study.total / 2
        self.circles = np.array(circles)[fits]
        self._exposures = exposures[fits]
        self._expected = study.expected
        self._homes = np.argsort(-self._exposures, axis=1, kind="stable")
        self._due = np.cumsum(study.expected[self._homes], axis=1)

    def paper(self, cases: Any) -> Any:
        total = cases.sum()
        inside = np.cumsum(cases[self._homes], axis=1)
        is_sought = (self._due <= total / 2) & (inside > self._due + np.sqrt(self._due)) & (inside >= 2)
        llr = np.zeros(inside.shape)
        c, e = inside[is_sought], self._due[is_sought]
        llr[is_sought] = special.rel_entr(c, e) + special.rel_entr(total - c, total - e)
        return llr.max(axis=1)

    def score(self, cases: Any) -> Any:
        means = self._exposures @ self._expected
        variances = self._exposures**2 @ self._expected - means**2 / cases.sum()
        return (self._exposures @ cases - means) / np.sqrt(variances)


def _finders(study: core.Study, flows: Any) -> dict[str, Any]:
    """Each takes cases, and gives its statistic and its cluster's areas."""
    rivals = _Rivals(study, flows)

    def of_search(spec: core.ScanSpec) -> Any:
        search = search_of(study, spec)

        def find(cases: Any) -> tuple[float, Any]:
            ((zone,),) = search.find(cases[:, None], range(1), 0)
            return zone.values["statistic"], zone.members

        return find

    def of_rival(statistics: Any) -> Any:
        def find(cases: Any) -> tuple[float, Any]:
            values = statistics(cases)
            centre, size = rivals.circles[values.argmax()]
            return values.max(), rivals.order[centre, :size]

        return find

    return {
        "circular": of_search(core.ScanSpec()),
        "workflow": of_search(core.ScanSpec("workflow", {"flows": flows})),
        "The paper's order": of_rival(rivals.paper),
        "Plain score": of_rival(rivals.score),
    }


def workplaces(count: int) -> None:
    rows = []
    for title, (name, commuting, journey) in _COMMUTING.items():
        study = load(name, total=_CASES_AT_HOME)
        generator = np.random.default_rng(2)
        flows, workers = _gravity(study, commuting, journey, generator)
        finders = _finders(study, flows)
        nulls = generator.multinomial(_CASES_AT_HOME, study.expected / study.total, _NULLS.replicates).astype(
            float
        )
        critical = [
            Ranks(np.array([find(cases)[0] for cases in nulls])).critical_value(0.05)
            for find in finders.values()
        ]
        order = np.argsort(_distances(study), axis=1)
        for kind in ("a workplace", "five areas' homes"):
            scores = []
            for _ in range(count):
                truth = generator.choice(len(study), 1, p=workers / workers.sum())
                exposed = flows.shares[:, truth].toarray().sum(axis=1)
                if kind != "a workplace":
                    truth = order[generator.integers(len(study)), :5]
                    exposed = np.isin(np.arange(len(study)), truth)
                cases = _raised(study.expected, exposed, 9, generator)
                found = [find(cases) for find in finders.values()]
                scores.append(
                    [
                        (statistic > bar, len(np.intersect1d(truth, areas)) / len(np.union1d(truth, areas)))
                        for (statistic, areas), bar in zip(found, critical)
                    ]
                )
            rows.append(
                [
                    f"{title}, {kind}",
                    *(f"{power:.2f} / {overlap:.2f}" for power, overlap in np.mean(scores, axis=0)),
                ]
            )
    print_table(["Power / overlap", *finders], rows)


def main() -> None:
    parts = {"cones": cones, "workplaces": workplaces}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--maps", type=int, default=400, help="of each kind")
    arguments = parser.parse_args()
    for name in [arguments.only] if arguments.only else parts:
        parts[name](arguments.maps)


if __name__ == "__main__":
    main()
