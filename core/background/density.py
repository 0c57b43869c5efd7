"""Where the next events will be, from where the last ones were."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats

_WIDTHS = (0.0, 0.7, 1.4, 3.0, 8.0, 20.0)  # of the kernels, in cells; the first keeps an event in its own
_STEPS = 1000  # of expectation-maximisation


def _spread(counts: Floats, width: float) -> tuple[Floats, float]:
    """Returns the counts under a Gaussian kernel, and the share of an event that stays in its own cell."""
    from scipy import ndimage  # it is slow to load

    if not width:
        return counts, 1.0
    stays = ndimage.gaussian_filter1d(np.ones(1), width, mode="constant")[0] ** 2
    return ndimage.gaussian_filter(counts, width, mode="constant"), float(stays)


def forecast_shares(counts: Floats) -> Floats:
    """Returns each cell's share of the next events, for counts as [column, row].

    It mixes kernels of several widths. Their weights are those that best predict each event from all the
    others.
    """
    is_held = counts > 0
    cases = counts[is_held]
    spread = [_spread(counts, width) for width in _WIDTHS]
    from_others = np.array([np.maximum(surface[is_held] - stays, 1e-12) for surface, stays in spread])
    weights = np.full(len(_WIDTHS), 1 / len(_WIDTHS))
    for _ in range(_STEPS):
        weights = weights * (from_others @ (cases / (weights @ from_others))) / cases.sum()
    mixed = sum(weight * surface for weight, (surface, _) in zip(weights, spread))
    return mixed / np.sum(mixed)
