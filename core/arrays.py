"""Array type names."""

from typing import Any

from numpy.typing import NDArray

# The element types are documentation: numpy's stubs lose them in most arithmetic.
Floats = NDArray[Any]
Ints = NDArray[Any]
Bools = NDArray[Any]
Records = NDArray[Any]
Geometries = NDArray[Any]
