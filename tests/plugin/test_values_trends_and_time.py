"""Values, trends, time alone, data sets and other windows, from layers."""

import re

import numpy as np
import pytest
from layers import Log, column, make_layer, members, rows, run
from qgis.core import QgsProcessingException, QgsProject
from test_bulletin import words_of

SIDE = 5
HOT = {"0", "1", "5"}
BY_ID = {"ID_FIELD": "id", "EVENT_ID": "id", "REPLICATES": 99}
TABLES = dict.fromkeys(("CLUSTERS", "AREAS", "MEMBERS", "BREAKDOWN", "OUTLINES", "WINDOWS"), "memory:")


def wards():
    records = []
    for at in range(SIDE * SIDE):
        x, y = 500_000 + at % SIDE * 1000, 100_000 + at // SIDE * 1000
        shape = f"Polygon(({x} {y}, {x + 1000} {y}, {x + 1000} {y + 1000}, {x} {y + 1000}, {x} {y}))"
        extra = 25 * (str(at) in HOT)
        records.append(
            (str(at), f"Ward {at}", 2000 + at * 37 % 90, 20 + at % 3 + extra, 20 + at % 4 + extra // 2, shape)
        )
    return make_layer(
        "Polygon?crs=EPSG:32631", "id:string name:string people:integer men:integer women:integer", records
    )


def patients():
    generator = np.random.default_rng(0)
    ward = generator.integers(0, SIDE * SIDE, 1500)
    is_hot = np.isin(ward.astype(str), list(HOT))
    year = np.where(
        is_hot,
        2019 - np.minimum(generator.geometric(0.45, 1500) - 1, 9),
        generator.integers(2010, 2020, 1500),
    )
    stage = generator.integers(1, 4, 1500) + is_hot
    columns = {
        "id:string": ward.astype(str),
        "year:integer": year,
        "weight:double": generator.normal(70, 10, 1500) + 9 * is_hot,
        "months:double": generator.exponential(30, 1500) / (1 + 2 * is_hot),
        "lost:integer": (generator.random(1500) < 0.2).astype(int),
        "stage:integer": stage,
        "strain:string": np.array(["", "A", "B", "<b>C</b>", "$D{}"])[stage],
        "control:integer": (generator.random(1500) > 0.3 + 0.5 * is_hot).astype(int),
        "sex:string": generator.choice(["f", "m"], 1500),
    }
    return make_layer("None", " ".join(columns), list(zip(*(each.tolist() for each in columns.values()))))


def page_of(name, folder, log=None, **parameters):
    made = run(name, log, REPORT=str(folder / "report.html"), **parameters)
    page = re.sub(r'base64,[^"]*|(?s:<style.*?</style>)', "", (folder / "report.html").read_text())
    return made, page


@pytest.mark.parametrize(
    ("given", "finding"),
    [
        ({"VALUE": "weight"}, "higher values"),
        ({"VALUE": "months", "CENSORED": "lost", "MODEL": "exponential"}, "shorter survival"),
        ({"VALUE": "stage", "MODEL": "ordinal"}, "higher categories"),
        ({"VALUE": "strain", "MODEL": "multinomial"}, "a different mix of categories"),
    ],
)
@pytest.mark.parametrize("date", [None, "year"])
def test_each_model_of_values_speaks_in_its_own_terms(given, finding, date, tmp_path):
    made, page = page_of(
        "values", tmp_path, EVENTS=patients(), INPUT=wards(), DATE=date, **BY_ID, **given, **TABLES
    )
    best = rows(made["CLUSTERS"])[0]
    assert (members(made["MEMBERS"])[0], best["finding"], best["p_value"]) == (HOT, finding, 0.01)
    assert ("date_from" in best) == bool(date)
    assert date or made["N_SIGNIFICANT"] == 1  # the rest of the map is no echo of it
    assert re.search(rf"(It is at|strongest is) Ward.*It had {finding}: a ", page) and "<b>C" not in page
    assert not re.findall(r"(?i)\b(?:cases|rates?|risk)\b", page.partition("<h2>Methods")[0])
    first = [row for row in rows(made["BREAKDOWN"]) if row["cluster"] == 1]
    assert sum(row["share_in"] for row in first) == pytest.approx(
        float(given["VALUE"] in ("stage", "strain"))
    )


@pytest.mark.parametrize("parameter", ["EVENTS", "INPUT"])
def test_polygons_hold_their_own_values_and_load_styled(parameter):
    import processing

    given = {parameter: wards(), "VALUE": "men", "WEIGHT": "people", "ID_FIELD": "id", **TABLES}
    made = processing.runAndLoadResults("clusterscan:values", given)
    layers = {name: QgsProject.instance().mapLayer(made[name]) for name in TABLES}
    assert members(layers["MEMBERS"])[0] == HOT
    assert column(layers["AREAS"], "cs_value") == pytest.approx(column(layers["AREAS"], "men"))
    for name, label in (("CLUSTERS", "Higher values"), ("AREAS", "Mean: "), ("OUTLINES", "Higher values")):
        assert layers[name].renderer().rootRule().children()[0].label().startswith(label)


def test_the_values_of_a_few_people_are_not_shown(tmp_path):
    records = [(str(at % 24 + 1), 50.0 + at % 7) for at in range(200)] + [("0", 987.0), ("0", 987.0)]
    table = make_layer("None", "id:string weight:double", records)
    made, page = page_of("values", tmp_path, EVENTS=table, INPUT=wards(), VALUE="weight", **BY_ID, **TABLES)
    assert rows(made["CLUSTERS"])[0]["mean_in"] == 987
    assert "987" not in page and "fewer than 5 people" in page


@pytest.mark.parametrize("name", ["values", "trends", "temporal"])
def test_under_suppress_the_report_has_no_mean_and_no_small_count(name, tmp_path):
    given = {
        "EVENTS": patients(),
        "DATE": "year",
        "INPUT": wards(),
        "VALUE": "stage",
        "POPULATION": "people",
        **BY_ID,
    }
    outputs = (
        {"CLUSTERS": "memory:"} if name == "temporal" else {"CLUSTERS": "memory:", "OUTLINES": "memory:"}
    )
    made, page = page_of(name, tmp_path, SUPPRESS=5, **given, **outputs)
    shows_count = bool(re.search(rf"\b{rows(made['CLUSTERS'])[0]['observed']:.0f}\b", page))
    assert "significant cluster" in page and "LLR" not in page and shows_count == (name == "temporal")
    made, page = page_of(name, tmp_path, SUPPRESS=1000, **given, **outputs)
    assert "without risk to privacy" in page and "It had" not in page
    assert name == "temporal" or not rows(made["OUTLINES"])


def test_a_null_value_stops_the_run_unless_it_is_to_be_left_out():
    table = make_layer(
        "None", "id:string weight:double", [(str(at % 25), at % 7 if at != 3 else None) for at in range(99)]
    )
    given = {"EVENTS": table, "INPUT": wards(), "VALUE": "weight", **BY_ID, "AREAS": "memory:"}
    with pytest.raises(QgsProcessingException, match="'weight' is NULL in 1 feature: row 4"):
        run("values", **given)
    log = Log()
    assert sum(column(run("values", log, MISSING="omit", **given)["AREAS"], "cs_count")) == 98
    assert "row 4" in log.warnings[0]


def test_trends(tmp_path):
    log = Log()
    made, page = page_of(
        "trends",
        tmp_path,
        log,
        EVENTS=patients(),
        DATE="year",
        INPUT=wards(),
        POPULATION="people",
        **BY_ID,
        **TABLES,
    )
    best = rows(made["CLUSTERS"])[0]
    assert members(made["MEMBERS"])[0] == HOT and best["trend_in"] > 50 and abs(best["trend_out"]) < 3
    assert (
        "a trend above the rest: a change in risk (% a year) of" in page and "grew faster" in log.warnings[0]
    )


@pytest.mark.parametrize("analysis", ["retrospective", "prospective", "seasonal"])
def test_time_alone(analysis, tmp_path):
    days = np.arange("2020-01-01", "2023-01-01", dtype="M8[D]")
    counts = np.random.default_rng(0).poisson(2 + 3 * (days.astype("M8[M]").astype(int) % 12 == 11))
    table = make_layer("None", "day:string", [(str(day),) for day in np.repeat(days, counts)])
    made, page = page_of(
        "temporal",
        tmp_path,
        EVENTS=table,
        DATE="day",
        ANALYSIS=analysis,
        TIME_UNIT="month",
        MAX_DURATION=3,
        CLUSTERS="memory:",
        PERIODS="memory:",
    )
    best = rows(made["CLUSTERS"])[0]
    assert str(best.get("day_from") or best["date_from"]).endswith("12-01") and best["n_periods"] == 1
    assert made["N_SIGNIFICANT"] == (3 if analysis == "retrospective" else 1)
    assert sum(column(made["PERIODS"], "observed")) == counts.sum() and "high risk" in page


@pytest.mark.parametrize("name", ["circular", "elliptic"])
def test_further_fields_are_data_sets(name, tmp_path):
    given = {"INPUT": wards(), "POPULATION": "people", "ID_FIELD": "id", **TABLES}
    alone = [run(name, CASES=field, **given)["LLR"] for field in ("men", "women")]
    made, page = page_of(name, tmp_path, CASES="men", SETS=["women"], **given)
    assert made["LLR"] == pytest.approx(sum(alone)) and "Each data set" in page
    assert [(row["part"], row["llr"]) for row in rows(made["BREAKDOWN"])[:2]] == list(
        zip(("men", "women"), map(pytest.approx, alone))
    )
    with pytest.raises(QgsProcessingException, match="Give one for each"):
        run(name, CASES="men", SETS=["women"], SETS_POPULATION=["people", "men"], **given)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"CONTROLS": "control"}, "Under the Bernoulli model"),
        (
            {"CONTROLS": "control", "SETS": "sex", "SETS_PURPOSE": "adjustment"},
            "less those of the sets with a deficit",
        ),
        ({"SETS": "sex"}, "There were 2 data sets"),
        ({"SETS": "sex", "POPULATION": "people", "TREND": "loglinear"}, "its own log-linear trend"),
        ({"POPULATION": "people", "SPATIAL_ADJUSTMENT": "stratified"}, "total fixed"),
        ({"POPULATION": "people", "WINDOW": "ellipse"}, "circles and ellipses"),
    ],
)
def test_the_other_models_in_time(given, words, tmp_path):
    made, page = page_of(
        "spacetime", tmp_path, EVENTS=patients(), DATE="year", INPUT=wards(), **BY_ID, **given, **TABLES
    )
    assert members(made["MEMBERS"])[0] == HOT and made["P_VALUE"] == 0.01
    assert words in page


