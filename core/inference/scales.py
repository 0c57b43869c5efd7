"""A test made at several sizes or scales, and judged over them all."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..messages import joined, plural
from .circles import GlobalTest
from .montecarlo import out_of_reach, p_among

_MOST = 20


def require_few(values: Sequence[object], name: str) -> None:
    if len(values) > _MOST:
        raise InputError(f"{name} has {len(values):,} values. Give at most {_MOST}.")


def round_steps(lowest: float, highest: float, count: int) -> Floats:
    """Values of two digits, in even ratios."""
    steps = np.geomspace(min(lowest, highest), highest, count)
    return np.unique([float(f"{step:.2g}") for step in steps])


@dataclass(frozen=True)
class ScaleTest(GlobalTest):
    """Its `ks` are the sizes or scales, which `labels` give in words."""

    labels: Sequence[str] = ()

    @property
    def best(self) -> int:
        """The most significant; among equals, the one that stands farthest from its null maps."""
        spread = np.maximum(self.nulls.std(axis=1), 1e-300)
        lead = (self.statistics - self.nulls.mean(axis=1)) / spread
        return int(np.lexsort((-lead, self.adjusted))[0])

    def verdict(self, alpha: float, noun: str, found: str, not_found: str) -> str:
        if text := out_of_reach(self.nulls.shape[1], alpha):
            return text
        figure = p_among(self.p_value, len(self.ks), f"{noun}s")
        if self.p_value <= alpha:
            shows = plural(
                "It shows at a {noun} of {scale}.",
                "It shows most at a {noun} of {scale}.",
                len(self.ks),
                noun=noun,
                scale=self.labels[self.best],
            )
            return joined([f"{found} {figure}.", shows])
        if self.p_values.min() <= 1 / (self.nulls.shape[1] + 1):
            return (
                f"The result is open {figure}: at one {noun} no null map reached this one. Use more "
                "replicates."
            )
        return f"{not_found} {figure}."
