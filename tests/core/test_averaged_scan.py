import math

import networkx as nx
import numpy as np
import pytest
import twins
from clusterscan import core
from clusterscan.core.inference import gumbel
from clusterscan.core.search.fast import averaged
from clusterscan.core.search.fast.averaged import AveragedSearch
from clusterscan.core.zones import mixture
from random_maps import LEVEL_MAPS, assert_level, cell_study, fresh_nulls, null_maps, point_study, squares

FEW = core.Simulation(39)


def zones_of(search):
    """(members, log weight, deviations), listed plainly."""
    for piece in search.zones.pieces:
        start, area, measure = search.zones.windows(piece)
        for first, stop in zip(start, start[1:]):
            for size in np.flatnonzero(measure[first:stop] > 0) + 1:
                log_weight = search.zones.log_weights[piece.component][size - 1]
                yield area[first : first + size].tolist(), log_weight, piece.component.deviations


def counted_terms(search, cases, barred):
    study, share = search.study, cases.sum() / search.study.measure.sum()
    for zone, log_weight, deviations in zones_of(search):
        people = study.measure[zone].sum()
        variance = (
            people * share * (1 - people / study.measure.sum()) * (1 - share * (study.model == "bernoulli"))
        )
        excess = (cases[zone].sum() - people * share) * (1 if search.direction == "high" else -1)
        counts = excess >= deviations * math.sqrt(variance) and not barred[zone].any()
        if counts and (llr := twins.llr(study, cases, zone, search.direction)):
            yield zone, llr, log_weight


def hot(study, direction, strength):
    near = twins.distances(study, 3) < np.sort(twins.distances(study, 3))[4]
    risk = 0.02 * np.where(near, strength if direction == "high" else 1 / strength**2, 1)
    return study.with_cases(np.random.default_rng(0).binomial(study.measure.astype(int), risk))


@pytest.mark.parametrize(
    ("model", "direction", "strength"),
    [("poisson", "high", 1.8), ("bernoulli", "low", 2), ("bernoulli", "high", 9)],
)
def test_sums_and_shares_equal_the_twin(model, direction, strength, monkeypatch):
    study, seen = hot(cell_study(1, 16, model), direction, strength), []
    search = AveragedSearch(study, core.find_neighbours(study.areas), direction, core.Caps(40), strength == 2)
    outline = search.outliner.zone
    monkeypatch.setattr(search.outliner, "zone", lambda *given: seen.append(given[1:3]) or outline(*given))
    for barred in (study.barred, np.arange(16) == 3):
        seen.clear()
        zone, terms = (
            next(search.observed(0).outside(barred)),
            list(counted_terms(search, study.cases, barred)),
        )
        total = np.logaddexp.reduce([0, *(llr + weight for _, llr, weight in terms)])
        assert zone.values["statistic"] == pytest.approx(total, rel=1e-8)
        assert zone.values["llr"] == pytest.approx(twins.llr(study, study.cases, zone.members, direction))
        assert not barred[zone.members].any()
        (shares, anchor), (best, top, _) = seen[0], max(terms, key=lambda term: term[1] + term[2])
        assert set(anchor) == set(best)
        sums, whole, temper = np.zeros(16), 0, min(averaged._TEMPER, averaged._SHARPEST / top)
        for members, llr, weight in terms:
            term = (
                math.exp(temper * llr + weight)
                / len(members) ** averaged._SMALL_FIRST
                * bool({*members} & {*best})
            )
            sums[members] += term
            whole += term
        assert shares == pytest.approx(sums / whole, abs=1e-8)


@pytest.mark.parametrize("direction", ["high", "low"])
@pytest.mark.parametrize(("people", "risk"), [(60, 0.01), (60, 0.3), (10**7, 0.3)])
def test_many_maps_with_tied_distances_and_vast_residuals_equal_the_twin(direction, people, risk):
    study = point_study(2, 12, people=people, risk=risk)
    search = AveragedSearch(study, None, direction, core.Caps(100))
    generator = np.random.default_rng(0)
    maps = generator.poisson(risk * study.measure[:, None] * generator.lognormal(0, 0.7, (12, 66))) * 1.0
    statistics = search.summarise(maps, range(66), 0)["statistic"]
    for number in (0, 1, 30, 63, 65):
        terms = counted_terms(search, maps[:, number], study.barred)
        twin = np.logaddexp.reduce([0, *(llr + weight for _, llr, weight in terms)])
        assert statistics[number] == pytest.approx(twin, rel=1e-8)


def test_chains_are_connected_within_the_caps_and_start_from_every_area():
    study = cell_study(2, 30)
    graph = core.find_neighbours(study.areas)
    search, network = (
        AveragedSearch(study, graph, "high", core.Caps(30, areas=8)),
        nx.Graph(graph.pairs.tolist()),
    )
    firsts, shapes = set(), set()
    for piece in (piece for piece in search.zones.pieces if piece.component.growth):
        start, area, measure = search.zones.windows(piece)
        for first, stop in zip(start, start[1:]):
            chain = area[first:stop].tolist()
            assert len(set(chain)) == len(chain) <= 8
            assert all(set(network[chain[at]]) & set(chain[:at]) for at in range(1, len(chain)))
            assert np.array_equal(measure[first:stop], np.cumsum(study.measure[chain]))
            assert measure[stop - 1] <= 0.3 * study.measure.sum()
            firsts.add(chain[0])
            shapes.add(frozenset(chain))
    assert len(firsts) == 30
    assert len(shapes) > 2000


