"""Makes a study or a history from SaTScan's files, by its rules and with none of our guesses at a table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ... import defaults
from ...arrays import Floats
from ...errors import InputError, require_choice, require_range
from ...history import WEEKDAY, Data, History
from ...model_registry import model_named
from ...monitor import Monitor, Silent
from ...settings import NoReplicates, Shapes, Simulation
from ...sharing.people import HOUSEHOLD
from ...spec import ScanSpec, Timing, zones_of
from ...study import AreaMap, Individuals, Study
from ..events.census import Census
from ..events.individuals import gathered
from ..events.placed import PlacedEvents
from ..events.rows import Events
from ..events.sets import combined
from ..maps.checks import make_map
from ..maps.networks import linked, warn_of_parts
from ..maps.series import one_area
from ..tables.strata import Strata
from . import continuous
from .account import Taken, account_of, warn_of_lines_passed_over
from .listing import FEWEST_REPLICATES
from .parameters import Parameters
from .plan import CONTINUOUS, METRES_IN_A_KM, StudyPlan, plan_of
from .records import RecordReader, Records, locations, numbers, points
from .sources import Files, Tables

_COVARIATES = "the case file's covariates"


@dataclass(frozen=True)
class SatscanStudy:
    """`read_satscan` makes it. `ids` are the locations' own, by row; `settings` say how each was taken."""

    plan: StudyPlan
    data: Data
    shapes: Shapes
    ids: list[str]
    settings: list[Taken]
    has_weights: bool = False
    region: tuple[Any, ...] = ()  # of a continuous study: convex polygons

    def spec(self, given: Simulation, max_clusters: int = 0) -> ScanSpec:
        """Returns its scan. The seed, level, threads and clusters given hold where the file does not say."""
        plan = self.plan
        listing = plan.listing
        kind = Simulation if plan.replicates else NoReplicates
        simulation = kind(
            plan.replicates, given.seed, listing.alpha or given.alpha, given.threads, given.scheduler
        )
        caps = plan.caps
        timing = Timing("trends") if plan.analysis.has_periods else None
        if plan.analysis.has_spans:
            timing = Timing(
                plan.analysis.timing, *plan.time.durations, days_between_runs=plan.days_between_runs
            )
            caps = replace(caps, areas=len(self.data.areas))  # so that no map is too large for its own caps
        spec = ScanSpec(
            "periods",
            {},
            plan.direction,
            caps,
            simulation,
            listing.max_clusters or max_clusters,
            timing=timing,
        )
        if not plan.analysis.has_places:
            return replace(spec, caps=caps.on_counts)
        zones, options = zones_of(self.shapes)
        if self.region:
            zones = "continuous"
            options = {**options, "region": self.region}
            spec = replace(spec, caps=continuous.as_radii(caps, self.region))
        return replace(
            spec,
            zones=zones,
            options=options,
            secondary=listing.secondary,
            border_runs=listing.border_runs,
            gini_alpha=listing.alpha if listing.secondary == "gini" else listing.gini_alpha,
        )


class _DataSet(NamedTuple):
    cases: Records
    controls: Records | None
    population: Records | None

    def people(self, places: int) -> Floats:
        """In each location, as far as the files tell."""
        if self.population:
            dates = len(np.unique(self.population.days))
            return np.bincount(self.population.place, self.population.counts, places) / max(dates, 1)
        return np.sum([np.bincount(each.place, each.counts, places) for each in self[:2] if each], axis=0)


def _read_set(
    settings: Parameters, plan: StudyPlan, files: Files, reader: RecordReader, suffix: str
) -> _DataSet:
    cases = reader.counts(files.read(f"CaseFile{suffix}"))
    if (
        not 1
        <= cases.counts.sum()
        <= (
            defaults.LIMIT_CASES
            if plan.model.has_population and not plan.analysis.has_periods
            else defaults.LIMIT_EVENTS
        )
    ):
        settings.fail(
            f"CaseFile{suffix}",
            f"holds {cases.counts.sum():,.0f} cases in the study. That is none, or too many.",
        )
    controls = reader.counts(files.read(f"ControlFile{suffix}")) if plan.model.has_controls else None
    if controls and not 1 <= controls.counts.sum() <= defaults.LIMIT_CASES:
        settings.fail(f"ControlFile{suffix}", "holds no controls in the study, or too many.")
    key = f"PopulationFile{suffix}"
    has_population = plan.model.has_population and (plan.analysis.has_places or settings.peek(key))
    return _DataSet(cases, controls, reader.population(files.read(key)) if has_population else None)


