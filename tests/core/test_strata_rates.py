"""Strata's rates and a trend are fitted together."""

import numpy as np
import pytest
from clusterscan import core
from random_histories import World
from scipy import optimize


def plain_twin(cases, person_days, trend):
    """Maximises the Poisson likelihood of [stratum, period] over every coefficient at once."""
    strata, periods = person_days.shape
    stratum, period = np.indices(cases.shape).reshape(2, -1)
    in_time = np.eye(periods)[period][:, 1:] if trend == "periods" else period[:, None]
    design = np.column_stack([np.eye(strata)[stratum], in_time])
    offset = (person_days * cases.sum() / person_days.sum()).ravel()
    fit = optimize.root(
        lambda b: design.T @ (offset * np.exp(design @ b) - cases.ravel()), np.zeros(design.shape[1])
    )
    assert fit.success
    return (offset * np.exp(design @ fit.x)).reshape(cases.shape) / person_days


@pytest.mark.parametrize("trend", ["periods", "loglinear"])
@pytest.mark.parametrize("seed", range(5))
def test_expected_cases_are_the_joint_fit(trend, seed):
    world = World("census", 5, 6, seed)
    census = world.population
    cases = world.generator.poisson(world.weights * np.geomspace(0.2, 5, 6))
    area, stratum, day = np.indices(cases.shape).reshape(3, -1).tolist()
    dates = [f"2020-01-{6 + each:02}" for each in day]
    events = core.make_events(
        world.areas,
        dates,
        area_ids=area,
        cases=cases.ravel().tolist(),
        strata={"age": stratum},
        accept=["cumulative"],
    )
    history = core.make_history(world.areas, events, census, trend=trend)
    person_days = census.people @ census.shares(history.periods.edges)
    rates = plain_twin(cases.sum(axis=0), person_days.sum(axis=0), trend)
    assert history.expected == pytest.approx((person_days * rates).sum(axis=1), rel=1e-6)
