import math

import numpy as np
import pytest
import twins
from clusterscan import core
from clusterscan.core.inference import gumbel, poisson
from clusterscan.core.inference.fronts import RAY_OBJECTIVES, NullFronts, knees
from clusterscan.core.inference.intervals import proportion_interval
from clusterscan.core.inference.isolines import Isolines
from clusterscan.core.inference.montecarlo import Ranks
from clusterscan.core.inference.sizes import BySize
from clusterscan.core.inference.strips import Strips
from clusterscan.core.results import Nulls
from random_maps import LEVEL_MAPS, assert_level, point_study
from scipy import stats


def test_rank_p_values_count_ties_and_are_never_zero():
    ranks = Ranks(np.arange(1.0, 100))
    assert [ranks.p_value(value) for value in (1000, 99, 99 + 1e-11, 95.5, 0)] == [0.01, 0.02, 0.02, 0.05, 1]
    assert Ranks(np.array([-3.0, -2, -1])).p_value(-2 + 1e-13) == 0.75
    assert ranks.critical_value(0.05) == 95
    assert math.isnan(ranks.critical_value(0.001))


def test_the_interval_is_clopper_pearson():
    assert proportion_interval(7, 999) == pytest.approx(tuple(stats.binomtest(7, 999).proportion_ci()))
    assert proportion_interval(0, 999)[0] == 0


def test_the_gumbel_fit_and_a_tail_that_never_rounds_to_zero():
    fit = gumbel.Gumbel.fit(stats.gumbel_r(5, 1.2).rvs(200_000, random_state=1))
    assert (fit.location, fit.scale) == pytest.approx((5, 1.2), rel=0.01)
    z = np.array([-50, -1, 0, 3, 39, 41, 500])
    assert gumbel.log_tail(z) == pytest.approx(stats.gumbel_r.logsf(z))
    assert gumbel.tail_fields(5000) == {"p_gumbel": 1e-300, "log10_pg": pytest.approx(-5000 / math.log(10))}
    assert math.isnan(gumbel.Gumbel.fit(np.full(99, 0.1)).scale)


def test_the_poisson_log_tail_goes_beyond_a_double():
    assert poisson.log_tail([8, 2.5], [3, 1]) == pytest.approx(stats.poisson.logsf([7, 2], [3, 1]))
    summed = np.logaddexp.reduce(stats.poisson.logpmf(np.arange(4000, 5000), 1000))
    assert poisson.log_tail([4000], [1000])[0] == pytest.approx(summed)


def test_a_band_widens_only_until_it_has_enough_matches():
    sizes = np.repeat([0, 1, 4, 5, 7, 20], [9, 50, 3, 2, 6, 1])
    by_size = BySize(sizes, np.arange(len(sizes), dtype=float), 10)
    described = [(b.low, b.high, b.matches, b.exact) for b in map(by_size.band, (1, 5, 30))]
    assert described == [(1, 1, 50, 50), (3, 7, 11, 2), (4, 56, 12, 0)]
    assert by_size.replicates_for_exact_match(7) == math.ceil(10 * 71 / 6)


@pytest.mark.levels
def test_data_driven_p_values_hold_their_level_within_small_middle_and_large_sizes():
    study = point_study(0, 120, people=3000, risk=0.05, lattice=False)
    reference, fresh = (
        core.circular_scan(study, simulation=core.Simulation(n, n)).nulls for n in (199_999, 24_000)
    )
    by_size, usual = BySize(reference["n_areas"], reference["statistic"], 100), Ranks(reference["statistic"])
    bands = {size: by_size.band(size) for size in np.unique(fresh["n_areas"])}
    p_size = np.array(
        [bands[size].ranks.p_value(value) for size, value in zip(fresh["n_areas"], fresh["statistic"])]
    )
    for low, high in ((1, 2), (3, 15), (16, 120)):
        assert_level(p_size[(fresh["n_areas"] >= low) & (fresh["n_areas"] <= high)])
    assert_level(usual.p_value(fresh["statistic"]))


def random_fronts(count, by_ray, seed=0):
    generator = np.random.default_rng(seed)
    second = (
        (lambda: generator.gumbel(5, 2, 8).clip(0.1))
        if by_ray
        else (lambda: generator.integers(1, 21, 8) / 20)
    )
    return [twins.pareto(zip(generator.gumbel(6, 2, 8).clip(0.1), second())) for _ in range(count)]


def as_null_fronts(fronts, by_ray):
    objectives = RAY_OBJECTIVES if by_ray else ("llr", "occupation")
    rows = np.random.default_rng(0).permutation(
        [(at + 1, *point) for at, front in enumerate(fronts) for point in front]
    )
    return NullFronts(Nulls(len(fronts), dict(zip(("replicate", *objectives), rows.T))), objectives)


