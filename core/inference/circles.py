"""What the general tests share: sets of flagged circles, and global tests at several values of k."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Floats, Geometries, Ints
from ..figures import number
from ..study import Study
from .montecarlo import Ranks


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
        centres, cover = (
            np.concatenate([part.centres for part in parts]),
            np.sum([p.cover for p in parts], axis=0),
        )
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

    @property
    def p_values(self) -> Floats:
        return np.array([Ranks(nulls).p_value(value) for nulls, value in zip(self.nulls, self.statistics)])

    @property
    def p_value(self) -> float:
        """Over all k, by Bonferroni."""
        return min(float(self.p_values.min()) * len(self.ks), 1.0)

    def finding(self, alpha: float) -> str:
        verdict = (
            "Cases cluster more than chance would explain"
            if self.p_value <= alpha
            else "No general clustering was shown"
        )
        tried = f", allowing for the {len(self.ks)} values of k tried" if len(self.ks) > 1 else ""
        return f"{verdict} (p = {number(self.p_value)}{tried})."
