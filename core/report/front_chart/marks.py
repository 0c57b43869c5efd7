"""A chart's markers and labels, placed so that none hides another."""

from __future__ import annotations

import numpy as np

from ...arrays import Bools, Floats
from .surface import PAPER, Box, Pen, Surface

_CORNERS = {"round": 20, "square": 4, "triangle": 3, "diamond": 4, "star": 10}
_SWELLING = {"square": 1.2, "triangle": 1.35, "diamond": 1.3}  # so that they look as large as a round one
_DIRECTIONS = 16
_MOST_MOVED = 60  # more would hide the front's own shape
_FARTHEST = 14  # rings, that a marker or a label may move


def marker(shape: str, middle: Floats, radius: float) -> Floats:
    """Returns its polygon."""
    corners = np.arange(_CORNERS[shape] + 1)
    angles = 2 * np.pi * corners / _CORNERS[shape] + (np.pi / 4 if shape == "square" else 0)
    radii = np.where(corners % 2, 0.45, 1) if shape == "star" else _SWELLING.get(shape, 1)
    return middle + radius * np.column_stack([radii * np.sin(angles), -radii * np.cos(angles)])


def _rings(step: float) -> Floats:
    """Returns offsets, nearest first. Each ring starts at the lower left, where a front's weaker side is."""
    turns = np.array([(at + 1) // 2 * (-1) ** at for at in range(_DIRECTIONS)])
    angles = 0.75 * np.pi + 2 * np.pi * turns / _DIRECTIONS
    ring = np.column_stack([np.cos(angles), np.sin(angles)])
    return np.concatenate([np.zeros((1, 2)), *(at * step * ring for at in range(1, _FARTHEST + 1))])


def sort_out(spots: Floats, radii: Floats, frame: Box) -> tuple[list[int], list[int]]:
    """Returns the markers in the frame that can stay on their spots, the larger first, and the others."""
    seen = np.flatnonzero(frame.holds(spots))
    staying: list[int] = []
    crowded: list[int] = []
    for at in seen[np.argsort(-radii[seen], kind="stable")]:
        is_free = (np.hypot(*(spots[staying] - spots[at]).T) >= radii[staying] + radii[at]).all()
        (staying if is_free else crowded).append(at)
    return staying, crowded


def spread(spots: Floats, radii: Floats, frame: Box) -> Floats:
    """Returns where to draw markers so that none touches another, unless too many do."""
    placed = spots.copy()
    done, crowded = sort_out(spots, radii, frame)
    if len(crowded) > _MOST_MOVED:
        return placed
    offsets = _rings(float(radii.min()))
    # Left and down first, so that a marker does not look better than its outline is.
    is_flattering = (offsets[:, 0] > 1e-9) | (offsets[:, 1] < -1e-9)
    offsets = offsets[np.argsort(is_flattering, kind="stable")]
    for at in crowded:
        tried = spots[at] + offsets
        near = [other for other in done if np.abs(placed[other] - spots[at]).max() < 2 * offsets.max()]
        gaps = np.linalg.norm(tried[:, None] - placed[near], axis=2) - radii[near] - radii[at]
        room = np.where(frame.holds(tried), gaps.min(axis=1, initial=np.inf), -np.inf)
        placed[at] = tried[np.argmax(np.minimum(room, 0))]
        done.append(at)
    return placed


def _touching(boxes: Floats, others: Floats) -> Bools:
    overlap = (boxes[:, None, :2] < others[:, 2:]) & (boxes[:, None, 2:] > others[:, :2])
    return np.asarray((overlap[..., 0] & overlap[..., 1]).any(axis=1))


class Labels:
    """Keeps track of the room that is left in a frame. A label that finds none is left out."""

    def __init__(self, surface: Surface, frame: Box) -> None:
        self._surface = surface
        self._frame = frame
        self._taken = np.empty((0, 4))
        self._placed: list[tuple[Floats, str]] = []

    def keep_clear(self, spots: Floats, radii: Floats) -> None:
        self._taken = np.vstack([self._taken, np.hstack([spots - radii[:, None], spots + radii[:, None]])])

    def _half(self, text: str) -> Floats:
        height = self._surface.line_height
        return np.array([self._surface.width_of(text) / 2 + 0.12 * height, 0.45 * height])

    def at_one_of(self, text: str, middles: Floats, avoided: Floats) -> Floats | None:
        """Takes the first of these places that is free, and if possible covers no `avoided` spot."""
        boxes = np.hstack([middles - self._half(text), middles + self._half(text)])
        is_inside = self._frame.holds(boxes[:, :2] - 1) & self._frame.holds(boxes[:, 2:] + 1)
        is_free = is_inside & ~_touching(boxes, self._taken)
        if not is_free.any():
            return None
        at = np.argmax(is_free * (2 - _touching(boxes, np.hstack([avoided, avoided]))))
        self._taken = np.vstack([self._taken, boxes[at]])
        self._placed.append((boxes[at], text))
        return middles[at]

    def beside(self, text: str, spot: Floats, radius: float, avoided: Floats, pen: Pen) -> None:
        """Puts it near a marker, by preference on the front's outer side, with a line that leads to it."""
        offsets = -_rings(0.5 * self._surface.line_height)[1 : 6 * _DIRECTIONS + 1]
        ways = offsets / np.hypot(*offsets.T)[:, None]
        half = self._half(text)
        edges = ways / np.abs(ways / half).max(axis=1, keepdims=True)
        middles = spot + radius * ways + offsets + edges
        if (middle := self.at_one_of(text, middles, avoided)) is not None:
            way = (middle - spot) / np.hypot(*(middle - spot))
            self._surface.lines([np.array([spot + radius * way, middle])], pen)

    def write(self) -> None:
        """Writes them all, each on a patch of paper."""
        self._surface.polygons([Box(*box).corners for box, _ in self._placed], PAPER)
        for box, text in self._placed:
            self._surface.text((box[:2] + box[2:]) / 2, text)
