"""The focused tests' table of results."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from ..arrays import Floats, texts
from ..defaults import SMALLEST_P
from ..results import Table

JOINT = "nearest site"
_FIGURES = ("k", "statistic", "n_areas", "observed", "expected", "z", "p_value", "p_normal", "p_exact")


@dataclass(frozen=True)
class FocusedResult:
    """Rows by `kind`: each "source", all at once ("joint"), and their "combined" p-values."""

    rows: list[dict[str, Any]]

    @classmethod
    def of(cls, names: Sequence[str], tests: Sequence[dict[str, Any]], k: int | None = None) -> FocusedResult:
        """`tests` has the figures of each source, then the joint ones."""
        rows = [{"source": name, "kind": "source", **test} for name, test in zip(names, tests)]
        p_values = np.maximum([row["p_value"] for row in rows], SMALLEST_P)
        rows.append({"source": JOINT if names else "exposure field", "kind": "joint", **tests[-1]})
        if names:
            fisher = float(-2 * np.log(p_values).sum())
            p_fisher = max(special.chdtrc(2 * len(names), fisher), SMALLEST_P)
            rows.append(
                {"source": "Bonferroni", "kind": "combined", "p_value": min(p_values.min() * len(names), 1)}
            )
            note = "valid only for well separated sources"
            rows.append(
                {
                    "source": "Fisher",
                    "kind": "combined",
                    "statistic": fisher,
                    "p_value": p_fisher,
                    "note": note,
                }
            )
        return cls([{**row, "k": k} for row in rows])

    def _adjusted(self, kind: str) -> Floats:
        p_values = np.array([row["p_value"] for row in self.rows if row["kind"] == kind])
        return np.minimum(p_values * len(p_values), 1)

    @property
    def p_value(self) -> float:
        """The joint test's; over several k, by Bonferroni."""
        return float(self._adjusted("joint").min())

    def significant_sources(self, alpha: float) -> list[str]:
        """After Bonferroni's allowance for every source and k."""
        names = [row["source"] for row in self.rows if row["kind"] == "source"]
        return list(dict.fromkeys(name for name, p in zip(names, self._adjusted("source")) if p <= alpha))

    def table(self) -> Table:
        columns: dict[str, Any] = {}
        for name in ("source", "kind", *_FIGURES, "note"):
            values = [row.get(name) for row in self.rows]
            if name in ("source", "kind", "note"):
                columns[name] = texts(values)
            elif name in ("k", "n_areas") and any(name in row for row in self.rows):
                columns[name] = np.ma.array(
                    [value or 0 for value in values], mask=[v is None for v in values]
                )
            elif any(name in row for row in self.rows):
                columns[name] = np.array(values, float)
        return Table(columns)
