"""The search for any model is a second oracle for the vector paths."""

import numpy as np
import pytest
from clusterscan import core
from clusterscan.core.kernels.windows.growth import Windows
from clusterscan.core.listing.run import run_scan
from clusterscan.core.results import Window
from clusterscan.core.search.choice import nested_search
from clusterscan.core.search.nested import NestedSearch
from clusterscan.core.search.spans import Spans
from clusterscan.core.zones.base import Family
from clusterscan.core.zones.circles import Circles
from clusterscan.core.zones.ellipses import circles_and_ellipses
from random_histories import MODELS, World
from random_maps import point_study


def both_paths(settings, secondary, replicates):
    fast = nested_search(*settings)
    assert type(fast) is not NestedSearch
    spec = core.ScanSpec(simulation=core.Simulation(replicates), secondary=secondary)
    return [run_scan(search, spec, core.Monitor()) for search in (fast, NestedSearch(*settings))]


def assert_same(fast, generic):
    assert generic.nulls["statistic"] == pytest.approx(fast.nulls["statistic"], rel=1e-9, abs=1e-9)
    assert generic.nulls["statistic"].any()
    assert generic.column("statistic") == pytest.approx(fast.column("statistic"), rel=1e-9)
    assert list(generic.column("p_value")) == list(fast.column("p_value"))
    assert (generic.clusters[0].ids, generic.clusters[0].span) == (
        fast.clusters[0].ids,
        fast.clusters[0].span,
    )


@pytest.mark.parametrize("model", ["poisson", "bernoulli"])
@pytest.mark.parametrize("direction", ["high", "low", "both"])
@pytest.mark.parametrize("secondary", ["complete", "satscan", "iterative"])
@pytest.mark.parametrize("lattice", [False, True])
def test_in_space(model, direction, secondary, lattice):
    study = point_study(4, 30, model, lattice=lattice)
    families = circles_and_ellipses(study.areas, [2], [3], 0.5)
    fast, generic = both_paths((study, families, direction, core.Caps(40)), secondary, 199)
    assert_same(fast, generic)
    assert list(generic.nulls["n_areas"]) == list(fast.nulls["n_areas"])


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("prospective", [False, True])
@pytest.mark.parametrize(
    ("direction", "secondary"), [("high", "complete"), ("both", "satscan"), ("high", "iterative")]
)
def test_in_space_and_time(model, prospective, direction, secondary):
    world = World(model, 14)
    world.weights[3, :, -3:] *= 8
    history = world.history(700)
    spans = Spans.within(history.periods, 2, 6, prospective)
    settings = history, [Circles(history.areas)], direction, core.Caps(50), spans
    assert_same(*both_paths(settings, secondary, 99))


class Singles(Family):
    """The least that a new family must give: here, each area on its own."""

    areas = 24

    def windows(self, centres, measure, limits, barred=None):
        centres = np.array(centres, np.uint32)
        return Windows(np.arange(len(centres) + 1), centres, measure[centres])

    def window(self, centre, members):
        return Window(centre, 0.0)


def test_a_new_family_of_windows_runs_on_both_paths():
    study = point_study(2, lattice=False)
    fast, generic = both_paths((study, [Singles()], "high", core.Caps()), "complete", 99)
    assert_same(fast, generic)
    assert fast.run == core.circular_scan(study, caps=core.Caps(areas=1), simulation=fast.simulation).run
