"""The specialist tests' layers, connected windows in time, and forecasts."""

import numpy as np
import pytest
from layers import column, make_layer, members, rows, run
from qgis.core import QgsProcessingException, QgsProject
from test_values_trends_and_time import HOT, SIDE, wards

ROAD = {"10", "11", "12", "13", "14"}
COUNTS = {"CASES": "men", "POPULATION": "people", "ID_FIELD": "id", "REPLICATES": 199}
DATED = {"ID_FIELD": "id", "EVENT_ID": "id", "DATE": "day", "CASES": "cases"}
FORECAST = {"FORECAST_ID": "id", "FORECAST_DATE": "day", "FORECAST_COUNT": "due"}


def visits():
    generator = np.random.default_rng(0)
    records = [
        (str(at), f"2021-03-{day:02}", int(generator.poisson(4.5 + 14 * (str(at) in ROAD and day > 26))), 4.5)
        for at in range(SIDE * SIDE)
        for day in range(1, 29)
    ]
    return make_layer("None", "id:string day:string cases:integer due:double", records)


def ids_where(layer, is_kept):
    return {row["id"] for row in rows(layer) if is_kept(row)}


@pytest.mark.parametrize(
    ("name", "given", "field", "values"),
    [
        ("turnbull", {"SIZES": "6000,3000"}, "size", [3000, 6000]),
        ("tango", {"SCALES": "1 km, 2500"}, "scale", [1000, 2500]),
    ],
)
def test_a_row_for_each_size_or_scale(name, given, field, values):
    made = run(name, INPUT=wards(), **COUNTS, **given, RESULTS="memory:")
    assert column(made["RESULTS"], field) == values
    assert min(column(made["RESULTS"], "p_adjusted")) == made["P_VALUE"] <= 0.01


@pytest.mark.parametrize(
    ("name", "is_marked"),
    [
        ("tango", lambda row: row["cs_tango"] > 0.15),
        ("choynowski", lambda row: row["cs_p"] <= 0.05),
        ("riskmap", lambda row: row["cs_halo"] == 0),
    ],
)
def test_the_areas_mark_the_hot_wards(name, is_marked):
    assert ids_where(run(name, INPUT=wards(), **COUNTS, AREAS="memory:")["AREAS"], is_marked) == HOT


def test_turnbull_says_when_patchy_risk_explains_its_finding():
    risks = np.random.default_rng(1).gamma(8, 1 / 8, 100)
    records = [
        (int(100 * risk), 5000, f"Point({5000 + at % 10} {at // 10})") for at, risk in enumerate(risks)
    ]
    points = make_layer("Point?crs=EPSG:32631", "cases:integer people:integer", records)
    made = run("turnbull", INPUT=points, CASES="cases", POPULATION="people", SIZES="10000")
    assert made["P_VALUE"] <= 0.05 < made["P_PATCHY"]


@pytest.mark.parametrize("window", ["band", "flexible"])
def test_connected_windows_follow_a_road(window, tmp_path):
    given = {"INPUT": wards(), "EVENTS": visits(), **DATED, "POPULATION": "people", "WINDOW": window}
    tables = dict.fromkeys(("CLUSTERS", "MEMBERS", "WINDOWS"), "memory:")
    made = run(
        "spacetime", **given, **tables, ANALYSIS="prospective", REPLICATES=99, REPORT=str(tmp_path / "r.html")
    )
    assert set(members(made["MEMBERS"])[0]) == ROAD
    assert rows(made["CLUSTERS"])[0]["radius"] is None and not rows(made["WINDOWS"])
    watched = run("surveillance", **given, RECURRENCE=100, SIGNALS="memory:", REPORT=str(tmp_path / "s.html"))
    assert column(watched["SIGNALS"], "n_areas") == [len(ROAD)]
    assert "searched circles" not in (tmp_path / "s.html").read_text()


def test_a_forecast_in_the_events_own_table(tmp_path):
    table = visits()
    given = {
        "INPUT": wards(),
        "EVENTS": table,
        **DATED,
        "FORECAST": table,
        "WINDOW": "band",
        "REPLICATES": 99,
    }
    report = tmp_path / "report.html"
    made = run("spacetime", **given, **FORECAST, CLUSTERS="memory:", REPORT=str(report))
    best = rows(made["CLUSTERS"])[0]
    assert best["expected"] == 45 and best["rel_risk"] == pytest.approx(best["observed"] / 45)
    assert "with its forecast" in report.read_text()
    run("spacetime", **given, **FORECAST, SUPPRESS=3, REPORT=str(report))
    assert "times the risk that was forecast" in report.read_text()
    with pytest.raises(QgsProcessingException, match="FORECAST_COUNT"):
        run("spacetime", **given)


@pytest.mark.parametrize(
    ("name", "words"),
    [("tango", "High: 3 even"), ("choynowski", "High: significant"), ("riskmap", "Level 10")],
)
def test_the_areas_load_with_a_legend_that_covers_them_all(name, words):
    import processing

    processing.runAndLoadResults(
        f"clusterscan:{name}", {"INPUT": wards(), **COUNTS, "AREAS": "TEMPORARY_OUTPUT"}
    )
    (layer,) = QgsProject.instance().mapLayers().values()
    rules = layer.renderer().rootRule().children()
    assert rules[0].label().startswith(words)
    assert sum(len(list(layer.getFeatures(rule.filterExpression()))) for rule in rules) == SIDE * SIDE
