"""Charts of Pareto fronts."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..arrays import Floats
from ..inference.cloud import LOG_SCALE_FROM, NullCloud
from ..inference.fronts import OBJECTIVE_LABELS
from ..inference.isolines import Isoline
from ..inference.strips import Strips
from .canvas import HIGH, MID_TONE, THRESHOLD, new_figure

_SITE_COLOURS = (HIGH, "#6a51a3", "#00897b", "#8d6e63", "#d81b9a")
_INK = "#333333"


def label_axes(axes: Any, objectives: tuple[str, ...], first: Floats) -> None:
    axes.set(xlabel=OBJECTIVE_LABELS[objectives[0]], ylabel=OBJECTIVE_LABELS[objectives[1]])
    if len(first) and first.max() > LOG_SCALE_FROM:
        axes.set_xscale("symlog", linthresh=10)
        if objectives[0] != "llr":
            axes.set_yscale("symlog", linthresh=10)


def _draw_cloud(axes: Any, cloud: NullCloud, lines: Sequence[Isoline]) -> None:
    from matplotlib.colors import LinearSegmentedColormap, to_rgba

    density, x, y = cloud.density
    palette = LinearSegmentedColormap.from_list("cloud", [to_rgba(MID_TONE, 0.2), to_rgba(MID_TONE, 1)])
    axes.pcolormesh(x, y, np.ma.masked_equal(np.sqrt(density.T), 0), cmap=palette, rasterized=True)
    axes.use_sticky_edges = False
    axes.plot([], [], "s", color=MID_TONE, label="Null fronts")
    seen = set()
    for at, line in enumerate(lines):
        label = "Pointwise p, " + ("counted" if line.counted else "fitted")
        dashes = "-" if line.counted else ":"
        axes.plot(
            line.first, line.second, color=_INK, lw=0.8, ls=dashes, label=None if label in seen else label
        )
        spot = cloud.label_spot(at, line)
        axes.annotate(f" {line.label}", (line.first[spot], line.second[spot]), fontsize=7, color=_INK)
        seen.add(label)


def null_cloud(
    cloud: NullCloud,
    objectives: tuple[str, ...],
    first: Floats,
    second: Floats,
    sites: Floats,
    strips: Strips | None = None,
) -> Any:
    """The first of each site's points is its best. With `strips`, the isolines are theirs."""
    figure, (axes,) = new_figure(height=4.8)
    _draw_cloud(axes, cloud, cloud.isolines(first, second, strips))
    if not strips:
        axes.plot(
            *cloud.threshold(first, second), color=THRESHOLD, lw=1.8, label=f"Adjusted p = {cloud.alpha:g}"
        )
    numbers, best = np.unique(sites, return_index=True)
    for site, colour in zip(numbers, _SITE_COLOURS):
        axes.plot(
            first[sites == site], second[sites == site], "o", color=colour, ms=4, label=f"Site {site:.0f}"
        )
    if (later := np.isin(sites, numbers[len(_SITE_COLOURS) :])).any():
        axes.plot(first[later], second[later], ".", color="black", ms=3, label="Later sites")
    axes.plot(
        first[best],
        second[best],
        "*",
        mfc="none",
        mec="black",
        ms=14,
        label="Best by the isolines" if strips else "Best outline",
    )
    label_axes(axes, objectives, first)
    figure.legend(loc="outside right upper", frameon=False, fontsize=9)
    return figure


def set_fronts(
    sets: Mapping[int, tuple[Floats, Floats, Any]], first: Floats, second: Floats, knees: Any
) -> Any:
    """Each set has its LLRs, occupations and knees."""
    from matplotlib import colormaps

    figure, (axes,) = new_figure(height=4.6)
    for colour, (size, (x, y, own)) in zip(
        colormaps["viridis"](np.linspace(0, 0.95, len(sets))), sets.items()
    ):
        axes.plot(x, y, ".-", color=colour, lw=0.8, ms=4, label=f"Top {size:,}")
        axes.plot(x[own > 0], y[own > 0], "d", color=colour, ms=5)
    axes.plot([], [], "d", color=MID_TONE, ms=5, label="A set's knee")
    axes.plot(first, second, "o", mfc="none", mec=HIGH, ms=7, label="Global front")
    axes.plot(first[knees > 0], second[knees > 0], "D", mfc="none", mec="black", ms=9, label="Global knee")
    label_axes(axes, ("llr", "occupation"), first)
    figure.legend(loc="outside right upper", frameon=False, fontsize=9, title="Selective set")
    return figure
