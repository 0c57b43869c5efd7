"""A day's cases against the feed's own past: each place's forecast, and any rise on the whole map."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..background.past import usual_by_place
from ..background.whole_map import has_past, highest_rise
from ..errors import InputError
from ..history import History
from ..inputs.events.placed import PlacedEvents
from ..listing.adjusted_risks import NO_ADJUSTED_RISK
from ..listing.run import run_id
from ..model_registry import model_named
from ..names import WHOLE_MAP
from ..periods import Periods, Span, mean_days
from ..results import Cluster, Nulls, ScanResult, SpaceTimeResult, Zone
from .watch import WatchPlan

_SHOWN = 7  # times a signal's longest duration
_FEWEST_SHOWN = 26  # periods


class PastComparison:
    """`history` has the periods that are scanned and drawn. The earlier ones only inform its forecast."""

    def __init__(self, placed: PlacedEvents, plan: WatchPlan) -> None:
        periods = placed.periods
        self._plan = plan
        self._durations = range(plan.watch.min_duration, plan.longest_among(len(periods)) + 1)
        # Days left over join the first period.
        self._coverage = np.ones(len(periods)) * placed.coverage
        self._coverage[0] *= max(periods.days[0] / mean_days(periods.unit), 1)
        self._totals = placed.cases.sum(axis=0)
        longest = self._durations[-1]
        if not has_past(self._coverage, longest):
            raise InputError(
                f"There are too few periods to learn from: COMPARE=past needs {3 * longest:,}. Give earlier "
                "events or a shorter MAX_DURATION; or, on a map, set COMPARE=lookback."
            )
        self._first = max(len(periods) - max(_SHOWN * longest, _FEWEST_SHOWN), 0)
        usual = usual_by_place(placed.cases, self._coverage, periods.unit, len(periods) - longest)
        means, inflations = (each[:, self._first :].copy() for each in usual)
        shown = replace(
            placed,
            periods=Periods(periods.edges[self._first :], periods.unit),
            events=placed.events.without(placed.period < self._first),
            coverage=self._coverage[self._first :],
        )
        people = model_named("poisson").history(shown).people if placed.census else None
        self.history = shown.history("past", means, people=people, inflations=inflations)

    def _rise(self, totals: Floats) -> tuple[Floats, Span, float] | None:
        """Returns the usual totals, the span and the p-value of a rise that is a signal."""
        level = self._plan.alpha - self._plan.local_alpha
        if not (
            rise := highest_rise(totals, self._coverage, self.history.periods.unit, self._durations, level)
        ):
            return None
        span = Span(rise.start - self._first, len(self.history.periods))
        return rise.usual[self._first :], span, rise.p_value

    def is_up_beside(self, whole: History, clusters: list[Cluster]) -> bool:
        """Returns whether the whole map is up, even with these clusters at what its history expects."""
        totals = self._totals.copy()
        for cluster in clusters:
            excess = (whole.cases - whole.expected)[cluster.cells].sum(axis=0)
            totals[self._first :][cluster.periods] -= np.maximum(excess, 0)
        return not clusters or self._rise(totals) is not None

    def whole_map(self) -> SpaceTimeResult | None:
        """Returns the whole map as one cluster, where it is up."""
        if not (rise := self._rise(self._totals)):
            return None
        usual, span, p_value = rise
        expected = self.history.expected
        history = replace(self.history, expected=expected * usual / np.maximum(expected.sum(axis=0), 1e-300))
        plan = self._plan
        zone = Zone(np.arange(len(history.areas)), {}, span=span)
        llr = history.probability_model.llr(history, zone)
        p_value = max(p_value, 1 / (plan.replicates + 1))  # no surer than a local signal can be
        tests = {"llr": llr, "statistic": llr, "p_value": p_value, "log10_pg": math.nan, **NO_ADJUSTED_RISK}
        cluster = Cluster.of(history, zone, {**tests, "recurrence": mean_days(plan.unit) / p_value})
        spec = plan.spec
        scan = ScanResult(
            run=run_id(WHOLE_MAP, [history.cases, history.expected], []),
            study=history.study,
            simulation=spec.simulation,
            objectives=("statistic",),
            clusters=[replace(cluster, place=WHOLE_MAP, has_own_name=True)],
            nulls=Nulls(0, {}),
            history=history,
            spec=spec,
            source=history,
        )
        return SpaceTimeResult(history, scan, spec.analysis, spec.direction, spec.caps, spec.durations)