def test_networks_centres_and_steps(tmp_path):
    given = {"INPUT": wards(), "CASES": "men", "POPULATION": "people", "ID_FIELD": "id", **TABLES}
    links = run("neighbours", INPUT=given["INPUT"], ID_FIELD="id", OUTPUT="memory:")["OUTPUT"]
    made, page = page_of("circular", tmp_path, NETWORK=links, **given)
    assert members(made["MEMBERS"])[0] == HOT and "links between areas" in page
    streets = [(0, f"LineString(500000 {y}, 505000 {y})") for y in range(100_500, 105_000, 1000)]
    log = Log()
    made = run(
        "circular", log, NETWORK=make_layer("LineString?crs=EPSG:32631", "from:integer", streets), **given
    )
    assert members(made["MEMBERS"])[:2] == [{"0", "1"}, {"5"}] and "does not join 20 areas" in log.warnings[0]

    plant = make_layer("Point?crs=EPSG:4326", "name:string", [("Plant", "Point(3.001 0.906)")])
    made = run("circular", CENTRES=plant, **given)
    assert members(made["MEMBERS"]) == [HOT]
    assert rows(made["WINDOWS"])[0]["centre_x"] == pytest.approx(500_111, abs=2)

    made, page = page_of("circular", tmp_path, WINDOW="isotonic", **given)
    assert "Steps of risk" in page and 1 in column(made["AREAS"], "cs_step")


