"""What a scan has to say for itself: how to search a map of counts."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import partial
from typing import Callable

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import InputError, counted, first_few, require_choice
from ..inference.poisson import whole_below
from ..inputs.case_counts import require_scaled
from ..kernels.likelihood import zone_llr
from ..kernels.simd import LANES
from ..monitor import Monitor
from ..results import Nulls, Zone
from ..settings import Caps, Simulation
from ..simulation.replicates import over_null_maps
from ..study import DIRECTIONS, Study


class Candidates(ABC):
    """The zones of one map. Iterating gives the search's own list, or its front."""

    @abstractmethod
    def __iter__(self) -> Iterator[Zone]: ...

    @abstractmethod
    def outside(self, barred: Bools) -> Iterator[Zone]:
        """Again and again, the best zone with no barred area and none of an earlier zone; or their front."""


class Search(ABC):
    objectives: tuple[str, ...] = ("statistic",)
    directions: tuple[str, ...] = DIRECTIONS
    hides_zones = True  # its own list can pass over a zone that overlaps none listed
    has_tight_caps = False
    takes_damping = True
    has_free_shapes = False
    batch = LANES  # maps in one piece of work
    trial_batch = 32  # and in one saved block of a power study

    def __init__(self, study: Study, direction: str, caps: Caps) -> None:
        require_scaled(study)
        require_choice("DIRECTION", direction, self.directions)
        self.study, self.direction, self.caps = study, direction, caps
        # The slack keeps a window that is exactly at the cap, whatever the order of its sum.
        self.max_measure = float(study.plain.measure.sum()) * caps.population / 100 * (1 + 1e-12)
        self.max_areas = min(caps.areas or len(study), len(study))
        self.max_radius = study.areas.space.distance(caps.radius, "MAX_RADIUS") or np.inf
        if np.isfinite(self.max_radius) and self.has_free_shapes:
            raise InputError("An irregular cluster has no radius. Cap it by areas or population instead.")

    @abstractmethod
    def find(self, maps: Floats, numbers: range, key: int) -> list[list[Zone]]:
        """For each map in maps[area, map]: its best zone (or none), or its front.

        A random search takes its stream from the map's number within the family `key`.
        """

    @abstractmethod
    def candidates(self, cases: Floats, key: int) -> Candidates: ...

    @abstractmethod
    def remade(self, study: Study, caps: Caps) -> Search:
        """The same search of another study of this map, or under other caps."""

    def observed(self, key: int) -> Candidates:
        return self.candidates(self.study.cases, key)

    def whole_share(self, zone: Zone) -> float:
        """The share of an observed zone's LLR that it would have on a null map, whose cases are whole."""
        study, members = self.study, zone.members
        if not study.is_fractional or study.damping or zone.values["llr"] <= 0:
            return 1.0
        cases = study.cases[members].sum()
        high = cases > study.expected[members].sum()
        model = study.likelihood("high" if high else "low", study.null_total)
        whole = float(whole_below(cases) if high else -whole_below(-cases))
        return zone_llr(model, whole, study.measure[members].sum()) / zone.values["llr"]

    def leaders(self, critical: float | None) -> Callable[[Floats, int], Bools] | None:
        """A quick way to the areas of many maps' best clusters, where the search has one; see `Leaders`."""
        return None

    def summarise(self, maps: Floats, numbers: range, key: int) -> Nulls:
        return Nulls.of_zones(self.find(maps, numbers, key), numbers, self.null_columns)

    def find_in_bulk(self, maps: Floats, numbers: range, key: int) -> tuple[Nulls, Ints]:
        """As `find`, but as a table of the objectives, and all the zones' members end to end."""
        found = self.find(maps, numbers, key)
        members = [np.empty(0, np.int64), *(zone.members for zones in found for zone in zones)]
        return Nulls.of_zones(found, numbers, self.objectives), np.concatenate(members)

    @property
    def null_columns(self) -> list[str]:
        return list(dict.fromkeys(("llr", "statistic", *self.objectives)))

    def run(self, simulation: Simulation, monitor: Monitor) -> tuple[Candidates, Nulls]:
        score = partial(self.summarise, key=simulation.key("null searches"))
        nulls = Nulls.join(over_null_maps(score, self.study, simulation, monitor, self.batch))
        return self.observed(simulation.key("observed search")), nulls

    def check_caps(self, monitor: Monitor) -> None:
        check_population_cap(self.study.plain, self.max_measure, self.caps, monitor)


def check_population_cap(study: Study, max_measure: float, caps: Caps, monitor: Monitor) -> None:
    over, cap = (
        np.flatnonzero(study.measure > max_measure),
        f"the cap of {caps.population:g}% of the population at risk",
    )
    if len(over) == np.count_nonzero(study.measure):
        raise InputError(f"Every area on its own exceeds {cap}. Raise MAX_POPULATION.")
    if len(over):
        monitor.warn(
            f"No cluster can include {first_few(map(study.areas.name, over))} "
            f"({counted(len(over), 'area')}): each on its own exceeds {cap}. Raise MAX_POPULATION or split "
            "them."
        )
