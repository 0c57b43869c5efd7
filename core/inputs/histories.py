"""Cuts events into periods, and works out what each model expects."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from .. import defaults
from ..arrays import Floats, Ints
from ..errors import InputError, first_few, refuse, require_choice
from ..history import CaseList, History
from ..monitor import Monitor
from ..periods import DAY, MEAN_DAYS, Periods, shifted
from ..study import AreaMap
from .census import Census, fixed_census
from .events import Events

_USUAL_PERIODS = {"retrospective": 130, "prospective": 1100}
_BY_CHANCE = 4.6  # a stretch that expects so many cases is empty once in a hundred times


def _usual_unit(events: Events, days: float, analysis: str, areas: int) -> str:
    """The finest that the dates allow and that does not give too many periods."""
    most = min(_USUAL_PERIODS[analysis], defaults.LIMIT_CELLS / areas - 1)
    units = defaults.TIME_UNITS[defaults.TIME_UNITS.index(events.unit) :]
    return (
        "week"
        if events.unit == "week"
        else next((unit for unit in units if days / MEAN_DAYS[unit] <= most), "year")
    )


def _to_calendar(events: Events, first: Any, last: Any, unit: str) -> tuple[Any, Any]:
    """Whole months or years, where the days that this adds could well have had no case."""
    low, high = (day.astype(f"M8[{unit[0].upper()}]").astype("M8[D]") for day in (first, last))
    high, room = shifted(high, unit, 1) - DAY, _BY_CHANCE * ((last - first) / DAY + 1) / events.cases.sum()
    return low if (first - low) / DAY <= room else first, high if (high - last) / DAY <= room else last


def _periods(events: Events, start: Any, end: Any, unit: str, analysis: str, areas: int) -> Periods:
    require_choice("TIME_UNIT", unit, ("auto", *defaults.TIME_UNITS))
    first, last = events.span(start, end)
    if text := events.strays(start, end):
        raise InputError(text)
    unit = _usual_unit(events, (last - first) / DAY + 1, analysis, areas) if unit == "auto" else unit
    if MEAN_DAYS[unit] < MEAN_DAYS[events.unit] or (events.unit, unit) == ("week", "month"):
        raise InputError(
            f"The dates are by {events.unit}, so periods of a {unit} would get unequal shares of them and "
            f"show false clusters. Set TIME_UNIT to '{events.unit}'."
        )
    if unit in ("month", "year") and events.unit != "week" and last >= first:
        low, high = _to_calendar(events, first, last, unit)
        first, last = first if start else low, last if end or analysis == "prospective" else high
    periods = Periods.counted_back(first, last, unit)
    if not 2 <= len(periods) <= defaults.LIMIT_PERIODS or areas * len(periods) > defaults.LIMIT_CELLS:
        remedy = (
            "Choose a longer TIME_UNIT, or set START and END."
            if len(periods) > 1
            else "Choose a shorter TIME_UNIT, or use 'Count events' and a purely spatial scan."
        )
        raise InputError(
            f"From {first} to {last} by {unit} there are {len(periods):,} periods, and with {areas:,} areas "
            f"{areas * len(periods):,} cells. The scan takes 2 to {defaults.LIMIT_PERIODS:,} periods and "
            f"{defaults.LIMIT_CELLS:,} cells. {remedy}"
        )
    return periods


def census_strata(events: Events, census: Census) -> Ints:
    """Each event's stratum among the census's."""
    if events.strata.fields and not census.strata.fields:
        raise InputError(
            "STRATA needs the population of each stratum. Give it as POPULATION_TABLE, or clear STRATA."
        )
    stratum = events.strata.positions_in(census.strata)[events.strata.of_row]
    if (stratum < 0).any():
        names = first_few(map(events.strata.name, np.unique(events.strata.of_row[stratum < 0])))
        raise InputError(
            f"POPULATION_TABLE lacks these strata of the events: {names}. Spell them alike, or filter those "
            "events out."
        )
    return stratum


def _poisson_expected(events: Events, census: Census, periods: Periods) -> tuple[Floats, Floats]:
    """Expected cases and people, as [area, period]."""
    shares, stratum = census.shares(periods.edges), census_strata(events, census)
    person_days = census.people.sum(axis=0) @ shares @ periods.days
    cases = np.bincount(stratum, events.cases, len(person_days))
    refuse(
        "POPULATION_TABLE",
        "has nobody in the stratum of the case",
        events.labels[(person_days[stratum] == 0) & (events.cases > 0)],
        "Correct the table.",
    )
    rates = cases / np.maximum(person_days, 1e-300)
    return np.einsum("asd,s->ad", census.people, rates) @ shares * periods.days, census.people.sum(
        axis=1
    ) @ shares


def _permuted(
    events: Events, area: Ints, period: Ints, shape: tuple[int, int], weekdays: bool
) -> tuple[Floats, CaseList]:
    stratum = events.strata.of_row * 7 + events.days.astype(np.int64) % 7 * weekdays
    stratum = np.unique(stratum, return_inverse=True)[1]
    sizes = np.bincount(stratum, events.cases)
    by_area = sparse.csr_matrix((events.cases, (area, stratum)), (shape[0], len(sizes)))
    # Whole counts are summed before they are divided, so that the order of the rows leaves no trace.
    by_period = sparse.csr_matrix((events.cases, (stratum, period)), (len(sizes), shape[1]))
    by_period = sparse.diags(1 / np.maximum(sizes, 1)) @ by_period
    order = np.lexsort((period, area, stratum))
    each = np.repeat(order, events.cases[order].astype(np.int64))
    start = np.cumsum([0, *sizes]).astype(np.int64)
    return (by_area @ by_period).toarray(), CaseList(
        start, area[each].astype(np.int32), period[each].astype(np.int32)
    )


def _check_model(model: str, has_population: bool, trend: str, weekdays: bool) -> None:
    require_choice("MODEL", model, defaults.TIME_MODELS)
    require_choice("TREND", trend, defaults.TRENDS)
    if model == "poisson" and not has_population:
        raise InputError(
            "The Poisson model needs POPULATION or POPULATION_TABLE. With cases only, set MODEL to "
            "'permutation'."
        )
    if model == "poisson" and weekdays:
        raise InputError(
            "WEEKDAYS is for the permutation model. With a population, TREND=periods allows for each day's "
            "level."
        )


def make_history(
    areas: AreaMap,
    events: Events,
    population: Census | Sequence[Any] | None = None,
    *,
    start: Any = None,
    end: Any = None,
    unit: str = "auto",
    model: str = "auto",
    trend: str = "none",
    weekdays: bool = False,
    analysis: str = "retrospective",
    monitor: Monitor | None = None,
) -> History:
    """`population` is a census, or a value for each row of the map; without one the model is permutation.

    What is left to "auto" follows from the events, and from the `analysis` that is intended.
    """
    monitor = monitor or Monitor()
    model = ("permutation" if population is None else "poisson") if model == "auto" else model
    _check_model(model, population is not None, trend, weekdays)
    require_choice("ANALYSIS", analysis, defaults.ANALYSES)
    if events.days is None:
        raise InputError("Choose the field that holds the events' dates (DATE).")
    if weekdays and events.unit != "day":
        raise InputError(f"WEEKDAYS is set, but the dates are by {events.unit}. Clear it.")
    census = None
    if model == "poisson" and population is not None:
        census = (
            population if isinstance(population, Census) else fixed_census(areas, population, monitor=monitor)
        )
        areas = census.areas
    refuse(
        "The count of cases",
        "is fractional",
        events.labels[events.cases % 1 > 0],
        "The space-time scan needs whole cases.",
    )
    periods = _periods(events, start, end, unit, analysis, len(areas))
    events = events.within(*periods.dates(), monitor, (start, end))
    events = events.without(~np.isin(events.row, areas.rows), "The areas that were left out hold", monitor)
    events = events.without(events.cases == 0)
    if not 2 <= events.cases.sum() <= defaults.LIMIT_EVENTS:
        raise InputError(
            f"The study holds {events.cases.sum():,.0f} cases; the scan takes 2 to "
            f"{defaults.LIMIT_EVENTS:,}. Check CASES, START and END."
        )

    position = np.empty(len(areas.row_ids), np.int64)
    position[areas.rows] = np.arange(len(areas))
    area, period, shape = position[events.row], periods.of(events.days), (len(areas), len(periods))
    cases = np.bincount(area * shape[1] + period, events.cases, shape[0] * shape[1]).reshape(shape)
    adjusted = (*events.strata.fields, *["the day of the week"] * weekdays)
    if census is None:
        expected, case_list = _permuted(events, area, period, shape, weekdays)
        return History(areas, periods, cases, expected, case_list=case_list, adjusted_for=adjusted)
    expected, people = _poisson_expected(events, census, periods)
    remedy = "Cases need a population at risk: correct it, or merge those areas with a neighbour."
    refuse(
        "The population",
        "is zero though there are cases",
        areas.named(np.unique(area[expected[area, period] <= 0])),
        remedy,
    )
    if trend == "periods":
        expected *= cases.sum(axis=0) / np.maximum(expected.sum(axis=0), 1e-300)
    return History(
        areas, periods, cases, expected, people, by_period=trend == "periods", adjusted_for=adjusted
    )
