import numpy as np
import pytest
from clusterscan import core
from datasets import load, pennsylvania
from satscan_runs import assert_same_chance, assert_same_clusters
from shared_data import reference


@pytest.mark.parametrize("number", range(14))
def test_satscans_run(number):
    run, replicates = reference("satscan")[number], 9999
    settings = run["settings"]
    study = (
        pennsylvania()
        if settings["strata"]
        else load(settings["layer"], settings["cases_field"], settings["model"])
    )
    options = {
        "direction": settings["direction"],
        "caps": core.Caps(settings["max_population"]),
        "secondary": "satscan",
    }
    if settings["window"] == "elliptic":
        result = core.elliptic_scan(
            study, penalty=settings["penalty"], simulation=core.Simulation(replicates), **options
        )
    else:
        result = core.circular_scan(study, simulation=core.Simulation(replicates), **options)
    assert_same_clusters(run, [{**vars(c), "rel_risk": c.relative_risk} for c in result.clusters], replicates)
    for alpha, critical in run["critical_values"].items():
        beyond = np.mean(result.nulls["statistic"] > critical)
        assert_same_chance(beyond, replicates, float(alpha), settings["replicates"])
