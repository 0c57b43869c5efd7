"""The sizes or scales at which a test is made."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from ..errors import InputError

_MOST = 20


def require_few(values: Sequence[object], name: str) -> None:
    if len(values) > _MOST:
        raise InputError(f"{name} has {len(values):,} values. Give at most {_MOST}.")


def round_steps(lowest: float, highest: float, count: int) -> Floats:
    """Values of two digits, in even ratios."""
    steps = np.geomspace(min(lowest, highest), highest, count)
    return np.unique([float(f"{step:.2g}") for step in steps])