def test_the_few_long_chains_carry_the_weight_of_all():
    study = point_study(0, 600, lattice=False)
    search = AveragedSearch(study, None, "high", core.Caps(100))
    weights = np.zeros(601)
    for piece in search.zones.pieces:
        weights[1 : piece.length + 1] += len(piece.chains) * np.exp(
            search.zones.log_weights[piece.component][: piece.length]
        )
    sizes = np.arange(1, 601)
    assert weights[1:] == pytest.approx(1 / sizes / (1 / sizes).sum(), rel=0.03)


def test_each_null_map_gets_the_observed_search():
    study = cell_study(1)
    result = core.averaged_scan(study, simulation=FEW)
    for number, cases in enumerate(null_maps(study, FEW)[:6]):
        own = core.averaged_scan(study.with_cases(cases), simulation=FEW, max_clusters=1).clusters
        found = (own[0].statistic, len(own[0].ids)) if own else (0, 0)
        assert found == (result.nulls["statistic"][number], result.nulls["n_areas"][number])


def test_threads_row_order_and_memory_change_nothing(monkeypatch):
    cells, generator = np.array(squares(7, 6)), np.random.default_rng(1)
    cases = generator.poisson(5 + 9 * (np.arange(42) % 7 == 2))

    def answer(order, threads):
        study = core.make_study(core.make_map(cells[order], ids=order), cases[order], [100] * 42)
        result = core.averaged_scan(study, simulation=core.Simulation(99, threads=threads))
        return result.run, [set(cluster.ids) for cluster in result.clusters], result.membership.tolist()

    first = answer(np.arange(42), 1)
    monkeypatch.setattr(mixture, "_ENTRIES_HELD", 1000)
    assert answer(generator.permutation(42), 3) == first


@pytest.mark.parametrize("scale", [1, 1000])
def test_a_bend_and_a_far_blot_are_two_clusters_at_any_strength(scale):
    x, y = np.divmod(np.arange(144), 12)[::-1]
    bend, blot = ((x == 1) & (y < 6)) | ((y == 5) & (x > 0) & (x < 6)), (x > 8) & (y > 9)
    cases = np.random.default_rng(0).poisson(scale * np.where(bend | blot, 100, 20))
    study = core.make_study(core.make_map(squares(12, 12)), cases, [10**6] * 144)
    result = core.averaged_scan(study, simulation=FEW)
    found = [sorted(study.areas.rows[cluster.members]) for cluster in result.significant]
    assert found == [np.flatnonzero(mask).tolist() for mask in (bend, blot)]
    assert np.array_equal(result.membership > 0.5, (bend | blot)[study.areas.rows])
    assert np.isfinite(result.column("statistic")).all()


def test_points_get_circles_and_ellipses_alone():
    study = hot(point_study(3, 40, people=900, lattice=False), "high", 3)
    assert {piece.component for piece in AveragedSearch(study, None, "high", core.Caps()).zones.pieces} == {
        *mixture.WINDOWS
    }
    assert 3 in core.averaged_scan(study, simulation=FEW).significant[0].members


@pytest.mark.levels
@pytest.mark.parametrize(("model", "direction", "count"), [("poisson", "high", 14), ("bernoulli", "low", 10)])
def test_null_maps_are_rejected_at_the_nominal_rate(model, direction, count):
    base = cell_study(5, count, model)
    options = {"graph": core.find_neighbours(base.areas), "direction": direction, "max_clusters": 1}
    results = (
        core.averaged_scan(study, simulation=core.Simulation(19, seed, threads=1), **options)
        for seed, study in enumerate(fresh_nulls(base, LEVEL_MAPS))
    )
    assert_level(result.clusters[0].p_value if result.clusters else 1 for result in results)


def test_the_gumbel_tail_is_not_too_thin():
    nulls = core.averaged_scan(cell_study(6, 30), simulation=core.Simulation(9999), max_clusters=1).nulls
    far = np.sort(nulls["statistic"])[-20]
    fitted, by_moments = (
        gumbel.tail(gumbel.Gumbel.fit(nulls["statistic"], scale).standardise(far))
        for scale in (nulls.tail_scale, 0)
    )
    assert by_moments < 0.001 < 0.0015 < fitted < 0.006


@pytest.mark.parametrize(("areas", "is_region"), [(12, False), (48, True)])
def test_a_cluster_over_much_of_the_map_is_a_region(areas, is_region):
    study, monitor = (
        core.make_study(core.make_map(squares(12, 12)), 20 + 20 * (np.arange(144) < areas), [900] * 144),
        core.Monitor(),
    )
    first = core.averaged_scan(study, simulation=FEW, monitor=monitor).clusters[0]
    assert (first.extra["extent"] == "region") == is_region
    assert not monitor.warnings
