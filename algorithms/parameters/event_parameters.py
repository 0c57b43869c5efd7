"""The parameters of the algorithms that read events."""

from __future__ import annotations

from collections.abc import Sequence

from ...core import defaults
from ...processing_provider.translation import tr
from . import common
from . import definitions as d


def events(optional: bool) -> list[d.Definition]:
    layer = tr("Points in any CRS, or a table with area ids: a row for each case, or counts.")
    dates = tr("Days, weeks (2007-W11), months, quarters, years or ranges, as a date field, text or numbers.")
    where = tr("Matched with the areas' id field. Empty: each point counts in the area that it lies in.")
    return [
        d.layer("EVENTS", tr("Events"), layer, [d.POINTS, d.TABLE], optional),
        d.field("DATE", tr("Date of the events"), dates, "EVENTS", optional=True),
        d.field(
            "CASES", tr("Cases in each row"), tr("Empty: each row is one case."), "EVENTS", optional=True
        ),
        d.field("EVENT_ID", tr("Area id of the events"), where, "EVENTS", optional=True),
    ]


def points(needs_dates: bool) -> list[d.Definition]:
    """For events that have places of their own, and no areas."""
    layer = tr("Points in any CRS, or a table with their coordinates (under 'Reading the data').")
    dates = tr("Days, weeks or months, as a date field, text or numbers.")
    count = tr("Empty: each row is one event.")
    return [
        d.layer("EVENTS", tr("Events"), layer, [d.POINTS, d.TABLE]),
        d.field("DATE", tr("Date of the events"), dates, "EVENTS", optional=not needs_dates),
        *d.advanced(d.field("CASES", tr("Events in each row"), count, "EVENTS", optional=True)),
    ]


def point_details() -> list[d.Definition]:
    crs = tr("For a table: EPSG:4326 for longitude and latitude.")
    return [
        *d.advanced(*study_period(), *_coordinates(crs), common.layer_unit(), *_dates(has_counts=False)),
        *common.reading(),
    ]


def areas() -> list[d.Definition]:
    places = tr("Polygons or points. Leave it empty to scan events that are points by themselves.")
    people = tr("People at risk. Empty: the permutation model, which needs only the cases.")
    return [
        d.layer("INPUT", tr("Areas"), places, [d.POLYGONS, d.POINTS, d.TABLE], optional=True),
        common.id_field(),
        d.field("POPULATION", tr("Population"), people, optional=True),
    ]


def trend(default: str = "none", options: Sequence[str] = defaults.TRENDS) -> d.Definition:
    help_ = tr(
        "For the Poisson model. 'periods' allows for a season or trend, by comparing places within each "
        "period."
    )
    if "loglinear" in options:
        help_ += " " + tr("'loglinear' allows for a steady rise or fall.")
    return d.choice("TREND", tr("Trend to allow for"), help_, options, default)


def controls() -> d.Definition:
    help_ = tr(
        "For the Bernoulli model: the controls in each row. With no field of cases, each row is one "
        "person, and this is 1 for a control and 0 for a case."
    )
    return d.field("CONTROLS", tr("Controls in each row"), help_, "EVENTS", optional=True)


def forecast() -> list[d.Definition]:
    table = tr(
        "Your own expected cases, for every area and period. They are used as they stand, in place of the "
        "population. It may be the events' own table."
    )
    fields = (
        ("FORECAST_ID", tr("Forecast's area id"), tr("Matched with the areas' id field.")),
        ("FORECAST_DATE", tr("Forecast's date"), tr("A row for each period, or for each day.")),
        ("FORECAST_COUNT", tr("Forecast's expected cases"), tr("They may have fractions.")),
    )
    return d.advanced(
        d.layer("FORECAST", tr("Forecast"), table, [d.TABLE], optional=True),
        *(d.field(*field, "FORECAST", optional=True) for field in fields),
    )


def patient_id() -> d.Definition:
    help_ = tr("A person with several rows or addresses counts once in any cluster. No output has the ids.")
    return d.field("PATIENT_ID", tr("Id of each person"), help_, "EVENTS", optional=True)


def time_unit() -> d.Definition:
    help_ = tr("'auto' takes the finest that suits the dates and the length of the study.")
    return d.choice("TIME_UNIT", tr("Length of a period"), help_, ["auto", *defaults.TIME_UNITS])


def analysis() -> d.Definition:
    help_ = tr(
        "'retrospective' looks anywhere in the past; 'prospective' only for clusters that last to the end."
    )
    return d.choice("ANALYSIS", tr("Analysis"), help_, defaults.ANALYSES)


def max_duration() -> d.Definition:
    help_ = tr("In periods. Empty: half the study; when prospective, at most 30 days, 12 weeks or 12 months.")
    return d.number("MAX_DURATION", tr("Longest cluster (periods)"), help_, None, whole=True)


def delay() -> d.Definition:
    help_ = tr(
        "For a prospective analysis: leaves out so many of the last periods, whose reports are still "
        "coming in."
    )
    return d.number("DELAY", tr("Reporting delay (periods)"), help_, None, whole=True)


