"""SaTScan's continuous Poisson studies."""

import numpy as np
import pytest
import shapely
import twins
from clusterscan import core
from clusterscan.core.monitor import Silent
from clusterscan.core.nulls.uniform import UniformPoints
from random_maps import LEVEL_MAPS, assert_level

# A square of side 100, with a triangle on its eastern side.
POLYGONS = "Polygon1=X >= 0,x<=100,Y >= 0, 2Y <= 200\nPolygon2=X >= 100,Y >= 0,Y <= -X + 200"
REGION = [shapely.box(0, 0, 100, 100), shapely.Polygon([(100, 0), (200, 0), (100, 100)])]
LAND = 15_000


def thrown(count, seed):
    points = np.random.default_rng(seed).uniform(0, (200, 100), (4 * count, 2))
    return points[points.sum(axis=1) <= 200][:count]


def read(folder, points, grid=None, polygons=POLYGONS, **settings):
    np.savetxt(folder / "points.geo", points)
    lines = {"CoordinatesFile": "points.geo", "CoordinatesType": 0, "ModelType": 6, "MonteCarloReps": 19}
    if grid is not None:
        np.savetxt(folder / "grid.grd", grid)
        lines.update(UseGridFile="y", GridFile="grid.grd")
    text = "\n".join(f"{key}={value}" for key, value in {**lines, **settings}.items())
    (folder / "study.prm").write_text(f"{text}\n{polygons}\n")
    return core.read_satscan(folder / "study.prm", monitor=Silent())


def plain_best(points, centres, percent, side):
    best = 0
    for centre in points if centres is None else centres:
        for cases, radius in enumerate(np.sort(np.hypot(*(points - centre).T)), 1):
            expected = len(points) * np.pi * radius**2 / LAND
            is_sought = cases > expected and cases >= 2 if side == 1 else cases < expected
            if is_sought and radius <= np.sqrt(LAND / np.pi) * percent / 100:
                best = max(best, twins.poisson_llr(cases, expected, len(points)))
    return best


@pytest.mark.parametrize(("has_grid", "percent", "side"), [(False, 50, 1), (True, 20, 1), (True, 50, 2)])
def test_the_observed_and_the_null_maps_equal_the_twin(tmp_path, has_grid, percent, side):
    points = thrown(40, 0)
    grid = thrown(15, 1) if has_grid else None
    study = read(tmp_path, points, grid, MaxSpatialSizeInPopulationAtRisk=percent, ScanAreas=side)
    assert [each.area for each in study.region] == pytest.approx([10_000, 5000])
    result = core.satscan_scan(study, monitor=Silent())
    assert result.clusters[0].llr == pytest.approx(plain_best(points, grid, percent, side))
    maps = UniformPoints(study.region, 40, result.simulation.key("null maps")).maps(range(19))
    assert result.nulls["llr"] == pytest.approx(
        [plain_best(each, grid, percent, side) for each in np.moveaxis(maps, -1, 0)]
    )
    assert study.data.areas.is_private


def test_null_points_are_even():
    points = UniformPoints(REGION, 30_000, 1).maps([0])[..., 0]
    assert shapely.intersects_xy(shapely.union_all(REGION), *points.T).all()
    assert np.histogram(points[:, 0], [0, 50, 100, 150, 200])[0] == pytest.approx(
        [10_000, 10_000, 7500, 2500], abs=250
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"polygons": ""}, "needs its region as Polygon1"),
        ({"polygons": "Polygon1=X >= 0,Y >= 0"}, "Polygon1 does not enclose"),
        ({"polygons": "Polygon1=X >= 5,X <= 1,Y >= 0,Y <= 9"}, "Polygon1 does not enclose"),
        ({"polygons": "Polygon1=X > 0"}, "Polygon1 must be inequalities"),
        ({"polygons": POLYGONS + "\nPolygon3=X>=0,X<=9,Y>=0,Y<=9"}, "Polygon3 overlaps"),
        ({"polygons": POLYGONS.split("\n")[0]}, "the point is in no polygon"),
        ({"IterativeScan": "y"}, "IterativeScan asks for this choice under the continuous"),
        ({"CoordinatesType": 1}, "CoordinatesType asks for"),
    ],
)
def test_what_it_cannot_take_is_refused_by_its_key(tmp_path, changes, words):
    with pytest.raises(core.InputError, match=words):
        read(tmp_path, thrown(40, 0), **changes)


def test_two_cases_at_one_point_are_refused(tmp_path):
    with pytest.raises(core.InputError, match=r"very same point.*hotspots"):
        core.satscan_scan(read(tmp_path, thrown(20, 0)[[0, *range(20)]]), monitor=Silent())


@pytest.mark.levels
def test_the_level_holds():
    def p_value(seed):
        x, y = thrown(20, seed).T
        study = core.Study(core.make_map(x=x, y=y, monitor=Silent()), np.ones(20), np.ones(20), None)
        run = core.Simulation(19, seed, 1e-9, threads=1)
        spec = core.ScanSpec("continuous", {"region": REGION}, simulation=run, max_clusters=1)
        return core.scan(study, spec, monitor=Silent()).clusters[0].p_value

    assert_level(map(p_value, range(LEVEL_MAPS)))
