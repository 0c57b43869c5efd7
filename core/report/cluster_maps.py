"""Maps of a scan's clusters over the areas' rates."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arrays import Floats, ratio
from ..figures import number
from ..results import Cluster
from ..study import Study
from .canvas import CLASSES, FAINT, HIGH, LOW, bare, class_edges, drawable, new_figure
from .maps import Sketch

_NUMBERED = 30
_CLOSE_UPS = 12
_SMALL = 0.15  # of the map's width
_NO_VALUE = "#d9d9d9"


class Atlas:
    def __init__(
        self, study: Study, clusters: Sequence[Cluster], significant: bool, per: float, shaded: bool = True
    ) -> None:
        self._shaded = shaded
        self._study = study
        self._clusters = clusters
        self._significant = significant
        self._per = per
        self._sketch = Sketch(study.areas)
        self.by_rate = study.measure is study.population
        width = (self._sketch.extent[2:] - self._sketch.extent[:2]).max()
        self._boxes = [self._sketch.box(cluster.members) for cluster in clusters]
        self._small = [(box[2:] - box[:2]).max() < _SMALL * width for box in self._boxes]

    def _classes(self, by_rate: bool) -> tuple[Any, dict[str, str], str]:
        """Each area's colour, the legend's labels by colour, and its title."""
        study = self._study
        if not self._shaded:
            return np.full(len(study), CLASSES[2] if study.areas.has_borders else _NO_VALUE), {}, ""
        base = study.weights / self._per if by_rate else study.expected
        values = ratio(study.cases, base)
        edges = class_edges(study.total / base.sum())
        colours = np.where(np.isnan(values), _NO_VALUE, np.array(CLASSES)[np.digitize(values, edges)])
        texts = [f"{edge:,.10g}" for edge in edges]
        labels = [f"under {texts[0]}", *map(" to ".join, zip(texts, texts[1:])), f"{texts[-1]} or more"]
        legend = {**dict(zip(CLASSES[::-1], labels[::-1])), _NO_VALUE: "nobody at risk"}
        title = f"Cases per {number(self._per)}" if by_rate else "Cases / expected"
        return colours, {colour: label for colour, label in legend.items() if colour in colours}, title

    def _colour(self, cluster: Cluster) -> str:
        return FAINT if not self._significant else HIGH if cluster.observed > cluster.expected else LOW

    def _outline(self, axes: Any, cluster: Cluster, width: float = 1.6) -> None:
        dashes = "-" if self._significant else "--"
        self._sketch.outline(axes, cluster.members, edgecolors=self._colour(cluster), lw=width, ls=dashes)
        for core in cluster.cores:
            self._sketch.outline(axes, core.members, edgecolors=self._colour(cluster), lw=0.5, hatch="////")

    def _number(self, axes: Any) -> None:
        spots = np.empty((0, 2))
        reach = np.ptp(axes.get_xlim()) / 24
        for rank, (cluster, box, small) in enumerate(
            zip(self._clusters[:_NUMBERED], self._boxes, self._small), 1
        ):
            points = self._sketch.points[cluster.members]
            middle = points[np.argmin(np.hypot(*(points - points.mean(axis=0)).T))]
            spot = box[2:] * 0.9 + box[:2] * 0.1 if small else middle.copy()
            while (np.abs(spots - spot) < reach).all(axis=1).any():  # as with one place at several times
                spot[0] += reach / 4
            spots = np.vstack([spots, spot])
            axes.annotate(
                str(rank),
                spot,
                xytext=(6, 6) if small else (0, 0),
                textcoords="offset points",
                color=self._colour(cluster),
                weight="bold",
                ha="center",
                va="center",
                bbox={"boxstyle": "circle,pad=0.15", "fc": "white", "ec": "none", "alpha": 0.85},
            )

    def overview(self, by_rate: bool = False) -> Any:
        from matplotlib.patches import Patch

        colours, legend, title = self._classes(by_rate or self.by_rate)
        figure, (axes,) = new_figure(height=7.0 * self._sketch.aspect)
        self._sketch.fill(axes, colours)
        for cluster in self._clusters:
            self._outline(axes, cluster)
        self._number(axes)
        self._sketch.scale_bar(axes)
        patches = [
            Patch(facecolor=colour, edgecolor="#999999", label=label) for colour, label in legend.items()
        ]
        if patches:
            figure.legend(handles=patches, title=title, loc="outside right center", frameon=False)
        return figure

    def close_ups(self) -> Any:
        """None where every cluster is large enough."""
        chosen = [at for at, small in enumerate(self._small) if small and self._significant][:_CLOSE_UPS]
        if not chosen:
            return None
        columns = 4 if len(chosen) > 6 else 3
        rows = -(-len(chosen) // columns)
        colours = self._classes(self.by_rate)[0]
        figure, panels = new_figure(rows, columns, height=8.8 * rows / columns)
        for axes in panels:
            bare(axes)
        for axes, at in zip(panels, chosen):
            cluster = self._clusters[at]
            self._sketch.fill(axes, colours, view=self._sketch.around(cluster.members))
            self._outline(axes, cluster, 2.0)
            self._sketch.scale_bar(axes)
            axes.set_title(drawable(f"{at + 1}. {cluster.name}", str(at + 1)), fontsize=8, wrap=True)
        return figure

    def scores(self, values: Floats, label: str) -> Any:
        figure, (axes,) = new_figure(height=7.0 * self._sketch.aspect)
        self._sketch.shade(figure, axes, values, "Purples", (0, 1), label)
        for cluster in self._clusters:
            self._outline(axes, cluster, 1.0)
        return figure
