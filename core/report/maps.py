"""The report's maps, drawn in the local plane."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from ..arrays import Floats, Geometries, Ints, ratio
from ..study import AreaMap, Study
from .canvas import HIGH, bare, drawable, new_figure

_LABELLED = 60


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
        self._areas = areas
        self.points = areas.space.to_plane(areas.centres)
        self._paths = _paths(areas.flat) if areas.has_borders else []
        self.bounds = shapely.bounds(areas.flat)
        self._unions: dict[bytes, Any] = {}
        west, south, east, north = self.extent = self.box(np.arange(len(areas)))
        self.aspect = float(np.clip(np.nan_to_num((north - south) / ((east - west) or 1), nan=1), 0.3, 0.95))

    def box(self, members: Ints) -> Floats:
        return np.concatenate([self.bounds[members, :2].min(axis=0), self.bounds[members, 2:].max(axis=0)])

    def around(self, members: Ints) -> Floats:
        """A square with some room about these areas, and at least their few nearest."""
        low, high = self.box(members).reshape(2, 2)
        middle = (low + high) / 2
        fourth = np.sort(np.abs(self.points - middle).max(axis=1))[:4][-1]
        reach = max(0.7 * (high - low).max(), 1.1 * fourth) or 1.0
        return np.concatenate([middle - reach, middle + reach])

    def scale_bar(self, axes: Any) -> None:
        from matplotlib.font_manager import FontProperties
        from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

        space = self._areas.space
        width = float(np.ptp(axes.get_xlim()))
        unit = space.distance("1 m", "") if space.crs else 1.0
        power = 10 ** np.floor(np.log10(width / 4 / (unit or 1)))
        length = max(
            step * power * (unit or 1) for step in (1, 2, 5) if step * power * (unit or 1) <= width / 3.99
        )
        label = space.describe(length) + ("" if space.crs else " layer units")
        bar = AnchoredSizeBar(
            axes.transData,
            length,
            label,
            "lower left",
            pad=0.25,
            size_vertical=width / 250,
            fontproperties=FontProperties(size=8),
        )
        bar.patch.set(alpha=0.8, edgecolor="none")
        bar.set_in_layout(False)
        axes.add_artist(bar)

    def in_plane(self, shapes: Geometries) -> Geometries:
        space = self._areas.space
        return shapely.transform(shapes, lambda xy: space.to_plane(space.to_working(xy)))

    def fill(self, axes: Any, colours: Any, scale: float = 1.0, view: Floats | None = None) -> None:
        """With a `view` (west, south, east, north), only that part of the map."""
        from matplotlib.collections import PathCollection

        box = self.extent if view is None else view
        seen = np.flatnonzero(((self.bounds[:, 2:] >= box[:2]) & (self.bounds[:, :2] <= box[2:])).all(axis=1))
        width = scale * min(8 / len(seen) ** 0.5, 0.4)
        if self._paths:
            paths = [self._paths[at] for at in seen]
            axes.add_collection(
                PathCollection(paths, facecolors=colours[seen], edgecolors="#b5b5b5", lw=width)
            )
        else:
            size = scale * min(12_000 / len(seen), 45)
            axes.scatter(
                *self.points[seen].T, c=colours[seen], s=size, edgecolors="#999999", linewidths=width
            )
        axes.set_aspect("equal")
        axes.autoscale_view()
        if view is not None:
            axes.set(xlim=view[::2], ylim=view[1::2])
        bare(axes)

    def shade(
        self, figure: Any, axes: Any, values: Floats, palette: Any, limits: Sequence[float], label: str
    ) -> Any:
        from matplotlib.cm import ScalarMappable
        from matplotlib.colors import Normalize

        scale = ScalarMappable(Normalize(limits[0], limits[1]), palette)
        self.fill(axes, scale.to_rgba(np.ma.masked_invalid(values)))
        self.scale_bar(axes)
        return figure.colorbar(scale, ax=axes, shrink=0.55, label=label)

    def outline(self, axes: Any, members: Ints, **style: Any) -> None:
        if (union := self._unions.get(key := members.tobytes())) is None:
            union = self._unions[key] = shapely.union_all(self._areas.flat[members])
        if not self._paths:
            union = shapely.convex_hull(union).buffer(np.ptp(axes.get_xlim()) / 70)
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


def share_map(areas: AreaMap, share: Floats) -> Any:
    sketch = Sketch(areas)
    figure, (axes,) = new_figure(height=7.2 * sketch.aspect)
    sketch.shade(figure, axes, share, "Purples", (0, 1), "Share of a site's outlines")
    return figure


def small_maps(areas: AreaMap, groups: Sequence[Ints], titles: Sequence[str], zoom: bool = False) -> Any:
    sketch = Sketch(areas)
    rows = -(-len(groups) // 3)
    view = sketch.around(np.concatenate(groups))
    close = zoom and view[2] - view[0] < 0.7 * (sketch.extent[2:] - sketch.extent[:2]).max()
    figure, panels = new_figure(rows, 3, height=rows * (2.8 * (0.8 if close else sketch.aspect) + 0.5))
    for axes in panels:
        bare(axes)
    for axes, members, title in zip(panels, groups, titles):
        colours = np.where(np.isin(np.arange(len(areas)), members), HIGH, "#f0f0f0")
        sketch.fill(axes, colours, 0.6 if close else 0.3, view if close else None)
        axes.set_title(title, fontsize=9)
    sketch.scale_bar(panels[0])
    return figure


def circle_map(study: Study, circles: Geometries) -> Any:
    figure, axes, sketch = ratio_map(study)
    opacity = float(np.clip(6 / max(len(circles), 1) ** 0.5, 0.08, 0.8))
    draw_shapes(axes, sketch.in_plane(circles), facecolors="none", edgecolors=HIGH, lw=0.8, alpha=opacity)
    return figure


def source_map(study: Study, sources: Geometries, names: Sequence[str]) -> Any:
    figure, axes, sketch = ratio_map(study)
    width = np.ptp(sketch.points, axis=0).max() / 80 or 1
    shapes = sketch.in_plane(sources)
    draw_shapes(axes, shapely.buffer(shapes, width), facecolors="black", edgecolors="white", alpha=0.75)
    spots = shapely.get_coordinates(shapely.point_on_surface(shapes))
    placed = np.empty((0, 2))
    for at in np.argsort(-spots[:_LABELLED, 1], kind="stable"):
        label = spots[at] + (2.5 * width, 0)
        while (np.abs(placed - label) < (22 * width, 2.2 * width)).all(axis=1).any():
            label[1] -= width
        placed = np.vstack([placed, label])
        axes.annotate(
            drawable(names[at], f"source {at + 1}"),
            spots[at],
            label,
            fontsize=8,
            va="center",
            arrowprops={"arrowstyle": "-", "lw": 0.6, "relpos": (0, 0.5), "shrinkA": 0},
            bbox={"boxstyle": "square,pad=0.1", "fc": "white", "ec": "none", "alpha": 0.8},
        )
    return figure
