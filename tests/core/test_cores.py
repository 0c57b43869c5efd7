"""A reported cluster is one place, or says that it is not."""

import networkx as nx
import numpy as np
import pytest
from clusterscan import core
from clusterscan.core.inference.montecarlo import Ranks
from clusterscan.core.methods.power import make_search
from clusterscan.core.nearness import side_by_side
from clusterscan.core.search import cores
from clusterscan.core.search.fast.outline import Outliner
from places import significant_zones
from random_maps import cell_study, point_study, squares
from shapes import drawn

FEW = core.Simulation(39)
Y, X = np.divmod(np.arange(144), 12)
LEFT = (X < 2) & (Y > 3) & (Y < 7)
RIGHT = (X > 4) & (X < 7) & (Y > 3) & (Y < 7)
RIVER = ((X == 1) & (Y < 8)) | ((Y == 7) & (X > 0) & (X < 9))
RING = np.maximum(abs(X - 5), abs(Y - 5)) == 2


def grid(risks, people=1000, seed=0):
    people = np.broadcast_to(people, 144)
    cases = np.random.default_rng(seed).poisson(0.03 * people * risks)
    return core.make_study(core.make_map(squares(12, 12)), cases, people)


def holds(study, cluster, mask):
    return mask[study.areas.rows[cluster.members]].sum() / mask.sum()


def network(links):
    ends = np.repeat(np.arange(len(links.start) - 1), np.diff(links.start))
    return nx.Graph(zip(ends.tolist(), links.to.tolist()))


@pytest.mark.parametrize("seed", range(6))
def test_a_core_reaches_what_a_plain_search_reaches(seed):
    study = cell_study(seed, 40)
    links = side_by_side(study.areas)
    gains = np.random.default_rng(seed).normal(-1.2, 2, 40)
    gaps = {}
    offers = [(0.0, 0)]
    while offers := [(gap, area) for gap, area in offers if area not in gaps and gap <= cores._WIDEST_GAP]:
        gap, area = min(offers)
        gaps[area] = gap
        offers += [(max(gap - gains[other], 0), other) for other in network(links)[area]]
    reached = np.empty((2, 40), np.int64)
    count = cores.spread(0, gains, links, cores._WIDEST_GAP, np.zeros(40, bool), reached)
    assert reached[0, :count].tolist() == list(gaps)

    areas, sources = reached[:, :count]
    assert all(network(links).has_edge(areas[at], areas[sources[at]]) for at in range(1, count))

    def worth(at):
        return gains[areas[at]] + sum(max(worth(other), 0) for other in np.flatnonzero(sources == at))

    def is_worth_keeping(at):
        return at == 0 or (worth(at) > 0 and is_worth_keeping(sources[at]))

    is_kept = np.empty(count, bool)
    cores.prune(sources, gains[areas], is_kept)
    assert is_kept.tolist() == list(map(is_worth_keeping, range(count)))


@pytest.mark.parametrize("lattice", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_points_are_linked_into_one_map(seed, lattice):
    linked = network(side_by_side(point_study(seed, 30, lattice=lattice).areas))
    assert len(linked) == 30
    assert nx.is_connected(linked)


def shares_held(risks, people, *masks):
    """On each of 20 maps, by each significant cluster of the averaged scan."""
    base = grid(risks, people)
    search = make_search("averaged", base, core.find_neighbours(base.areas))
    critical = Ranks(search.run(FEW, core.Monitor())[1]["statistic"]).critical_value(0.05)
    generator = np.random.default_rng(0)
    for _ in range(20):
        study = base.with_cases(drawn(base, risks[base.areas.rows], generator))
        zones = significant_zones(search, study, critical)
        yield np.array([[holds(study, zone, mask) for mask in masks] for zone in zones])


def test_the_averaged_scan_parts_two_spots_with_thinly_peopled_country_between(monkeypatch):
    def joins():
        people = np.where(LEFT | RIGHT, 1500, np.where(X < 8, 200, 3000))
        maps = shares_held(np.where(LEFT | RIGHT, 1.8, 1), people, LEFT, RIGHT)
        return sum((shares > 0.2).all(axis=1).any() for shares in maps)

    parted = joins()
    monkeypatch.setattr(Outliner, "strongest_place", lambda *_: None)
    assert joins() >= max(15, 3 * parted)


@pytest.mark.parametrize("shape", [RIVER, RING], ids=["river", "ring"])
def test_a_river_or_a_ring_stays_whole(shape):
    maps = list(shares_held(np.where(shape, 1.6, 1), 1000, shape))
    assert sum((shares > 0.2).sum() > 1 for shares in maps) <= 2
    assert np.mean([shares[0] for shares in maps]) > 0.7


@pytest.mark.parametrize(("direction", "risk", "kind"), [("high", 3, "hot"), ("low", 0.1, "cold")])
def test_a_circle_over_two_spots_names_them(direction, risk, kind):
    study = grid(np.where(LEFT | RIGHT, risk, 1), np.where(LEFT | RIGHT | (X > 8), 3000, 300))
    monitor = core.Monitor()
    first = core.circular_scan(study, direction=direction, simulation=FEW, monitor=monitor).clusters[0]
    shares = sorted((holds(study, each, LEFT), holds(study, each, RIGHT)) for each in first.cores)
    assert shares == [(0, 1), (1, 0)]
    assert set(first.core_numbers) == {0, 1, 2}
    assert all(each.is_high == (kind == "hot") for each in first.cores)


def test_one_spot_has_no_cores_and_no_warning():
    monitor = core.Monitor()
    result = core.circular_scan(grid(np.where(RIGHT, 3, 1)), simulation=FEW, monitor=monitor)
    assert [cluster.cores for cluster in result.significant] == [()]
    assert monitor.warnings == []


@pytest.mark.parametrize(("risks", "is_trend"), [(np.exp(X / 20), True), (np.where(RIGHT, 2, 1), False)])
def test_the_high_end_of_a_slope_is_called_that(risks, is_trend):
    monitor = core.Monitor()
    result = core.circular_scan(grid(risks), simulation=FEW, monitor=monitor)
    assert result.significant
    assert (1 in result.on_trend) == is_trend
    assert not monitor.warnings


def test_expected_cases_that_follow_the_trend_clear_it():
    """The warning's advice."""
    study = grid(np.exp(X / 20))
    trend = core.circular_scan(study, simulation=FEW).trend
    cases, expected = (values[np.argsort(study.areas.rows)] for values in (study.cases, trend))
    again = core.make_study(core.make_map(squares(12, 12)), cases, expected=expected)
    assert not core.circular_scan(again, simulation=FEW).significant
