"""Each dated file in the reference data gives its right result, or a message whose remedy does."""

import json
import re

import pytest
from layers import CommandLine, Log, column, opened, rows, run
from qgis.core import QgsApplication, QgsProcessingException
from shared_data import reference, shared

# By kind: what must be said; the remedy, where the run stops; and then the cases, the periods and their unit,
# the first day, and cluster 1's LLR and first day.
RIGHT = {
    "cumulative_counts": (
        "cumulative",
        {"COUNTS": "cumulative"},
        (1223, "40 day", "2021-03-01", 7.401, None),
    ),
    "total_rows_in_events": ("'All ages'", None, (851, "14 day", "2023-02-06", 3.762, None)),
    "annual_rows_among_monthly": (
        "'resolution'",
        {"EVENTS": "{EVENTS}|subset=resolution = 'Month'"},
        (2212, "24 month", "2018-01-01", 8.099, None),
    ),
    "weeks_1_to_12_read_as_months": ("and week", None, (736, "11 week", "2023-12-31", 33.843, "2024-02-18")),
    "counts_coarser_than_periods": ("each month", None, (1846, "20 month", "2022-01-01", 8.141, None)),
    "area_not_reporting": (r"no rows for a stretch.*D18.*D19", None, None),
    "count_field_not_chosen": (
        "CASES",
        {"CASES": "cases"},
        (1638, "26 week", "2023-01-02", 24.207, "2023-03-13"),
    ),
    "placeholder_dates": (
        "1900-01-01",
        {"START": "2023-04-01"},
        (414, "90 day", "2023-04-01", 13.238, "2023-05-26"),
    ),
    "spreadsheet_half_swapped_dates": (
        "swapped",
        {"DATE_FORMAT": "unswap"},
        (483, "122 day", "2023-03-01", 17.811, "2023-04-04"),
    ),
    "day_numbers_of_sas_stata_r": (
        "spreadsheet",
        {"DATE_FORMAT": "days_1960"},
        (376, "80 day", "2021-05-01", 8.685, "2021-06-11"),
    ),
    "workbook_with_several_sheets": ("sheets have the same fields: '2023'", None, None),
    "week_ending_ignored_for_fields": ("", None, (963, "16 week", "2023-01-01", 10.409, "2023-02-26")),
    "split_years_read_as_months": ("two calendar years", None, (1883, "8 year", "2004-07-01", None, None)),
    "events_with_coordinate_columns": ("", None, (341, "70 day", "2023-01-01", None, None)),
    "week_codes": ("year and week", None, (1859, "40 week", "2023-01-01", 15.462, None)),
    "year_and_week_in_two_fields": (
        "combine the year and the week",
        {"YEAR_FIELD": "mmwr_year"},
        (1671, "36 week", "2022-01-02", 9.961, "2022-04-17"),
    ),
    "mmwr_week_53": ("MMWR", None, (1409, "30 week", "2025-08-03", 11.051, None)),
    "other_period_labels": ("", None, (1386, "30 week", "2022-01-03", 9.62, "2022-04-18")),
    "missing_zero_ignored": ("counted as zero", None, (938, "30 week", "2022-01-03", 8.883, "2022-03-28")),
    "negative_corrections": (
        "correction",
        {"ACCEPT": "negative_counts"},
        (1817, "30 day", "2021-01-04", 12.417, "2021-01-24"),
    ),
    "period_fields_year_last": ("", None, (1570, "25 day", "2020-03-10", 6.528, "2020-03-22")),
    "satscan_files_as_events": ("", None, (178, None, None, 6.576, None)),
    "workbook_1904_dates": ("1904", None, (290, "60 day", "2022-02-01", 7.847, "2022-03-03")),
}
SCANNED = re.compile(r"Scanned ([\d,]+) cases in (\d+) periods of a (\w+), from (\S+) to")


@pytest.fixture(scope="module")
def qgis(tmp_path_factory):
    return CommandLine(tmp_path_factory.mktemp("qgis"))


def parameters_of(kind):
    cases = json.loads(shared("inputs", "dated", "cases.json").read_text())
    (given,) = (case["parameters"] for case in cases if case["kind"] == kind)
    files = given.keys() & {"EVENTS", "INPUT", "FILE"}
    return {**given, **{name: shared("inputs", "dated", given[name]) for name in files}}


def scan(qgis, folder, parameters):
    """Whether it ran, and all that it said."""
    done = qgis.attempt("spacetime", **parameters, CLUSTERS=folder / "clusters.gpkg")
    assert "Traceback" not in done.stderr
    log = done.stdout and json.dumps(json.loads(done.stdout).get("log"), ensure_ascii=False)
    return done.returncode == 0, log + done.stderr


def assert_figures(said, folder, figures):
    cases, count, unit, first = SCANNED.search(said).groups()
    best = rows(folder / "clusters.gpkg")[0]
    found = int(cases.replace(",", "")), f"{count} {unit}", first, round(best["llr"], 3), best["date_from"]
    assert [None if right is None else each for each, right in zip(found, figures)] == list(figures)


