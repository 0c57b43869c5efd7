import numpy as np
import pyproj
import pytest
import shapely
import twins
from clusterscan import core
from clusterscan.core.methods.stone import exact_tail
from random_maps import FAR, assert_level, fresh_nulls, null_maps, point_study
from scipy import stats

SITES = [
    shapely.Point(FAR + 0.25, FAR + 0.25),
    shapely.LineString([(FAR + 0.43, FAR), (FAR + 0.43, FAR + 1)]),
    shapely.box(FAR - 1, FAR - 1, FAR + 0.12, FAR + 0.05),
]


def plain_distances(study):
    rows = np.array([shapely.distance(shapely.points(study.areas.centres), site) for site in SITES])
    return np.vstack([rows, rows.min(axis=0)])


def rank_p(values):
    return np.mean(np.array(values) >= values[0] - 1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_each_statistic_equals_its_twin(seed):
    study, simulation = point_study(seed, 30), core.Simulation(39)
    sources, maps = core.locate_sources(study, SITES), [study.cases, *null_maps(study, simulation)]
    besag = core.focused_besag_newell(study, sources, [9]).rows
    stone = core.stone_test(study, sources, simulation=simulation).rows
    score = core.score_test(
        study, core.distance_exposure(study, sources, decay=0.2), sources.names, simulation=simulation
    ).rows
    for row, reach in enumerate(plain_distances(study)):
        assert besag[row]["p_value"] == pytest.approx(
            twins.besag_newell_p(study, study.cases, reach.round(7), 9)
        )
        ratios = [twins.stone(study, cases, reach.round(7)) for cases in maps]
        assert (stone[row]["statistic"], stone[row]["p_value"]) == pytest.approx((ratios[0], rank_p(ratios)))
        g = np.exp(-reach / 0.2)
        scores = [g @ (cases - study.expected) for cases in maps]
        assert (score[row]["statistic"], score[row]["p_value"]) == pytest.approx((scores[0], rank_p(scores)))
        assert score[row]["p_normal"] == pytest.approx(
            stats.norm.sf(scores[0] / np.sqrt(g**2 @ study.expected))
        )
    p_values = [row["p_value"] for row in stone[:3]]
    assert [row["source"] for row in stone[3:]] == ["nearest site", "Bonferroni", "Fisher"]
    assert stone[4]["p_value"] == pytest.approx(min(3 * min(p_values), 1))
    assert stone[5]["p_value"] == pytest.approx(stats.combine_pvalues(p_values).pvalue)


@pytest.mark.parametrize("ratio", [1.0, 1.3, 2.0, 4.0])
def test_stones_exact_tail_equals_the_plain_recursion(ratio):
    means, alive = np.array([0.5, 2, 0.25, 7, 40, 1.25]), np.ones(1)
    for mean, so_far in zip(means, np.cumsum(means)):
        alive = np.convolve(alive, stats.poisson.pmf(np.arange(400), mean))[: int(np.ceil(ratio * so_far))]
    assert exact_tail(np.cumsum(means), ratio) == pytest.approx(1 - alive.sum(), rel=1e-8)


def test_a_source_on_a_centre_gets_a_stated_floor():
    study, monitor = point_study(0, lattice=False), core.Monitor()
    sources = core.locate_sources(study, [shapely.Point(study.areas.centres[3])])
    assert core.distance_exposure(study, sources, floor=0.01, monitor=monitor)[0, 3] == 100
    assert "was raised to 0.01" in monitor.warnings[0]
    assert np.isfinite(core.distance_exposure(study, sources)).all()


def test_a_maximum_distance_leaves_far_areas_unexposed():
    study = point_study(1, 40, lattice=False)
    sources, reach = core.locate_sources(study, SITES[:1], max_distance=0.3), plain_distances(study)[0]
    assert np.array_equal(core.distance_exposure(study, sources)[0] > 0, reach <= 0.3)
    assert core.stone_test(study, sources).rows[0]["n_areas"] <= np.count_nonzero(reach <= 0.3)
    assert core.focused_besag_newell(study, sources, [study.null_total]).rows[0]["p_value"] == 1


def test_distances_on_the_globe_are_in_metres_along_it():
    study = core.make_study(
        core.make_map(x=[10, 12, 11], y=[60, 60, 62], crs="EPSG:4326"), [1, 2, 3], [9, 9, 9]
    )
    parallel = shapely.LineString([(5, 61), (17, 61)])
    distances = core.locate_sources(study, [shapely.Point(11, 61), parallel]).distances[
        :, np.argsort(study.areas.rows)
    ]
    assert distances[0, 0] == pytest.approx(pyproj.Geod(ellps="WGS84").inv(10, 60, 11, 61)[2], rel=0.005)
    assert distances[1] == pytest.approx(111_195, rel=1e-4)


def test_a_source_in_another_crs_is_refused():
    with pytest.raises(core.InputError, match="far outside the map: Plant"):
        core.locate_sources(point_study(0), [shapely.Point(4e5, 5e6)], ["Plant"])


@pytest.mark.levels
def test_null_maps_are_rejected_at_the_nominal_rate():
    base = point_study(0, 200, people=30, lattice=False)
    sources, p_values = core.locate_sources(base, SITES[:2]), []
    exposure = core.distance_exposure(base, sources)
    for seed, study in enumerate(fresh_nulls(base, 800)):
        run = core.Simulation(99, seed, threads=1)
        score, stone = (
            core.score_test(study, exposure, sources.names, simulation=run),
            core.stone_test(study, sources, simulation=run),
        )
        besag = core.focused_besag_newell(study, sources, [20])
        p_values.append(
            [
                score.p_value,
                stone.p_value,
                besag.p_value,
                score.rows[2]["p_normal"],
                stone.rows[2]["p_exact"],
                score.rows[3]["p_value"],
            ]
        )
    score, stone, besag, normal, exact, bonferroni = np.transpose(p_values)
    assert_level(score)
    assert_level(stone, discrete=True)
    assert_level(exact, discrete=True)
    assert_level(bonferroni, discrete=True)
    # These two are conservative by construction.
    assert 0 < np.mean(besag <= 0.05) <= 0.05
    assert 0 < np.mean(normal <= 0.05) <= 0.05
