import numpy as np
import pytest
import shapely
import twins
from clusterscan import core
from clusterscan.core.search.adaptive.selective import SelectiveSearch, set_sizes
from clusterscan.core.search.choice import search_of
from datasets import ROOT, load, read_layer
from random_maps import LEVEL_MAPS, assert_level, fresh_nulls, null_maps, point_study


def points(llr, occupation):
    return np.array(sorted(zip(llr, occupation), reverse=True))


@pytest.mark.parametrize("model", ["poisson", "bernoulli"])
@pytest.mark.parametrize("direction", ["high", "low"])
@pytest.mark.parametrize("lattice", [True, False])
def test_observed_and_null_fronts_equal_brute_force(model, direction, lattice):
    settings = [
        (core.Caps(25), ()),
        (core.Caps(60), (0.8, 0.3)),
        (core.Caps(50, 4), ()),
        (core.Caps(50, radius=0.3), ()),
    ]
    for seed, (caps, fractions) in enumerate(settings):
        study, simulation = point_study(seed, 26, model, 900, lattice=lattice), core.Simulation(9, seed)
        result = core.pareto_circular_scan(
            study, direction=direction, caps=caps, fractions=fractions, simulation=simulation, max_sites=1
        )
        sizes, nulls = set_sizes(26, fractions), result.nulls
        twin = twins.selective_front(study, study.cases, direction, caps, sizes)
        # The whole map's front, of which a site keeps its own part.
        front = [zone.values for zone in search_of(study, result.spec).observed(0)]
        found = ([zone[name] for zone in front] for name in result.objectives)
        assert points(*map(np.array, found)) == pytest.approx(np.array(twin), abs=1e-7)
        for cluster in result.clusters:
            assert twins.occupation(study, set(cluster.members)) == pytest.approx(cluster.extra["occupation"])
            assert twins.llr(study, study.cases, cluster.members, direction) == pytest.approx(cluster.llr)
        for number, cases in enumerate(null_maps(study, simulation)[:3], 1):
            rows, twin = (
                nulls["replicate"] == number,
                twins.selective_front(study, cases, direction, caps, sizes),
            )
            assert points(nulls["llr"][rows], nulls["occupation"][rows]) == pytest.approx(
                np.array(twin), abs=1e-7
            )


def test_a_set_wider_than_one_vector_equals_brute_force():
    study, caps = point_study(9, 150, people=5000, lattice=False), core.Caps(12)
    result = core.pareto_circular_scan(
        study, caps=caps, fractions=(0.9, 0.5), simulation=core.Simulation(9), max_sites=1
    )
    twin = twins.selective_front(study, study.cases, "high", caps, (135, 75))
    assert points(result.column("llr"), result.column("occupation")) == pytest.approx(
        np.array(twin), abs=1e-7
    )


def test_each_set_has_its_own_front():
    study, caps = point_study(1, 21, people=900), core.Caps(40)
    search = SelectiveSearch(study, "high", caps)
    assert list(search.sizes) == [21, 11, 6, 3, 2, 1]
    for size in search.sizes:
        ours = [
            (z.values["llr"], z.values["occupation"])
            for z in search.set_fronts()
            if z.values["set_size"] == size
        ]
        assert np.array(ours) == pytest.approx(
            np.array(twins.selective_front(study, study.cases, "high", caps, [size]))
        )


@pytest.mark.levels
def test_the_adjusted_p_value_holds_its_level_and_the_pointwise_one_does_not():
    results = [
        core.pareto_circular_scan(study, simulation=core.Simulation(99, seed, threads=1))
        for seed, study in enumerate(fresh_nulls(point_study(0, 30, people=400, lattice=False), LEVEL_MAPS))
    ]
    assert_level([result.clusters[0].p_value for result in results])
    assert np.mean([result.column("p_attain").min() <= 0.05 for result in results]) > 0.12


def test_on_the_sample_the_front_fits_the_river_clearly_better_than_a_circle():
    path = ROOT / "resources" / "sample" / "areas.geojson"
    study = load(path)
    river, elsewhere = (
        read_layer(path)[0]["planted"][study.areas.rows] == name for name in ("river", "round")
    )
    assert shapely.union_all(study.areas.geometries[river]).geom_type == "Polygon"

    def overlap(result):
        """Of the river with all that the report calls significant, less the sample's other cluster."""
        inside = np.isin(np.arange(len(study)), np.concatenate([c.members for c in result.findings]))
        return study.weights[inside & river].sum() / study.weights[(inside | river) & ~elsewhere].sum()

    assert overlap(core.pareto_circular_scan(study)) > overlap(core.circular_scan(study)) + 0.2


def test_the_selective_sets_hold_the_areas_of_highest_llr():
    study = point_study(1, 21, people=900, lattice=False)
    smallest = SelectiveSearch(study, "high", core.Caps(40), [0.1, 0.25]).smallest_sets()
    order = np.argsort([-twins.llr(study, study.cases, [at], "high") for at in range(21)])
    assert list(smallest[order]) == [3] * 3 + [6] * 3 + [0] * 15
