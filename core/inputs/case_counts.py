"""What the tests that count cases ask of a study."""

from __future__ import annotations

from ..arrays import Bools, Floats
from ..errors import InputError
from ..study import Study


def require_poisson(study: Study) -> None:
    """For the tests whose p-values come from the Poisson tail."""
    if study.count_model.has_controls:
        raise InputError("This test is for the Poisson model.")


def require_scaled(study: Study) -> None:
    if study.external:
        raise InputError("Only the focused tests take expected counts that are not scaled to the total.")


def has_a_case(counts: Floats) -> Bools:
    """A whole one. Fractions spread over every area would make them all centres, which no null map does."""
    return counts >= 1 - 1e-12
