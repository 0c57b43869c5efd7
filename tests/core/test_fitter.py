"""statsmodels is the oracle."""

import numpy as np
import pytest
from clusterscan.core.background.fitter import column_factors, fit_slopes, fit_table
from statsmodels.genmod.families import Poisson
from statsmodels.genmod.generalized_linear_model import GLM


def glm(cases, expected, design):
    return GLM(cases, design, Poisson(), offset=np.log(expected)).fit(tol=1e-12)


@pytest.mark.parametrize("steepness", [0.0, 0.5, 3.0])
@pytest.mark.parametrize("seed", range(5))
def test_slopes(seed, steepness):
    generator = np.random.default_rng(seed)
    expected = generator.lognormal(1, 1, 60)
    terms = generator.normal(size=(60, 3)) * [1, 0.01, 100]
    cases = generator.poisson(expected * np.exp(steepness * terms[:, 0]), (4, 60)).astype(float)
    for own, slopes in zip(cases, fit_slopes(cases, expected, terms)):
        assert slopes == pytest.approx(
            glm(own, expected, np.column_stack([np.ones(60), terms])).params[1:], rel=1e-6
        )


@pytest.mark.parametrize("is_free", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_a_table(seed, is_free):
    generator = np.random.default_rng(seed)
    expected = generator.lognormal(2, 1, (4, 9))
    cases = generator.poisson(expected * np.outer([1, 2, 3, 4], np.arange(1, 10))).astype(float)
    terms = None if is_free else np.arange(9.0)[:, None]
    rows, columns = fit_table(cases.sum(axis=1), cases.sum(axis=0), expected, terms)
    design = np.hstack(
        [np.repeat(np.eye(4), 9, axis=0), np.tile(np.eye(9)[:, 1:] if is_free else terms, (4, 1))]
    )
    oracle = glm(cases.ravel(), expected.ravel(), design).fittedvalues
    assert (expected * np.outer(rows, columns)).ravel() == pytest.approx(oracle, rel=1e-7)


def test_terms_that_repeat_each_other_and_empty_cells_change_nothing():
    times = np.arange(8.0)
    cases = np.array([3.0, 5, 0, 6, 9, 8, 14, 12])
    expected = np.where(times == 2, 0, 5.0)
    alone = column_factors(cases, expected, times[:, None])
    assert column_factors(cases, expected, np.column_stack([times, 2 * times, 0 * times])) == pytest.approx(
        alone
    )
    held = expected > 0
    oracle = glm(cases[held], expected[held], np.column_stack([np.ones(7), times[held]])).fittedvalues
    assert (alone * expected)[held] == pytest.approx(oracle)


def test_cases_that_all_lie_at_one_end_are_fitted_there():
    fitted = column_factors(np.array([0.0, 0, 0, 7]), np.ones(4), np.arange(4.0)[:, None])
    assert fitted == pytest.approx([0, 0, 0, 7], abs=1e-6)
