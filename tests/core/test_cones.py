"""WINDOW=cone, against every cone tried one by one."""

from itertools import product

import numpy as np
import pytest
import twins
from clusterscan import core
from clusterscan.core.listing.once_each import rows_in
from clusterscan.core.listing.places import while_it_lasted
from clusterscan.core.monitor import Silent
from clusterscan.core.report.spread import describe_spread, speed_of
from clusterscan.core.search.cones import cone_lengths
from clusterscan.core.search.spans import Spans
from random_histories import FIRST, World
from random_maps import FAR, LEVEL_MAPS, assert_level

RUN = core.Simulation(19, threads=1)
CAPS = core.Caps(60)


def rungs(sizes):
    chosen = []
    for size in sizes:
        if not chosen or size >= 1.5 * chosen[-1]:
            chosen.append(size)
    return {*chosen, *sizes[-1:]}


def every_cone(history, longest, end_today):
    """As masks of cells, the cylinders included."""
    periods = len(history.periods)
    measure = history.study.measure
    for centre in history.areas.centres:
        distances = np.hypot(*(history.areas.centres - centre).T)
        radii = {}
        for radius in np.unique(distances):
            if 0 < measure[distances <= radius].sum() <= measure.sum() * CAPS.population / 100:
                radii[int((distances <= radius).sum())] = radius
        ends = {*product(rungs(list(radii)), repeat=2), *zip(radii, radii)}
        for (first, last), length in product(ends, range(1, longest + 1)):
            if first != last and length == 1:
                continue
            held = distances[:, None] <= np.linspace(radii[first], radii[last], length) * (1 + 1e-9)
            for start in range(periods - length if end_today else 0, periods - length + 1):
                mask = np.zeros(history.cases.shape, bool)
                mask[:, start : start + length] = held
                yield mask


def plain_best(history, cases, cones):
    best = 0
    inside, due = (cones.reshape(len(cones), -1) @ each.ravel() for each in (cases, history.expected))
    totals = cones.any(axis=1) @ cases.sum(axis=0) if history.by_period else np.full(len(cones), cases.sum())
    for c, e, total in zip(inside, due, totals):
        if c > e + 1e-9 and c >= 2:
            best = max(best, twins.poisson_llr(c, e, total))
    return best


@pytest.mark.parametrize("analysis", ["retrospective", "prospective"])
@pytest.mark.parametrize("model", ["poisson", "trend", "permutation"])
def test_the_observed_and_the_null_histories_equal_the_twin(model, analysis):
    history = World(model, areas=9, days=8, seed=3, lattice=model == "trend").history(150)
    spec = core.ScanSpec(
        "cone", caps=CAPS, simulation=RUN, timing=core.Timing(analysis, max_duration=4), secondary="satscan"
    )
    result = core.scan(history, spec, monitor=Silent())
    cones = np.array(list(every_cone(history, 4, analysis == "prospective")))
    first, second = result.clusters[:2]
    assert first.llr == pytest.approx(plain_best(history, history.cases, cones))
    is_free = ~cones[(slice(None), *first.cells)].reshape(len(cones), -1).any(axis=1)
    assert second.llr == pytest.approx(plain_best(history, history.cases, cones[is_free]))
    source = history.probability_model.null(
        history, RUN.key("null histories"), 4 * (analysis == "prospective")
    )
    plain = [plain_best(history, cases, cones) for cases in np.moveaxis(source.maps(range(19)), -1, 0)]
    assert result.nulls["llr"] == pytest.approx(plain)


def test_long_cones_have_few_lengths():
    assert cone_lengths(Spans(100, 1, 30, False)).tolist() == [2, 3, 4, 5, 6, 7, 8, 12, 18, 27, 30]
    assert not len(cone_lengths(Spans(100, 1, 1, False)))


def outbreak(radii):
    """On a line of areas 1 km apart, around the tenth, from day 8."""
    areas = core.make_map(x=FAR + 1000 * np.arange(21), y=np.zeros(21), unit="m")
    cases = np.full((21, 20), 5)
    for day, radius in enumerate(radii, 8):
        cases[10 - radius : 11 + radius, day] = 25
    area, day = np.indices(cases.shape).reshape(2, -1)
    events = core.make_events(
        areas,
        list(map(str, FIRST + day)),
        area_ids=area.tolist(),
        cases=cases.ravel().tolist(),
        accept=["totals"],
    )
    history = core.make_history(areas, events, [1000] * 21)
    return events, core.space_time_scan(history, shapes=core.Shapes("cone"), simulation=RUN, monitor=Silent())


@pytest.mark.parametrize(
    ("radii", "speed", "words"),
    [
        ((0, 1, 2, 3, 4), 1000, "It spread by about 1 km a day, from a radius of 0 m to 4 km."),
        ((4, 3, 2, 1, 0), -1000, "It shrank by about 1 km a day, from a radius of 4 km to 0 m."),
        ((0, 0, 0, 0, 1), 250, "Its radius went from 0 m to 1 km in one step, which tells nothing of speed."),
        ((2, 2, 2, 2, 2), 0, "Its circle kept one size."),
    ],
)
def test_the_report_says_how_fast_and_the_figures_are_the_cones_own(radii, speed, words):
    events, result = outbreak(radii)
    (found,) = result.significant
    cells = sum(2 * radius + 1 for radius in radii)
    assert (found.observed, found.population) == pytest.approx((25 * cells, 1000 * cells / 5))
    assert found.counts(result.history)[0].sum() == found.observed
    assert events.cases[rows_in(result.scan, found, events)].sum() == found.observed
    assert speed_of(found, result.history) == pytest.approx(speed)
    assert describe_spread(found, result.history) == words


def test_a_part_of_a_cone_has_the_dates_and_the_cases_of_its_own_areas():
    result = outbreak((0, 1, 2, 3, 4))[1]
    (found,) = result.significant
    edge = np.flatnonzero(np.isin(result.history.areas.ids, ["13", "14"]))
    assert tuple(found.span.among(edge)) == (11, 13)
    assert sorted(while_it_lasted(result.history, found).cases[edge]) == [25, 50]


def test_a_taper_that_gains_little_is_called_uncertain():
    history = World("poisson", seed=1).history(300)
    result = core.space_time_scan(history, shapes=core.Shapes("cone"), simulation=RUN, monitor=Silent())
    tapered = [each for each in result.clusters if each.extra["r_first"] != each.extra["r_last"]]
    assert tapered and all("may be chance" in describe_spread(each, history) for each in tapered)


@pytest.mark.levels
@pytest.mark.parametrize("model", ["poisson", "permutation"])
def test_the_level_holds(model):
    world = World(model, areas=8, days=8)

    def p_value(seed):
        run = core.Simulation(19, seed, 1e-9, threads=1)
        spec = core.ScanSpec("cone", simulation=run, max_clusters=1, timing=core.Timing())
        return core.scan(world.history(100), spec, monitor=Silent()).clusters[0].p_value

    assert_level(map(p_value, range(LEVEL_MAPS)))
