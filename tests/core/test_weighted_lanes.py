"""The vector path for counts that are not whole, against the plain twin and the search of one map."""

import numpy as np
import pytest
import twins
from clusterscan import core
from clusterscan.core.methods.power import make_search
from clusterscan.core.search.fast.windows import WindowSearch
from clusterscan.core.search.nested import NestedSearch
from clusterscan.core.zones.circles import Circles
from random_maps import point_study


def uneven_maps(study, count):
    """With fractions, and each its own total. The first has no case."""
    generator = np.random.default_rng(0)
    risks = generator.uniform(0.01, 0.5, count) * (np.arange(count) > 0)
    return generator.binomial(study.measure.astype(int)[:, None], risks) * generator.uniform(
        0.3, 1, (len(study), 1)
    )


@pytest.mark.parametrize("model", ["poisson", "bernoulli"])
@pytest.mark.parametrize("direction", ["high", "low", "both"])
@pytest.mark.parametrize("lattice", [True, False])
def test_each_map_s_best_circle_is_its_twin_s(model, direction, lattice):
    study = point_study(3, 14, model, lattice=lattice)
    search = WindowSearch(study, [Circles(study.areas)], direction, core.Caps())
    maps = uneven_maps(study, 70)
    zones = [zone for own in twins.all_windows(study, core.Caps()) for zone, _ in own]
    best = [max(twins.llr(study, cases, zone, direction) for zone in zones) for cases in maps.T[1:]]
    assert search.summarise(maps, range(70), 0)["llr"] == pytest.approx([0, *best], abs=1e-9)


@pytest.mark.parametrize("model", ["poisson", "bernoulli"])
def test_ellipses_are_those_of_one_map_at_a_time(model):
    study = point_study(4, 30, model, lattice=False)
    search = make_search("elliptic", study, None)
    maps = uneven_maps(study, 70)
    for together, alone in zip(
        search.find(maps, range(70), 0), NestedSearch.find(search, maps, range(70), 0)
    ):
        assert [set(zone.members) for zone in together] == [set(zone.members) for zone in alone]
        assert [zone.values for zone in together] == [pytest.approx(zone.values) for zone in alone]
