"""What the general tests share: sets of flagged circles, and global tests at several values of k."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Floats, Geometries, Ints
from ..messages import joined, say
from ..study import Study
from .joint import adjusted_p_values
from .ks import listed
from .montecarlo import Ranks, out_of_reach, p_among


@dataclass(frozen=True)
class CircleSet:
    """Flagged circles: their centres, fields ("radius" among them), and how many cover each area."""

    centres: Floats
    columns: dict[str, Any]
    cover: Ints
    examined: int

    def __len__(self) -> int:
        return len(self.centres)

    @classmethod
    def join(cls, parts: Sequence[CircleSet]) -> CircleSet:
        columns = {name: np.concatenate([part.columns[name] for part in parts]) for name in parts[0].columns}
        centres = np.concatenate([part.centres for part in parts])
        cover = np.sum([p.cover for p in parts], axis=0)
        return cls(centres, columns, cover, sum(part.examined for part in parts))

    def polygons(self, study: Study, step: int = 1) -> Geometries:
        # A circle of one area has no radius; it is drawn just large enough to see.
        least = float(np.ptp(study.areas.space.to_plane(study.areas.centres), axis=0).max() or 1) / 500
        radii = self.columns["radius"][::step]
        return study.areas.space.circles(self.centres[::step], np.where(radii > 0, radii, least))


@dataclass(frozen=True)
class GlobalTest:
    """A statistic for each k, and its values on the null maps as [k, map]."""

    ks: Floats
    statistics: Floats
    nulls: Floats
    blind_spot: str = ""  # why a negative result would mean little

    @property
    def p_values(self) -> Floats:
        return np.array([Ranks(nulls).p_value(value) for nulls, value in zip(self.nulls, self.statistics)])

    @cached_property
    def adjusted(self) -> Floats:
        """Each k's p-value, allowing for the others."""
        return adjusted_p_values(self.statistics, self.nulls)

    @property
    def p_value(self) -> float:
        """Over all k."""
        return float(self.adjusted.min())

    def finding(self, alpha: float) -> str:
        if text := out_of_reach(self.nulls.shape[1], alpha):
            return text
        figure = p_among(self.p_value, len(self.ks), say("values of k"))
        if self.p_value <= alpha:
            found = say("Cases cluster more than chance would explain {figure}.", figure=figure)
            scales = say("It shows in groups of k = {ks} cases.", ks=listed(self.ks[self.adjusted <= alpha]))
            return joined([found, scales]) if len(self.ks) > 1 else found
        if self.p_values.min() <= 1 / (self.nulls.shape[1] + 1):
            return f"The result is open {figure}: at one k no null map reached this one. Use more replicates."
        if self.blind_spot:
            return f"The test cannot say whether cases cluster {figure}: {self.blind_spot}"
        return f"No general clustering was shown {figure}."
