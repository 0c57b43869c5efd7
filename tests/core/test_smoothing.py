"""Smoothed risks: the algebra against dense twins, and the intervals against the truth."""

import numpy as np
import pytest
import shapely
from clusterscan import core
from clusterscan.core.background.lattice import Factor, laplacian_of, typical_variance
from clusterscan.core.monitor import Silent
from clusterscan.core.nearness import joining_links
from clusterscan.core.report.canvas import smoothed_edges
from random_maps import FAR, cell_study, squares
from scipy import sparse


def grid_study(cases, people=1000, side=8):
    return core.make_study(core.make_map(squares(side, side)), cases, np.broadcast_to(people, side * side))


@pytest.mark.parametrize("seed", range(4))
def test_the_sparse_inverse_and_the_scale_equal_dense_ones(seed):
    laplacian = laplacian_of(joining_links(cell_study(seed, 60).areas))
    matrix = (laplacian + sparse.diags(np.random.default_rng(seed).exponential(1, 60) ** 3)).tocsc()
    assert Factor(matrix).inverse_diagonal() == pytest.approx(np.diag(np.linalg.inv(matrix.toarray())))
    assert Factor(matrix).log_determinant() == pytest.approx(np.linalg.slogdet(matrix.toarray())[1])
    variances = np.diag(np.linalg.pinv(laplacian.toarray(), 1e-10))
    assert typical_variance(laplacian) == pytest.approx(np.exp(np.log(variances).mean()))


def test_the_intervals_cover_risks_drawn_from_the_model():
    generator = np.random.default_rng(0)
    study = cell_study(0, 80)
    laplacian = laplacian_of(joining_links(study.areas))
    covariance = 0.6 * np.linalg.pinv(laplacian.toarray(), 1e-10) / typical_variance(
        laplacian
    ) + 0.4 * np.eye(80)
    expected = np.empty(80)
    expected[study.areas.rows] = study.expected
    given = core.make_study(study.areas, np.ones(80), expected=expected, monitor=Silent())
    covered = []
    for _ in range(20):
        risks = np.exp(0.4 * np.linalg.cholesky(covariance) @ generator.normal(size=80))
        fit = core.smooth(given.with_cases(generator.poisson(given.measure * risks)))
        covered.append((fit.low < risks) & (risks < fit.high))
    assert 0.92 < np.mean(covered) < 0.975


@pytest.mark.parametrize("level", [0.02, 0.5, 7, 1e4, 1e9])
def test_even_risk_is_smoothed_to_one_at_any_count(level):
    cases = np.random.default_rng(1).poisson(level, 64) + (np.arange(64) == 0)
    fit = core.smooth(grid_study(cases, 1e10))
    assert ((fit.low < 1) & (fit.high > 1)).all()
    assert (fit.low < fit.risk).all() and (fit.risk < fit.high).all()
    assert fit.exceedance.max() < 0.95


def test_many_cases_speak_for_themselves_and_a_threshold_at_a_limit_gives_its_tail():
    study = grid_study(np.random.default_rng(2).integers(5_000, 50_000, 64), 1e6)
    fit = core.smooth(study)
    assert fit.risk == pytest.approx(study.cases / study.expected, rel=0.002)
    assert core.smooth(study, threshold=fit.high[3]).exceedance[3] == pytest.approx(0.025, abs=1e-3)


def test_islands_empty_areas_and_fractions_get_risks():
    shapes = [*squares(6, 6), shapely.box(FAR + 8, 0, FAR + 9, 1)]
    cases = np.append(np.tile([3.5, 4, 5, 12, 20.25, 21], 6), 2.5)
    people = np.append(np.full(36, 1000), 100)
    cases[17] = people[17] = 0
    monitor = Silent()
    study = core.make_study(core.make_map(shapes), cases, people)
    fit = core.smooth(study, monitor=monitor)
    risk, width = (dict(zip(study.areas.rows, values)) for values in (fit.risk, fit.high / fit.low))
    assert risk[17] > 1.3 and risk[36] > 1.3, "both lie beside high areas"
    assert width[17] > width[11]
    assert "linked to the areas beside it" in monitor.records[0]


def test_the_order_of_rows_changes_nothing():
    cases = np.random.default_rng(3).poisson(np.linspace(2, 20, 64))
    backwards = core.make_study(core.make_map(squares(8, 8)[::-1]), cases[::-1], [1000] * 64)
    assert core.smooth(backwards).risk.tolist() == core.smooth(grid_study(cases)).risk.tolist()


def test_what_cannot_be_smoothed_is_refused():
    with pytest.raises(core.InputError, match="at least 5 areas"):
        core.smooth(grid_study([1, 2, 3, 4], side=2))
    with pytest.raises(core.InputError, match="THRESHOLD"):
        core.smooth(cell_study(0), threshold=0)
    with pytest.raises(core.InputError, match="Bernoulli"):
        core.smooth(cell_study(0, model="bernoulli"))


def test_the_classes_suit_the_map():
    assert smoothed_edges(np.linspace(0.85, 1.15, 50).tolist()) == [0.9, 0.95, 1.05, 1.1]
    assert smoothed_edges(np.linspace(0.2, 2.5, 50).tolist()) == [0.5, 0.8, 1.2, 2]
    assert smoothed_edges([1.0] * 9)[2] == 1.05


def test_points_that_all_but_coincide_stay_joined_to_the_map():
    x, y = np.random.default_rng(0).uniform(4e5, 5e5, (2, 100))
    areas = core.make_map(x=[*x, *(x[:10] + 0.001)], y=[*y, *y[:10]], crs="EPSG:32631", monitor=Silent())
    assert np.isfinite(core.smooth(core.make_study(areas, np.arange(110) % 9, [900] * 110)).risk).all()
