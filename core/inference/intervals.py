"""95% confidence intervals."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import special

from ..arrays import Floats

_DRAWS = 20_000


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


def alarm_interval(p_values: Floats, replicates: int, alpha: float) -> tuple[float, float]:
    """For the share of maps with an alarm, given their Monte Carlo p-values against one set of null maps.

    That set fixes the critical value only roughly: how many of it lie past the true one is binomial. So the
    interval is of plausible shares over plausible critical values.
    """
    generator, exceeding = np.random.default_rng(0), np.sort(np.rint(p_values * (replicates + 1) - 1))
    past = generator.binomial(replicates, alpha, _DRAWS)
    surely, perhaps = np.searchsorted(exceeding, past), np.searchsorted(exceeding, past, side="right")
    alarms = surely + generator.random(_DRAWS) * (perhaps - surely)
    low, high = np.quantile(generator.beta(alarms + 0.5, len(p_values) - alarms + 0.5), [0.025, 0.975])
    share = np.mean(p_values <= alpha)
    return float(min(low, share)), float(max(high, share))
