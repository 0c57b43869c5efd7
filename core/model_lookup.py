"""Finds a probability model by its name, so that the floors under `models/` can ask it without knowing it."""

from __future__ import annotations

import importlib
import pkgutil
from functools import cache
from typing import TYPE_CHECKING, Any

from .errors import require_choice

if TYPE_CHECKING:
    from .models.base import Model


@cache
def _models() -> dict[str, Model]:
    package = importlib.import_module(".models", __package__)
    names = (found.name for found in pkgutil.iter_modules(package.__path__))
    modules = (importlib.import_module(f".{name}", package.__name__) for name in names)
    return {module.MODEL.name: module.MODEL for module in modules if hasattr(module, "MODEL")}


def model_named(name: str, reads: str = "") -> Any:
    """The model of this name, among those that read "counts", "events" or "individuals"; or among all."""
    require_choice(
        "MODEL", name, [each for each, model in _models().items() if not reads or reads in model.reads]
    )
    return _models()[name]