def _map(settings: Parameters, plan: StudyPlan, files: Files) -> tuple[AreaMap, list[str]]:
    source = files.read("CoordinatesFile")
    ids, xy = locations(source, plan.in_degrees)
    if source.width() > 3:
        if plan.in_degrees:
            source.fail(0, "it has more than an id, a latitude and a longitude. Is there a space in the id?")
        settings.refuse("CoordinatesFile", "more than two dimensions (or has a space in its ids)")
    return _map_of(settings, plan, ids, xy), ids


def _map_of(settings: Parameters, plan: StudyPlan, ids: list[str], xy: Floats) -> AreaMap:
    if not 2 <= len(ids) <= defaults.LIMIT_AREAS or not np.ptp(xy, axis=0).any():
        settings.fail("CoordinatesFile", f"must hold from 2 to {defaults.LIMIT_AREAS:,} different places.")
    crs = "EPSG:4326" if plan.in_degrees else None
    areas = make_map(x=xy[:, 0], y=xy[:, 1], ids=ids, crs=crs, accept=defaults.CHECKS, monitor=Silent())
    # Of two centres that give the same cluster, SaTScan keeps the first by id. Later clusters depend on it.
    return replace(areas, row_precedence=np.argsort(np.argsort(ids)))


def _are_homes(sets: Sequence[_DataSet], places: int) -> bool:
    people = np.max([each.people(places) for each in sets], axis=0)
    return not people.any() or bool(np.median(people[people > 0]) <= HOUSEHOLD)


def _by_number(areas: AreaMap) -> AreaMap:
    row_ids = [str(row) for row in range(1, len(areas) + 1)]
    return replace(areas, ids=[row_ids[row] for row in areas.rows], row_ids=row_ids, is_private=True)


def _shapes(
    settings: Parameters,
    plan: StudyPlan,
    files: Files,
    reader: RecordReader,
    areas: AreaMap,
    monitor: Monitor,
) -> Shapes:
    shapes = plan.shapes
    if settings.switch("UseGridFile", "Windows grow around the grid's points"):
        source = files.read("GridFile")
        if any(len(record) > 2 for record in source.records):
            settings.refuse("GridFile", "dates for its points, or more than two dimensions")
        shapes = replace(shapes, centres=points(source, 0, plan.in_degrees))
    if not settings.switch("UseLocationsNetworkFile", "Windows grow by shortest paths along the network"):
        return shapes
    if shapes.centres is not None or shapes.window == "ellipse":
        settings.refuse("UseLocationsNetworkFile", "a network together with a grid or with ellipses")
    source = files.read("LocationsNetworkFilename")
    # A lone id is a node with no links, and a missing length is the distance between the two.
    source = source._replace(records=[list(filter(None, record)) for record in source.records])
    named = reader.places(source)
    source = source._replace(
        records=[[*record, record[0]] if len(record) == 1 else record for record in source.records]
    )
    others = reader.places(source, 1)
    kept = reader.on_map(source, np.minimum(named, others))
    given = [at for at, record in enumerate(source.records) if len(record) > 2]
    lengths = np.full(len(named), np.nan)
    lengths[given] = numbers(source.only(given), 2, "the length", 0) * (
        METRES_IN_A_KM if plan.in_degrees else 1
    )
    network = linked(areas, named[kept], others[kept], lengths[kept])
    warn_of_parts(areas, network, monitor)
    return replace(shapes, network=network)


def _strata(covariates: Sequence[tuple[str, ...]], known: dict[tuple[str, ...], int]) -> Strata:
    """Labelled by number: their texts may be personal, and only the very same text is the same stratum."""
    fields = (_COVARIATES,) if any(known) else ()
    labels = [(str(at),) * len(fields) for at in range(len(known))]
    return Strata(fields, labels, np.array([known[each] for each in covariates], np.int64))


def _census(plan: StudyPlan, areas: AreaMap, cases: Records, population: Records) -> tuple[Census, Strata]:
    """With the cases' strata. A location or a stratum that a date lacks has nobody then."""
    covariates = population.covariates()
    known = {each: at for at, each in enumerate(sorted(set(covariates)))}
    own = cases.covariates()
    for at, each in enumerate(own):
        if each not in known:
            cases.source.fail(
                at, f"no record of {population.source.name} has its covariates. Check PrecisionCaseTimes too."
            )
    strata = _strata(covariates, known)
    days, date = np.unique(population.days.astype(np.int64), return_inverse=True)
    shape = (len(areas), len(known), len(days))
    if np.prod(shape, dtype=float) > 4 * defaults.LIMIT_CELLS or len(days) > defaults.LIMIT_PERIODS:
        raise InputError(
            f"{population.source.name} has too many dates and covariates for {len(areas):,} locations."
        )
    people = np.zeros(shape)
    np.add.at(people, (areas.positions_of(population.place), strata.of_row, date), population.counts)
    firsts = np.unique(date, return_index=True)[1]
    lasts = np.array([plan.time.calendar.is_one_day(population.source.records[at][1]) for at in firsts], bool)
    return Census(areas, people, days, strata, lasts), _strata(own, known)


