"""Every combination of zones, model and time, with seeded data for each."""

from dataclasses import replace
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
import shapely
from clusterscan import core
from clusterscan.core import defaults, supports
from random_maps import FAR, squares

COLUMNS, ROWS, YEARS = 6, 4, 12
AREAS = COLUMNS * ROWS
PLANTED = {"0", "1", "6", "7"}
PLANTED_YEARS = 3  # the last ones
PEOPLE = np.random.default_rng(0).integers(150, 450, AREAS)
RISK = 0.012  # a year
# Enough for so small a map, and quick.
QUICK = {
    "ellipse": {"ratios": [2], "angles": [3]},
    "flexible": {"nearest": 5},
    "continuous": {"region": [shapely.box(FAR, 0, FAR + COLUMNS, ROWS)]},
    "annealing": {"starts": 6, "patience": 4},
    "genetic": {"evolution": core.Evolution(4, 2, 8)},
    "paretogenetic": {"evolution": core.Evolution(4, 2, 8)},
}


class Combination(NamedTuple):
    zones: str
    model: str
    timing: str
    overdispersion: str = "warn"

    def __str__(self):
        return "-".join(self)

    @property
    def is_supported(self):
        return supports.go_together(
            self.zones, self.model, self.timing, f"OVERDISPERSION={self.overdispersion}"
        )

    @property
    def can_be_asked(self):
        """A spec says "time alone" by its zones."""
        return (self.zones == "periods") == (self.timing == "time")

    def spec(self, simulation):
        timings = {"space": None, "trends": core.Timing("trends")}
        return core.ScanSpec(
            self.zones,
            {"flows": commuting()} if self.zones == "workflow" else QUICK.get(self.zones, {}),
            caps=core.Caps(30, areas=0 if self.timing == "time" else 6),
            simulation=simulation,
            overdispersion=self.overdispersion,
            timing=timings.get(self.timing, core.Timing(max_duration=4)),
        )


ASKED = [
    each
    for each in map(
        Combination._make, product(supports.ZONES, supports.MODELS, supports.TIMINGS, ("warn", "allow"))
    )
    if each.can_be_asked
]
SUPPORTED = [each for each in ASKED if each.is_supported]


@cache
def area_map(is_reversed=False):
    order = slice(None, None, -1 if is_reversed else 1)
    return core.make_map(squares(COLUMNS, ROWS)[order], ids=list(map(str, range(AREAS)))[order])


@cache
def commuting():
    """A tenth of each area's people work in the next row."""
    study = core.make_study(area_map(), [1] * AREAS, (YEARS * PEOPLE).tolist())
    homes = np.arange(AREAS)
    workplaces = (homes + COLUMNS) % AREAS
    return core.make_flows(study, homes.tolist(), workplaces.tolist(), (YEARS * PEOPLE // 10).tolist())


def single_points(seed=0, is_planted=False, is_reversed=False):
    """For the continuous scan, where each area is one case."""
    points = np.random.default_rng(seed).uniform((FAR, 0), (FAR + COLUMNS, ROWS), (AREAS, 2))
    if is_planted:
        points[list(map(int, sorted(PLANTED)))] = (FAR + 1, 1) + 0.02 * np.array(
            [[0, 0], [1, 0], [0, 2], [3, 1]]
        )
    order = slice(None, None, -1 if is_reversed else 1)
    areas = core.make_map(x=points[order, 0], y=points[order, 1], ids=list(map(str, range(AREAS)))[order])
    return core.Study(areas, np.ones(AREAS), np.ones(AREAS), None)


def planted_cells(timing):
    """As [area, year]: how far each cell is in the cluster."""
    in_space = np.isin(np.arange(AREAS).astype(str), list(PLANTED)) | (timing == "time")
    in_time = {"space": np.ones(YEARS), "trends": np.linspace(-1, 1, YEARS)}.get(
        timing, np.arange(YEARS) >= YEARS - PLANTED_YEARS
    )
    return np.outer(in_space, in_time)


def _values(model, shift, generator):
    if model == "normal":
        return generator.normal(10 + shift), None
    if model == "exponential":
        return generator.exponential(np.exp(-shift)), (generator.random(len(shift)) < 0.2) * 1
    return np.digitize(generator.normal(shift), [-0.5, 0.7]) + 1, None


def _individuals(model, timing, lift, generator, areas, order):
    area, year = np.repeat(np.indices(lift.shape).reshape(2, -1), 2, axis=1)
    values, censored = _values(model, lift[area, year], generator)
    dates = None if timing == "space" else (2001 + year[order]).tolist()
    events = core.make_events(
        areas, dates, area_ids=area[order].tolist(), have_values=True, accept=defaults.CHECKS
    )
    own = {} if censored is None else {"censored": censored[order].tolist()}
    return core.make_values(areas, events, values[order].tolist(), model=model, **own)


def _counts(model, timing, risks, generator, areas, order):
    """`risks` are by data set, area and year."""
    has_sets = model in defaults.SETS_PURPOSES
    risks = risks if has_sets else risks[:1]
    people = np.broadcast_to(PEOPLE[:, None], risks.shape)
    cases = generator.binomial(people, risks) if model == "bernoulli" else generator.poisson(people * risks)
    if timing == "space" and model in ("poisson", "bernoulli", *defaults.SETS_PURPOSES):
        own = "poisson" if has_sets else model
        population = (YEARS * PEOPLE)[order]
        studies = [
            core.make_study(areas, each.sum(axis=1)[order], population, model=own, accept=defaults.CHECKS)
            for each in cases
        ]
        return core.make_sets(dict(zip("ab", studies)), model) if has_sets else studies[0]
    kind, area, year = (column[order].tolist() for column in np.indices(cases.shape).reshape(3, -1))
    years = [2001 + each for each in year]
    events = core.make_events(
        areas,
        years,
        area_ids=area,
        cases=cases.ravel()[order].tolist(),
        controls=(people - cases).ravel()[order].tolist() if model == "bernoulli" else None,
        strata={"kind": kind} if has_sets else None,
        accept=defaults.CHECKS,
    )
    if model == "expectation":
        forecast = core.make_forecast(areas, area, years, (people * RISK).ravel()[order].tolist())
        return core.make_history(areas, events, forecast=forecast)
    if model == "past":
        history = core.make_history(areas, events, PEOPLE[order].tolist())
        # The true forecast, as above. test_against_past.py holds the level of a fitted one.
        means = history.people * RISK
        return replace(history, model="past", expected=means, inflations=np.full(means.shape, 1.001))
    options = {"sets": "kind", "sets_purpose": model} if has_sets else {"model": model}
    return core.make_history(areas, events, PEOPLE[order].tolist(), **options)


def data_for(model, timing, seed=0, strength=0.0, variation=0.0, is_reversed=False):
    """With a cluster of this `strength`, and risks of this `variation`, half of which two data sets share."""
    generator = np.random.default_rng(seed)
    lift = strength * planted_cells(timing)
    rows = area_map(is_reversed), slice(None, None, -1 if is_reversed else 1)
    if model in defaults.VALUE_MODELS:
        return _individuals(model, timing, lift, generator, *rows)
    shape = {"space": (AREAS, 1), "time": (1, YEARS)}.get(timing, lift.shape)
    noise = (generator.normal(size=(2, *shape)) + generator.normal(size=shape)) * variation / np.sqrt(2)
    return _counts(model, timing, RISK * np.exp(lift + noise), generator, *rows)
