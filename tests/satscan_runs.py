"""Compares clusters with a stored SaTScan run."""

import math

import pytest


def assert_same_clusters(run, clusters, replicates):
    """`clusters` are rows of CLUSTERS, each with its members as "ids"."""
    assert len(clusters) >= len(run["clusters"])
    for theirs, ours in zip(run["clusters"], clusters):
        assert set(ours["ids"]) == set(theirs["ids"])
        assert (ours["llr"], ours["statistic"]) == pytest.approx(
            (theirs["llr"], theirs["statistic"]), rel=1e-5
        )
        printed = theirs["observed"], theirs["expected"], theirs["relative_risk"]
        assert (ours["observed"], ours["expected"], ours["rel_risk"]) == pytest.approx(printed, abs=0.0051)
        assert_same_chance(ours["p_value"], replicates, theirs["p_value"], run["settings"]["replicates"])


def assert_same_chance(ours, our_count, theirs, their_count):
    """Within four standard errors, plus the one count by which each p-value is raised."""
    pooled = (ours * our_count + theirs * their_count) / (our_count + their_count)
    error = math.sqrt(pooled * (1 - pooled) * (1 / our_count + 1 / their_count))
    assert abs(ours - theirs) <= 4 * error + 1 / our_count + 1 / their_count
