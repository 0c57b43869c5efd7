"""From a list of cases to named, dated clusters."""

import pytest
from examples import AREAS, DATED, EVENTS, EXAMPLES, STANDARDISED, STRATA
from layers import CommandLine, Log, column, make_layer, members, opened, rows, run
from qgis.core import (
    QgsDateTimeRange,
    QgsFeatureRequest,
    QgsProcessingException,
    QgsProject,
    QgsVectorLayerTemporalContext,
)
from qgis.PyQt.QtCore import QDate, QDateTime, QTime
from shared_data import reference, shared

ON_AREAS = {**EXAMPLES["spacetime"], "REPLICATES": 999}


def test_points_and_their_date_are_enough(tmp_path):
    made = run("spacetime", **DATED, CLUSTERS=str(tmp_path / "clusters.shp"), AREAS="memory:")
    found = sorted(row["date_from"][:7] for row in rows(made["CLUSTERS"]) if row["p_value"] <= 0.05)
    assert (found, opened(made["CLUSTERS"]).crs().authid()) == (["2025-05", "2025-12"], "EPSG:32631")
    assert sum(column(made["AREAS"], "cs_cases")) == len(rows(EVENTS))


def test_a_prospective_report_leads_with_todays_signal(tmp_path):
    made = run(
        "spacetime",
        **ON_AREAS,
        ANALYSIS="prospective",
        CLUSTERS="memory:",
        REPORT=str(tmp_path / "report.html"),
    )
    best, page = rows(made["CLUSTERS"])[0], (tmp_path / "report.html").read_text()
    assert (best["date_to"], best["recurrence"], made["N_SIGNIFICANT"]) == ("2025-12-31", 1000, 1)
    assert "As of 2025-12-31 there is one current signal. The evidence is strong" in page
    assert "It is at Synthetic area" in page
    assert "at most about once in 2.7 years" in page
    assert "there is no current signal" in report_of(
        tmp_path, **ON_AREAS, ANALYSIS="prospective", END="2025-11-30"
    )


@pytest.mark.parametrize(
    ("secondary", "words"), [("satscan", "no area and period in common"), ("iterative", "scanned afresh")]
)
def test_later_clusters_and_border_scores_from_the_command_line(secondary, words, tmp_path):
    files = {"AREAS": tmp_path / "areas.gpkg", "REPORT": tmp_path / "report.html"}
    settings = {**ON_AREAS, "REPLICATES": 99, "SECONDARY": secondary, "BORDER_RUNS": 10}
    assert CommandLine(tmp_path).run("spacetime", **settings, **files)["N_SIGNIFICANT"] >= 2
    areas = rows(files["AREAS"])
    in_first = [row["cs_border"] for row in areas if row["cs_cluster"] == 1]
    in_none = [row["cs_border"] for row in areas if row["cs_cluster"] is None]
    assert sum(in_first) / len(in_first) > 0.6
    assert sum(in_none) / len(in_none) < 0.2
    page = files["REPORT"].read_text()
    assert "How firm the borders are" in page
    assert words in page


def report_of(folder, **parameters):
    run("spacetime", **parameters, REPORT=str(folder / "other.html"))
    return (folder / "other.html").read_text()


def test_a_loaded_layer_shows_each_cluster_on_its_own_days():
    import processing

    processing.runAndLoadResults(
        "clusterscan:spacetime", {**ON_AREAS, "MAX_CLUSTERS": 1, "CLUSTERS": "TEMPORARY_OUTPUT"}
    )
    (layer,) = QgsProject.instance().mapLayers().values()
    (best,), context = layer.getFeatures(), QgsVectorLayerTemporalContext()
    context.setLayer(layer)

    def shown(day):
        frame = QgsDateTimeRange(
            QDateTime(day, QTime(0, 0)), QDateTime(day.addDays(1), QTime(0, 0)), True, False
        )
        request = QgsFeatureRequest().setFilterExpression(
            layer.temporalProperties().createFilterString(context, frame)
        )
        return len(list(layer.getFeatures(request)))

    first, last = best["date_from"], best["date_to"]
    assert list(map(shown, (first.addDays(-1), first, last, last.addDays(1)))) == [0, 1, 1, 0]


