import math
from decimal import Decimal

import numpy as np
import pytest
from clusterscan.core.kernels.elementary import exponential, times_log_ratio


@pytest.mark.parametrize("spread", [1e-9, 1e-3, 0.5, 20])
def test_the_logarithm_equals_its_twin(spread):
    generator = np.random.default_rng(0)
    expected = np.exp(generator.uniform(-25, 25, 500))
    for observed, due in zip(expected * np.exp(generator.normal(0, spread, 500)), expected):
        twin = Decimal(observed) * (Decimal(observed) / Decimal(due)).ln()
        assert times_log_ratio(observed, due) == pytest.approx(float(twin), rel=1e-12, abs=0)


@pytest.mark.parametrize("observed", [0.0, -1e-15])
def test_nothing_observed_adds_nothing(observed):
    assert abs(times_log_ratio(observed, 3.0)) < 1e-100


def test_the_exponential_equals_its_twin():
    for power in np.random.default_rng(0).uniform(-700, 700, 2000):
        assert exponential(power) == pytest.approx(math.exp(power), rel=1e-12, abs=0)
    assert 0 < exponential(-math.inf) < 1e-300
