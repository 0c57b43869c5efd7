"""Restrictions and caps for reporting, from the dialog to the report."""

import pytest
from examples import DATED, QUICK
from layers import rows, run


@pytest.mark.parametrize(
    "name, inputs", [("circular", QUICK), ("elliptic", QUICK), ("spacetime", {**DATED, "REPLICATES": 39})]
)
def test_the_clusters_keep_to_them_and_the_report_says_so(name, inputs, tmp_path):
    limits = {"MIN_CASES": 7, "MIN_RISK": 1.3, "REPORT_RADIUS": "6 km", "SECONDARY": "no_centres_in_others"}
    found = rows(
        run(name, **inputs, **limits, CLUSTERS="memory:", REPORT=str(tmp_path / "r.html"))["CLUSTERS"]
    )
    assert found
    assert all(row["observed"] >= 7 and row["rel_risk"] >= 1.3 for row in found)
    assert all(row.get("radius", row.get("semi_minor")) <= 6000 for row in found)
    assert (
        "needed 7 cases. A high cluster needed an unadjusted relative risk of at least 1.3"
        in (tmp_path / "r.html").read_text()
    )
