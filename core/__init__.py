"""Cluster Scan's engine: geometry, statistics and reports, with no QGIS. See docs/python.md.

Names load on first use, so that QGIS can import the light modules here without importing numba.
"""

from __future__ import annotations

import importlib.util
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api import *  # noqa: F403


def __getattr__(name: str) -> Any:
    # `from . import module` asks here first, and must not pull the whole engine in.
    if name.startswith("_") or importlib.util.find_spec(f"{__name__}.{name}"):
        raise AttributeError(name)
    return getattr(importlib.import_module(".api", __name__), name)
