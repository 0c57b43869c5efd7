import numpy as np
import pytest
from clusterscan import core
from datasets import Quiet, read_rows
from scipy import stats
from shared_data import reference


def columns(path):
    rows = read_rows(path.removeprefix("data/"))
    return {name: [row[name] for row in rows] for name in rows[0]}


@pytest.mark.parametrize("at", range(4))
def test_satscans_cluster_means_and_null_quantiles(at):
    run = [run for run in reference("models") if run["settings"].get("model") == "normal"][at]
    settings, places, table = run["settings"], columns(run["files"]["areas"]), columns(run["files"]["cases"])
    areas = core.make_map(x=places["x"], y=places["y"], ids=places["id"], accept=["degrees"], monitor=Quiet())
    weights = {"weights": table["weight"]} if settings.get("weighted") else {}
    study = core.make_values(
        areas,
        table["id"],
        table["value"],
        model="normal",
        cases=table.get("cases"),
        decimal="point",
        **weights,
    )
    caps = core.Caps(settings.get("max_population", 50))
    result = core.circular_scan(study, direction=settings.get("direction", "high"), caps=caps)

    ours, (known,) = result.clusters[0], run["clusters"]
    assert (sorted(ours.ids), ours.observed) == (sorted(known["ids"]), known["observed"])
    assert ours.llr == pytest.approx(known["llr"], abs=1e-5)
    means = {"inside": ours.extra["mean_in"], "outside": ours.extra["mean_out"]}
    assert means == pytest.approx(known["means"], abs=0.005)
    # Both sides have 999 replicates. Ties make the share beyond a printed quantile a range.
    for level, critical in [*run["null_quantiles"].items(), (known["p_value"], known["llr"])]:
        margin = stats.norm.isf(0.0005) * np.sqrt(2 * float(level) * (1 - float(level)) / 999)
        assert np.mean(result.nulls["llr"] > critical + 1e-3) - margin < float(level)
        assert float(level) < np.mean(result.nulls["llr"] > critical - 1e-3) + margin
