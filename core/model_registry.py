"""The probability models by name, so that a study can ask its own without importing any.

`models.catalogue` fills it, and gives them with their types to the floors above.
"""

from __future__ import annotations

from typing import Any

from .errors import require_choice

REGISTERED: dict[str, Any] = {}


def model_named(name: str, reads: str = "") -> Any:
    """Returns the model of this name, among those that read "counts", "events" or "individuals"; or all."""
    require_choice(
        "MODEL", name, [each for each, model in REGISTERED.items() if not reads or reads in model.reads]
    )
    return REGISTERED[name]
