"""Cases and people by area, stratum, period and outcome, for asking about one place."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .arrays import Floats
from .periods import Periods
from .study import AreaMap, Study


@dataclass(frozen=True)
class CaseTable:
    """What `investigate` reads. Areas are in the map's own order.

    Attributes
    ----------
    areas : AreaMap
    cases : ndarray
        [area, stratum, period, outcome].
    measure : ndarray
        [area, stratum, period]: what the expected cases are in proportion to, within a stratum and period.
    population : ndarray or None
        Likewise, the people or person-years.
    fields, strata
        The names of the stratum fields, and each stratum's label in each.
    periods : Periods or None
    outcomes : sequence of str
        Empty where there is one.
    rates : ndarray or None
        [stratum, outcome]: given rates, as cases for each unit of `measure`.
    """

    areas: AreaMap
    cases: Floats
    measure: Floats
    population: Floats | None = None
    fields: Sequence[str] = ()
    strata: Sequence[Sequence[str]] = ((),)
    periods: Periods | None = None
    outcomes: Sequence[str] = ()
    rates: Floats | None = None

    @classmethod
    def of(cls, study: Study) -> CaseTable:
        """Returns a study's counts. Expected cases that it was given serve as given rates."""
        population = None if study.population is None else study.population[:, None, None]
        rates = None if study.follows_population else np.ones((1, 1))
        cases = study.cases[:, None, None, None]
        return cls(study.areas, cases, study.measure[:, None, None], population, rates=rates)
