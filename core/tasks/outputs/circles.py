"""The layers and numbers that the general tests share."""

from __future__ import annotations

from ... import defaults
from ...arrays import Floats
from ...errors import InputError
from ...inference.circles import CircleSet, GlobalTest
from ...results import Table
from ...study import Study
from ..requests.job import Outputs
from .tables import area_table


def circle_outputs(circles: CircleSet, study: Study) -> Outputs:
    def windows() -> Table:
        if len(circles) > defaults.LIMIT_CIRCLES:
            raise InputError(
                f"{len(circles):,} circles are flagged; the limit for a layer is "
                f"{defaults.LIMIT_CIRCLES:,}. Lower ALPHA or examine fewer circles."
            )
        return Table(circles.columns, circles.polygons(study))

    return {"WINDOWS": windows, "AREAS": lambda: area_table(study, {"cs_circles": circles.cover})}


def global_outputs(test: GlobalTest, alpha: float, **columns: Floats) -> Outputs:
    tests = {"p_value": test.p_values, "p_adjusted": test.adjusted}
    table = Table({test.noun: test.ks, "statistic": test.statistics, **columns, **tests})
    significant = int((test.adjusted <= alpha).sum())
    return {"RESULTS": lambda: table, "P_VALUE": test.p_value, "N_SIGNIFICANT": significant}
