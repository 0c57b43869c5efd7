"""Which areas have a case, for the tests that are centred on cases."""

from __future__ import annotations

from ..arrays import Bools, Floats


def has_a_case(counts: Floats) -> Bools:
    """A whole one. Fractions spread over every area would make them all centres, which no null map does."""
    return counts >= 1 - 1e-12