def _require_people(cases: Records, placed: PlacedEvents, census: Census) -> None:
    """By line, before the model refuses it by area."""
    shares = census.shares(placed.periods.edges)
    in_cell = (census.people.sum(axis=1) @ shares)[placed.area, placed.period]
    in_stratum = (census.people.sum(axis=0) @ shares).sum(axis=1)[placed.events.strata.of_row]
    if len(bad := np.flatnonzero((in_cell <= 0) | (in_stratum <= 0))):
        cases.source.fail(
            bad[0],
            "it has cases where the population file has nobody, at that place and time or with those "
            "covariates.",
        )


def _by_weekday(history: History) -> History:
    """SaTScan's adjustment under the Poisson model: one weekly rhythm for the whole map."""
    weekday = np.arange(len(history.periods)) % 7
    due = np.bincount(weekday, history.expected.sum(axis=0))
    expected = history.expected * (np.bincount(weekday, history.totals) / np.maximum(due, 1e-300))[weekday]
    adjusted = replace(history, expected=expected, adjusted_for=(*history.adjusted_for, WEEKDAY))
    return history.probability_model.with_counts(adjusted, history.cases)


def _history(plan: StudyPlan, areas: AreaMap, files: _DataSet, monitor: Monitor) -> History:
    cases, controls, population = files
    every = [cases, *filter(None, [controls])]
    place, counts, days = (
        np.concatenate([getattr(each, name) for each in every]) for name in ("place", "counts", "days")
    )
    is_case = np.arange(len(place)) < len(cases.place)
    labels = np.array([each.source.place(at) for each in every for at in range(len(each.place))], object)
    strata = _strata([()] * len(place), {(): 0})
    census = None
    if population:
        census, strata = _census(plan, areas, cases, population)
    elif plan.model.has_population:
        census = Census(areas, np.ones((1, 1, 1)), np.zeros(1, np.int64), strata)
    elif plan.model.has_covariates:
        own = cases.covariates()
        strata = _strata(own, {each: at for at, each in enumerate(sorted(set(own)))})
    for each in every if plan.model.has_controls else ():
        if any(len(record) > each.rest for record in each.source.records):
            monitor.warn(
                f"{each.source.name} has columns after column {each.rest}. As in SaTScan, the Bernoulli "
                "model does not use them, so the result is not adjusted for any covariate."
            )
    events = Events(
        place, counts * is_case, days, "day", strata, labels, controls=counts * ~is_case if controls else None
    )
    trend, spatial, weekdays = plan.adjustments
    placed = PlacedEvents(areas, plan.time.periods, events, census, trend, weekdays and not census, spatial)
    if census:
        _require_people(cases, placed, census)
    history = model_named(plan.model.name).history(placed)
    return _by_weekday(history) if weekdays and census else history


def _in_space(history: History) -> Study:
    study = history.study
    if history.at_risk is not None:
        return replace(study, population=study.measure)
    return (
        study
        if history.adjusted_for or study.population is None
        else replace(study, measure=study.population)
    )


def _individuals(
    settings: Parameters, plan: StudyPlan, areas: AreaMap, cases: Records, monitor: Monitor
) -> Data:
    model = model_named(plan.model.name)
    source = cases.source
    lines = [source.place(at) for at in range(len(cases.place))]
    first = cases.rest
    subjects = {"values": f"Column {first + 1} of {source.name}"}
    subjects.update(dict.fromkeys(model.optional_columns, f"Column {first + 2} of {source.name}"))
    given: Sequence[Any] = source.column(first, "the value")
    if model.has_direction:
        given = numbers(source, first, "the value").tolist()
    values, categories = model.read(given, subjects["values"], lines, "point", monitor)
    if len(bad := np.flatnonzero(np.isnan(values))):
        source.fail(bad[0], f"column {first + 1}, the category, stands for a missing value.")
    columns = {
        "values": values,
        **{name: np.full(len(lines), usual) for name, usual in model.optional_columns.items()},
    }
    further = source.width() - first - 1
    if further > bool(plan.model.second_column):
        settings.refuse(
            "CaseFile", f"covariates under the {plan.model} model (or PrecisionCaseTimes is wrong)"
        )
    if further:
        columns[plan.model.second_column] = numbers(source, first + 1, f"the {plan.model.second_column}")
    model.check(columns, subjects, lines)
    periods = plan.time.periods if plan.analysis.has_periods else None
    rows = Individuals(
        areas.positions_of(cases.place), columns, periods.of(cases.days) if periods else None, categories
    )
    return gathered(areas, periods, plan.model.name, rows, cases.counts)


