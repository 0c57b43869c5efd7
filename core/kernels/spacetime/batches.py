"""A cell's count when cases come in batches, and the count of single cases that would be as surprising.

A cell's reports are negative binomial, with variance m + spread × m² about their mean m. Each report holds
k cases with the chance sizes[k]. Panjer's recursion gives the law of their sum.
"""

from __future__ import annotations

import math

import numpy as np

from ...arrays import Floats, Ints
from ..jit import inner, kernel

_RESCALE = 1e100
_FAR_TAIL = 1e-6  # beyond it, chances are summed from the top, where they keep their digits
_NEGLIGIBLE = 1e-7
_MOST_STEPS = 5000  # into the tail


@inner
def _log_none(reports: float, spread: float) -> float:
    return -math.log1p(spread * reports) / spread if spread > 0 else -reports


@inner
def _next_chance(recent: Floats, count: int, reports: float, spread: float, sizes: Floats) -> float:
    """From those of the smaller counts, which `recent` holds in a ring. Its length is a power of two."""
    ring = len(recent) - 1
    plain = 0.0
    by_size = 0.0
    for size in range(1, min(count + 1, len(sizes))):
        term = sizes[size] * recent[(count - size) & ring]
        plain += term
        by_size += size * term
    chance = (spread * plain + (1 - spread) * by_size / count) * reports / (1 + spread * reports)
    recent[count & ring] = chance
    return chance


@inner
def _law_at(recent: Floats, count: int, reports: float, spread: float, sizes: Floats) -> tuple[float, float]:
    """The count's log chance, and the chance of it or fewer. `recent` is left ready to go on from it."""
    log_unit = _log_none(reports, spread)
    recent[0] = 1.0
    chance = 1.0
    at_most = 1.0
    for step in range(1, count + 1):
        chance = _next_chance(recent, step, reports, spread, sizes)
        at_most += chance
        if chance > _RESCALE or 0 < chance < 1 / _RESCALE:
            for at in range(len(recent)):
                recent[at] = min(recent[at] / chance, _RESCALE**2)
            at_most = min(at_most / chance, _RESCALE**2)
            log_unit += math.log(chance)
            chance = 1.0
    if at_most >= _RESCALE**2:
        return log_unit + math.log(chance), np.inf
    return log_unit + math.log(chance), at_most / chance


@inner
def _ratio(count: int, mean: float, spread: float) -> float:
    """A negative binomial chance over that of one fewer."""
    return (1 + spread * (count - 1)) * mean / (count * (1 + spread * mean))


@inner
def _from_below(log_chance: float, at_most: float, mean: float, spread: float) -> float:
    """The mean single count over a slice of quantiles; `at_most` is its top, in units of its width."""
    log_single = _log_none(mean, spread)
    count = 0
    equivalent = 0.0
    left = at_most - math.exp(log_single - log_chance)
    while left > 0:
        equivalent += min(left, 1.0)
        count += 1
        log_single += math.log(_ratio(count, mean, spread))
        left -= math.exp(log_single - log_chance)
    return equivalent


@inner
def _from_above(log_chance: float, beyond: float, mean: float, spread: float) -> float:
    """As `_from_below`; `beyond` is what lies above the slice."""
    log_single = _log_none(mean, spread)
    count = 0
    while count < mean or log_single > log_chance + math.log(_NEGLIGIBLE):
        count += 1
        log_single += math.log(_ratio(count, mean, spread))
    equivalent = 0.0
    covered = math.exp(log_single - log_chance) - beyond
    while covered < 1 and count > 0:
        equivalent += max(covered, 0.0)
        log_single -= math.log(_ratio(count, mean, spread))
        count -= 1
        covered += math.exp(log_single - log_chance)
    return equivalent + count


@inner
def _beyond(recent: Floats, count: int, reports: float, spread: float, sizes: Floats) -> float:
    """The chance of more than the count, in units of its own."""
    own = recent[count & (len(recent) - 1)]
    total = 0.0
    for step in range(count + 1, count + _MOST_STEPS):
        chance = _next_chance(recent, step, reports, spread, sizes)
        total += chance
        if chance < _NEGLIGIBLE * own:
            break
    return total / own


@kernel
def single_counts(
    counts: Floats, reports: Floats, spreads: Floats, single_spreads: Floats, sizes: Floats, recent: Floats
) -> Floats:
    """For each cell, the mean count of single cases over the quantiles that its own count takes up.

    The single cases are as many as the `reports` on average. `recent` is a ring at least as long as `sizes`.
    """
    singles = np.zeros(len(counts))
    for cell in range(len(counts)):
        mean = reports[cell]
        if mean <= 0:
            continue
        count = int(counts[cell])
        log_chance, at_most = _law_at(recent, count, mean, spreads[cell], sizes)
        if log_chance + math.log(at_most) < math.log1p(-_FAR_TAIL) or count == 0:
            singles[cell] = _from_below(log_chance, at_most, mean, single_spreads[cell])
        else:
            beyond = _beyond(recent, count, mean, spreads[cell], sizes)
            singles[cell] = _from_above(log_chance, beyond, mean, single_spreads[cell])
    return singles


@kernel
def log_chances(
    start: Ints, counts: Ints, reports: Floats, spreads: Floats, sizes: Floats, recent: Floats
) -> Floats:
    """[law, count], given that a cell has a case. `reports` and `spreads` are [law, group], `sizes` by law.

    Group g has counts[start[g]:start[g + 1]], which rise and are small enough to need no rescaling.
    """
    values = np.empty((len(sizes), len(counts)))
    for law in range(len(sizes)):
        for group in range(len(start) - 1):
            mean = reports[law, group]
            log_none = _log_none(mean, spreads[law, group])
            log_unit = log_none - math.log(-math.expm1(log_none))
            recent[0] = 1.0
            chance = 1.0
            reached = 0
            for at in range(start[group], start[group + 1]):
                while reached < counts[at]:
                    reached += 1
                    chance = _next_chance(recent, reached, mean, spreads[law, group], sizes[law])
                values[law, at] = log_unit + math.log(chance)
    return values
