"""Moran's I of the residuals."""

import numpy as np
import pytest
from clusterscan import core
from clusterscan.core.monitor import Silent
from random_maps import (
    LEVEL_MAPS,
    assert_level,
    assert_not_too_many,
    cell_study,
    fresh_nulls,
    null_maps,
    squares,
)

RUN = core.Simulation(99, threads=1)


def plain_moran(study, cases):
    """Returns the whole map's I, each area's, and each area's score."""
    weights = np.zeros((len(study), len(study)))
    for first, second in core.find_neighbours(study.areas).pairs:
        weights[first, second] = weights[second, first] = 1
    neighbours = weights.sum(axis=1)
    residuals = (cases - study.expected) / np.sqrt(study.expected)
    residuals -= residuals.mean()
    products = residuals * (weights @ residuals / neighbours) / (residuals @ residuals)
    return products.sum(), (len(study) - 1) * products, np.abs(products) * np.sqrt(neighbours)


@pytest.mark.parametrize("seed", range(3))
def test_every_figure_equals_the_twins(seed):
    study = cell_study(seed)
    result = core.moran_test(study, simulation=RUN)
    statistic, local, scores = plain_moran(study, study.cases)
    nulls, _, null_scores = map(
        np.array, zip(*(plain_moran(study, cases) for cases in null_maps(study, RUN)))
    )
    assert (result.statistic, result.local) == (pytest.approx(statistic), pytest.approx(local))
    assert result.nulls == pytest.approx(nulls)
    assert result.tails == pytest.approx((1 + (null_scores >= scores).sum(axis=0)) / 100)
    assert result.adjusted == pytest.approx(
        (1 + (null_scores.max(axis=1) >= scores[:, None]).sum(axis=1)) / 100
    )


def test_a_hot_block_is_high_among_high_and_a_covariate_can_explain_it():
    is_hot = (np.indices((8, 8)) < 3).all(axis=0).ravel()
    cases = np.random.default_rng(0).poisson(np.where(is_hot, 60, 20))
    study = core.make_study(core.make_map(squares(8, 8)), cases, [1000] * 64)
    result = core.moran_test(study)
    found = result.adjusted <= 0.05
    assert result.p_value == 0.001 and found.any()
    assert is_hot[study.areas.rows[found]].all() and set(result.kinds[found]) == {"high-high"}
    assert core.moran_test(core.with_covariates(study, {"hot": (1 * is_hot).tolist()})).p_value > 0.05


def test_areas_with_nobody_take_no_part_and_cut_no_one_off():
    people = [100, 100, 100, 0, 100, 0, 100, 100]
    study = core.make_study(core.make_map(squares(8)), [9, 7, 8, 0, 3, 0, 2, 1], people)
    monitor = Silent()
    result = core.moran_test(study, simulation=RUN, monitor=monitor)
    assert (np.isnan(result.local) == (study.expected == 0)).all() and result.statistic > 0.5
    assert "2 areas took no part" in monitor.records[0]


def test_a_map_exactly_as_expected_shows_nothing():
    result = core.moran_test(
        core.make_study(core.make_map(squares(4, 4)), [5] * 16, [99] * 16), simulation=RUN
    )
    assert result.statistic == 0 and result.p_value > 0.2 and (result.adjusted == 1).all()


def test_cases_with_fractions_get_a_warning():
    monitor = Silent()
    core.moran_test(cell_study(0).with_cases(cell_study(0).cases + 0.5), simulation=RUN, monitor=monitor)
    assert "shared out among neighbouring areas" in monitor.warnings[0]


@pytest.mark.levels
@pytest.mark.parametrize("kind", ["plain", "sparse", "covariates"])
def test_the_levels_hold(kind):
    base = cell_study(0, 30, risk=0.002 if kind == "sparse" else 0.05)
    graph = core.find_neighbours(base.areas)
    place = base.areas.centres - base.areas.centres.mean(axis=0)
    covariates = dict(zip("xy", place[np.argsort(base.areas.rows)].T.tolist()))
    truth = (
        base
        if kind != "covariates"
        else core.Study(base.areas, base.cases, base.measure * np.exp(place[:, 0] / 5), None)
    )

    def result(seed, drawn):
        study = base.with_cases(drawn.cases)
        study = core.with_covariates(study, covariates, monitor=Silent()) if kind == "covariates" else study
        return core.moran_test(study, graph=graph, simulation=core.Simulation(19, seed, threads=1))

    results = [result(*each) for each in enumerate(fresh_nulls(truth, LEVEL_MAPS))]
    assert_level([each.p_value for each in results])
    assert_level([each.adjusted.min() for each in results])
    assert_not_too_many([each.tails[7] for each in results])
