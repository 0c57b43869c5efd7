import pytest
from clusterscan import core
from datasets import load, northeast_graph
from shared_data import reference

SCANS = {"flexible": core.flexible_scan, "upper": core.level_set_scan, "greedy": core.greedy_scan}
RUNS = [
    "flexible 10 original",
    "flexible 15 original",
    "flexible 30 restricted",
    "flexible 100 restricted",
    "upper level sets",
    "greedy",
    "greedy, stopping at the first fall",
]


@pytest.mark.parametrize("name", RUNS)
def test_the_clusters_of_rflexscan_and_smerc(name):
    known, study = reference("irregular")[name], load("northeast_points.shp")
    settings = {key.lower(): value for key, value in known["parameters"].items()}
    caps, scan = core.Caps(settings.pop("max_population", 50)), SCANS[name.split()[0].strip(",")]
    result = scan(study, graph=northeast_graph(study), caps=caps, simulation=core.Simulation(19), **settings)
    clusters = result.clusters[: len(known["clusters"])]
    assert [set(cluster.ids) for cluster in clusters] == [set(row["ids"]) for row in known["clusters"]]
    assert [cluster.llr for cluster in clusters] == pytest.approx(
        [row["llr"] for row in known["clusters"]], abs=1e-5
    )
