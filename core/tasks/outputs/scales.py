"""The table and numbers of a test at several sizes or scales."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats
from ...inference.scales import ScaleTest
from ...results import Table
from ..requests.job import Outputs


def scale_outputs(test: ScaleTest, noun: str, alpha: float, **columns: Floats) -> Outputs:
    tests = {"p_value": test.p_values, "p_adjusted": test.adjusted}
    table = Table({noun: test.ks, "statistic": test.statistics, **columns, **tests})
    significant = int(np.count_nonzero(test.adjusted <= alpha))
    return {"RESULTS": lambda: table, "P_VALUE": test.p_value, "N_SIGNIFICANT": significant}
