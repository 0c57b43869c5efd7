"""How easily chance makes one row of a table the sum of others."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats

# Below the first, rows are taken to be sums. Below the second they may be, and the analyst is asked.
CERTAIN = 1e-4
SUSPECT = 2e-3


def _log_chance_of_cases(cases: Floats) -> float:
    """A Poisson count is n at most once in √(2πn) times, whatever its mean. Zeros are no evidence."""
    _, value, times = np.unique(cases, return_inverse=True, return_counts=True)
    # In a table of few different values they agree more often than that.
    as_usual = (times[value] - 1) / len(cases)
    chances = np.maximum(1 / np.sqrt(2 * np.pi * np.maximum(cases, 1)), as_usual)
    return float(np.log(chances[cases > 0]).sum())


def _log_chance_of_people(people: Floats, parts: Floats) -> float:
    held = people > 0
    people = people[held]
    parts = parts[held]
    if not len(people):
        return 0.0
    # Estimates that share out every area's people alike, say 20, 30 and 50%, add up by design.
    alike = np.outer(people, parts.sum(axis=0) / people.sum())
    if len(people) > 1 and (np.abs(parts - alike) <= 2 + 0.001 * alike).all():  # but for rounding
        return 0.0
    gaps = np.abs(people - parts.sum(axis=1))
    return float(np.log(np.minimum((2 * gaps + 1) / people, 1)).sum())


def chance_of_sum(whole: Floats, parts: Floats, log_tries: float = 0.0) -> float:
    """Returns how often, at most, an ordinary row agrees so well with the sum of others.

    Parameters
    ----------
    whole : array
        [cell, (cases, people)], in the cells where it agrees. A table with only one of them has zeros.
    parts : array
        [cell, part, (cases, people)].
    log_tries : float
        The logarithm of the number of comparisons that could have been found to agree.
    """
    log_chance = _log_chance_of_cases(whole[:, 0]) + _log_chance_of_people(whole[:, 1], parts[:, :, 1])
    return float(np.exp(min(log_chance + log_tries, 0.0)))
