"""Cluster Scan's engine: geometry, statistics and reports, with no QGIS. See docs/python.md.

Names load on first use, so that QGIS can import the light modules here without importing numba.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api import *  # noqa: F403

__all__ = [  # noqa: F405
    "AreaMap",
    "Caps",
    "Cluster",
    "Evolution",
    "History",
    "InputError",
    "Monitor",
    "Neighbourhood",
    "Regularity",
    "ScanResult",
    "ScanSpec",
    "Shapes",
    "Signal",
    "Simulation",
    "SpaceTimeResult",
    "Study",
    "SurveillanceResult",
    "TemporalResult",
    "Timing",
    "Watch",
    "annealing_scan",
    "averaged_scan",
    "besag_newell",
    "besag_newell_min_p",
    "calibrated_risk",
    "choynowski_map",
    "circular_scan",
    "compile_kernels",
    "conflicts",
    "cuzick_edwards",
    "distance_exposure",
    "elliptic_scan",
    "find_neighbours",
    "flexible_scan",
    "focused_besag_newell",
    "gam",
    "genetic_scan",
    "greedy_scan",
    "level_set_scan",
    "locate_sources",
    "make_census",
    "make_events",
    "make_forecast",
    "make_history",
    "make_map",
    "make_network",
    "make_sets",
    "make_study",
    "make_values",
    "map_of_points",
    "one_area",
    "pareto_circular_scan",
    "pareto_genetic_scan",
    "power_study",
    "rate",
    "read_satscan",
    "risk_map",
    "satscan_scan",
    "scan",
    "score_test",
    "simulate",
    "space_time_scan",
    "stone_test",
    "study_region",
    "surveillance_scan",
    "tango_test",
    "temporal_scan",
    "trend_scan",
    "turnbull_test",
    "value_scan",
    "yearly_rate",
]


def __getattr__(name: str) -> Any:
    # Only these: QGIS probes every module of a plugin for other names when it unloads.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(".api", __name__), name)