@pytest.mark.parametrize(("name", "is_doubted"), [("died", True), ("lost", False)])
def test_a_field_that_sounds_like_events_is_doubted_as_censoring(name, is_doubted):
    records = [(str(at % 25), 1.0 + at % 7, at % 2) for at in range(100)]
    table = make_layer("None", f"id:string months:double {name}:integer", records)
    log = Log()
    run(
        "values",
        log,
        INPUT=wards(),
        EVENTS=table,
        VALUE="months",
        MODEL="exponential",
        CENSORED=name,
        **BY_ID,
    )
    assert any("1 minus" in text for text in log.warnings) == is_doubted


def test_a_few_single_cases_are_not_taken_for_a_total():
    years = [*range(2001, 2011)] * 4
    records = [
        *((year, "large") for year in years),
        (2001, "a"),
        (2002, "b"),
        (2001, "c"),
        (2002, "c"),
        (2003, "c"),
    ]
    assert (
        run("temporal", EVENTS=make_layer("None", "year:integer county:string", records), DATE="year")["LLR"]
        > 0
    )


@pytest.mark.parametrize("language", ["english", "portuguese"])
@pytest.mark.parametrize(
    ("name", "given", "words"),
    [
        ("values", {"VALUE": "weight"}, "It had higher values: a mean of 7"),
        ("values", {"VALUE": "months", "MODEL": "exponential", "DATE": "year"}, "shorter survival"),
        ("values", {"VALUE": "strain", "MODEL": "multinomial"}, "share in category '$D{}'"),
        ("trends", {"DATE": "year", "POPULATION": "people"}, "a trend above the rest"),
        ("temporal", {"DATE": "year"}, "times the risk at other times"),
    ],
)
def test_each_has_a_bulletin(name, given, words, language, tmp_path):
    areas = "PERIODS" if name == "temporal" else "AREAS"
    made = run(
        name, EVENTS=patients(), INPUT=wards(), **BY_ID, **given, CLUSTERS="memory:", **{areas: "memory:"}
    )
    page = words_of({"CLUSTERS": made["CLUSTERS"], "AREAS": made[areas]}, tmp_path, LANGUAGE=language)
    is_english = language == "english"
    assert (words in page, "The scan searched" in page, "A varredura examinou" in page) == (
        is_english,
        is_english,
        not is_english,
    )


