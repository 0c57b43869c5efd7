import numpy as np
import pytest
import shapely
from clusterscan import core
from random_maps import FAR, squares
from shapely import affinity


def links(shapes, crs=None, monitor=None, **settings):
    areas = core.make_map(shapes, crs=crs)
    graph = core.find_neighbours(areas, core.Neighbourhood(**settings), monitor)
    return {tuple(sorted(pair)) for pair in areas.rows[graph.pairs].tolist()}


ROOK = {(0, 1), (0, 2), (1, 3), (2, 3)}


@pytest.mark.parametrize("change", [0, -0.0002, 0.0002], ids=["clean", "gaps", "overlaps"])
def test_rook_and_queen_survive_gaps_and_overlaps(change):
    shapes = shapely.buffer(squares(2, 2), change, join_style="mitre")
    assert links(shapes) == ROOK
    assert links(shapes, contiguity="queen") == ROOK | {(0, 3), (1, 2)}


def test_a_sharp_corner_is_no_border():
    below, above = ([(FAR, 0), (FAR + 1, side * 0.01), (FAR + 1, side)] for side in (-1, 1))
    assert links(shapely.polygons([below, above])) == set()


def test_a_wide_gap_needs_a_tolerance_and_the_islands_are_reported():
    shapes, monitor = shapely.buffer(squares(2, 2), -0.01), core.Monitor()
    assert links(shapes, monitor=monitor) == set()
    assert "4 islands with no neighbour: 0, 1, 2, 3" in monitor.warnings[0]
    assert links(shapes, tolerance=0.03) == ROOK


def test_unshared_vertices_on_a_slanted_border():
    shapes = [shapely.box(FAR, 0, FAR + 3, 1), *(shapely.box(FAR + x, 1, FAR + x + 1, 2) for x in range(3))]
    assert links([affinity.rotate(s, 17, (FAR, 0)) for s in shapes]) == {
        (0, 1),
        (0, 2),
        (0, 3),
        (1, 2),
        (2, 3),
    }


def test_unshared_vertices_along_a_long_parallel():
    shapes = [shapely.box(0, 50, 12, 55), *(shapely.box(x, 55, x + 4, 60) for x in (0, 4, 8))]
    assert links(shapes, "EPSG:4326") == {(0, 1), (0, 2), (0, 3), (1, 2), (2, 3)}


def test_neighbours_across_the_antimeridian():
    assert links([shapely.box(179, 0, 180, 1), shapely.box(-180, 0, -179, 1)], "EPSG:4326") == {(0, 1)}


def test_holes_slivers_and_invalid_rings():
    island = shapely.box(FAR + 0.4, 0.4, FAR + 0.6, 0.6)
    bow_tie = shapely.Polygon([(FAR + 1.0001, 0), (FAR + 2, 1), (FAR + 2, 0), (FAR + 1.0001, 1)])
    shapes = [squares(1)[0] - island, island, shapely.box(FAR + 1, 0, FAR + 1.0001, 1), bow_tie]
    assert links(shapes) >= {(0, 1), (0, 2), (2, 3)}


def test_islands_are_linked_to_their_nearest_area():
    shapes = [*squares(3), shapely.box(FAR + 5, 0, FAR + 6, 1), shapely.box(FAR + 6.5, 0, FAR + 7, 1)]
    assert links(shapes, link_islands=True) == {(0, 1), (1, 2), (2, 3), (3, 4)}


def test_links_replace_the_borders_and_unknown_ids_are_refused():
    assert links(squares(3), links=[(0, 2), ("2", "0"), (1, 1)]) == {(0, 2)}
    assert links(squares(3), links=[]) == set()
    with pytest.raises(
        core.InputError, match=r"'to' of LINKS names an unknown area in 1 feature: row 2 \('7'\)"
    ):
        links(squares(3), links=[(0, 1), (1, 7)])


def test_points_need_links():
    with pytest.raises(core.InputError, match="Points have no borders"):
        links(shapely.points(np.arange(3.0) + FAR, 0))
