"""One history, written in every layout and date form, gives one result or a message that names the cause."""

import datetime

import epiweeks
import numpy as np
import pytest
from clusterscan import core
from clusterscan.core.periods import DAY, shifted
from clusterscan.core.tasks.requests.events import read_events
from clusterscan.core.tasks.requests.job import Job
from random_maps import FAR

IDS = list("abcdefgh")
PORTUGUESE = [
    *("janeiro", "fevereiro", "março", "abril", "maio", "junho"),
    *("jul", "ago", "set", "out", "nov", "dez"),
]
SPANISH = ["ene", "feb", "mar", "abr", "may", "jun", "jul", "ago", "sept", "oct", "nov", "dic"]


def since(year):
    return lambda day, _: (day - datetime.date(year, 1, 1)).days + 2 * (year == 1900)


def mmwr(day):
    return epiweeks.Week.fromdate(day)


# By unit: how a period's first and last day are written, and the settings that a message may ask for.
ANY_UNIT = {
    "first day": (lambda first, _: str(first), {}),
    "time": (lambda first, _: f"{first} 00:00:00", {}),
    "day first": (lambda first, _: f"{first:%d/%m/%Y}", {"DATE_ORDER": "day"}),
    "month first": (lambda first, _: f"{first.month}/{first.day}/{first:%y}", {"DATE_ORDER": "month"}),
    "digits": (lambda first, _: int(f"{first:%Y%m%d}"), {}),
    "english": (lambda first, _: f"{first:%B} {first.day}, {first.year}", {}),
    "portuguese": (lambda first, _: f"{first.day} de {PORTUGUESE[first.month - 1]} de {first.year}", {}),
    "spanish": (lambda first, _: f"{first.day}-{SPANISH[first.month - 1]}-{first:%y}", {}),
    "spreadsheet": (since(1900), {}),
    "sas": (since(1960), {"DATE_FORMAT": "days_1960"}),
    "r": (since(1970), {"DATE_FORMAT": "days_1970"}),
    "range": (lambda first, last: f"{first}/{last}", {}),
    "range in words": (lambda first, last: f"{first:%d %b %Y} to {last:%d %b %Y}", {}),
}
LAST_DAY = {"last day": (lambda _, last: str(last), {})}
FORMS = {
    "day": {},
    "week": {
        "mmwr label": (
            lambda first, _: f"{mmwr(first).year} SE {mmwr(first).week}",
            {"WEEK_START": "sunday"},
        ),
        "mmwr code": (
            lambda first, _: mmwr(first).cdcformat(),
            {"WEEK_START": "sunday", "DATE_FORMAT": "year_week"},
        ),
    },
    "fortnight": {},
    "4-week span": {},
    "month": {
        **LAST_DAY,
        "mid-month": (lambda first, _: str(first.replace(day=15)), {}),
        "label": (lambda first, _: f"{first:%Y-%m}", {}),
        "code": (lambda first, _: f"{first:%Y%m}", {"DATE_FORMAT": "year_month"}),
        "short": (lambda first, _: f"{first:%b-%y}", {}),
        "name": (lambda first, _: f"{PORTUGUESE[first.month - 1]}/{first.year}", {}),
    },
    "quarter": {
        **LAST_DAY,
        "label": (lambda first, _: f"{first.year}-Q{first.month // 3 + 1}", {}),
        "trimestre": (lambda first, _: f"{first.month // 3 + 1}º trimestre {first.year}", {}),
    },
    "year": {**LAST_DAY, "label": (lambda first, _: first.year, {})},
}
DEFAULTS = {
    **dict.fromkeys(
        ("DATE_END", "YEAR_FIELD", "DATE_FORMAT", "EVENT_X", "EVENT_Y", "STRATA", "START", "CASES")
    ),
    **dict.fromkeys(("DATE_ORDER", "WEEK_START", "DECIMAL", "TIME_UNIT"), "auto"),
    **{"WEEK_ENDING": False, "COUNTS": "new", "MISSING": "stop", "UNMATCHED": "warn"},
    **{"ID_FIELD": "id", "X_FIELD": "x", "Y_FIELD": "y", "EVENT_ID": "area", "DATE": "date"},
}


