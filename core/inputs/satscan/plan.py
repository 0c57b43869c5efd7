"""What a parameter file asks for, in our own settings. What we lack is refused by name."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from ... import defaults
from ...periods import DAY, Periods, Step, shifted, unit_of
from ...settings import Caps, Shapes
from ...space import EARTH_RADIUS
from .dates import PRECISIONS, Calendar
from .listing import (
    ListingRule,
    TableLayout,
    days_between_runs,
    layout_of,
    listing_of,
    replicates_of,
    with_gini_caps,
)
from .parameters import Parameters

# SaTScan's globe is smaller than ours, so its kilometre reaches a little farther.
METRES_IN_A_KM = 1000 * EARTH_RADIUS / 6_367_000
_MOST_DAYS = 200_000
_PRECISIONS = dict(enumerate(PRECISIONS))
_LACKING = {
    "UseNeighborsFile": "neighbours from a file",
    "UseMetaLocationsFile": "meta locations",
    "UseMaxCirclePopulationFileOption": "a cap by another population",
    "UseAdjustmentsByRRFile": "an adjustment for known relative risks",
    "PerformStandardDrilldown": "a drilldown",
    "PerformBernoulliDrilldown": "a drilldown",
    "PerformPowerEvaluation": "a power evaluation",
}


class Analysis(NamedTuple):
    name: str
    has_places: bool
    has_spans: bool
    timing: str = "retrospective"  # as our scans in time call it
    is_repeated: bool = False  # SaTScan gives its clusters a recurrence interval

    def __str__(self) -> str:
        return self.name

    @property
    def has_periods(self) -> bool:
        return self.has_spans or self is TRENDS


SPATIAL = Analysis("purely spatial", True, False)
TRENDS = Analysis("spatial variation in temporal trends", True, False)
_ANALYSES = {
    1: SPATIAL,
    2: Analysis("purely temporal", False, True),
    3: Analysis("retrospective space-time", True, True),
    4: Analysis("prospective space-time", True, True, "prospective", True),
    5: TRENDS,
    6: Analysis("prospective purely temporal", False, True, "prospective", True),
    7: Analysis("seasonal", False, True, "seasonal"),
}


class ModelKind(NamedTuple):
    """A model, by what its files hold."""

    name: str
    has_population: bool = False
    has_controls: bool = False
    has_values: bool = False
    has_categories: bool = False
    second_column: str = ""  # that may follow a value
    limits_risk: bool = True

    def __str__(self) -> str:
        return self.name

    @property
    def has_covariates(self) -> bool:
        return not (self.has_controls or self.has_values)

    @property
    def has_only_cases(self) -> bool:
        return self.has_covariates and not self.has_population and self is not CONTINUOUS

    @property
    def has_means(self) -> bool:
        return self.second_column == "weights"


_MODELS = {
    0: ModelKind("poisson", has_population=True),
    1: ModelKind("bernoulli", has_controls=True),
    2: ModelKind("permutation"),
    3: ModelKind("ordinal", has_values=True, has_categories=True, limits_risk=False),
    4: ModelKind("exponential", has_values=True, second_column="censored"),
    5: ModelKind("normal", has_values=True, second_column="weights", limits_risk=False),
    7: ModelKind("multinomial", has_values=True, has_categories=True, limits_risk=False),
}
CONTINUOUS = ModelKind("continuous Poisson")
_OTHER_MODELS = {
    8: "the rank model",
    9: "the uniform time model",
    10: "the batched model",
}


class Time(NamedTuple):
    calendar: Calendar
    precision: str  # of the cases' dates
    periods: Periods  # one, in a purely spatial study
    durations: tuple[int, int] = (1, 0)


class Adjustments(NamedTuple):
    trend: str = "none"
    spatial: str = "none"
    weekdays: bool = False


@dataclass(frozen=True)
class StudyPlan:
    analysis: Analysis
    model: ModelKind
    direction: str
    time: Time
    adjustments: Adjustments
    in_degrees: bool
    caps: Caps
    shapes: Shapes
    listing: ListingRule
    replicates: int
    sets: dict[str, str]  # by name, the suffix of its keys
    purpose: str
    layout: TableLayout
    days_between_runs: float | None  # of a prospective study that is not run once a period


def _analysis(settings: Parameters) -> Analysis:
    analysis = settings.code("AnalysisType", _ANALYSES, 1)
    if analysis.has_spans and analysis.timing == "retrospective":
        choices = {0: "all clusters", 1: "those that last to the end"}
        if settings.code("IncludeClusters", choices, 0, {2: "ranges of start and end dates"}) != choices[0]:
            return analysis._replace(timing="prospective")
    if analysis.timing == "prospective":
        settings.require_off("AdjustForEarlierAnalyses", "an adjustment for earlier analyses")
    if analysis.has_places and analysis.has_spans:
        settings.require_off("IncludePurelySpatial", "purely spatial clusters among those in space and time")
        settings.require_off(
            "IncludePurelyTemporal", "purely temporal clusters among those in space and time"
        )
    if analysis is TRENDS:
        settings.code("TimeTrendType", {0: "log-linear"}, 0, {1: "quadratic trends"})
    return analysis


def _model(settings: Parameters, analysis: Analysis) -> ModelKind:
    # Code 6 is the continuous Poisson model where there are polygons for it.
    models = {**_MODELS, **({6: CONTINUOUS} if settings.peek("Polygon1") else {})}
    if settings.peek("ModelType") == "6" and 6 not in models:
        settings.fail("ModelType", "is the continuous Poisson model, which needs its region as Polygon1.")
    model = settings.code("ModelType", models, 0, _OTHER_MODELS)
    is_in_space_time = analysis.has_places and analysis.has_spans
    if (
        (model is _MODELS[2] and not is_in_space_time)
        or (analysis is TRENDS and not model.has_population)
        or (model is CONTINUOUS and analysis is not SPATIAL)
    ):
        settings.fail("ModelType", f"is the {model} model, which does not go with a {analysis} analysis.")
    return model


def _study_period(settings: Parameters, calendar: Calendar) -> tuple[Any, Any]:
    first = calendar.day(settings.text("StartDate", "The study's first day") or "2000/1/1")
    last = calendar.last_day(settings.text("EndDate", "The study's last day") or "2000/12/31")
    for key, day in (("StartDate", first), ("EndDate", last)):
        if day is None:
            settings.fail(key, f"must be {calendar.form('day')}.")
    if not 0 <= (last - first).astype(int) <= _MOST_DAYS:
        settings.fail("EndDate", f"must be from 0 to {_MOST_DAYS:,} days after StartDate.")
    return first, last


def _durations(settings: Parameters, units: float, length: int, periods: int) -> tuple[int, int]:
    """In periods, for a study of so many units of time."""
    in_percent = (
        settings.code("MaxTemporalSizeInterpretation", {0: "percent", 1: "units of time"}, 0) == "percent"
    )
    size = settings.number("MaxTemporalSize", "", 50, 0, 100 if in_percent else _MOST_DAYS)
    longest = min(int((math.floor(units * size / 100) if in_percent else size) // length), periods)
    shortest = max(math.ceil(settings.number("MinimumTemporalClusterSize", "", 1, 0, _MOST_DAYS) / length), 1)
    if longest < shortest:
        settings.fail("MaxTemporalSize", "is less than one period, or than MinimumTemporalClusterSize.")
    settings.text("MaxTemporalSize", f"Clusters last up to {longest:,} periods")
    settings.text("MinimumTemporalClusterSize", f"Clusters last {shortest:,} periods or more")
    return shortest, longest


def _time(settings: Parameters, analysis: Analysis) -> Time:
    precision = settings.code("PrecisionCaseTimes", _PRECISIONS, 1)
    calendar = Calendar(precision == PRECISIONS[4])
    first, last = _study_period(settings, calendar)
    calendar = calendar._replace(years=(first.item().year, last.item().year))
    if not analysis.has_periods:
        return Time(
            calendar,
            precision,
            Periods.counted_back(first, last, unit_of(Step((last - first).item().days + 1, False))),
        )
    if precision == "none":
        settings.fail(
            "PrecisionCaseTimes", f"says that the cases have no dates, which a {analysis} analysis needs."
        )
    unit = settings.code("TimeAggregationUnits", _PRECISIONS, 0)
    if (
        unit == "none"
        or PRECISIONS.index(unit) > PRECISIONS.index(precision)
        or calendar.is_generic != (unit == PRECISIONS[4])
    ):
        settings.fail(
            "TimeAggregationUnits", "must be a unit of time that is no finer than PrecisionCaseTimes."
        )
    length = settings.whole("TimeAggregationLength", "Units in a period", 1, 1, 10_000)
    size = 12 if unit == "year" else 1
    step = Step(size, unit in ("year", "month"))
    periods = Periods.counted_back(first, last, unit_of(step._replace(length=size * length)))
    if len(periods) < 2:
        settings.fail("TimeAggregationLength", "leaves the study only one period.")
    if analysis is TRENDS:
        return Time(calendar, precision, periods)
    if analysis.timing == "seasonal":
        if periods.unit not in ("day", "month") or calendar.is_generic:
            settings.refuse(
                "TimeAggregationLength" if length > 1 else "TimeAggregationUnits",
                "a season in other periods than days or months",
            )
        in_year = 365 if unit == "day" else 12
        return Time(calendar, precision, periods, _durations(settings, in_year, 1, in_year))
    single = Periods.counted_back(first, last, unit_of(step))
    whole_from = shifted(last + DAY, single.unit, -len(single))
    units = len(single) + (whole_from - first) / (
        whole_from - shifted(last + DAY, single.unit, -len(single) - 1)
    )
    return Time(calendar, precision, periods, _durations(settings, units, length, len(periods)))


def _adjustments(settings: Parameters, analysis: Analysis, model: ModelKind, time: Time) -> Adjustments:
    if not analysis.has_periods:
        return Adjustments()
    lacking = {
        1: "the former nonparametric trend",
        2: "a trend of a given percentage",
        5: "a quadratic trend",
    }
    trend = settings.code("TimeTrendAdjustmentType", {0: "none", 3: "loglinear", 4: "periods"}, 0, lacking)
    spatial = settings.code("SpatialAdjustmentType", dict(enumerate(defaults.SPATIAL_ADJUSTMENTS)), 0)
    weekdays = settings.switch("AdjustForWeeklyTrends", "Each weekday is allowed for by itself, unblurred")
    in_space_time = analysis.has_places and analysis.has_spans
    by_period = in_space_time and (model.has_population or model.has_controls)
    if (trend == "periods" and not by_period) or (
        trend == "loglinear" and not (model.has_population and analysis.has_spans)
    ):
        settings.refuse(
            "TimeTrendAdjustmentType", f"this trend in a {analysis} analysis under the {model} model"
        )
    if trend == "periods":
        length = settings.whole("TimeAggregationLength", "Units in a period", 1, 1, 10_000)
        if settings.whole("TimeStratifiedAdjLength", "Each period is a stratum", 1, 0, 10_000) not in (
            1,
            length,
        ):
            settings.refuse("TimeStratifiedAdjLength", "strata of several periods")
    fitting = "nonparametric" if trend == "periods" else "stratified"
    if spatial != "none" and not (model.has_population and in_space_time and spatial == fitting):
        settings.refuse("SpatialAdjustmentType", "this adjustment with this model, analysis and trend")
    if weekdays and not (model.has_covariates and time.periods.unit == "day" and analysis.has_spans):
        settings.refuse(
            "AdjustForWeeklyTrends",
            "this adjustment other than by single days, under the Poisson or permutation model",
        )
    return Adjustments(trend, spatial, weekdays)


def _radius(settings: Parameters, suffix: str, in_degrees: bool) -> str | None:
    if not settings.switch(f"UseDistanceFromCenterOption{suffix}", "The radius is capped"):
        return None
    radius = settings.number(
        f"MaxSpatialSizeInDistanceFromCenter{suffix}", "The largest radius", 1, 1e-12, 1e12
    )
    return f"{radius * METRES_IN_A_KM / 1000:.12g} km" if in_degrees else f"{radius:.15g}"


def _caps(
    settings: Parameters, analysis: Analysis, model: ModelKind, direction: str, in_degrees: bool
) -> Caps:
    given: dict[str, Any] = {}
    if analysis.has_places:
        if not settings.peek("MaxSpatialSizeInPopulationAtRisk") and settings.peek("MaxGeographicSize"):
            settings.fail(
                "MaxGeographicSize", "is from before version 7. Open the file in SaTScan, and save it again."
            )
        given["population"] = settings.number(
            "MaxSpatialSizeInPopulationAtRisk", "The cap, in percent", 50, 1e-6, 100
        )
        given["radius"] = _radius(settings, "", in_degrees)
    if analysis.has_places and settings.switch(
        "UseReportOnlySmallerClusters", "Only smaller clusters are listed"
    ):
        settings.require_off("UseMaxCirclePopulationFileOption_Reported", "a cap by another population")
        key = "MaxSpatialSizeInPopulationAtRisk_Reported"
        given["report_population"] = settings.number(key, "The cap for listing, in percent", 50, 1e-6, 100)
        given["report_radius"] = _radius(settings, "_Reported", in_degrees)
    if direction != "low" and not model.has_categories and analysis is not TRENDS:
        given["min_cases"] = settings.whole(
            "MinimumCasesInHighRateClusters", "The fewest in a high cluster", 2, 2, 10**9
        )
    if direction != "high" and settings.whole("MinimumCasesInLowRateClusters", "No minimum", 0, 0, 10**9):
        settings.refuse("MinimumCasesInLowRateClusters", "a minimum of cases in low clusters")
    for side, name, low, high in (("High", "min_risk", 1, 10**6), ("Low", "max_risk", 0, 1)):
        if direction in (side.lower(), "both") and settings.switch(
            f"RiskLimit{side}Clusters", "The risk is limited"
        ):
            if not model.limits_risk or analysis is TRENDS:
                settings.refuse(f"RiskLimit{side}Clusters", "a limit on risk with this model and analysis")
            given[name] = settings.number(
                f"RiskThreshold{side}Clusters", "The limit of the risk", 1, low, high
            )
    return Caps(**given)


def _shapes(
    settings: Parameters, analysis: Analysis, model: ModelKind, caps: Caps, is_one_set: bool
) -> Shapes:
    window = settings.code("SpatialWindowShapeType", {0: "circle", 1: "ellipse"}, 0)
    if settings.whole("NumberOfEllipses", "None", 0, 0, 99):
        settings.fail(
            "NumberOfEllipses", "is from before version 7. Open the file in SaTScan, and save it again."
        )
    if settings.switch("IsotonicScan", "Risk may fall outward in steps"):
        is_plain = analysis is SPATIAL and window == "circle" and model.has_population and is_one_set
        if not is_plain or caps.are_restricted:
            settings.refuse("IsotonicScan", "an isotonic scan other than the plain Poisson one, in space")
        return Shapes("isotonic")
    if window == "circle":
        return Shapes()
    ratios = settings.numbers("EllipseShapes", "Ratios of the axes", defaults.ELLIPSE_RATIOS)
    angles = settings.numbers("EllipseAngles", "Angles for each ratio", defaults.ELLIPSE_ANGLES)
    if not all(1 <= ratio <= 100 for ratio in ratios):
        settings.fail("EllipseShapes", "must be ratios from 1 to 100.")
    if len(angles) != len(ratios) or not all(count in range(1, 181) for count in angles):
        settings.fail("EllipseAngles", "must give a whole number from 1 to 180 for each of EllipseShapes.")
    penalty = settings.whole("NonCompactnessPenalty", "Halved, it is the penalty's exponent", 1, 0, 2) / 2
    return Shapes("ellipse", ratios=ratios, angles=tuple(map(int, angles)), penalty=penalty)


def _sets(settings: Parameters) -> dict[str, str]:
    suffixes = [
        name[8:]
        for name, each in settings.settings.items()
        if name[:8] == "casefile" and name[8:].isdecimal() and each.value
    ]
    if not suffixes:
        return {"": ""}
    suffixes = ["", *sorted(suffixes, key=int)]
    if len(suffixes) > defaults.LIMIT_SETS:
        settings.refuse(f"CaseFile{suffixes[-1]}", f"more than {defaults.LIMIT_SETS} data sets")
    names = [
        settings.text(f"DataSet{each or 1}-Name", "Names the data set") or f"Set {each or 1}"
        for each in suffixes
    ]
    if len(set(names)) < len(names):
        names = [f"{name} ({each or 1})" for name, each in zip(names, suffixes)]
    return dict(zip(names, suffixes))


def plan_of(settings: Parameters, replicates: int | None = None) -> StudyPlan:
    """`replicates` take the place of the file's own."""
    analysis = _analysis(settings)
    model = _model(settings, analysis)
    for key, feature in _LACKING.items():
        settings.require_off(key, feature)
    settings.code("SimulatedDataMethodType", {0: "drawn at random"}, 0, {2: "null data from a file"})
    direction = "high"
    if model is not _MODELS[7]:
        direction = settings.code("ScanAreas", {1: "high", 2: "low", 3: "both"}, 1)
    in_degrees = False
    if analysis.has_places:
        several = dict.fromkeys((1, 2), "several places for one id")
        settings.code("MultipleCoordinatesType", {0: "one place for each id"}, 0, several)
        in_degrees = settings.code("CoordinatesType", {0: "planar", 1: "degrees"}, 1) == "degrees"
    sets = _sets(settings)
    purpose = ""
    if len(sets) > 1:
        if model.has_values or analysis is TRENDS:
            settings.refuse(
                f"CaseFile{list(sets.values())[1]}", "several data sets with this model and analysis"
            )
        purpose = settings.code("MultipleDataSetsPurposeType", dict(enumerate(defaults.SETS_PURPOSES)), 0)
    time = _time(settings, analysis)
    caps = _caps(settings, analysis, model, direction, in_degrees)
    shapes = _shapes(settings, analysis, model, caps, len(sets) == 1) if analysis.has_places else Shapes()
    is_gini_on = (
        analysis is SPATIAL
        and settings.switch("ReportGiniClusters", "Not for this model")
        and not model.has_values
    )
    if is_gini_on and (purpose or shapes.window == "isotonic"):
        settings.refuse("ReportGiniClusters", "the Gini rule with several data sets or an isotonic scan")
    adjustments = _adjustments(settings, analysis, model, time)
    listing = listing_of(settings, analysis.has_places, analysis.has_spans, analysis is SPATIAL, is_gini_on)
    if is_gini_on and listing.secondary != "iterative":
        caps = with_gini_caps(settings, caps)
    return StudyPlan(
        analysis,
        model,
        direction,
        time,
        adjustments,
        in_degrees,
        caps,
        shapes,
        listing,
        replicates_of(settings, listing, replicates),
        sets,
        purpose,
        layout_of(settings),
        days_between_runs(settings) if analysis.is_repeated and not time.calendar.is_generic else None,
    )
