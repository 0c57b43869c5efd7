"""From each area's share of the averaged scan's sum to its membership score, and to a cluster's outline."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import special

from ...arrays import Bools, Floats, Ints
from ...kernels.likelihood import UNRESTRICTED, Restriction, is_sought, zone_llr
from ...kernels.links import Links
from ...nearness import side_by_side
from ...neighbours import Graph
from ...results import Zone
from ...study import Study
from ...zones.base import Limits
from ..cores import hot_cores, may_have_cores
from ..far_spots import FarSpots

# No sampled zone is exactly the cluster: the odds of its wrongly holding an area, or missing a neighbour.
_EXTRA = 0.02
_MISSED = 0.01
_ROUNDS = 6
_SMALLEST_SCORE = 1e-4


class Outliner:
    def __init__(
        self, study: Study, graph: Graph | None, direction: str, limits: Limits, restriction: Restriction
    ) -> None:
        self._study = study
        self._graph = graph
        self._direction = direction
        self._limits = limits
        self._restriction = restriction
        self._links = graph.links() if graph else None

    @cached_property
    def _side_by_side(self) -> Links:
        return side_by_side(self._study.areas, self._graph)

    @cached_property
    def _far_spots(self) -> FarSpots:
        return FarSpots(self._study, self._direction, self._limits, self._side_by_side)

    def _evidence(self, cases: Floats, shares: Floats) -> Floats:
        """The log likelihood ratio of each area's own cases, at the rates inside and outside."""
        study = self._study
        inside, outside = (
            (part @ cases + 0.5) / (part @ study.measure + 1e-300) for part in (shares, 1 - shares)
        )
        return study.count_model.log_ratios(study, cases, inside, outside)

    def _scores(self, cases: Floats, shares: Floats, barred: Bools) -> Floats:
        evidence = self._evidence(cases, shares)
        scores = shares * special.expit(evidence - np.log(_EXTRA))
        if self._links is None:
            return scores
        # An area's own cases can carry it in behind a neighbour, but never further than that neighbour is.
        (start, to) = self._links
        joins = special.expit(evidence + np.log(_MISSED)) * ~barred
        joins *= np.diff(start) > 0
        for _ in range(_ROUNDS):
            carried = joins * np.maximum.reduceat(np.append(scores[to], 0), start[:-1])
            if (carried < scores + _SMALLEST_SCORE).all():
                break
            scores = np.maximum(scores, carried)
        return scores

    def _meets(self, restriction: Restriction, cases: Floats, areas: Ints) -> Bools:
        """Returns whether each run of these areas, from the first, meets the limits on its plain counts."""
        if restriction == UNRESTRICTED:
            return np.ones(len(areas), bool)
        study = self._study
        cases = cases / study.damping.factors if study.damping else cases
        model = study.plain.likelihood(self._direction, cases.sum())._replace(restriction=restriction)
        runs = zip(np.cumsum(cases[areas]), np.cumsum(study.plain.measure[areas]))
        return np.array([is_sought(model, *run) for run in runs])

    def _outline(self, cases: Floats, scores: Floats, areas: Ints) -> Ints:
        """The run of highest scores, within the caps, with the best expected overlap by population."""
        order = areas[np.argsort(-scores[areas].round(9), kind="stable")]
        people = self._study.weights[order]
        hit = np.cumsum(people * scores[order])
        overlap = hit / (np.cumsum(people) + hit[-1] - hit + 1e-300)
        overlap *= self._meets(self._restriction, cases, order)
        fits = np.count_nonzero(np.cumsum(self._study.plain.measure[order]) <= self._limits.measure)
        return order[: np.argmax(np.append(0, overlap[: min(fits, self._limits.areas)]))]

    def zone(self, cases: Floats, shares: Floats, anchor: Ints, barred: Bools, statistic: float) -> Zone:
        study = self._study
        scores = self._scores(cases, shares, barred)
        model = study.likelihood(self._direction, cases.sum())
        areas = np.union1d(anchor, np.flatnonzero(scores >= _SMALLEST_SCORE))
        for members in (self._outline(cases, scores, areas), anchor):
            if (llr := zone_llr(model, cases[members].sum(), study.measure[members].sum())) > 0:
                break
        return Zone(members, {"llr": llr, "statistic": statistic}, scores=(areas, scores[areas]))

    def widened(self, cases: Floats, zone: Zone, barred: Bools, restriction: Restriction) -> Zone | None:
        """Returns the zone with the best neighbours added until it meets the limits; None if it cannot.

        Its statistic falls by the LLR that this costs.
        """
        study = self._study
        model = study.likelihood(self._direction, cases.sum())
        members = zone.members
        llr = zone.values["llr"]
        while not self._meets(restriction, cases, members)[-1]:
            start, to = self._side_by_side
            beside = np.setdiff1d(
                to[np.repeat(np.isin(np.arange(len(study)), members), np.diff(start))], members
            )
            room = self._limits.measure - study.plain.measure[members].sum()
            beside = beside[~barred[beside] & (study.plain.measure[beside] <= room)]
            sums = zip(
                cases[members].sum() + cases[beside], study.measure[members].sum() + study.measure[beside]
            )
            llrs = [zone_llr(model, *each) for each in sums]
            llr = max(llrs, default=0)
            if not llr or len(members) >= self._limits.areas:
                return None
            members = np.append(members, beside[np.argmax(llrs)])
        if members is zone.members:
            return zone
        statistic = max(zone.values["statistic"] - max(zone.values["llr"] - llr, 0), 0)
        return replace(zone, members=members, values={"llr": llr, "statistic": statistic})

    def strongest_place(self, cases: Floats, zone: Zone, barred: Bools) -> Bools | None:
        """The areas around the zone's strongest core; None where the zone is one place."""
        if not may_have_cores(zone.values["llr"], len(zone.members)):
            return None
        links = self._side_by_side
        cores = hot_cores(self._study, cases, zone.members, links, barred)
        if len(cores) < 2:
            return self._far_spots.ground_of_strongest(cases, zone.members, zone.values["llr"], barred)
        allowed = np.zeros(len(barred), bool)
        allowed[cores[0].surroundings] = True
        # The cores' rates may differ, so a neighbour that did not suit the zone's rate may suit this one's.
        allowed[links.to[np.repeat(allowed, np.diff(links.start))]] = True
        for other in cores[1:]:
            allowed[other.members] = False
        return allowed
