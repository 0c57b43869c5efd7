"""What the general tests share: sets of flagged circles, and global tests at several values of k."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import defaults
from .arrays import Bools, Floats, Geometries, Ints
from .errors import InputError, require_range
from .inference.montecarlo import Ranks
from .job import Outputs
from .report import maps
from .report.document import Section
from .report.figures import number
from .report.scan import null_section
from .study import Study
from .tables import Table, area_table

_DRAWN_IN_REPORT = 20_000


def require_poisson(study: Study) -> None:
    if study.model != "poisson":
        raise InputError("This test is for the Poisson model.")


def checked_ks(ks: Sequence[Any], study: Study, lowest: float = 1) -> Floats:
    require_poisson(study)
    if not 1 <= len(ks) <= 50:
        raise InputError("K needs from 1 to 50 numbers of cases, as in 6,8,10.")
    for k in ks:
        require_range("A value in K", k, lowest, min(study.null_total, int(study.total + 1e-9)))
    return np.unique(np.array(ks, float))


def has_a_case(counts: Floats) -> Bools:
    """A whole one. Fractions spread over every area would make them all centres, which no null map does."""
    return counts >= 1 - 1e-12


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

    def section(self, study: Study) -> Section:
        step = len(self) // _DRAWN_IN_REPORT + 1
        note = "Look where circles pile up; a circle alone means little."
        note += f" One circle in {step} is drawn." if step > 1 else ""
        return Section("Map", note, maps.circle_map(study, self.polygons(study, step)))

    def outputs(self, study: Study) -> Outputs:
        def windows() -> Table:
            if len(self) > defaults.LIMIT_CIRCLES:
                raise InputError(
                    f"{len(self):,} circles are flagged; the limit for a layer is "
                    f"{defaults.LIMIT_CIRCLES:,}. Lower ALPHA or examine fewer circles."
                )
            return Table(self.columns, self.polygons(study))

        return {"WINDOWS": windows, "AREAS": lambda: area_table(study, {"cs_circles": self.cover})}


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

    def section(self, alpha: float, label: str) -> Section:
        at = int(self.p_values.argmin())
        return null_section(
            self.nulls[at], self.statistics[at], alpha, f"{label}, k = {self.ks[at]:g}", gumbel=False
        )

    def outputs(self, **columns: Floats) -> Outputs:
        table = Table({"k": self.ks, "statistic": self.statistics, **columns, "p_value": self.p_values})
        return {"RESULTS": lambda: table, "P_VALUE": self.p_value}
