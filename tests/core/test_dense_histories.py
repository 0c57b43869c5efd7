"""Null histories that are drawn cell by cell follow the same law as those drawn case by case."""

from dataclasses import replace

import numpy as np
import pytest
from clusterscan import core
from clusterscan.core.nulls import dense
from random_histories import MODELS, World
from random_maps import LEVEL_MAPS, assert_level

DRAWS = 1280


def history_of(model):
    if model != "by area":
        return World(model, 4, 8).history(9000)
    history = World("poisson", 4, 8).history(9000)
    scale = history.study.cases / history.study.measure
    return replace(history, expected=history.expected * scale[:, None], by_area=True)


@pytest.mark.parametrize("model", [*MODELS, "by area"])
@pytest.mark.parametrize(("first", "by_time"), [(0, False), (5, True)])
def test_the_two_ways_have_the_same_means_spreads_and_fixed_margins(model, first, by_time, monkeypatch):
    history = history_of(model)
    sources = [history.probability_model.null_histories(history, 1, first, by_time)]
    monkeypatch.setattr(dense, "_MULTINOMIAL_CASES", np.inf)
    monkeypatch.setattr(dense, "_SHUFFLED_CASES", np.inf)
    sources.append(history.probability_model.null_histories(history, 2, first, by_time))
    assert [isinstance(source, dense._CountedHistories) for source in sources] == [True, False]

    def sums(source):
        maps = source.maps(range(DRAWS))[:, first:]
        return np.vstack([*maps, maps.sum(axis=0), maps.sum(axis=1), maps.sum(axis=(0, 1))])

    by_cell, by_case = map(sums, sources)
    spread = by_case.std(axis=1)
    assert (np.abs(by_cell.mean(axis=1) - by_case.mean(axis=1)) <= 4.5 * spread * np.sqrt(2 / DRAWS)).all()
    assert by_cell.std(axis=1) == pytest.approx(spread, rel=4.5 / np.sqrt(DRAWS))


def test_a_stratum_in_one_area_or_one_period_stays_where_it_is():
    areas = core.make_map(x=[5e5, 6e5, 7e5], y=[5e5] * 3)
    columns = {"area_ids": [0, 0, 1, 2], "cases": [300, 200, 410, 150], "strata": {"age": list("aabb")}}
    history = core.make_history(areas, core.make_events(areas, [2001, 2002, 2002, 2002], **columns))
    source = history.probability_model.null_histories(history, 1)
    assert isinstance(source, dense.ShuffledCounts)
    assert (source.maps(range(3)) == history.cases[..., None]).all()


@pytest.mark.levels
@pytest.mark.parametrize("model", ["poisson", "trend", "permutation by strata"])
@pytest.mark.parametrize("analysis", ["retrospective", "prospective"])
def test_dense_null_histories_are_rejected_at_the_nominal_rate(model, analysis):
    world, options = World(model, 5, 6), {"analysis": analysis, "max_duration": 2, "max_clusters": 1}
    results = (
        core.space_time_scan(world.history(5000), simulation=core.Simulation(59, seed, threads=1), **options)
        for seed in range(LEVEL_MAPS)
    )
    assert_level(result.clusters[0].p_value if result.clusters else 1 for result in results)