def period_fields() -> d.Definition:
    help_ = tr("In place of events: the areas' fields of cases, such as cases_2006 and cases_2007.")
    return d.field("PERIOD_FIELDS", tr("Fields of cases by period"), help_, optional=True, several=True)


def min_duration() -> d.Definition:
    return d.number(
        "MIN_DURATION", tr("Shortest cluster (periods)"), tr("No cluster is briefer."), 1, whole=True
    )


def model(options: Sequence[str] = defaults.TIME_MODELS) -> list[d.Definition]:
    kinds = tr(
        "'poisson' needs a population. 'permutation' allows for each place's and each period's total. "
        "'auto': Poisson if there is a population."
    )
    weekdays = tr("Where places have different weekly rhythms, as when some clinics close at weekends.")
    if options == defaults.TIME_MODELS:
        kinds = " ".join([kinds, tr("'bernoulli' needs controls, and 'auto' takes it if there are any.")])
    return [
        d.choice("MODEL", tr("Model"), kinds, options),
        d.flag("WEEKDAYS", tr("Allow for the day of the week"), weekdays),
        period_fields(),
        *common.coordinates(),
    ]


def study_period() -> list[d.Definition]:
    return [
        d.text("START", tr("First day"), tr("As in 2007-01-01. Empty: that of the earliest event.")),
        d.text(
            "END", tr("Last day"), tr("As in 2007-12-31, itself included. Empty: that of the latest event.")
        ),
    ]


def _dates(has_counts: bool) -> list[d.Definition]:
    order = tr("For dates such as 03/04/2007. 'auto' infers it from the whole field, and stops if it cannot.")
    ending = tr("Otherwise a weekly count's date is its week's first day.")
    form = tr(
        "Needed only where a message asks for it. A pattern such as DD/MM/YY; or year_week, year_month, "
        "year_quarter, split_year, days_1900, days_1904, days_1960, days_1970, unswap, or day."
    )
    week = tr("For numbered weeks: 'monday' for ISO weeks, 'sunday' for MMWR weeks.")
    year = tr("Where the date is only the number of a week or a month.")
    end = tr("The last day that each row covers. Empty: taken from the dates' labels or spacing.")
    counts = tr("'cumulative' takes the differences of running totals.")
    return [
        d.choice("DATE_ORDER", tr("First in a date"), order, ["auto", "day", "month"]),
        d.flag("WEEK_ENDING", tr("Weekly dates end their week"), ending),
        d.text("DATE_FORMAT", tr("How dates are written"), form),
        d.field("YEAR_FIELD", tr("Year of the events"), year, "EVENTS", optional=True),
        d.field("DATE_END", tr("End of each row's span"), end, "EVENTS", optional=True),
        d.added(d.choice("WEEK_START", tr("First day of a week"), week, defaults.WEEK_STARTS)),
        *[d.added(d.choice("COUNTS", tr("Kind of counts"), counts, defaults.COUNTS))] * has_counts,
    ]


def _coordinates(crs: str) -> list[d.Definition]:
    place = tr("For a table with each event's coordinates.")
    return [
        d.field("EVENT_X", tr("Events' X (longitude)"), place, "EVENTS", optional=True),
        d.field("EVENT_Y", tr("Events' Y (latitude)"), place, "EVENTS", optional=True),
        d.crs("EVENT_CRS", tr("CRS of the events' coordinates"), crs),
    ]


def _population_table(has_places: bool) -> list[d.Definition]:
    table = tr("Population by area and, if you have it, by stratum and date. Replaces the population field.")
    if not has_places:
        table = tr("Population by date and, if you have it, by stratum. Rows of one date are added up.")
    of = "POPULATION_TABLE"
    ids = tr("Matched with the areas' id field.")
    dates = tr("Between dates the population is interpolated. A bare year is 1 July.")
    return [
        d.layer(of, tr("Population table"), table, [d.TABLE], optional=True),
        *[d.field("POPULATION_ID", tr("Population table's area id"), ids, of, optional=True)] * has_places,
        d.field("POPULATION_DATE", tr("Population table's date"), dates, of, optional=True),
        d.field(
            "POPULATION_COUNT", tr("Population table's people"), tr("People at risk."), of, optional=True
        ),
    ]


def details(has_places: bool = True, has_counts: bool = True) -> list[d.Definition]:
    """Rows that are not counts have no strata and no population."""
    strata = tr("Fields such as age and sex. A population table needs fields of the same names.")
    unmatched = tr("Events in no area: warn and go on without them, or stop with an error.")
    placing = [
        *_coordinates(tr("Empty: the same as the areas'.")),
        d.choice("UNMATCHED", tr("Unmatched events"), unmatched, ["warn", "stop"]),
    ]
    return d.advanced(
        *[d.field("STRATA", tr("Strata"), strata, "EVENTS", optional=True, several=True)] * has_counts,
        *_dates(has_counts),
        *placing * has_places,
        *_population_table(has_places) * has_counts,
    )
