"""The rules that choose the clusters after the first."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import takewhile
from typing import Callable

import numpy as np

from .. import defaults
from ..arrays import Bools, Floats
from ..errors import InputError
from ..executors import open_executor
from ..history import Data, all_periods
from ..kernels.likelihood import zone_llr
from ..models.catalogue import model_of
from ..results import Zone, relative_risk
from ..search.base import Candidates, Search
from ..study import Study

Verdict = Callable[[Zone], bool]
_NEAR_ONE = 1.2
_FAINT_LLR = 2.0


def covered(data: Data, zones: Iterable[Zone]) -> Bools:
    """The cells that are barred or in one of these zones."""
    mask = data.barred
    for zone in zones:
        mask[zone.cells] = True
    return mask


def _log_risk(study: Study, zone: Zone) -> float:
    risk = relative_risk(study.cases[zone.members].sum(), study.expected[zone.members].sum(), study.total)
    return math.log(max(risk, 1e-300))


def _departs(weighted: Study, zone: Zone) -> bool:
    if isinstance(zone.against, Study) and not zone.against.damping:  # its search gives its plain figures
        return _log_risk(zone.against, zone) > 0
    plain = weighted.plain
    judged = _log_risk(weighted, zone)
    own = _log_risk(plain, zone) * math.copysign(1, judged)
    is_clear = own >= abs(judged) / 2 and abs(plain.count_model.llr(plain, zone)) >= _FAINT_LLR
    return is_clear or own >= math.log(_NEAR_ONE)


def _is_on_its_side(weighted: Data, zone: Zone) -> bool:
    judged, own = ((each.cases - each.expected)[zone.cells].sum() for each in (weighted, weighted.plain))
    return bool(judged * own > 0)


def _agreeing(weighted: Data, zones: Iterable[Zone]) -> Iterator[Zone]:
    """For data sets and trends: the zones whose plain counts differ the way that the weighted ones do."""
    model = model_of(weighted)
    for zone in zones:
        sided = replace(zone, is_high=model.effect(weighted, zone).is_high)
        plain = model.effect(weighted.plain, sided)
        if plain.is_high == sided.is_high and plain.expected > 0:
            yield sided


def departing(search: Search, zones: Iterable[Zone], searched: Data | None = None) -> Iterator[Zone]:
    """Without the zones whose own risk is near 1, or on its other side, and that only weights favour.

    Weights let many small areas outweigh a large one, whose cases still decide the risk that is reported.
    """
    if search.data.damping and not model_of(search.data).has_bound:
        return _agreeing(searched or search.data, zones)
    if search.data.damping and search.spans:
        return (zone for zone in zones if _is_on_its_side(zone.against or searched or search.data, zone))
    return (zone for zone in zones if not search.study.damping or _departs(search.study, zone))


def _marked(zones: Iterable[Zone], own: Iterator[Zone]) -> Iterator[Zone]:
    """With "added" for the zones that the search's own list lacks. Both come strongest first."""
    seen = set()
    pending = next(own, None)
    for zone in zones:
        while pending and pending.values["statistic"] >= zone.values["statistic"] * (1 - 1e-8):
            seen.add(np.sort(pending.members).tobytes())
            pending = next(own, None)
        yield replace(zone, values={**zone.values, "added": np.sort(zone.members).tobytes() not in seen})


def _survivors(search: Search, cases: Floats, is_significant: Verdict) -> list[Zone]:
    """The plain scan's clusters that are still significant on the weighted counts, strongest first.

    Weights favour zones of many areas, so their best zone often swallows the hot spots that were in doubt.
    """
    study = search.study
    model = search.study.likelihood(search.direction, cases.sum())
    plain = search.remade(study.plain, search.caps)
    counts = study.plain.with_cases(cases / (study.damping.factors if study.damping else 1))
    zones = []
    for zone in takewhile(
        is_significant, complete(plain, plain.candidates(counts, 0), counts, is_significant)
    ):
        llr = zone_llr(model, cases[zone.members].sum(), study.measure[zone.members].sum())
        penalty = zone.values["statistic"] / zone.values["llr"]
        zones.append(replace(zone, values={"llr": llr, "statistic": llr * penalty}))
    return sorted(filter(is_significant, zones), key=lambda zone: -zone.values["statistic"])


def complete(search: Search, candidates: Candidates, data: Data, is_significant: Verdict) -> Iterator[Zone]:
    """The significant zones of the search's own list, and the best of whatever lies outside them."""
    if search.searches_again or (search.study.damping and not model_of(data).has_bound):
        return candidates.outside(search.data.barred)
    kept = list(takewhile(is_significant, candidates))
    if kept and search.study.damping:
        kept = _survivors(search, data.cases, is_significant)
    others = candidates.outside(covered(search.data, kept))
    if not search.study.damping:
        kept = [replace(zone, values={**zone.values, "added": False}) for zone in kept]
        others = _marked(others, iter(candidates))
    return heapq.merge(
        kept, others, key=lambda zone: -zone.values["statistic"] * (1 - 1e-9 * zone.values.get("added", 0))
    )


def gini_coefficient(study: Study, zones: Sequence[Zone]) -> float:
    """Of the Lorenz curve of cases against expected cases, over these zones and the rest of the map."""
    groups = [*(zone.members for zone in zones), ~covered(study, zones)]
    cases, expected = (
        np.array([v[g].sum() for g in groups]) / study.total for v in (study.cases, study.expected)
    )
    order = np.argsort(np.arctan2(cases, expected))
    return float(1 - expected[order] @ (2 * np.cumsum(cases[order]) - cases[order]))


def gini(search: Search, is_significant: Verdict, key: int, threads: int) -> tuple[Search, list[Zone]]:
    """The search at the best reporting cap, and its significant zones."""

    def at_cap(_: None, cap: float) -> tuple[Search, list[Zone]]:
        try:
            capped = search.remade(search.study, replace(search.caps, population=cap))
        except InputError:  # nothing fits so small a cap
            return search, []
        return capped, list(takewhile(is_significant, capped.observed(key)))

    usual = [*(cap for cap in defaults.GINI_CAPS if cap < search.caps.population), search.caps.population]
    caps = list(search.caps.gini_populations) or usual
    with open_executor(threads) as executor:
        lists = [found for _, found in sorted(executor.run(at_cap, None, caps), key=lambda pair: pair[0])]
    return max(lists, key=lambda found: round(gini_coefficient(search.study, found[1]), 12))


def present(data: Data, zone: Zone) -> Zone:
    """Without the emptied areas that its window passes over."""
    return replace(zone, members=zone.members[zone.by_member(data.barred) == 0])


def can_be_scanned(search: Search, data: Data) -> bool:
    """Whether what is left of a map still has cases to place, and a choice of where."""
    measure = all_periods(data.plain).measure
    measure = measure[measure > 0]
    fits = len(measure) > 1 and measure.min() <= measure.sum() * search.caps.listed_population / 100
    return bool(fits and model_of(data).can_vary(data.plain))


def peeled(search: Search, key: int) -> Iterator[Zone]:
    """The best zone; the best once that is removed; and so on."""
    while zone := next(iter(search.observed(key)), None):
        yield present(search.data, zone)
        if not can_be_scanned(search, rest := search.data.without(zone.cells)):
            return
        search = search.remade(rest, search.caps)
