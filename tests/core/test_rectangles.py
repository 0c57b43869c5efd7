"""WINDOW=rectangle, against every rectangle tried one by one."""

from itertools import combinations_with_replacement, product

import numpy as np
import pytest
import shapely
import twins
from clusterscan import core
from clusterscan.core.monitor import Silent
from clusterscan.core.zones.rectangles import grid_of
from random_maps import FAR, LEVEL_MAPS, assert_level, cell_study, fresh_nulls, null_maps, squares

RUN = core.Simulation(19, threads=1)


def holed_grid(seed, columns=6, rows=5):
    generator = np.random.default_rng(seed)
    cells = [cell for cell in squares(columns, rows) if generator.random() > 0.2]
    people = generator.integers(1, 300, len(cells))
    return core.make_study(core.make_map(cells), generator.binomial(people, 0.1), people)


def every_rectangle(study, caps):
    x, y = study.areas.centres.T
    sides = (combinations_with_replacement(np.unique(axis), 2) for axis in (x, y))
    for (west, east), (south, north) in product(*sides):
        inside = (x >= west) & (x <= east) & (y >= south) & (y <= north)
        fits = study.measure[inside].sum() <= study.measure.sum() * caps.population / 100
        if fits and 0 < inside.sum() <= (caps.areas or len(study)):
            yield inside


def plain_best(study, cases, rectangles, direction):
    expected = study.measure * cases.sum() / study.measure.sum()
    sign = 1 if direction == "high" else -1
    return max(
        (
            twins.poisson_llr(c, e, cases.sum())
            for c, e in zip(rectangles @ cases, rectangles @ expected)
            if sign * (c - e) > 0 and (c >= 2 or sign < 0)
        ),
        default=0,
    )


@pytest.mark.parametrize("seed", range(6))
def test_the_observed_and_the_null_maps_equal_the_twin(seed):
    study = holed_grid(seed)
    caps = core.Caps((50, 20, 90)[seed % 3], areas=(0, 7)[seed % 2])
    direction = ("high", "low")[seed // 3]
    result = core.scan(
        study, core.ScanSpec("rectangle", direction=direction, caps=caps, simulation=RUN), monitor=Silent()
    )
    rectangles = np.array(list(every_rectangle(study, caps)), float)
    assert result.clusters[0].llr == pytest.approx(plain_best(study, study.cases, rectangles, direction))
    plain = [plain_best(study, cases, rectangles, direction) for cases in null_maps(study, RUN)]
    assert result.nulls["llr"] == pytest.approx(plain)
    for cluster in result.clusters:
        assert (rectangles == np.isin(np.arange(len(study)), cluster.members)).all(axis=1).any()


def test_a_strip_one_cell_wide_is_found_whole():
    cases = np.full((9, 9), 10)
    cases[4, 1:8] = 25
    study = core.make_study(core.make_map(squares(9, 9)), cases.ravel(), [1000] * 81)
    (found,) = core.circular_scan(study, shapes=core.Shapes("rectangle")).significant
    assert found.ids == list(map(str, range(37, 44)))


def test_a_grid_is_known_when_it_is_clipped_or_given_as_rounded_points():
    cells = shapely.intersection(squares(7, 5), shapely.Point(FAR + 3.4, 2.6).buffer(3.1))
    clipped = grid_of(core.make_map(cells[shapely.area(cells) > 0]))
    x, y = np.indices((7, 5)).reshape(2, -1) / 3 + FAR
    points = grid_of(core.make_map(x=x.round(4), y=y.round(4)))
    assert [(each.shape, each.is_laid) for each in (clipped, points)] == [((7, 5), False)] * 2


def test_other_maps_get_a_grid_of_about_as_many_cells():
    grid = grid_of(cell_study(0, 40).areas)
    assert grid.is_laid and 30 <= np.prod(grid.shape) <= 60


def test_too_fine_a_grid_is_refused_with_a_remedy():
    x, y = np.indices((130, 130)).reshape(2, -1) + FAR
    study = core.make_study(core.make_map(x=x, y=y), [1] * len(x), [9] * len(x))
    with pytest.raises(core.InputError, match=r"130 columns and 130 rows.*larger cells"):
        core.scan(study, core.ScanSpec("rectangle"))


@pytest.mark.levels
def test_the_level_holds():
    def p_value(seed, study):
        run = core.Simulation(19, seed, threads=1)
        spec = core.ScanSpec("rectangle", simulation=run, max_clusters=1, verdicts=False)
        return core.scan(study, spec, monitor=Silent()).clusters[0].p_value

    assert_level(p_value(*each) for each in enumerate(fresh_nulls(holed_grid(0), LEVEL_MAPS)))


def test_a_town_within_one_rural_area_is_no_grid_of_one_cell():
    town = [shapely.box(FAR + x, y, FAR + x + 1, y + 1) for x in range(8) for y in range(8)]
    around = shapely.box(FAR - 5, -5, FAR + 13, 13).difference(shapely.union_all(town))
    grid = grid_of(core.make_map([*town, around]))
    assert grid.is_laid and min(grid.shape) >= 8
