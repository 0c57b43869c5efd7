"""Lists the zones of a search that grows windows around centres, in one shape or several."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..kernels.likelihood import TIE
from ..results import Zone
from .base import Candidates
from .rings import apart, by_merit

_FIRST_BATCH, _KEYS_AT_ONCE = 32, 250_000


class CentredCandidates(Candidates):
    """`statistic` and `size` are those of the best window of each [shape, centre]."""

    def __init__(self, shapes: int, areas: int) -> None:
        self.statistic, self.size = np.zeros((shapes, areas)), np.zeros((shapes, areas), np.int32)

    @abstractmethod
    def best_windows(self, shape: int, centres: Ints, barred: Bools) -> tuple[Floats, Ints]:
        """The statistic and size of each centre's best window with no barred area."""

    @abstractmethod
    def members(self, shape: int, centre: int, size: int) -> Ints: ...

    @abstractmethod
    def zone(self, shape: int, centre: int, size: int, statistic: float) -> Zone: ...

    def _best_shapes(self) -> Ints:
        """Per centre; among ties the smallest window, then the first shape."""
        tied = self.statistic >= self.statistic.max(axis=0) * (1 - TIE)
        return np.where(tied, self.size, np.iinfo(np.int32).max).argmin(axis=0)

    def __iter__(self) -> Iterator[Zone]:
        """SaTScan's list: each centre's one best window, unless it overlaps a stronger one."""
        shape = self._best_shapes()
        statistic, size = (values[shape, np.arange(len(shape))] for values in (self.statistic, self.size))
        for at in apart(
            by_merit(statistic, size), lambda at: self.members(shape[at], at, size[at]), len(size)
        ):
            yield self.zone(shape[at], at, size[at], statistic[at])

    def outside(self, barred: Bools) -> Iterator[Zone]:
        # Barring areas only weakens a centre, so its old best is a bound, and is redone only if it leads.
        barred, bound, size = barred.copy(), self.statistic * ~barred, self.size.copy()
        current, batch = np.zeros(bound.shape, bool), _FIRST_BATCH
        while (top := bound.max()) > 0:
            shapes, centres = np.nonzero(bound >= top * (1 - 1e-9))
            first = np.lexsort((shapes, centres, size[shapes, centres]))[0]
            at = shapes[first], centres[first]
            members = self.members(*at, size[at])
            if not barred[members].any():
                yield self.zone(*at, size[at], bound[at])
                barred[members], bound[:, members], current[:], batch = True, 0, False, _FIRST_BATCH
                continue
            doubtful = np.where(current, 0, bound)
            doubtful[at] = np.inf
            count = min(batch, int(np.count_nonzero(doubtful)))
            shapes, centres = np.divmod(np.argpartition(-doubtful.ravel(), count - 1)[:count], len(barred))
            for shape in np.unique(shapes):
                chosen = np.sort(centres[shapes == shape])
                # Centres that are close in this order are close on the map, and stop at about the same size.
                for part in np.array_split(
                    chosen, min(len(chosen) * len(barred) // _KEYS_AT_ONCE + 1, len(chosen))
                ):
                    bound[shape, part], size[shape, part] = self.best_windows(shape, part, barred)
            current[shapes, centres], batch = True, 2 * batch