def _require_room(settings: Parameters, plan: StudyPlan, areas: AreaMap) -> None:
    periods = len(plan.time.periods)
    is_long = periods > defaults.LIMIT_PERIODS and plan.analysis.timing != "seasonal"
    if is_long or periods * len(areas) * len(plan.sets) > defaults.LIMIT_CELLS:
        settings.fail(
            "TimeAggregationLength",
            f"gives {periods:,} periods for {len(areas):,} locations. The scan takes "
            f"{defaults.LIMIT_PERIODS:,} periods and {defaults.LIMIT_CELLS:,} cells. Choose longer periods, "
            "or a shorter study.",
        )


def _continuous(
    settings: Parameters, plan: StudyPlan, files: Files, locations: str, monitor: Monitor
) -> SatscanStudy:
    """Each record of its coordinates file is a case."""
    continuous.refuse_the_rest(settings, plan)
    region = continuous.region_of(settings)
    reader = RecordReader(settings, plan, None, monitor)
    ids, xy = continuous.points_within(region, files.read("CoordinatesFile"), reader)
    areas = _map_of(settings, plan, ids, xy)
    areas = areas if locations == "places" else _by_number(areas)
    shapes = plan.shapes
    if settings.switch("UseGridFile", "Windows grow around the grid's points"):
        shapes = replace(shapes, centres=continuous.points_within(region, files.read("GridFile"), reader)[1])
    study = Study(areas, np.ones(len(areas)), np.ones(len(areas)), None)
    return SatscanStudy(plan, study, shapes, ids, account_of(settings, monitor), region=region)


def read_satscan(
    path: str | Path,
    *,
    locations: str = "auto",
    tables: Tables | None = None,
    replicates: int | None = None,
    monitor: Monitor | None = None,
) -> SatscanStudy:
    """Reads a SaTScan parameter file and the data files that it names. Nothing is written or sent.

    Parameters
    ----------
    path : str or Path
        The .prm file. Data files whose paths come from another computer are sought in and beside its folder.
    locations : {"auto", "places", "people"}
        Whether the locations may be people's homes. Those are known by their row numbers, from 1.
    tables : mapping, optional
        By lower-case key such as "casefile", the rows of a source that is no text file.
    replicates : int, optional
        In place of the file's own. With 0 the clusters get no p-values.
    monitor
        As for `make_map`.

    Returns
    -------
    SatscanStudy
        For `satscan_scan`.

    References
    ----------
    The manual, docs/satscan.md.
    """
    monitor = monitor or Monitor()
    require_choice("LOCATIONS", locations, defaults.LOCATIONS)
    settings = Parameters(Path(path))
    warn_of_lines_passed_over(settings, monitor)
    if replicates:
        require_range("REPLICATES", replicates, FEWEST_REPLICATES, defaults.LIMIT_REPLICATES)
    plan = plan_of(settings, replicates)
    if replicates == 0 and plan.replicates:
        monitor.warn(
            f"This study needs p-values to choose its clusters, so {plan.replicates} replicates were run."
        )
    files = Files(settings, tables or {})
    if plan.model is CONTINUOUS:
        return _continuous(settings, plan, files, locations, monitor)
    has_places = plan.analysis.has_places
    areas, ids = _map(settings, plan, files) if has_places else (one_area(), [])
    _require_room(settings, plan, areas)
    reader = RecordReader(settings, plan, ids if has_places else None, monitor)
    sets = {name: _read_set(settings, plan, files, reader, suffix) for name, suffix in plan.sets.items()}
    if has_places and (
        locations == "people" or (locations == "auto" and _are_homes(list(sets.values()), len(ids)))
    ):
        areas = _by_number(areas)
    shapes = _shapes(settings, plan, files, reader, areas, monitor) if has_places else plan.shapes

    parts: dict[str, Data] = {}
    for name, each in sets.items():
        if plan.model.has_values:
            parts[name] = _individuals(settings, plan, areas, each.cases, monitor)
        else:
            history = _history(plan, areas, each, monitor)
            parts[name] = history if plan.analysis.has_periods else _in_space(history)
    data = combined(parts, plan.purpose) if plan.purpose else parts[""]
    has_weights = plan.model.has_means and sets[""].cases.source.width() > sets[""].cases.rest + 1
    return SatscanStudy(plan, data, shapes, ids, account_of(settings, monitor), has_weights)