class Truth:
    def __init__(self, unit, seed):
        generator = np.random.default_rng(seed)
        self.unit = unit
        self.cases = generator.poisson(4, (len(IDS), generator.integers(8, 15)))
        start = np.datetime64(str(generator.integers(2003, 2011)), "D")
        if unit in ("day", "week"):
            start = np.busday_offset(start + generator.integers(365), 0, "forward", weekmask="Sun")
        self.edges = shifted(start, unit, np.arange(self.cases.shape[1] + 1))
        self.periods = list(zip(self.edges[:-1].tolist(), (self.edges[1:] - DAY).tolist()))

    def long(self, labels, cases=None, **more):
        cases = self.cases if cases is None else cases
        table = {
            "area": np.repeat(IDS, len(labels)).tolist(),
            "date": labels * len(IDS),
            "n": cases.ravel().tolist(),
        }
        return {**table, **{name: values * len(IDS) for name, values in more.items()}}

    def layouts(self, labels):
        """Each one's events or further fields of the areas, and its settings."""
        table = self.long(labels)
        rows = np.arange(self.cases.size)
        counts = {"CASES": "n"}

        def taken(positions, **more):
            return {**{name: [values[at] for at in positions] for name, values in table.items()}, **more}

        yield table, {}, counts
        yield taken(np.random.default_rng(0).permutation(np.flatnonzero(self.cases))), {}, counts
        yield (
            {name: values for name, values in taken(np.repeat(rows, table["n"])).items() if name != "n"},
            {},
            {},
        )
        yield {**table, "n": [n or None for n in table["n"]]}, {}, {**counts, "MISSING": "zero"}
        yield self.long(labels, self.cases.cumsum(axis=1)), {}, {**counts, "COUNTS": "cumulative"}
        halves = self.cases.ravel() // 2
        by_sex = np.concatenate([halves, self.cases.ravel() - halves, self.cases.ravel()]).tolist()
        yield (
            taken(np.tile(rows, 3), n=by_sex, sex=np.repeat(["f", "m", "both"], len(rows)).tolist()),
            {},
            counts,
        )
        places = {"east": [FAR + IDS.index(area) for area in table["area"]], "north": [FAR] * len(rows)}
        yield {**table, **places}, {}, {**counts, "EVENT_ID": None, "EVENT_X": "east", "EVENT_Y": "north"}
        wide = {str(label): own.tolist() for label, own in zip(labels, self.cases.T)}
        yield None, wide, {"PERIOD_FIELDS": list(wide)}

    def assert_read(self, events, wide, settings):
        fields = {"id": IDS, "x": [FAR + at for at in range(len(IDS))], "y": [FAR] * len(IDS), **wide}
        layers = {"INPUT": {"features": list(map(str, range(len(IDS)))), "fields": fields}}
        if events:
            layers["EVENTS"] = {"features": list(map(str, range(len(events["area"])))), "fields": events}
        job = Job({"values": {**DEFAULTS, **settings}, "layers": layers}, core.Monitor())
        history = core.make_history(job.areas, read_events(job, job.areas))
        assert (history.periods.unit, history.periods.edges.tolist()) == (self.unit, self.edges.tolist())
        assert np.array_equal(history.cases, self.cases[history.areas.rows])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("unit", "form"), [(unit, form) for unit in FORMS for form in {**ANY_UNIT, **FORMS[unit]}]
)
def test_every_layout_gives_the_history_or_names_the_setting_that_does(unit, form, seed):
    truth = Truth(unit, seed)
    write, asked = {**ANY_UNIT, **FORMS[unit]}[form]
    for events, wide, settings in truth.layouts([write(*period) for period in truth.periods]):
        try:
            truth.assert_read(events, wide, settings)
        except core.InputError as error:
            assert any(name in str(error) for name in asked), str(error)
            truth.assert_read(events, wide, {**settings, **asked})


@pytest.mark.parametrize("is_exclusive", [False, True])
@pytest.mark.parametrize("unit", FORMS)
def test_a_field_of_ends(unit, is_exclusive):
    truth = Truth(unit, 0)
    ends = [str(last + datetime.timedelta(is_exclusive)) for _, last in truth.periods]
    events = truth.long([str(first) for first, _ in truth.periods], until=ends)
    truth.assert_read(events, {}, {"CASES": "n", "DATE_END": "until"})


@pytest.mark.parametrize(
    ("unit", "name", "number"),
    [
        ("week", "mmwr_week", lambda day: (mmwr(day).year, mmwr(day).week)),
        ("month", "mes", lambda day: (day.year, day.month)),
        ("month", "date", lambda day: (day.year, SPANISH[day.month - 1])),
        ("quarter", "quarter", lambda day: (day.year, day.month // 3 + 1)),
    ],
)
def test_a_field_of_years(unit, name, number):
    truth = Truth(unit, 1)
    years, numbers = map(list, zip(*(number(first) for first, _ in truth.periods)))
    events = truth.long(numbers, year=years)
    truth.assert_read(
        {**events, name: events["date"]}, {}, {"CASES": "n", "DATE": name, "YEAR_FIELD": "year"}
    )


@pytest.mark.parametrize(
    ("names", "words"),
    [
        (["Jan", "Fev", "Total"], "a field of totals"),
        (["Abr", "Ago", "Dez"], "follows"),
        (["s1", "s2", "s4"], "follows"),
    ],
)
def test_undated_fields_that_are_not_the_periods_in_order(names, words):
    truth = Truth("month", 0)
    wide = {name: own.tolist() for name, own in zip(names, truth.cases.T)}
    with pytest.raises(core.InputError, match=words):
        truth.assert_read(None, wide, {"PERIOD_FIELDS": names, "START": "2021-01-01", "TIME_UNIT": "month"})
