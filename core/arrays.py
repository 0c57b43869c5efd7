"""Array type names, and two small helpers for columns."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# The element types are documentation: numpy's stubs lose them in most arithmetic.
Floats = NDArray[Any]
Ints = NDArray[Any]
Bools = NDArray[Any]
Records = NDArray[Any]
Geometries = NDArray[Any]


def texts(values: Any) -> Any:
    """A text column, also when it is empty."""
    return np.array(list(values), object)


def ratio(observed: Any, expected: Any) -> Any:
    return np.divide(observed, expected, out=np.full(len(observed), np.nan), where=expected > 0)


def runs(firsts: Ints, lengths: Ints) -> Ints:
    """The ranges of these lengths from each of `firsts`, end to end."""
    return np.arange(lengths.sum()) + np.repeat(firsts - (np.cumsum(lengths) - lengths), lengths)
