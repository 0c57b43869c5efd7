"""Seeded data with no cluster for the models beyond one set of counts, and each model's plain twin."""

import math

import numpy as np
from clusterscan import core
from clusterscan.core.periods import DAY
from random_histories import FIRST
from random_maps import FAR
from scipy import optimize, special
from twins import xlog

VALUES = ("normal", "exponential", "ordinal", "multinomial")
SETS = ("multivariate", "adjustment", "multivariate controls", "adjustment controls")
IN_SPACE = (*VALUES, *SETS)
IN_TIME = (
    *VALUES,
    *SETS,
    "bernoulli",
    "bernoulli by period",
    "multivariate permutation",
    "multivariate by period",
)


class Quiet(core.Monitor):
    def show(self, kind, value):
        """Warnings are still kept."""


class Town:
    """People who keep their places and dates. Some places have nobody."""

    def __init__(self, seed=0, people=90, places=12, days=7):
        generator = self.generator = np.random.default_rng(seed)
        x, y = FAR + generator.uniform(0, 50, (2, places))
        self.areas = core.make_map(x=x, y=y)
        self.area = generator.integers(0, places - 2, people)
        self.day = generator.integers(0, days, people)
        self.set = generator.integers(0, 2, people)
        self.population = generator.integers(50, 900, (places, 2))
        self.span = {
            "start": str(FIRST),
            "end": str(FIRST + (days - 1) * DAY),
            "unit": "day",
            "monitor": Quiet(),
        }

    def events(self, area, is_dated, **columns):
        dates = list(map(str, FIRST + self.day)) if is_dated else None
        return core.make_events(
            self.areas,
            dates,
            area_ids=area.tolist(),
            accept=["count_field", "totals"],
            monitor=Quiet(),
            **columns,
        )

    def values(self, model, is_dated):
        generator = self.generator
        count = len(self.area)
        columns = {
            "normal": {
                "values": generator.lognormal(size=count),
                "weights": generator.uniform(0.2, 3, count),
            },
            "exponential": {
                "values": generator.weibull(0.7, count) + 0.01,
                "censored": generator.random(count) < 0.3,
            },
        }.get(model, {"values": generator.choice([1, 2, 3, 5], count, p=[0.1, 0.4, 0.3, 0.2])})
        columns = {name: column.tolist() for name, column in columns.items()}
        events = self.events(self.area, is_dated, have_values=True)
        return core.make_values(self.areas, events, model=model, **columns, **(self.span if is_dated else {}))

    def controls(self, kind):
        """The risk differs by set, and by period where that is allowed for."""
        risk = 0.3 + 0.3 * self.set * ("controls" in kind) + 0.3 * (self.day % 2) * ("period" in kind)
        return self.generator.random(len(risk)) > risk

    def homes(self):
        """Of cases that fall by each set's population."""
        shares = np.cumsum(self.population / self.population.sum(axis=0), axis=0)[:, self.set]
        return (self.generator.random(len(self.set)) > shares).sum(axis=0)

    def sets(self, kind):
        has_controls = "controls" in kind
        area = self.area if has_controls else self.homes()
        is_case = ~self.controls(kind) if has_controls else np.ones(len(area), bool)
        studies = {}
        for at, name in enumerate("ab"):
            cases, people = (
                np.bincount(area[(self.set == at) & who], minlength=len(self.areas))
                for who in (is_case, True)
            )
            base = people if has_controls else self.population[:, at]
            model = "bernoulli" if has_controls else "poisson"
            studies[name] = core.make_study(
                self.areas, cases, base, model=model, accept=["totals", "case_rows"], monitor=Quiet()
            )
        return core.make_sets(studies, kind.split()[0])

    def history(self, kind):
        options = {"trend": "periods"} if "period" in kind else {}
        strata = {}
        if not kind.startswith("bernoulli"):
            strata = {"strata": {"kind": self.set.tolist()}}
            options.update(sets="kind", sets_purpose=kind.split()[0])
        if kind.startswith("bernoulli") or "controls" in kind:
            events = self.events(self.area, True, controls=self.controls(kind).astype(int).tolist(), **strata)
            return core.make_history(self.areas, events, **options, **self.span)
        area, sets = np.indices(self.population.shape).reshape(2, -1)
        census = core.make_census(
            self.areas,
            area.tolist(),
            self.population.ravel().tolist(),
            strata={"kind": sets.tolist()},
            accept=["totals"],
        )
        self.day = (
            self.generator.permutation(self.day)
            if options.get("trend")
            else self.generator.integers(0, self.day.max() + 1, len(self.day))
        )
        events = self.events(self.homes(), True, **strata)
        return core.make_history(
            self.areas, events, None if "permutation" in kind else census, **options, **self.span
        )

    def data(self, kind, is_dated):
        if kind in VALUES:
            return self.values(kind, is_dated)
        return self.history(kind) if is_dated else self.sets(kind)


def sought(value, is_high, direction):
    return 0 if direction == ("low" if is_high else "high") else value


