"""Finds chosen outlines that share areas. A later site was sought outside the scan's own outlines only."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import combinations
from typing import Any

from ..core.messages import Message, joined, say


def overlap_warning(outlines: Mapping[int, Any]) -> Message:
    """Returns a sentence for each pair that overlaps. `outlines` are geometries, by cluster number."""
    sentences = []
    for (one, shape), (other, second) in combinations(outlines.items(), 2):
        if shape.intersects(second) and not shape.touches(second):
            sentences.append(
                say(
                    "Clusters {one:d} and {other:d} share some areas and cases. Do not add them up.",
                    one=one,
                    other=other,
                )
            )
    return joined(sentences)
