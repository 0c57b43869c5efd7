import numpy as np
import pytest
from clusterscan import core
from datasets import Quiet, load_history
from scipy import stats
from shared_data import reference


@pytest.mark.parametrize("at", range(10))
def test_satscans_clusters_and_null_quantiles(at):
    run = list(reference("spacetime").values())[at]
    history, options = load_history(run["parameters"])
    result = core.space_time_scan(history, **options, secondary="satscan", monitor=Quiet())
    ours = [(set(c.ids), str(c.extra["date_from"]), str(c.extra["date_to"]), c.llr) for c in result.clusters]
    first, *later = run["clusters"]
    assert ours[0] == (set(first["ids"]), first["start"], first["end"], pytest.approx(first["llr"], abs=1e-5))
    for known in (cluster for cluster in later if cluster["p_value"] <= 0.05):
        assert any(
            ids & set(known["ids"])
            and start <= known["end"]
            and known["start"] <= end
            and llr > known["llr"] - 1e-5
            for ids, start, end, llr in ours
        )
    for level, critical in run["critical"].items():
        # Both sides have 999 replicates. Ties make the share beyond a printed quantile a range.
        margin = stats.norm.isf(0.0005) * np.sqrt(2 * float(level) * (1 - float(level)) / 999)
        assert (
            np.mean(result.nulls["llr"] > critical + 1e-3) - margin
            < float(level)
            < np.mean(result.nulls["llr"] > critical - 1e-3) + margin
        )
