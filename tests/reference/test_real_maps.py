"""What the defaults say of the public maps is something that could be published."""

from itertools import combinations

import numpy as np
import pytest
from clusterscan import core
from datasets import REAL_MAPS, Quiet, load, pennsylvania
from scipy.sparse import csgraph


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("scan", [core.averaged_scan, core.circular_scan, core.elliptic_scan])
def test_philadelphia_and_pittsburgh_are_two_clusters(scan, seed):
    result = scan(pennsylvania(), simulation=core.Simulation(199, seed))
    cities = [{"philadelphia", "allegheny"} & set(cluster.ids) for cluster in result.clusters[:2]]
    assert cities == [{"philadelphia"}, {"allegheny"}]


@pytest.mark.parametrize("name", ["minas_gerais.gpkg", "northeast.gpkg", "us_counties.gpkg"])
def test_allow_lists_no_candidate_of_ordinary_risk(name):
    study = load(name)
    result = core.circular_scan(
        study, overdispersion="allow", simulation=core.Simulation(39), monitor=Quiet()
    )
    assert len(result.clusters) > 2
    assert np.min(result.column("relative_risk")) > 1.02


@pytest.mark.parametrize("name", [name for name in REAL_MAPS if name != "us_counties"])
def test_the_recommended_scan_gives_verdicts_and_joins_no_two_far_circles(name):
    study = REAL_MAPS[name]()
    graph = core.find_neighbours(study.areas, monitor=Quiet())
    options = {"simulation": core.Simulation(99), "monitor": Quiet()}
    result = core.averaged_scan(study, graph=graph, **options)
    assert result.significant and not options["monitor"].warnings
    steps = csgraph.shortest_path(graph.matrix(), unweighted=True)
    circles = [
        each.members for each in core.circular_scan(study, **options).significant if len(each.ids) <= 25
    ]
    for cluster in result.significant:
        assert cluster.extra["evidence"] in ("strong", "weak")
        assert cluster.extra["extent"] == "region" or len(cluster.ids) <= len(study) / 5
        held = [
            each
            for each in circles
            if study.cases[np.intersect1d(each, cluster.members)].sum() > study.cases[each].sum() / 2
        ]
        assert all(steps[np.ix_(one, other)].min() < 3 for one, other in combinations(held, 2))


def test_belo_horizonte_stands_out_and_binghamton_does_not():
    for name, evidence in (("minas_gerais", "strong"), ("ny_tracts", "weak")):
        assert core.circular_scan(REAL_MAPS[name]()).clusters[0].extra["evidence"] == evidence
