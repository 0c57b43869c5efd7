"""Charts of Pareto fronts. The panel draws with `NullCloud` too, so this needs no numba."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..arrays import Floats
from ..inference.fronts import OBJECTIVE_LABELS, NullFronts
from .canvas import HIGH, new_figure

_ISOLINES = (0.05, 0.001, 1e-6, 1e-12)
_LEVELS = 40
_SITE_COLOURS = (HIGH, "#6a51a3", "#00897b", "#8d6e63", "#d81b9a")
_MID_TONE = "#8a97a5"  # reads on white and on black


def label_axes(axes: Any, objectives: tuple[str, ...], first: Floats) -> None:
    """A far stronger front would squeeze the null cloud into the edge, so it gets a log scale."""
    axes.set(xlabel=OBJECTIVE_LABELS[objectives[0]], ylabel=OBJECTIVE_LABELS[objectives[1]])
    if len(first) and first.max() > 400:
        axes.set_xscale("symlog", linthresh=10)
        if objectives[0] != "llr":
            axes.set_yscale("symlog", linthresh=10)


class NullCloud:
    """The null points as a density, with their isolines: quick to draw however many points there are."""

    def __init__(self, fronts: NullFronts, alpha: float) -> None:
        first, second = fronts.first[fronts.first > 0], fronts.second[fronts.first > 0]
        self._alpha, self._density = alpha, np.histogram2d(first, second, bins=70)
        level = fronts.polar(first, second)[1] if len(first) else np.ones(1)
        levels = np.linspace(level.min(), level.max(), _LEVELS)
        self._isolines, self._threshold = fronts.isolines(_ISOLINES, levels), fronts.threshold(alpha, levels)

    def draw(self, axes: Any, ink: str = "#333333") -> None:
        from matplotlib.colors import LinearSegmentedColormap, to_rgba

        density, x, y = self._density
        palette = LinearSegmentedColormap.from_list("cloud", [to_rgba(_MID_TONE, 0.2), to_rgba(_MID_TONE, 1)])
        axes.pcolormesh(x, y, np.ma.masked_equal(np.sqrt(density.T), 0), cmap=palette, rasterized=True)
        axes.use_sticky_edges = False
        axes.plot([], [], "s", color=_MID_TONE, label="Null fronts")
        seen = set()
        for at, (p_value, (x, y, counted)) in enumerate(self._isolines.items()):
            label = "Pointwise p, " + ("counted" if counted else "extrapolated")
            axes.plot(
                x, y, color=ink, lw=0.8, ls="-" if counted else ":", label=None if label in seen else label
            )
            spot = 1 + 3 * at
            axes.annotate(f" {p_value:g}", (x[spot], y[spot]), fontsize=7, color=ink)
            seen.add(label)
        axes.plot(*self._threshold, color="#e08a00", lw=1.8, label=f"Adjusted p = {self._alpha:g}")


def null_cloud(fronts: NullFronts, first: Floats, second: Floats, sites: Floats, alpha: float) -> Any:
    """The first of each site's points is its best."""
    figure, (axes,) = new_figure(height=4.8)
    NullCloud(fronts, alpha).draw(axes)
    numbers, best = np.unique(sites, return_index=True)
    for site, colour in zip(numbers, _SITE_COLOURS):
        axes.plot(
            first[sites == site], second[sites == site], "o", color=colour, ms=4, label=f"Site {site:.0f}"
        )
    if (later := np.isin(sites, numbers[len(_SITE_COLOURS) :])).any():
        axes.plot(first[later], second[later], ".", color="black", ms=3, label="Later sites")
    axes.plot(first[best], second[best], "*", mfc="none", mec="black", ms=14, label="Best outline")
    label_axes(axes, fronts.objectives, first)
    figure.legend(loc="outside right upper", frameon=False, fontsize=9)
    return figure


def set_fronts(sets: Mapping[int, tuple[Floats, Floats]], first: Floats, second: Floats, knees: Any) -> Any:
    from matplotlib import colormaps

    figure, (axes,) = new_figure(height=4.6)
    for colour, (size, points) in zip(colormaps["viridis"](np.linspace(0, 0.95, len(sets))), sets.items()):
        axes.plot(*points, ".-", color=colour, lw=0.8, ms=4, label=f"Top {size:,}")
    axes.plot(first, second, "o", mfc="none", mec=HIGH, ms=7, label="Global front")
    axes.plot(first[knees > 0], second[knees > 0], "D", mfc="none", mec="black", ms=9, label="Knee")
    label_axes(axes, ("llr", "occupation"), first)
    figure.legend(loc="outside right upper", frameon=False, fontsize=9, title="Selective set")
    return figure
