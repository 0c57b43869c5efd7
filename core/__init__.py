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
    "InputError",
    "Monitor",
    "Neighbourhood",
    "Regularity",
    "ScanResult",
    "Simulation",
    "Study",
    "besag_newell",
    "besag_newell_min_p",
    "calibrated_risk",
    "circular_scan",
    "compile_kernels",
    "cuzick_edwards",
    "distance_exposure",
    "elliptic_scan",
    "find_neighbours",
    "focused_besag_newell",
    "gam",
    "genetic_scan",
    "locate_sources",
    "make_map",
    "make_study",
    "pareto_circular_scan",
    "pareto_genetic_scan",
    "power_study",
    "rate",
    "score_test",
    "simulate",
    "stone_test",
    "study_region",
]


def __getattr__(name: str) -> Any:
    # Only these: QGIS probes every module of a plugin for other names when it unloads.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(".api", __name__), name)
