"""Blank figures and the colours that all charts share."""

from __future__ import annotations

from typing import Any

HIGH, LOW, NEUTRAL, ACCENT, FAINT = "#c62828", "#1565c0", "#9aa7b4", "#34597e", "#666666"


def new_figure(rows: int = 1, columns: int = 1, height: float = 3.6) -> tuple[Any, list[Any]]:
    # Late, so that runs without a report never load matplotlib.
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8.6, height), layout="constrained")
    panels = list(figure.subplots(rows, columns, squeeze=False).ravel())
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
    return figure, panels
