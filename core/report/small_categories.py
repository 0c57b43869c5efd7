"""Keeps a report from showing a category that only a few people have, inside a cluster or outside it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..results import POOLED, Part, ScanResult, together
from ..sharing.people import HOUSEHOLD


def _is_small(part: Part) -> bool:
    return any(0 < count < HOUSEHOLD for count in (part.observed, part.total - part.observed))


def pooled(parts: Sequence[Part]) -> tuple[Part, ...]:
    """Returns the categories with the small ones as one, last; or none, if that takes them all.

    Further ones join until the pool is not small itself, or a subtraction would give it away.
    """
    pool = [part for part in parts if _is_small(part)]
    if not pool:
        return tuple(parts)
    others = sorted((part for part in parts if not _is_small(part)), key=lambda part: part.total)
    while others and _is_small(together(POOLED, pool)):
        pool.append(others.pop(0))
    if not others:
        return ()
    return (*(part for part in parts if part in others), together(POOLED, pool))


def without_small_categories(result: ScanResult) -> ScanResult:
    """Returns the result of a scan of people as a report may show it."""
    if not result.study.individuals:
        return result
    clusters = []
    is_hidden = False
    for cluster in result.clusters:
        parts = () if is_hidden else pooled(cluster.parts)
        # Totals that leave out an earlier cluster would give its counts back.
        is_hidden |= parts != tuple(cluster.parts) and bool(result.allows_for_earlier or result.later_nulls)
        clusters.append(replace(cluster, parts=parts))
    return replace(result, clusters=clusters)