@pytest.mark.parametrize("by_ray", [False, True])
def test_front_inference_equals_its_twin(by_ray):
    *nulls, observed = random_fronts(61, by_ray)
    observed = [*observed, *nulls[0], (14.0, 7.0 if by_ray else 0.5)]
    fronts, (x, y) = as_null_fronts(nulls, by_ray), np.array(observed).T
    ours, tolerance = fronts.assess(x, y), 0.02 if by_ray else 1e-9  # rays are interpolated
    scores = [twins.front_score(point, nulls, by_ray) for point in observed]
    own_best = [
        max(twins.front_score(p, nulls[:at] + nulls[at + 1 :], by_ray) for p in front)
        for at, front in enumerate(nulls)
    ]
    attained = [sum(any(a >= px and b >= py for a, b in front) for front in nulls) for px, py in observed]
    assert fronts.score(x, y) == pytest.approx(scores, abs=tolerance)
    assert fronts.adjustment.values == pytest.approx(sorted(own_best), abs=tolerance)
    assert ours["p_attain"] == pytest.approx((1 + np.array(attained)) / 61)
    assert ours["p_gumbel"] == pytest.approx(stats.gumbel_r.sf(scores), abs=tolerance)
    assert ours["p_value"] == pytest.approx(
        [(1 + sum(b >= s for b in own_best)) / 61 for s in scores], abs=tolerance
    )


@pytest.mark.levels
def test_pointwise_p_values_hold_their_level_at_a_regularity_fixed_beforehand():
    fronts, fresh = (
        as_null_fronts(random_fronts(20_000, False), False),
        random_fronts(LEVEL_MAPS, False, seed=1),
    )
    reach, level = np.array([twins.reach_of(front, 0.5, False) for front in fresh]), np.full(LEVEL_MAPS, 0.5)
    assert_level(fronts.p_attain(reach, level))
    assert_level(fronts.assess(reach, level)["p_gumbel"])


def test_strips_merge_when_thin_and_hold_their_level_point_by_point():
    generator = np.random.default_rng(2)

    def draw(count):
        level = generator.choice([0.15, 0.55, 0.95], count, p=[0.002, 0.498, 0.5])
        return generator.gumbel(12 - 6 * level, 1), level

    strips = Strips(as_null_fronts([[point] for point in zip(*draw(10_000))], False), 10, 50)
    assert list(strips.edges) == [0, 0.6, 1]
    fresh = strips.assess(*draw(LEVEL_MAPS))
    for name in ("p_strip", "p_in_strip", "p_isoline"):
        assert_level(fresh[name])
    assert (np.diff(fresh["p_isoline"][np.argsort(fresh["iso_rank"])]) >= 0).all()


def test_the_strips_isolines_join_their_fits_and_counted_p_is_a_share_of_the_strip():
    points = [(llr + shift, level) for level, shift in ((0.25, 10), (0.75, 0)) for llr in range(1, 100)]
    strips = Strips(as_null_fronts([[point] for point in points], False), 2, 50)
    first, second = np.array([105.0, 100, 95]), np.array([0.25, 0.5, 0.75])
    fields = strips.assess(first, second)
    assert fields["p_in_strip"] == pytest.approx([0.06, 0.11, 0.06])
    assert fields["p_isoline"] == pytest.approx([fields["p_strip"][0]] * 3)
    line = strips.isolines(first, second, second)[0]
    assert strips.assess(line.first, line.second)["p_isoline"] == pytest.approx([0.05] * 3)


def test_isolines_are_counted_only_as_far_as_the_replicates_reach():
    nulls = random_fronts(199, False)
    lines = Isolines(as_null_fronts(nulls, False), np.array([0.3, 0.8])).reaching(np.ones(1), np.ones(1))
    assert [(line.label, line.counted) for line in lines[:2]] == [("0.05", True), ("0.001", False)]
    assert lines[0].first[1] == sorted(twins.reach_of(front, 0.8, False) for front in nulls)[-10]


@pytest.mark.parametrize("by_ray", [False, True])
@pytest.mark.parametrize("strength", [30.0, 2500.0])
def test_isolines_reach_the_observed_front_without_a_bulge(by_ray, strength):
    fronts, levels = as_null_fronts(random_fronts(199, by_ray), by_ray), np.linspace(0, 1, 41)
    point = fronts.cartesian(np.array([strength]), levels[[24]])
    lines = Isolines(fronts, levels).reaching(*point)
    assert len(lines) <= 6
    assert lines[-2].first[24] < point[0][0] <= lines[-1].first[24]
    for line in lines:
        assert (np.diff(line.first) <= 1e-6).all()
        assert (np.diff(line.second) >= -1e-6).all()
    # The fits themselves do bulge, where only some null fronts are regular enough.
    assert by_ray or (np.diff(fronts.fit(levels).critical_value(1e-12)) > 1).any()


def test_knees_flank_the_large_jump():
    llr, regularity = np.array([50, 49, 48, 20, 19, 18.0]), np.array([0.2, 0.21, 0.22, 0.9, 0.91, 0.92])
    assert list(knees(llr, regularity)) == [0, 0, 1, 1, 0, 0]
