"""Places a map's labels so that none covers another, or another's cluster."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats

_ANGLES = np.radians([45, 135, -45, -135, 0, 180, 90, -90, 22, 68, 112, 158, -22, -68, -112, -158])
_RINGS = np.arange(0.6, 14, 0.7)  # in labels' heights


def place_labels(anchors: Floats, sizes: Floats, boxes: Floats, frame: Floats) -> Floats:
    """Each label's middle, near its anchor.

    `sizes` are [label, (width, height)]. `boxes` are the clusters', and `frame` the map's, as west, south,
    east and north.
    """
    directions = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
    placed = np.zeros((0, 2))
    for at, (anchor, size) in enumerate(zip(anchors, sizes)):
        gaps = np.repeat(_RINGS, len(directions))
        ways = np.tile(directions, (len(_RINGS), 1))
        spots = anchor + ways * (size / 2 + gaps[:, None] * size[1])
        on_label = (np.abs(spots[:, None] - placed) < 0.55 * (size + sizes[:at])).all(axis=2).sum(axis=1)
        on_anchor = (np.abs(spots[:, None] - anchors) < 0.6 * size).all(axis=2).sum(axis=1)
        on_box = (
            (spots[:, None] + size / 2 > boxes[:, :2]) & (spots[:, None] - size / 2 < boxes[:, 2:])
        ).all(axis=2)
        is_outside = ((spots - size / 2 < frame[:2]) | (spots + size / 2 > frame[2:])).any(axis=1)
        cost = 1000 * (on_label + is_outside) + 20 * on_anchor + gaps
        cost += 3 * np.delete(on_box, at, axis=1).any(axis=1) + 3 * on_box[:, at]
        placed = np.vstack([placed, spots[cost.argmin()]])
    return placed
