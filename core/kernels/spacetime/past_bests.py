"""The best score that each past period's scan would have had."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats
from ..jit import kernel
from ..windows.growth import Windows


@kernel
def raise_bests(windows: Windows, running: Floats, shortest: int, longest: int, bests: Floats) -> None:
    """Raises each period's best to the highest sum of a window, over a run of periods that ends with it.

    `running` is [area, risk, period]: the cells' scores summed before each period, and then in all.
    The first `longest` - 1 periods only lead up to those of `bests`.
    """
    inside = np.zeros(running.shape[1:])
    count = len(bests)
    for centre in range(len(windows.start) - 1):
        inside[:] = 0
        for entry in range(windows.start[centre], windows.start[centre + 1]):
            inside += running[windows.area[entry]]
            if windows.measure[entry] < 0:
                continue
            for sums in inside:
                ends = sums[longest:]
                for length in range(shortest, longest + 1):
                    starts = sums[longest - length :]
                    for period in range(count):
                        bests[period] = max(bests[period], ends[period] - starts[period])
