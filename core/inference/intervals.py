"""95% confidence intervals."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import special

from ..arrays import Floats

_SLOPE_SPAN = 2.5  # standard errors to each side: enough to even out the steps of tied statistics


def proportion_interval(successes: Any, trials: Any) -> tuple[Any, Any]:
    """Clopper–Pearson."""
    low = np.where(successes > 0, special.betaincinv(successes, trials - successes + 1, 0.025), 0.0)
    high = np.where(successes < trials, special.betaincinv(successes + 1, trials - successes, 0.975), 1.0)
    return low[()], high[()]


def mean_interval(shares: Floats) -> tuple[float, float]:
    """For the mean of values between 0 and 1."""
    margin = special.stdtrit(len(shares) - 1, 0.975) * shares.std(ddof=1) / math.sqrt(len(shares))
    return max(shares.mean() - margin, 0.0), min(shares.mean() + margin, 1.0)


def count_interval(counts: Floats) -> tuple[Floats, Floats]:
    """Garwood's, for a Poisson mean."""
    return np.where(counts > 0, special.gammaincinv(counts, 0.025), 0.0), special.gammaincinv(
        counts + 1, 0.975
    )


def _angle(share: float) -> float:
    return math.asin(math.sqrt(share))


def _share(angles: Floats) -> Floats:
    return np.sin(np.clip(angles, 0, math.pi / 2)) ** 2


def alarm_interval(p_values: Floats, replicates: int, alpha: float) -> tuple[float, float]:
    """For the share of maps with an alarm, given their Monte Carlo p-values against one set of null maps.

    That set fixes the critical value only roughly: the level that it really gives is a binomial share. So the
    share's own error is joined by that one's, through the slope of the share on the level. Both are taken on
    the arcsine scale, where a binomial's error is the same at any share.
    """
    count = len(p_values)
    step = _SLOPE_SPAN / (2 * math.sqrt(replicates))
    levels = _share(_angle(alpha) + np.array([-step, step]))
    lower, middle, upper = (
        _angle((np.count_nonzero(p_values <= level) + 3 / 8) / (count + 3 / 4))
        for level in (levels[0], alpha, levels[1])
    )
    margin = special.ndtri(0.975) * math.hypot((upper - lower) / (2 * _SLOPE_SPAN), (4 * count + 2) ** -0.5)
    (low, high) = _share(middle + np.array([-margin, margin]))
    share = np.mean(p_values <= alpha)
    return float(min(low, share)), float(max(high, share))
