"""The space-time scan's search of the observed history, and its clusters."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError, require_choice, require_range
from ..history import History
from ..inference import gumbel
from ..inference.montecarlo import Ranks
from ..kernels.spacetime import cylinders
from ..kernels.spacetime.cylinders import Frame, Observed
from ..monitor import Monitor, Progress
from ..periods import MEAN_DAYS
from ..results import Cluster, Nulls, ScanResult, Window, relative_risk
from ..settings import Caps
from ..simulation.executors import open_executor, thread_count
from ..simulation.replicates import gather, split
from ..study import DIRECTIONS
from .base import check_population_cap
from .rings import Rings

_USUAL_LONGEST = {"day": 30, "week": 12, "month": 12, "year": 1000}
_USUAL_CIRCLES = 5_000_000
_SHORTEST_STRETCH = 8


@dataclass(frozen=True)
class SpaceTimeResult:
    """A cluster's `extra` has "date_from", "date_to", its periods "start":"stop", and any "recurrence"."""

    history: History
    scan: ScanResult
    analysis: str
    direction: str
    caps: Caps
    durations: tuple[int, int]

    @property
    def clusters(self) -> list[Cluster]:
        return self.scan.clusters

    @property
    def significant(self) -> list[Cluster]:
        return self.scan.significant

    @property
    def nulls(self) -> Nulls:
        return self.scan.nulls


def usual_caps(caps: Caps, areas: int, monitor: Monitor) -> Caps:
    """On a very large map with no other limit, a cap on areas keeps the search within reach."""
    most = max(_USUAL_CIRCLES // areas, 25)
    if caps.areas or caps.radius or most >= areas * caps.population / 100:
        return caps
    monitor.info(
        f"With {areas:,} places, a cluster is limited to {most:,} of them. Set MAX_AREAS or MAX_RADIUS to "
        "choose otherwise."
    )
    return Caps(caps.population, most)


class CylinderSearch:
    def __init__(
        self,
        history: History,
        prospective: bool,
        direction: str,
        caps: Caps,
        durations: tuple[int, int],
        threads: int,
        monitor: Monitor,
    ) -> None:
        require_choice("DIRECTION", direction, DIRECTIONS)
        self._history, self._prospective, self._threads = history, prospective, threads
        study, periods = history.study, len(history.periods)
        shortest, longest = durations
        require_range("MIN_DURATION", shortest, 1, periods)
        require_range("MAX_DURATION", longest or shortest, shortest, periods)
        usual = min(periods // 2, _USUAL_LONGEST[history.periods.unit] if prospective else periods)
        before = np.concatenate([[0.0], np.cumsum(history.totals)])
        sides = direction != "low", direction != "high"
        self.frame = Frame(
            history.expected,
            before,
            history.by_period,
            *sides,
            int(shortest),
            int(longest or max(usual, shortest)),
        )

        largest = float(study.measure.sum()) * caps.population / 100 * (1 + 1e-12)
        check_population_cap(study, largest, caps, monitor)
        radius, self._rings = (
            study.areas.space.distance(caps.radius, "MAX_RADIUS") or np.inf,
            Rings(study.areas),
        )
        self.windows = self._rings.within(
            study.measure,
            largest,
            min(caps.areas or len(study), len(study)),
            radius,
            "Lower MAX_RADIUS or MAX_AREAS.",
            thread_count(threads),
        )
        if not (self.windows.measure > 0).any():
            raise InputError("No window fits within the caps. Raise MAX_POPULATION, MAX_AREAS or MAX_RADIUS.")

    def _taken(self, critical: float, fewest: int, monitor: Monitor) -> Floats:
        cases, periods = self._history.cases, len(self._history.periods)
        starts = (
            [periods - 1]
            if self._prospective
            else range(0, periods, max(self.frame.longest, _SHORTEST_STRETCH))
        )
        observed = Observed(
            cases, np.zeros(cases.shape, bool), self._prospective, np.array([*starts, periods], np.int64)
        )
        bests = np.zeros((len(cases), len(starts), cylinders.STOP + 1))

        def search(_: None, centres: range) -> None:
            cylinders.best_cylinders(
                self.windows, self.frame, observed, centres.start, bests[centres.start : centres.stop]
            )

        with open_executor(self._threads) as executor:
            gather(executor, search, None, split(len(cases), len(cases) // 32 + 1), Progress(monitor, 1), 1)
        return cylinders.take_cylinders(
            self.windows, self.frame, observed, bests.reshape(-1, bests.shape[2]), critical, fewest
        )

    def _cluster(
        self,
        members: Ints,
        centre: int,
        start: int,
        stop: int,
        llr: float,
        p_value: float,
        tail: dict[str, float],
    ) -> Cluster:
        history, radius, members = (
            self._history,
            float(self._rings.distances(centre, members[-1])),
            np.sort(members),
        )
        cases, expected = (
            values[members, start:stop].sum(axis=1) for values in (history.cases, history.expected)
        )
        people = math.nan
        if history.people is not None:
            people = np.average(
                history.people[members, start:stop].sum(axis=0), weights=history.periods.days[start:stop]
            )
        extra = dict(
            zip(("date_from", "date_to"), history.periods.dates(start, stop)),
            start=start,
            stop=stop,
            log10_pg=tail["log10_pg"],
        )
        if self._prospective:
            extra["recurrence"] = MEAN_DAYS[history.periods.unit] / p_value
        observed, due = float(cases.sum()), float(expected.sum())
        place = history.areas.name(members[np.argmax((cases - expected) * np.sign(observed - due))])
        risk = relative_risk(observed, due, history.cases_compared(start, stop))
        counts = history.areas.named(members), members, float(people), observed, due, risk
        return Cluster(*counts, llr, llr, p_value, tail["p_gumbel"], extra, Window(centre, radius), place)

    def clusters(self, nulls: Nulls, alpha: float, fewest: int, monitor: Monitor) -> list[Cluster]:
        """The significant ones, and enough others to make up `fewest`."""
        ranks, fit, found = Ranks(nulls["statistic"]), gumbel.Gumbel.fit(nulls["statistic"]), list[Cluster]()
        for llr, *whole in self._taken(
            float(np.nan_to_num(ranks.critical_value(alpha), nan=np.inf)), fewest, monitor
        ).tolist():
            (centre, size, start, stop), p_value = map(int, whole), float(ranks.p_value(llr))
            if p_value <= alpha or len(found) < fewest:
                members = self.windows.area[self.windows.start[centre] :][:size].astype(np.int64)
                found.append(
                    self._cluster(
                        members, centre, start, stop, llr, p_value, gumbel.tail_fields(fit.standardise(llr))
                    )
                )
        return found
