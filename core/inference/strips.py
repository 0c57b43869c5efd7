"""Moura's strips: a Gumbel for the null points in each band of regularity."""

from __future__ import annotations

import numpy as np

from .. import defaults
from ..arrays import Floats, Ints
from ..errors import require_range
from . import gumbel
from .fronts import NullFronts
from .isolines import Isoline, depths_reaching, fitted_reach
from .montecarlo import Ranks


class Strips:
    """`count` equal strips, of which those with under `min_points` null points join the next."""

    def __init__(
        self, fronts: NullFronts, count: int = defaults.STRIPS, min_points: int = defaults.STRIP_POINTS
    ) -> None:
        require_range("STRIPS", count, 1, 100)
        require_range("MIN_POINTS", min_points, 2, defaults.LIMIT_REPLICATES)
        self._fronts = fronts
        reach, level = fronts.polar(fronts.first, fronts.second)
        reach, level = reach[reach > 0], level[reach > 0]
        self.edges = np.arange(count + 1) / count
        edges = [0.0]
        held = 0
        for edge, points in zip(self.edges[1:], np.bincount(self._strip_of(level), minlength=count)):
            held += points
            if held >= min_points:
                edges.append(edge)
                held = 0
        self.edges = np.array([*edges[: max(len(edges) - 1, 1)], 1.0])
        strip = self._strip_of(level)
        self.samples = [reach[strip == at] for at in range(len(self.edges) - 1)]
        self.fits = [gumbel.Gumbel.fit(sample if len(sample) else np.zeros(1)) for sample in self.samples]

        self._middles = np.array(
            [level[strip == at].mean() if len(s) else 1.0 for at, s in enumerate(self.samples)]
        )

    def _strip_of(self, level: Floats) -> Ints:
        return np.searchsorted(self.edges[1:-1], level * (1 - 1e-9))

    def p_values(self, first: Floats, second: Floats) -> Floats:
        reach, level = self._fronts.polar(first, second)
        return gumbel.tail([self.fits[at].standardise(x) for x, at in zip(reach, self._strip_of(level))])

    def surface(self, level: Floats) -> gumbel.Gumbel:
        """The strips' fits, each at the mean regularity of its points, joined by straight lines."""
        usable = np.flatnonzero([np.isfinite(fit.scale) for fit in self.fits])
        if not len(usable):
            return gumbel.Gumbel(level * np.nan, level * np.nan)
        locations, scales = np.array([(self.fits[at].location, self.fits[at].scale) for at in usable]).T
        return gumbel.Gumbel(
            *(np.interp(level, self._middles[usable], values) for values in (locations, scales))
        )

    def assess(self, first: Floats, second: Floats) -> dict[str, Floats]:
        """Of one front, by field name. All three p-values are pointwise."""
        reach, level = self._fronts.polar(first, second)
        ranks = list(map(Ranks, self.samples))
        scores = self.surface(level).standardise(reach)
        return {
            "p_strip": self.p_values(first, second),
            "p_in_strip": np.array([ranks[at].p_value(x) for x, at in zip(reach, self._strip_of(level))]),
            "p_isoline": gumbel.tail(scores),
            "iso_rank": np.argsort(np.argsort(-scores, kind="stable")) + 1,
        }

    def isolines(self, first: Floats, second: Floats, levels: Floats) -> list[Isoline]:
        """Of the surface, from p = 0.05 out to the farthest of these points."""
        reach, level = self._fronts.polar(first, second)
        fit = self.surface(levels)
        return [
            Isoline(depth, *self._fronts.cartesian(fitted_reach(fit, depth), levels), False)
            for depth in depths_reaching(self.surface(level).standardise(reach))
        ]
