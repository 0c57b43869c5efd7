import math

import numpy as np
import pytest
import twins
from clusterscan import core
from random_maps import FAR, LEVEL_MAPS, assert_level

QUICK = core.Simulation(19)


def people(seed, count=60, places=15, shift=0.0):
    """Skewed values and uneven weights. Some places have nobody; `shift` raises those of place 0."""
    generator = np.random.default_rng(seed)
    x, y = FAR + generator.integers(0, 50, (2, places))
    area = generator.integers(0, places - 2, count)
    values = generator.lognormal(size=count) + shift * (area == 0)
    return core.make_map(x=x, y=y), area, values, generator.uniform(0.2, 3, count)


def study_of(areas, area, values, weights, **options):
    return core.make_values(areas, area.tolist(), values, model="normal", weights=weights, **options)


def plain_llr(inside, values, weights, direction):
    def squares(side):
        return weights[side] @ (values[side] - np.average(values[side], weights=weights[side])) ** 2

    if inside.sum() < 2 or inside.all():
        return 0
    is_high = np.average(values[inside], weights=weights[inside]) > np.average(values, weights=weights)
    if direction == ("low" if is_high else "high"):
        return 0
    return len(values) / 2 * math.log(squares(slice(None)) / (squares(inside) + squares(~inside)))


@pytest.mark.parametrize("direction", ["high", "low", "both"])
@pytest.mark.parametrize("seed", range(4))
def test_the_best_window_equals_its_twin(direction, seed):
    areas, area, values, weights = people(seed)
    study, caps = study_of(areas, area, values, weights), core.Caps(40)
    zones = [zone for each in twins.all_windows(study, caps) for zone, _ in each]
    best = max(plain_llr(np.isin(area, areas.rows[list(zone)]), values, weights, direction) for zone in zones)
    result = core.circular_scan(study, direction=direction, caps=caps, simulation=QUICK)
    assert result.clusters[0].llr == pytest.approx(best)


def test_units_origin_and_the_order_of_rows_change_no_p_value():
    areas, area, values, weights = people(1)
    plain = core.circular_scan(study_of(areas, area, values, weights))
    other = core.circular_scan(study_of(areas, area[::-1], 1e9 + 1e3 * values[::-1], 7 * weights[::-1]))
    assert other.nulls["llr"] == pytest.approx(plain.nulls["llr"], rel=1e-6)
    assert [(c.ids, c.p_value) for c in other.clusters] == [(c.ids, c.p_value) for c in plain.clusters]


@pytest.mark.parametrize("scan", [core.circular_scan, core.elliptic_scan])
@pytest.mark.parametrize("secondary", ["complete", "satscan", "iterative"])
def test_it_is_listed_and_gets_border_scores_as_any_model(scan, secondary):
    study = study_of(*people(3, count=200, shift=9))
    result = scan(study, secondary=secondary, border_runs=10, simulation=core.Simulation(99))
    best = result.significant[0]
    assert (best.ids, best.place) == (["0"], "Area 0")
    assert best.extra["mean_in"] - best.extra["mean_out"] == pytest.approx(9, abs=1)
    assert result.border[best.members] == 1


@pytest.mark.parametrize(
    "call",
    [
        core.averaged_scan,
        core.besag_newell,
        lambda study: core.circular_scan(study, overdispersion="allow"),
        lambda study: core.circular_scan(study, secondary="gini"),
    ],
)
def test_the_methods_for_counts_refuse_it(call):
    with pytest.raises(core.InputError, match="cannot go with"):
        call(study_of(*people(0)))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"values": [1, None, 3, 4]}, "'values' is NULL in 1 feature: row 2"),
        ({"values": [2, 2, 2, 2]}, "the same in every row"),
        ({"weights": [1, 1, 0, 1]}, "'weights' is not above zero in 1 feature: row 3"),
        ({"cases": [1, 1.5, 1, 1]}, "'cases' is fractional in 1 feature: row 2"),
        ({"area_ids": [0, 1, 2, "nowhere"]}, "names no area in 1 feature: row 4"),
        ({"censored": [0, 0, 0, 1]}, "takes no censored"),
        ({"model": "poisson"}, "Choose one of: normal, exponential"),
    ],
)
def test_bad_rows_are_named(change, words):
    given = {"area_ids": [0, 1, 2, 3], "values": [1, 2, 3, 4], "model": "normal", **change}
    with pytest.raises(core.InputError, match=words):
        core.make_values(people(0)[0], **given)


@pytest.mark.levels
def test_null_maps_are_rejected_at_the_nominal_rate():
    areas, area, _, weights = people(0)
    generator, p_values = np.random.default_rng(5), []
    for seed in range(LEVEL_MAPS):
        study = study_of(areas, area, generator.lognormal(size=len(area)), generator.permutation(weights))
        run = core.Simulation(19, seed, threads=1)
        p_values.append(core.circular_scan(study, simulation=run, max_clusters=1).clusters[0].p_value)
    assert_level(p_values)
