"""The report's maps, drawn in the local plane."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from ..arrays import Floats, Geometries, Ints, ratio
from ..study import AreaMap, Study
from .canvas import FAINT, HIGH, LOW, new_figure

_LABELLED = 15


def _paths(shapes: Geometries) -> list[Any]:
    from matplotlib.path import Path

    parts, owner = shapely.get_parts(shapely.normalize(shapes), return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    codes = np.where(np.diff(ring, prepend=-1) != 0, Path.MOVETO, Path.LINETO)
    cuts = np.searchsorted(owner[part[ring]], np.arange(1, len(shapes)))
    return [Path(*piece) for piece in zip(np.split(xy, cuts), np.split(codes, cuts))]


class Sketch:
    """A map's areas, ready to be drawn many times."""

    def __init__(self, areas: AreaMap) -> None:
        self._areas, self.points = areas, areas.space.to_plane(areas.centres)
        self._paths = _paths(areas.flat) if areas.has_borders else []
        west, south, east, north = shapely.total_bounds(areas.flat)
        self.aspect = float(np.clip(np.nan_to_num((north - south) / ((east - west) or 1), nan=1), 0.3, 0.95))

    def in_plane(self, shapes: Geometries) -> Geometries:
        space = self._areas.space
        return shapely.transform(shapes, lambda xy: space.to_plane(space.to_working(xy)))

    def fill(self, axes: Any, colours: Any, scale: float = 1.0) -> None:
        from matplotlib.collections import PathCollection

        width = scale * min(8 / len(self.points) ** 0.5, 0.4)
        if self._paths:
            axes.add_collection(
                PathCollection(self._paths, facecolors=colours, edgecolors="#b5b5b5", lw=width)
            )
        else:
            size = scale * min(12_000 / len(self.points), 45)
            axes.scatter(*self.points.T, c=colours, s=size, edgecolors="#999999", linewidths=width)
        axes.set_aspect("equal")
        axes.autoscale_view()
        axes.set_axis_off()

    def shade(
        self, figure: Any, axes: Any, values: Floats, palette: Any, limits: Sequence[float], label: str
    ) -> Any:
        from matplotlib.cm import ScalarMappable
        from matplotlib.colors import Normalize

        scale = ScalarMappable(Normalize(limits[0], limits[1]), palette)
        self.fill(axes, scale.to_rgba(np.ma.masked_invalid(values)))
        return figure.colorbar(scale, ax=axes, shrink=0.55, label=label)

    def outline(self, axes: Any, members: Ints, **style: Any) -> None:
        union = shapely.union_all(self._areas.flat[members])
        if not self._paths:
            union = shapely.convex_hull(union).buffer(np.ptp(self.points, axis=0).max() / 90 or 1)
        draw_shapes(axes, np.array([union]), facecolors="none", **style)


def draw_shapes(axes: Any, polygons: Geometries, **style: Any) -> None:
    from matplotlib.collections import PathCollection

    if len(polygons):
        axes.add_collection(PathCollection(_paths(polygons), **style))


def ratio_map(study: Study) -> tuple[Any, Any, Sketch]:
    """Observed over expected, pale enough to draw on."""
    from matplotlib.colors import LinearSegmentedColormap

    sketch = Sketch(study.areas)
    figure, (axes,) = new_figure(height=7.2 * sketch.aspect)
    palette = LinearSegmentedColormap.from_list("ratio", ["#8db8de", "#f7f7f7", "#eb9a7c"])
    doublings = np.log2(np.clip(ratio(study.cases, study.expected), 0.5, 2))
    bar = sketch.shade(figure, axes, doublings, palette, (-1, 1), "Observed / expected cases")
    bar.set_ticks([-1, 0, 1], labels=["½ or less", "1", "2 or more"])
    return figure, axes, sketch


def cluster_map(study: Study, groups: Sequence[Ints], significant: Sequence[bool]) -> Any:
    figure, axes, sketch = ratio_map(study)
    for rank, (members, stands_out) in reversed(list(enumerate(zip(groups, significant), 1))):
        colour = HIGH if study.cases[members].sum() > study.expected[members].sum() else LOW
        colour = colour if stands_out else FAINT
        sketch.outline(
            axes, members, edgecolors=colour, lw=2.2 if stands_out else 0.8, ls="-" if stands_out else "--"
        )
        if rank <= _LABELLED:
            points = sketch.points[members]
            axes.annotate(
                str(rank),
                points[np.argmin(np.hypot(*(points - points.mean(axis=0)).T))],
                xytext=(0, 0) if len(members) > len(study) / 80 else (10, 10),
                textcoords="offset points",
                color=colour,
                weight="bold" if stands_out else "normal",
                fontsize=10 if stands_out else 7,
                ha="center",
                va="center",
                bbox={"boxstyle": "circle,pad=0.15", "fc": "white", "ec": "none", "alpha": 0.85},
            )
    return figure


def share_map(areas: AreaMap, share: Floats) -> Any:
    sketch = Sketch(areas)
    figure, (axes,) = new_figure(height=7.2 * sketch.aspect)
    sketch.shade(figure, axes, share, "Purples", (0, 1), "Share of the front's clusters")
    return figure


def small_maps(areas: AreaMap, groups: Sequence[Ints], titles: Sequence[str]) -> Any:
    sketch, rows = Sketch(areas), -(-len(groups) // 3)
    figure, panels = new_figure(rows, 3, height=rows * (2.8 * sketch.aspect + 0.5))
    for axes in panels:
        axes.set_axis_off()
    for axes, members, title in zip(panels, groups, titles):
        sketch.fill(axes, np.where(np.isin(np.arange(len(areas)), members), HIGH, "#f0f0f0"), scale=0.3)
        axes.set_title(title, fontsize=9)
    return figure


def circle_map(study: Study, circles: Geometries) -> Any:
    figure, axes, sketch = ratio_map(study)
    opacity = float(np.clip(6 / max(len(circles), 1) ** 0.5, 0.08, 0.8))
    draw_shapes(axes, sketch.in_plane(circles), facecolors="none", edgecolors=HIGH, lw=0.8, alpha=opacity)
    return figure


def source_map(study: Study, sources: Geometries) -> Any:
    figure, axes, sketch = ratio_map(study)
    width = np.ptp(sketch.points, axis=0).max() / 80 or 1
    draw_shapes(
        axes,
        shapely.buffer(sketch.in_plane(sources), width),
        facecolors="black",
        edgecolors="white",
        alpha=0.75,
    )
    return figure
