"""How strong a signal must be to be rare in its own feed."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Floats

_PEAKS_FITTED = 3  # for each signal that is allowed
_FEWEST_FITTED = 2


def peaks_of(scores: Floats, longest: int) -> Floats:
    """Returns the scores above the `longest` before them and no lower than those after, the highest first.

    An outbreak then counts about once, however many periods it lasts.
    """
    padded = np.pad(scores, longest, constant_values=-np.inf)
    around = np.lib.stride_tricks.sliding_window_view(padded, 2 * longest + 1)
    is_peak = (scores > around[:, :longest].max(axis=1)) & (scores >= around[:, longest + 1 :].max(axis=1))
    return np.sort(scores[is_peak])[::-1]


def rare_above(scores: Floats, longest: int, per_period: float) -> float:
    """Returns the score that the feed's peaks exceed at this rate, by an exponential tail.

    `scores` has each period's best up to today. The rise that leads up to today is not its own rival.
    """
    earlier = scores[: np.flatnonzero(scores <= np.median(scores))[-1] + 1]
    allowed = per_period * len(earlier)
    peaks = peaks_of(earlier, longest)
    fitted = max(_FEWEST_FITTED, min(len(peaks) - 1, int(_PEAKS_FITTED * allowed)))
    peaks = np.append(peaks, np.zeros(_FEWEST_FITTED + 1))
    scale = float(np.median(peaks[:fitted] - peaks[fitted])) / math.log(2)
    return float(peaks[fitted]) + scale * math.log(fitted / allowed)