def test_inference_chains_after_it():
    scan = run("spacetime", **ON_AREAS, CLUSTERS="memory:", NULLS="memory:")
    for step, field in (("montecarlo", "p_value"), ("gumbel", "p_gumbel")):
        again = run(step, CLUSTERS=scan["CLUSTERS"], NULLS=scan["NULLS"], OUTPUT="memory:")["OUTPUT"]
        assert column(again, field) == pytest.approx(column(scan["CLUSTERS"], field))
        assert column(again, "date_to") == column(scan["CLUSTERS"], "date_to")


def test_a_field_for_each_period_equals_the_same_events():
    places = [(at, f"Point({4_300_000 + 1000 * at} {3_200_000 + 1000 * (at % 3)})") for at in range(8)]
    counts = [(3 + at, 30 if at == 2 else 4, 5) for at in range(8)]
    wide = make_layer(
        "Point?crs=EPSG:3035",
        "id:integer n2001:integer n2002:integer n2003:integer",
        [(at, *counts[at], wkt) for at, wkt in places],
    )
    long = make_layer(
        "None",
        "id:integer day:date n:integer",
        [(at, QDate(2001 + year, 1, 1), counts[at][year]) for at in range(8) for year in range(3)],
    )
    areas = {"INPUT": wide, "ID_FIELD": "id", "CLUSTERS": "memory:"}
    by_fields = rows(run("spacetime", **areas, PERIOD_FIELDS=["n2003", "n2001", "n2002"])["CLUSTERS"])
    assert by_fields == rows(
        run("spacetime", **areas, EVENTS=long, EVENT_ID="id", DATE="day", CASES="n")["CLUSTERS"]
    )
    assert (by_fields[0]["date_from"], by_fields[0]["date_to"]) == ("2002-01-01", "2002-12-31")
    with pytest.raises(QgsProcessingException, match="no field for the year from 2002"):
        run("spacetime", **areas, PERIOD_FIELDS=["n2001", "n2003"])


def test_a_population_table_through_the_plugin():
    known = reference("spacetime")["new mexico"]
    files = {
        name: str(shared("data", known["parameters"][name]))
        for name in ("INPUT", "EVENTS", "POPULATION_TABLE")
    }
    log = Log()
    made = run("spacetime", log, **{**known["parameters"], **files}, MEMBERS="memory:")
    assert made["LLR"] == pytest.approx(known["clusters"][0]["llr"], abs=1e-5)
    assert (members(made["MEMBERS"])[0], log.warnings) == (set(known["clusters"][0]["ids"]), [])


def test_count_keeps_to_its_period_and_says_what_it_left_out():
    log, may = Log(), sum(day.startswith("2025-05") for day in column(EVENTS, "date"))
    made = run("count", log, INPUT=AREAS, **DATED, START="2025-05", END="2025-05", OUTPUT="memory:")
    assert sum(column(made["OUTPUT"], "cs_cases")) == made["N_COUNTED"] == may
    assert f"does not hold {len(rows(EVENTS)) - may} rows" in log.warnings[0]


def test_counts_long_table_is_what_expected_reads():
    areas = {"INPUT": AREAS, "ID_FIELD": "id", "STRATA": ["age"]}
    people = {"POPULATION_TABLE": STRATA, "POPULATION_ID": "id", "POPULATION_COUNT": "population"}
    events = run("native:extractbyexpression", INPUT=STRATA, EXPRESSION="cases > 0", OUTPUT="memory:")[
        "OUTPUT"
    ]
    table = run("count", **areas, **people, EVENTS=events, EVENT_ID="id", CASES="cases", TABLE="memory:")[
        "TABLE"
    ]
    ours = run(
        "expected",
        **areas,
        TABLE=table,
        TABLE_ID="area_id",
        CASES="cs_cases",
        POPULATION="cs_pop",
        OUTPUT="memory:",
    )
    direct = run("expected", **STANDARDISED, OUTPUT="memory:")
    assert column(ours["OUTPUT"], "cs_expect") == pytest.approx(column(direct["OUTPUT"], "cs_expect"))
