"""Random maps of counts with a fixed total."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special

from ..arrays import Bools, Floats, Ints
from ..errors import InputError, require_range
from ..kernels import draws
from ..kernels.simd import LANES
from ..planting import share_inside
from ..study import Study

_LARGEST_TABLES = 1 << draws.ALIAS_BITS  # cells; beyond that, numpy's generators take over
_NUMPY_PEOPLE = 10**9


def _shortfall(areas: int, spread: float) -> float:
    """How far under the total to aim: balances maps drawn again against cases placed singly."""

    def cost(z: float) -> float:
        accepted = (1 + math.erf(z / math.sqrt(2))) / 2
        return areas / accepted + spread * (z + math.exp(-z * z / 2) / math.sqrt(2 * math.pi) / accepted)

    return spread * min((step / 4 for step in range(13)), key=cost)


def _alias_tables(measure: Floats, total: int, bernoulli: bool) -> draws.Tables | None:
    share = total / measure.sum() if bernoulli else 0.0
    aim = max(total - _shortfall(len(measure), math.sqrt(total * (1 - share))), total / 4)
    means = measure * (aim / measure.sum())
    # Nine deviations and a few counts leave out less than a double can resolve.
    reach = 9 * np.sqrt(means)
    lowest = np.maximum(means - reach, 0).astype(np.int64)
    highest = np.where(means > 0, np.minimum(means + reach + 12, measure if bernoulli else np.inf), 0)
    start = np.cumsum([0, *(highest.astype(np.int64) - lowest + 1), len(measure)])
    if start[-1] > _LARGEST_TABLES:
        return None
    people = measure if bernoulli else np.empty(0)
    tables = draws.Tables(start, lowest, np.empty(start[-1], np.uint64), people)
    draws.fill_count_tables(tables, means)
    draws.fill_alias(measure, tables.cells[start[-2] :])
    return tables


class Sampler:
    """Multinomial maps in proportion to `measure`, or hypergeometric ones among `measure` people.

    Map i of a `key` is always the same, however the maps are asked for.
    """

    def __init__(self, measure: Floats, total: int, key: int, bernoulli: bool = False) -> None:
        self._measure, self._key, self._bernoulli = measure, key, bernoulli
        # Where most people are cases, it is quicker to draw those who are not.
        self._inverted = bernoulli and total > measure.sum() / 2
        self._total = int(measure.sum()) - total if self._inverted else total
        self._tables = _alias_tables(measure, self._total, bernoulli)
        if self._tables is None and bernoulli and measure.sum() >= _NUMPY_PEOPLE:
            raise InputError(
                "There are too many cases, in a population of over a billion, for the Bernoulli model. "
                "Choose the Poisson model."
            )

    @classmethod
    def under_null(cls, study: Study, key: int) -> Sampler:
        return cls(study.measure, study.null_total, key, study.model == "bernoulli")

    def blocks(self, first: int, count: int) -> Ints:
        """[block, area, lane]: LANES maps in each block."""
        out = np.empty((count, len(self._measure), LANES), np.int64)
        self.fill(first, out)
        return out

    def fill(self, first: int, out: Ints) -> None:
        """As `blocks`. Counts too large for the type of `out` wrap around."""
        if self._tables is not None:
            draws.draw_blocks(self._tables, self._total, self._key, first, out)
        else:
            for block in range(len(out)):
                out[block] = self._numpy_block(np.random.default_rng([self._key, first + block])).T
        if self._inverted:
            out[:] = self._measure.astype(np.int64)[:, None] - out

    def _numpy_block(self, generator: Any) -> Ints:
        if self._bernoulli:
            return generator.multivariate_hypergeometric(self._measure.astype(np.int64), self._total, LANES)
        return generator.multinomial(self._total, self._measure / self._measure.sum(), LANES)

    def maps(self, numbers: Sequence[int]) -> Floats:
        """[area, map] for a run of consecutive map numbers."""
        first, offset = divmod(numbers[0], LANES)
        blocks = self.blocks(first, -(-(offset + len(numbers)) // LANES))
        return np.concatenate(blocks, axis=1)[:, offset : offset + len(numbers)].astype(float)


class PlantedPeople:
    """Bernoulli maps with a fixed total, on which the people `inside` have a relative risk."""

    def __init__(self, study: Study, inside: Bools, relative_risk: float, key: int) -> None:
        self._people, self._inside, self._key, self._total = (
            study.measure.astype(np.int64),
            inside,
            key,
            study.null_total,
        )
        within, without = self._people[inside].sum(), self._people[~inside].sum()
        base = self._total / (relative_risk * within + without)
        if max(relative_risk, 1) * base >= 1:
            raise InputError(
                f"A relative risk of {relative_risk:.3g} with {self._total:,} cases would make a person's "
                "risk 100% or more. Lower TOTAL_CASES, or bring RELATIVE_RISK nearer to 1."
            )
        if max(within, without) >= _NUMPY_PEOPLE:
            raise InputError(
                "A cluster cannot be planted among over a billion people. Choose the Poisson model."
            )
        # Given the total, the cases inside follow the product of the two binomial laws.
        mean = relative_risk * base * within
        reach = 10 * math.sqrt(mean) + 20
        low, high = (
            max(self._total - without, int(mean - reach), 0),
            min(self._total, within, int(mean + reach)),
        )
        self._counts = np.arange(low, high + 1)
        weights = _log_binomial(self._counts, within, relative_risk * base) + _log_binomial(
            self._total - self._counts, without, base
        )
        self._chances = special.softmax(weights)

    def _map(self, number: int) -> Ints:
        generator, cases = np.random.default_rng([self._key, number]), np.empty_like(self._people)
        count = generator.choice(self._counts, p=self._chances)
        for part, total in ((self._inside, count), (~self._inside, self._total - count)):
            cases[part] = generator.multivariate_hypergeometric(self._people[part], total)
        return cases

    def maps(self, numbers: Sequence[int]) -> Floats:
        """[area, map]"""
        return np.column_stack([self._map(number) for number in numbers]).astype(float)


def _log_binomial(cases: Ints, people: int, risk: float) -> Floats:
    """Less a constant."""
    return cases * special.logit(risk) - special.gammaln(cases + 1) - special.gammaln(people - cases + 1)


def planted_sampler(study: Study, inside: Bools, relative_risk: float, key: int) -> Sampler | PlantedPeople:
    share_inside(study, inside)
    require_range("RELATIVE_RISK", relative_risk, 1e-6, 1e6)
    if study.model == "bernoulli":
        return PlantedPeople(study, inside, relative_risk, key)
    return Sampler(study.measure * np.where(inside, relative_risk, 1.0), study.null_total, key)
