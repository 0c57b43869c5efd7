import math

import numpy as np
import pytest
import shapely
import twins
from clusterscan import core
from clusterscan.core.kernels.zones import shape, small_topology, topology
from clusterscan.core.kernels.zones import zone as zones
from random_maps import FAR, cell_study, squares


def test_the_worked_examples():
    assert [topology.connectivity(8, edges) for edges in (7, 9, 15)] == pytest.approx(
        [0.389, 0.5, 0.833], abs=5e-4
    )
    study = core.make_study(core.make_map(squares(6)), [0, 0, 0, 0, 0, 100], [35, 5, 35, 5, 20, 900])
    regularity = core.Regularity(study, core.find_neighbours(study.areas))
    assert regularity.measure(np.array([0]))["compact"] == pytest.approx(0.785, abs=5e-4)
    # The middle piece of 35 is two areas side by side, so that neither is a cut area itself.
    cells = [*squares(2), *(shapely.box(FAR + 2, y, FAR + 3, y + 0.5) for y in (0, 0.5)), *squares(6)[3:]]
    study = core.make_study(core.make_map(cells), [0] * 6 + [100], [35, 5, 20, 15, 5, 20, 900])
    regularity, zone = (
        core.Regularity(study, core.find_neighbours(study.areas)),
        np.flatnonzero(study.areas.rows < 6),
    )
    assert regularity.measure(zone)["cohesion"] == pytest.approx(0.038, abs=5e-4)
    assert study.areas.named(regularity.cut_areas(zone)) == ["1", "4"]


@pytest.mark.parametrize("seed", range(4))
def test_a_wandering_zone_agrees_with_shapely_and_networkx(seed):
    """It grows past the 63 areas that bit masks can hold, and shrinks again."""
    study, generator = cell_study(seed, 110, risk=0.003), np.random.default_rng(seed)
    graph = core.find_neighbours(study.areas)
    regularity, beside = core.Regularity(study, graph), twins.network(graph)
    zone, members, kinds = regularity.empty_zone(), {0}, set()
    zones.load(zone, np.array([0], np.uint32))
    for step in range(330):
        border = sorted({other for at in members for other in beside[at]} - members)
        if len(members) == 1 or (border and generator.random() < (0.8 if step < 150 else 0.25)):
            members.add(area := int(generator.choice(border)))
            zones.add(zone, area)
        else:
            members.remove(area := int(generator.choice(sorted(members))))
            zones.drop(zone, area)
        expected, cuts = twins.regularity(study, graph, members)
        assert regularity.measure(np.array(list(members))) == pytest.approx(expected, nan_ok=True)
        assert set(regularity.cut_areas(np.array(list(members)))) == cuts
        assert shape.quick_compactness(zone, regularity.hulls) == pytest.approx(
            expected["compact"], rel=0.002
        )
        kinds.add(seated := not zone.sums["standing"][0])
        if seated:
            assert small_topology.is_connected(zone) == (expected["pieces"] == 1)
            assert small_topology.cohesion(zone) == pytest.approx(
                -1 if math.isnan(expected["cohesion"]) else expected["cohesion"]
            )
    assert kinds == {True, False}


def test_hulls_with_upright_and_collinear_sides():
    study = core.make_study(core.make_map(squares(5, 4)), [1] * 20, [9] * 20)
    graph, generator = core.find_neighbours(study.areas), np.random.default_rng(0)
    for size in range(1, 21):
        zone = generator.choice(20, size, replace=False)
        expected = twins.regularity(study, graph, set(zone))[0]
        assert core.Regularity(study, graph).measure(zone) == pytest.approx(expected, nan_ok=True)
