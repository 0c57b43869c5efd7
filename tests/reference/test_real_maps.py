"""What the defaults say of the public maps is something that could be published."""

import numpy as np
import pytest
from clusterscan import core
from datasets import Quiet, load, pennsylvania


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
