"""Keeps a report from showing a category that only a few people have, inside a cluster or outside it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..results import POOLED, Part, ScanResult, relative_risk
from ..sharing.people import HOUSEHOLD


def _is_small(part: Part) -> bool:
    return any(0 < count < HOUSEHOLD for count in (part.observed, part.total - part.observed))


def _together(parts: Sequence[Part]) -> Part:
    observed = sum(part.observed for part in parts)
    expected = sum(part.expected for part in parts)
    total = sum(part.total for part in parts)
    return Part(POOLED, observed, expected, relative_risk(observed, expected, total), total)


def pooled(parts: Sequence[Part]) -> tuple[Part, ...]:
    """Returns the categories with the small ones as one, last; or none, if that takes them all.

    Further ones join until the pool is not small itself, or a subtraction would give it away.
    """
    pool = [part for part in parts if _is_small(part)]
    if not pool:
        return tuple(parts)
    others = sorted((part for part in parts if not _is_small(part)), key=lambda part: part.total)
    while others and _is_small(_together(pool)):
        pool.append(others.pop(0))
    if not others:
        return ()
    return (*(part for part in parts if part in others), _together(pool))


def without_small_categories(result: ScanResult) -> ScanResult:
    """Returns the result of a scan of people as a report may show it."""
    if not result.study.individuals:
        return result
    return replace(result, clusters=[replace(each, parts=pooled(each.parts)) for each in result.clusters])
