import pytest
from clusterscan import core
from datasets import load
from shared_data import reference


@pytest.mark.parametrize("rule", ["satscan", "iterative", "gini", "complete"])
def test_the_significant_clusters_of_minas_gerais(rule):
    known = reference("secondary")[rule]
    # SaTScan's iterative run was stopped after six rounds.
    result = core.circular_scan(
        load("minas_gerais.gpkg"), secondary=rule, max_clusters=6 * (rule == "iterative")
    )
    assert [set(cluster.ids) for cluster in result.significant] == [set(row["ids"]) for row in known]
    assert [cluster.llr for cluster in result.significant] == pytest.approx(
        [row["llr"] for row in known], rel=1e-5
    )


def test_the_us_circle_that_satscans_list_hides():
    result = core.circular_scan(load("us_counties.gpkg"), simulation=core.Simulation(99))
    assert round(max(cluster.llr for cluster in result.significant if cluster.extra["added"])) == 597