def normal(columns, inside, direction):
    values = columns["values"]
    weights = columns["weights"]

    def squares(side):
        return weights[side] @ (values[side] - np.average(values[side], weights=weights[side])) ** 2

    if inside.sum() < 2:
        return 0
    is_high = np.average(values[inside], weights=weights[inside]) > np.average(values, weights=weights)
    return sought(
        len(values) / 2 * math.log(squares(slice(None)) / (squares(inside) + squares(~inside))),
        is_high,
        direction,
    )


def exponential(columns, inside, direction):
    events = 1 - columns["censored"]
    times = columns["values"]
    fits = [xlog(events[side].sum(), times[side].sum()) for side in (inside, ~inside, slice(None))]
    is_high = events[inside].sum() / times[inside].sum() > events.sum() / times.sum()
    return (
        0 if is_high and events[inside].sum() < 2 else sought(fits[0] + fits[1] - fits[2], is_high, direction)
    )


def table_llr(table):
    """Of [category, inside or outside]."""
    expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()
    return special.rel_entr(table, expected).sum()


def table_of(columns, inside):
    return np.array(
        [
            [np.sum((columns["values"] == each) & side) for side in (inside, ~inside)]
            for each in np.unique(columns["values"])
        ],
        float,
    )


def multinomial(columns, inside, direction):
    return table_llr(table_of(columns, inside))


def pooled(rows):
    for at in range(len(rows) - 1):
        if rows[at][0] / sum(rows[at]) > rows[at + 1][0] / sum(rows[at + 1]):
            return pooled([*rows[:at], rows[at] + rows[at + 1], *rows[at + 2 :]])
    return np.array(rows)


def ordinal(columns, inside, direction):
    rows = list(table_of(columns, inside))
    return max(sought(table_llr(pooled(each)), each is rows, direction) for each in (rows, rows[::-1]))


def signed_llr(data, cells, periods):
    """Of one set of counts; and its cases inside."""
    c = data.cases[cells].sum()
    n = data.measure[cells].sum()
    total, people = (
        each[..., periods if getattr(data, "by_period", False) else slice(None)].sum()
        for each in (data.cases, data.measure)
    )
    if not 0 < n < people * (1 - 1e-12) or not total:
        return 0, c
    e = n * total / people
    value = xlog(c, e) + xlog(total - c, total - e)
    if data.model == "bernoulli":
        value = (
            table_llr(np.array([[c, total - c], [n - c, people - n - total + c]])) if total < people else 0
        )
    return math.copysign(value, c - e) * (abs(c - e) > 1e-9), c


def plain_score(data, members, periods, direction):
    """`periods` is a slice, or None in space."""
    cells = list(members) if periods is None else (list(members), periods)
    if data.individuals:
        held = np.zeros(data.cases.shape, bool)
        held[cells] = True
        inside = held[data.individuals.cells]
        return (
            globals()[data.model](data.individuals.columns, inside, direction)
            if 0 < inside.sum() < len(inside)
            else 0
        )
    llrs, cases = np.array(
        [signed_llr(each, cells, periods) for each in list(data.sets.values()) or [data]]
    ).T
    if data.model == "adjustment":
        high, low = llrs.sum() * (cases.sum() >= 2), -llrs.sum()
    else:
        high, low = llrs[llrs > 0].sum() * (cases[llrs > 0].sum() >= 2), -llrs[llrs < 0].sum()
    return max(sought(high, True, direction), sought(low, False, direction), 0)


def trend_score(cases, expected, members, direction):
    """Of [area, period]; by a general optimiser, within slopes that stand for no limit."""
    times = np.arange(cases.shape[1])

    def fit(side):
        own, due = cases[side].sum(axis=0), expected[side].sum(axis=0)

        def loss(slope):
            return own.sum() * special.logsumexp(slope * times, b=due) - slope * own @ times

        return optimize.minimize_scalar(
            loss, bounds=(-40, 40), method="bounded", options={"xatol": 1e-10}
        ).x, loss

    inside = np.isin(np.arange(len(cases)), list(members))
    if min(cases[inside].sum(), cases[~inside].sum()) < 2:
        return 0
    common = fit(slice(None))[0]
    fits = [fit(inside), fit(~inside)]
    return sought(sum(loss(common) - loss(slope) for slope, loss in fits), fits[0][0] > common, direction)


def isotonic_score(cases, expected, rings, sign):
    """`rings` are lists of areas from the centre outward; the rest of the map follows them."""
    steps = [np.array([cases[ring].sum(), expected[ring].sum()]) for ring in rings if expected[ring].sum()]
    steps.append(np.array([cases.sum(), expected.sum()]) - np.sum(steps, axis=0))
    at = 0
    while at < len(steps) - 1:
        if sign * (steps[at][0] / steps[at][1] - steps[at + 1][0] / steps[at + 1][1]) <= 0:
            steps[at : at + 2] = [steps[at] + steps[at + 1]]
            at = 0
        else:
            at += 1
    return sum(xlog(*step) for step in steps)