@pytest.mark.parametrize("kind", RIGHT)
def test_the_right_result_or_a_remedy_that_gives_it(kind, qgis, tmp_path):
    words, remedy, figures = RIGHT[kind]
    parameters = parameters_of(kind)
    ran, said = scan(qgis, tmp_path, parameters)
    assert re.search(words, said)
    assert ran == (remedy is None), said
    if remedy:
        assert all(name in said for name in remedy.keys() - {"EVENTS"})
        remedy = {name: value.format(**parameters) for name, value in remedy.items()}
        ran, said = scan(qgis, tmp_path, {**parameters, **remedy})
        assert ran, said
    if figures:
        assert_figures(said, tmp_path, figures)


def test_leaving_out_the_late_joiners_leaves_no_cluster(qgis):
    assert qgis.run("spacetime", **parameters_of("area_not_reporting"), MISSING="omit")["N_SIGNIFICANT"] == 0


def test_read_a_table_joins_a_workbooks_sheets(qgis, tmp_path):
    parameters = parameters_of("workbook_with_several_sheets")
    qgis.run("table", FILE=parameters["EVENTS"], OUTPUT=tmp_path / "both.gpkg")
    said = scan(qgis, tmp_path, {**parameters, "EVENTS": tmp_path / "both.gpkg"})[1]
    assert_figures(said, tmp_path, (694, "104 week", "2022-01-02", 18.517, "2023-05-15"))


@pytest.mark.parametrize(
    ("kind", "shape", "second"),
    [("satscan_files", (154, 3), "field_2"), ("sparse_table_under_two_line_header", (30, 31), "2019-KW01")],
)
def test_tables_with_no_header_or_with_two(kind, shape, second, qgis, tmp_path):
    qgis.run("table", **parameters_of(kind), OUTPUT=tmp_path / "table.gpkg")
    names = opened(tmp_path / "table.gpkg").fields().names()[1:]
    assert (len(rows(tmp_path / "table.gpkg")), len(names), names[1]) == (*shape, second)
    counts = names[1:] if len(names) > 3 else [second]
    total = sum(int(cell or 0) for name in counts for cell in column(tmp_path / "table.gpkg", name))
    assert total == (211 if len(names) > 3 else 178)


def test_count_takes_a_table_of_coordinates(qgis, tmp_path):
    qgis.run("count", **parameters_of("count_asks_for_parameters_it_lacks"), OUTPUT=tmp_path / "areas.gpkg")
    assert sum(column(tmp_path / "areas.gpkg", "cs_cases")) == 1638


@pytest.mark.parametrize("kind", [kind for kind, (_, remedy, _) in RIGHT.items() if remedy])
def test_count_stops_or_warns_alike_and_takes_the_same_remedy(kind):
    words, remedy, figures = RIGHT[kind]
    algorithm = QgsApplication.processingRegistry().algorithmById("clusterscan:count")
    parameters = {
        name: str(value) for name, value in parameters_of(kind).items() if algorithm.parameterDefinition(name)
    }
    log = Log()
    try:
        run("count", log, **parameters)
    except QgsProcessingException as error:
        log.warnings.append(str(error))
    assert re.search(words, " ".join(log.warnings))
    remedy = {name: value.format(**parameters) for name, value in remedy.items()}
    assert run("count", **{**parameters, **remedy})["N_COUNTED"] == figures[0]


def test_events_coordinates_in_another_crs_than_the_areas(tmp_path):
    areas = str(shared("inputs", "dated", "districts.geojson"))
    projected = run("native:reprojectlayer", INPUT=areas, TARGET_CRS="EPSG:31983", OUTPUT="memory:")["OUTPUT"]
    events = {"EVENTS": str(parameters_of("events_with_coordinate_columns")["EVENTS"]), "DATE": "Date"}
    events.update(EVENT_X="Longitude", EVENT_Y="Latitude", EVENT_CRS="EPSG:4326")
    plain, moved = (
        run("count", INPUT=each, **events, OUTPUT="memory:")["OUTPUT"] for each in (areas, projected)
    )
    assert column(plain, "cs_cases") == column(moved, "cs_cases")
    assert sum(column(plain, "cs_cases")) == 341
    made = run("spacetime", **events, REPLICATES=19, CLUSTERS="memory:", REPORT=str(tmp_path / "report.html"))
    assert made["CLUSTERS"].crs().authid() == "EPSG:4326"
    assert (
        "Read 341 rows of events, with 341 cases. Each stands for a day"
        in (tmp_path / "report.html").read_text()
    )


@pytest.mark.parametrize("name", ["new mexico", "nyc fever", "meningococcal", "flu, permutation"])
def test_the_public_files_get_no_warning_on_reading(name):
    given = reference("spacetime")[name]["parameters"]
    algorithm = QgsApplication.processingRegistry().algorithmById("clusterscan:count")
    parameters = {key: value for key, value in given.items() if algorithm.parameterDefinition(key)}
    parameters.update(
        {
            key: str(shared("data", given[key]))
            for key in given.keys() & {"INPUT", "EVENTS", "POPULATION_TABLE"}
        }
    )
    log = Log()
    run("count", log, **{**parameters, "START": None, "END": None})
    assert log.warnings == []
