"""Seeded maps for the property tests."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
import shapely
from clusterscan import core
from scipy import stats

LEVEL_MAPS = 3000
FAR = 1000  # keeps coordinates from looking like degrees


def point_study(seed, count=24, model="poisson", people=60, risk=0.15, lattice=True):
    """On a small lattice, so that distances tie and centres coincide; a few areas are empty."""
    generator = np.random.default_rng(seed)
    x, y = FAR + (
        generator.integers(0, 6, (2, count)) * 0.1 if lattice else generator.uniform(0, 1, (2, count))
    )
    population = generator.integers(1, people + 1, count) * (generator.random(count) > 0.08)
    cases = generator.binomial(population, np.minimum(risk * generator.uniform(0.4, 1.6, count), 0.99))
    cases[population.argmax()] = max(cases[population.argmax()], 1)
    return core.make_study(core.make_map(x=x, y=y), cases, population, model=model)


def cell_study(seed, count=40, model="poisson", risk=0.02):
    generator = np.random.default_rng(seed)
    frame = shapely.box(FAR, FAR, FAR + 10, FAR + 10)
    cells = shapely.voronoi_polygons(
        shapely.multipoints(FAR + generator.uniform(0, 10, (count, 2))), extend_to=frame
    )
    population = generator.integers(20, 500, count)
    areas = core.make_map(shapely.intersection(shapely.get_parts(cells), frame))
    return core.make_study(areas, generator.binomial(population, risk), population, model=model)


def squares(columns, rows=1):
    return [shapely.box(FAR + x, y, FAR + x + 1, y + 1) for y in range(rows) for x in range(columns)]


def null_maps(study, simulation):
    """The very maps that a run with these settings is compared with."""
    return (
        study.count_model.fixed_total(study, simulation.key("null maps")).maps(range(simulation.replicates)).T
    )


def fresh_nulls(study, count, seed=0):
    """Studies under the null, drawn by numpy and so independent of the engine's own sampler."""
    generator = np.random.default_rng(seed)
    if study.model == "bernoulli":
        maps = generator.multivariate_hypergeometric(study.measure.astype(int), study.null_total, count)
    else:
        maps = generator.multinomial(study.null_total, study.measure / study.measure.sum(), count)
    return [study.with_cases(cases) for cases in maps]


def _is_clear_halfway(p_values, alpha, least):
    """Whether half of the maps settle it. A level that is 40% too high passes so once in 200 times."""
    alarms = np.count_nonzero(np.asarray(p_values) <= alpha)
    low = stats.binom.interval(0.999, LEVEL_MAPS, alpha)[0]
    return least * low / 2 <= alarms < stats.binom.ppf(0.005, LEVEL_MAPS // 2, 1.4 * alpha)


def _drawn(p_values, alphas, least):
    """Returns them as a list; or None where a generator of LEVEL_MAPS has passed halfway, to save time."""
    if not isinstance(p_values, Iterator):
        return p_values
    half = list(islice(p_values, LEVEL_MAPS // 2))
    if len(half) == LEVEL_MAPS // 2 and all(_is_clear_halfway(half, alpha, least) for alpha in alphas):
        return None
    return [*half, *p_values]


def assert_not_too_many(p_values, alpha=0.05):
    """No more alarms than the 99.9% binomial band allows."""
    if (p_values := _drawn(p_values, [alpha], 0)) is None:
        return
    high = stats.binom.interval(0.999, len(p_values), alpha)[1]
    # Of this, 0.005 may be spent halfway.
    assert stats.binom.sf(high, len(p_values), 1.4 * alpha) > 0.905, (
        "too few maps to catch 7% at a level of 5%"
    )
    alarms = np.count_nonzero(np.asarray(p_values) <= alpha)
    assert alarms <= high, f"{alarms} alarms in {len(p_values)} null maps"


def assert_level(p_values, *alphas, least=1.0):
    """Within the 99.9% binomial band. A test cautious by design may fall to `least` of its low end."""
    alphas = alphas or [0.05]
    if (p_values := _drawn(p_values, alphas, least)) is None:
        return
    for alpha in alphas:
        assert_not_too_many(p_values, alpha)
        low = stats.binom.interval(0.999, len(p_values), alpha)[0]
        alarms = np.count_nonzero(np.asarray(p_values) <= alpha)
        assert alarms >= low * least > 0, f"{alarms} alarms in {len(p_values)} null maps"
