import numpy as np
import pyproj
import pytest
import shapely
import twins
from clusterscan import core
from clusterscan.core.inference.joint import adjusted_p_values
from clusterscan.core.methods.stone import exact_tail
from random_maps import FAR, fresh_nulls, null_maps, point_study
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
    assert [row["source"] for row in stone[3:]] == [
        "nearest site",
        "Bonferroni",
        "Fisher",
        "smallest p",
        "significant sources",
    ]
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


def test_adjusted_p_values_equal_their_twin():
    values = np.random.default_rng(0).gamma([[1], [3], [9]], size=(3, 60)).round(1)

    def merit(row, value):
        excess = np.maximum(row - np.quantile(row, 0.9), 0)
        return -np.count_nonzero(row >= value), max(value - np.quantile(row, 0.9), 0) / excess.sum()

    for first in range(60):
        turned = np.roll(values, -first, axis=1)
        smallest = [max(merit(row, row[at]) for row in turned) for at in range(60)]
        twin = [np.mean([other >= merit(row, row[0]) for other in smallest]) for row in turned]
        assert adjusted_p_values(turned[:, 0], turned[:, 1:]) == pytest.approx(twin)


def many_sources(count):
    """The first of them has a threefold risk."""
    base = point_study(0, 300, people=900, risk=0.02, lattice=False)
    sources = core.locate_sources(
        base, shapely.points(base.areas.centres[:: 300 // count][:count]), max_distance=0.1
    )
    study = fresh_nulls(base, 1)[0]
    return study.with_cases(study.cases * np.where(sources.distances[0] < 0.1, 3, 1)), sources


@pytest.mark.parametrize(("count", "replicates"), [(11, 199), (60, 999)])
def test_a_plain_excess_stands_out_among_more_sources_than_bonferroni_can_take(count, replicates):
    (study, sources), run = many_sources(count), core.Simulation(replicates)
    exposure = core.distance_exposure(study, sources, decay=0.1)
    result = core.score_test(study, exposure, sources.names, simulation=run)
    combined = {row["source"]: row for row in result.rows if row["kind"] == "combined"}
    assert combined["Bonferroni"]["p_value"] > 0.05
    assert "cannot be below" in combined["Bonferroni"]["note"]
    assert combined["smallest p"]["p_value"] == 1 / (replicates + 1)
    assert "source 1" in result.significant_sources(0.05)
    assert "source 1" in core.focused_besag_newell(study, sources, simulation=run).significant_sources(0.05)


def test_the_count_of_significant_sources_equals_its_twin():
    study, run = point_study(1, 30, people=14, lattice=False), core.Simulation(39, alpha=0.4)
    rows = core.focused_besag_newell(study, core.locate_sources(study, SITES), [9], simulation=run).rows
    counts = [
        sum(
            twins.besag_newell_p(study, cases, reach.round(7), 9) <= 0.4
            for reach in plain_distances(study)[:3]
        )
        for cases in (study.cases, *null_maps(study, run))
    ]
    assert np.ptp(counts) > 1
    assert (rows[-1]["statistic"], rows[-1]["p_value"]) == pytest.approx((counts[0], rank_p(counts)))


def test_a_study_region_is_the_map_cut_down_beforehand():
    study = point_study(2, 60, lattice=False)
    region, sources = core.study_region(study, core.locate_sources(study, SITES[:1]), 0.4)
    near = plain_distances(study)[0] <= 0.4
    cut = core.make_study(
        core.make_map(x=study.areas.centres[near, 0], y=study.areas.centres[near, 1]),
        study.cases[near],
        study.measure[near],
    )
    ours, theirs = core.stone_test(region, sources), core.stone_test(cut, core.locate_sources(cut, SITES[:1]))
    assert 5 < len(region) == near.sum() < 50
    assert region.measure is region.population
    for name in ("statistic", "observed", "expected", "p_exact"):
        assert ours.rows[0][name] == pytest.approx(theirs.rows[0][name])
    with pytest.raises(core.InputError, match="Raise STUDY_RADIUS"):
        core.study_region(study, core.locate_sources(study, SITES[:1]), 0.001)


def test_external_expected_counts_are_not_scaled_to_the_total():
    areas = core.make_map(x=FAR + np.arange(10), y=[0] * 10)
    scaled = core.make_study(areas, [6] * 10, expected=[4] * 10)
    study, run = scaled.unscaled(), core.Simulation(19_999)
    sources = core.locate_sources(study, [shapely.Point(FAR - 1, 0)])
    stone = core.stone_test(study, sources, simulation=run).rows[0]
    assert (stone["statistic"], core.stone_test(scaled, sources).rows[0]["statistic"]) == (1.5, 1)
    assert stone["p_value"] == pytest.approx(stone["p_exact"], abs=0.01)
    assert core.score_test(study, np.ones((1, 10)), simulation=run).p_value == pytest.approx(
        stats.poisson.sf(59, 40), abs=0.001
    )
    assert core.focused_besag_newell(study, sources, [12]).p_value == pytest.approx(stats.poisson.sf(11, 8))
    for refused in (
        lambda: core.circular_scan(study),
        lambda: core.besag_newell(study),
        point_study(0).unscaled,
    ):
        with pytest.raises(core.InputError, match="expected counts"):
            refused()
