"""Charts of Pareto fronts. The panel draws with `NullCloud` too, so this needs no numba."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..arrays import Floats
from ..inference.fronts import OBJECTIVE_LABELS, NullFronts
from ..inference.isolines import Isoline, Isolines
from ..inference.strips import Strips
from .canvas import HIGH, new_figure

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
        first = fronts.first[fronts.first > 0]
        second = fronts.second[fronts.first > 0]
        self._fronts = fronts
        self._alpha = alpha
        self._density = np.histogram2d(first, second, bins=70)
        level = fronts.polar(first, second)[1] if len(first) else np.ones(1)
        self._span = level.min(), level.max()
        self._levels = np.union1d(np.linspace(*self._span, _LEVELS), np.linspace(0, 1, _LEVELS // 2 + 1))
        self._isolines = Isolines(fronts, self._levels)
        self._threshold = fronts.threshold(alpha, self._levels)

    def _shown(self, first: Floats, second: Floats) -> slice:
        """The levels that span both the null points and these."""
        levels = np.append(self._fronts.polar(first, second)[1], self._span)
        start, last = np.searchsorted(self._levels, [levels.min() * (1 + 1e-9), levels.max() * (1 - 1e-9)])
        return slice(max(start - 1, 0), last + 1)

    def _draw(self, axes: Any, lines: Sequence[Isoline], shown: slice, ink: str) -> None:
        from matplotlib.colors import LinearSegmentedColormap, to_rgba

        density, x, y = self._density
        palette = LinearSegmentedColormap.from_list("cloud", [to_rgba(_MID_TONE, 0.2), to_rgba(_MID_TONE, 1)])
        axes.pcolormesh(x, y, np.ma.masked_equal(np.sqrt(density.T), 0), cmap=palette, rasterized=True)
        axes.use_sticky_edges = False
        axes.plot([], [], "s", color=_MID_TONE, label="Null fronts")
        seen = set()
        for at, line in enumerate(lines):
            x = line.first[shown]
            y = line.second[shown]
            label = "Pointwise p, " + ("counted" if line.counted else "fitted")
            axes.plot(
                x,
                y,
                color=ink,
                lw=0.8,
                ls="-" if line.counted else ":",
                label=None if label in seen else label,
            )
            spot = len(x) * (2 * at + 1) // 24 + len(x) // 3 * self._fronts.by_ray
            axes.annotate(f" {line.label}", (x[spot], y[spot]), fontsize=7, color=ink)
            seen.add(label)

    def draw(self, axes: Any, first: Floats, second: Floats, ink: str = "#333333") -> None:
        """With isolines out to these observed points."""
        shown = self._shown(first, second)
        self._draw(axes, self._isolines.reaching(first, second), shown, ink)
        x, y = self._threshold
        axes.plot(x[shown], y[shown], color="#e08a00", lw=1.8, label=f"Adjusted p = {self._alpha:g}")

    def draw_strips(self, axes: Any, strips: Strips, first: Floats, second: Floats) -> None:
        self._draw(axes, strips.isolines(first, second, self._levels), self._shown(first, second), "#333333")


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
    if strips:
        cloud.draw_strips(axes, strips, first, second)
    else:
        cloud.draw(axes, first, second)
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
    axes.plot([], [], "d", color=_MID_TONE, ms=5, label="A set's knee")
    axes.plot(first, second, "o", mfc="none", mec=HIGH, ms=7, label="Global front")
    axes.plot(first[knees > 0], second[knees > 0], "D", mfc="none", mec="black", ms=9, label="Global knee")
    label_axes(axes, ("llr", "occupation"), first)
    figure.legend(loc="outside right upper", frameon=False, fontsize=9, title="Selective set")
    return figure
