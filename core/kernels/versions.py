"""The releases of numba whose private names the kernels may lean on."""

from __future__ import annotations

import re

import numba

# A private name can keep its spelling and change its meaning. Widen this only once the tests pass there.
_TESTED = ((0, 60), (0, 68))
_INSTALLED = tuple(map(int, re.findall(r"\d+", numba.__version__)[:2]))
IS_TESTED = _TESTED[0] <= _INSTALLED <= _TESTED[1]
