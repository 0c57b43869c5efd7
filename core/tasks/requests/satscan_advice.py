"""Rewords a scan's advice for someone whose settings are in a SaTScan parameter file."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ...errors import InputError
from ...inputs.satscan.plan import StudyPlan
from ...messages import caution, joined, kind_of, say
from ...monitor import Monitor

_KEYS = {
    "MAX_POPULATION": "MaxSpatialSizeInPopulationAtRisk",
    "REPORT_POPULATION": "MaxSpatialSizeInPopulationAtRisk_Reported",
    "MAX_RADIUS": "MaxSpatialSizeInDistanceFromCenter",
    "MAX_DURATION": "MaxTemporalSize",
    "MIN_DURATION": "MinimumTemporalClusterSize",
    "TIME_UNIT": "TimeAggregationUnits",
    "START": "StartDate",
    "END": "EndDate",
    "TREND=periods": "TimeTrendAdjustmentType=4",
    "TREND=none": "TimeTrendAdjustmentType=0",
    "MODEL=permutation": "ModelType=2",
    "CENTRES": "GridFile",
    "BORDER_RUNS": "CalculateOliveira",
}
_OURS_ALONE = re.compile(r"\b(OVERDISPERSION|EXPECTED|SECONDARY|DELAY|MAX_AREAS|TREND|SPATIAL_ADJUSTMENT)\b")


def _reworded(text: str, plan: StudyPlan) -> str:
    text = re.sub(rf"\b({'|'.join(_KEYS)})\b", lambda code: _KEYS[code[1]], text)
    if not _OURS_ALONE.search(text) or "clusterscan:" in text:
        return text
    if not plan.analysis.has_periods:
        where = (
            "That is a setting of 'Circular scan' (clusterscan:circular): run it on this study's AREAS, "
            "with cs_cases and cs_expect."
        )
        return joined([text, say(where)])
    algorithm = (
        "temporal" if not plan.analysis.has_places else "spacetime" if plan.analysis.has_spans else "trends"
    )
    where = "That is a setting of clusterscan:{algorithm}, which takes the study's data files as layers."
    return joined([text, say(where, algorithm=algorithm)])


class _WithoutWarnings(Monitor):
    def __init__(self, whole: Monitor) -> None:
        super().__init__()
        self.records = whole.records
        self._whole = whole

    def show(self, kind: str, value: Any) -> None:
        if kind != "warning":
            self._whole.show(kind, value)


@contextmanager
def in_its_terms(plan: StudyPlan, monitor: Monitor) -> Iterator[Monitor]:
    """A monitor for the scan, whose warnings and errors reach `monitor` with the file's own keys."""
    own = _WithoutWarnings(monitor)
    try:
        yield own
    except InputError as error:
        raise InputError(_reworded(str(error), plan)) from None
    finally:
        for text in own.warnings:
            monitor.warn(caution(kind_of(text), _reworded(text, plan)))