def test_a_bulletin_shows_no_value_of_a_few_people(tmp_path):
    records = [(str(at % 24 + 1), 50.0 + at % 7) for at in range(200)] + [("0", 987.0), ("0", 987.0)]
    made = run(
        "values",
        EVENTS=make_layer("None", "id:string weight:double", records),
        INPUT=wards(),
        VALUE="weight",
        **BY_ID,
        **TABLES,
    )
    page = words_of({name: made[name] for name in ("CLUSTERS", "AREAS")}, tmp_path)
    assert "It had higher values." in page and "987" not in page


@pytest.mark.parametrize("name", ["trends", "temporal"])
def test_counts_that_scatter_get_a_verdict_and_no_advice(name):
    generator = np.random.default_rng(2)
    risks = generator.lognormal(0, 0.4, (25, 20)) * generator.lognormal(0, 0.25, 20)
    risks[0] *= np.exp(np.linspace(-2, 2, 20))
    records = [
        (str(ward), 2000 + year, int(generator.poisson(60 * risk)))
        for (ward, year), risk in np.ndenumerate(risks)
    ]
    given = {
        "EVENTS": make_layer("None", "id:string year:integer n:integer", records),
        "DATE": "year",
        "CASES": "n",
    }
    for choice in ("warn", "allow"):
        log = Log()
        made = run(
            name,
            log,
            **given,
            INPUT=wards(),
            POPULATION="people",
            **BY_ID,
            OVERDISPERSION=choice,
            CLUSTERS="memory:",
        )
        assert not any("OVERDISPERSION=allow" in text for text in log.warnings)
        assert ("weak" in column(made["CLUSTERS"], "evidence")) == (choice == "warn")
