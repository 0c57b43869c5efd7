"""Planted clusters of four kinds, drawn by geometry alone."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Callable

import numpy as np
import shapely
from clusterscan import core
from clusterscan.core.planting import planted_maps
from scipy import optimize, special

# A shape is drawn about the origin, with a width of about two, and then scaled to touch so many areas.
Drawing = Callable[[Any], Any]


def _path(generator: Any, steps: int, wiggle: float) -> Any:
    headings = generator.uniform(0, 2 * np.pi) + np.cumsum(generator.normal(0, wiggle, steps))
    return np.cumsum(np.column_stack([np.cos(headings), np.sin(headings)]), axis=0) * 2 / steps


def _disc(generator: Any) -> Any:
    return shapely.Point(0, 0).buffer(1)


def _line(generator: Any) -> Any:
    points = _path(generator, 8, generator.uniform(0.1, 0.7))
    return shapely.LineString(points - points[4])


def _loop(generator: Any) -> Any:
    angles = np.linspace(0, 2 * np.pi, 48)
    tilt = np.exp(1j * generator.uniform(0, np.pi))
    points = (np.cos(angles) + 1j * generator.uniform(0.7, 1) * np.sin(angles)) * tilt
    return shapely.LineString(np.column_stack([points.real, points.imag]))


def _arms(generator: Any) -> Any:
    arms = [np.vstack([[0, 0], _path(generator, 5, 0.5)]) for _ in range(generator.integers(2, 5))]
    return shapely.union_all([shapely.LineString(arm).buffer(generator.uniform(0.15, 0.45)) for arm in arms])


# The drawing, the fewest and most areas, and whether an area belongs by its centre or by its whole polygon.
GROUPS: dict[str, tuple[Drawing, int, int, bool]] = {
    "round": (_disc, 4, 40, True),
    "thin": (_line, 6, 25, False),
    "ring": (_loop, 8, 30, False),
    "large irregular": (_arms, 25, 80, True),
}
_LARGEST_SHARE = 0.3


def clusters(study: core.Study, group: str, seed: int) -> Iterator[Any]:
    """Masks, without end. Sizes are even in their logarithm; a ring must have a hole."""
    draw, fewest, most, by_centre = GROUPS[group]
    generator = np.random.default_rng([seed, fewest])
    centres = study.areas.space.to_plane(study.areas.centres)
    tree = shapely.STRtree(shapely.points(centres) if by_centre else study.areas.flat)
    spacing = np.sqrt(shapely.area(study.areas.flat))
    while True:
        shape = draw(generator)
        at = generator.integers(len(study))
        size = round(np.exp(generator.uniform(np.log(fewest), np.log(most))))
        middle = centres[at] + generator.normal(0, spacing[at] / 4, 2)
        for scale in spacing[at] * 1.03 ** np.arange(-30, 130):
            found = tree.query(
                shapely.transform(shape, lambda xy, s=scale, m=middle: m + s * xy), "intersects"
            )
            if len(found) >= size:
                break
        inside = np.isin(np.arange(len(study)), found)
        fits = (
            size <= len(found) <= most
            and 0 < study.measure[inside].sum() < _LARGEST_SHARE * study.measure.sum()
        )
        if fits and not (group == "ring" and inside[at]):
            yield inside


@dataclass(frozen=True)
class Planted:
    counts: Any  # [area, map]
    inside: Any  # [area, map]


def planted(study: core.Study, group: str, seed: int, shapes: int, each: int, excess: float = 1.0) -> Planted:
    """At the calibrated risk, or with `excess` times as much excess risk."""
    counts = []
    masks = []
    for number, inside in zip(range(shapes), clusters(study, group, seed)):
        risk = 1 + excess * (core.calibrated_risk(study, inside) - 1)
        counts.append(planted_maps(study, inside, risk, 1000 * seed + number).maps(range(each)))
        masks += [inside] * each
    return Planted(np.hstack(counts), np.column_stack(masks))


def risk_for(study: core.Study, inside: Any, llr: float) -> float:
    """The relative risk at which the expected counts would have this LLR."""
    share = study.measure[inside].sum() / study.measure.sum()

    def shortfall(part: float) -> float:
        return study.total * special.rel_entr([part, 1 - part], [share, 1 - share]).sum() - llr

    part = optimize.brentq(shortfall, share, 1 - 1e-12)
    return part / share * (1 - share) / (1 - part)


def drawn(study: core.Study, risks: Any, generator: Any) -> Any:
    means = study.measure * risks
    return generator.multinomial(study.null_total, means / means.sum()).astype(float)


def smooth_risks(study: core.Study, kind: str, strength: float, generator: Any) -> Any:
    """Returns a "slope" or "waves", whose expected counts would have about this LLR."""
    plane = study.areas.space.to_plane(study.areas.centres)
    plane = (plane - plane.mean(axis=0)) / np.ptp(plane, axis=0).max()
    if kind == "slope":
        height = plane @ generator.normal(size=2)
    else:  # waves a little longer than the map
        height = np.cos(plane @ generator.normal(0, 3, (2, 6)) + generator.uniform(0, 7, 6)).sum(axis=1)
    height -= np.average(height, weights=study.measure)
    spread = np.sqrt(np.average(height**2, weights=study.measure))
    return np.exp(height / spread * np.sqrt(2 * strength / study.total))
