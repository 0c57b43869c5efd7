from pathlib import Path

import pytest
from examples import COUNTS, FOCUSED, PLANTED, QUICK, STANDARDISED
from layers import Log, column, make_layer, members, opened, rows, run
from qgis.core import QgsProcessingException


def stored(algorithm, folder=None, suffix="gpkg", **settings):
    places = {
        name: str(folder / f"{name}.{suffix}") if folder else "memory:" for name in ("CLUSTERS", "NULLS")
    }
    made = run(algorithm, **{**COUNTS, **settings}, **places)
    return {name: made[name] for name in places}


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "csv", "xlsx"])
@pytest.mark.parametrize(
    ("scan", "settings", "steps"),
    [
        ("elliptic", {}, {"montecarlo": ["p_value"], "gumbel": ["p_gumbel"]}),
        (
            "paretocircular",
            {"REPLICATES": 99},
            {"attainment": ["p_value", "p_attain", "log10_pg"], "paretostrips": ["p_strip"]},
        ),
    ],
)
def test_inference_on_saved_tables_gives_the_scans_own_p_values(scan, settings, steps, suffix, tmp_path):
    original, saved = stored(scan, **settings), stored(scan, tmp_path, suffix, **settings)
    for step, fields in steps.items():
        output = run(step, **saved, OUTPUT="memory:")["OUTPUT"]
        for field in fields:
            assert column(output, field) == pytest.approx(column(original["CLUSTERS"], field), rel=1e-6)


@pytest.mark.parametrize("scan", ["genetic", "besagnewellminp"])
def test_every_single_objective_scan_chains(scan):
    tables = stored(scan, REPLICATES=39)
    for step in ("montecarlo", "gumbel", "datadriven"):
        tables["CLUSTERS"] = run(step, **tables, OUTPUT="memory:")["OUTPUT"]
    best, second, *_ = rows(tables["CLUSTERS"])
    assert best["p_low"] <= best["p_value"] == best["p_size"] == 0.025 < best["p_high"]
    assert (best["n_matches"], second["p_size"]) == (39, None)


@pytest.mark.parametrize("regularity", ["compactness", "connectivity", "cohesion", "compactness+cohesion"])
def test_every_pareto_genetic_scan_chains(regularity):
    tables = stored("paretogenetic", REGULARITY=regularity, REPLICATES=19, MAX_AREAS=8)
    for step, field in (("attainment", "p_gumbel"), ("paretostrips", "p_strip")):
        assert column(run(step, **tables, OUTPUT="memory:")["OUTPUT"], field) == pytest.approx(
            column(tables["CLUSTERS"], field)
        )


def test_the_data_driven_report_says_when_the_inferences_disagree(tmp_path):
    clusters = make_layer(
        "None",
        "run:string cluster:integer n_areas:integer llr:double statistic:double",
        [("r", 1, 9, 7.0, 7.0)],
    )
    records = [("r", at + 1, 400, 9 if at < 100 else 1, 5.0 if at < 100 else 8.0) for at in range(400)]
    nulls = make_layer(
        "None", "run:string replicate:integer replicates:integer n_areas:integer statistic:double", records
    )
    made = run(
        "datadriven", CLUSTERS=clusters, NULLS=nulls, RESULTS="memory:", REPORT=str(tmp_path / "report.html")
    )
    page = Path(made["REPORT"]).read_text()
    assert made["P_VALUE"] == 1 / 101
    assert "inferences disagree at 0.05" in page
    assert "100 exact-size matches would take about 400 replicates" in page
    assert [(row["n_areas"], row["crit_05"], row["usual_05"]) for row in rows(made["RESULTS"])] == [
        (1, 8, 8),
        (9, 5, 8),
    ]


def test_mismatched_tables_are_refused():
    tables, front, filtered = (
        stored("circular"),
        stored("paretocircular", REPLICATES=19),
        stored("circular")["NULLS"],
    )
    filtered.setSubsetString('"statistic" < 7')
    for step, inputs, message in (
        ("gumbel", {**tables, "NULLS": stored("circular", SEED=2)["NULLS"]}, "come from different runs"),
        (
            "gumbel",
            {**tables, "NULLS": stored("circular", MAX_POPULATION=5)["NULLS"]},
            "come from different runs",
        ),
        ("gumbel", {**tables, "NULLS": filtered}, "rows are missing or repeated"),
        ("gumbel", {**tables, "NULLS": tables["CLUSTERS"]}, r"NULLS\) has no field 'replicate'"),
        ("montecarlo", front, "hold Pareto fronts"),
        ("attainment", tables, "one objective"),
    ):
        with pytest.raises(QgsProcessingException, match=message):
            run(step, **inputs)


TABLE = "code:string age:string cases:integer people:integer"
STRATA = [
    ("1001", "young", 1, 100),
    ("1001", "old", 8, 100),
    ("sao paulo", "young", 3, 300),
    ("sao paulo", "Old ", 2, 100),
]


def standardise(records=STRATA, log=None, **settings):
    areas = make_layer("None", "id:string", [("01001",), ("São Paulo",)])
    inputs = {
        "INPUT": areas,
        "TABLE": make_layer("None", TABLE, records),
        "TABLE_ID": "code",
        "POPULATION": "people",
    }
    made = run("expected", log, **{**STANDARDISED, **inputs, **settings}, OUTPUT="memory:")
    return [
        [row[name] for name in ("cs_cases", "cs_pop", "cs_expect", "cs_ratio")]
        for row in rows(made["OUTPUT"])
    ]


def test_expected_counts_by_internal_and_reference_rates():
    log = Log()
    assert standardise(log=log) == [pytest.approx([9, 200, 6, 1.5]), pytest.approx([5, 400, 8, 0.625])]
    assert ["'1001' as '01001'" in log.warnings[0], "taken as one" in log.warnings[1]] == [True, True]
    rates = {
        "RATE_FIELD": "rate",
        "RATE_PER": 1000,
        "RATES": make_layer("None", "age:string rate:double", [("young", 20.0), ("old", 30.0)]),
    }
    assert [row[2] for row in standardise(**rates)] == pytest.approx([5, 9])
    with pytest.raises(QgsProcessingException, match="no rate for these strata: middle"):
        standardise([*STRATA, ("1001", "middle", 0, 5)], **rates)


def test_unmatched_ids_on_either_side_are_never_dropped_silently():
    records, log = [*STRATA[:2], ("Rio", "old", 1, 9)], Log()
    with pytest.raises(QgsProcessingException, match=r"not in the layer: Rio.*not in the table: São Paulo"):
        standardise(records)
    assert standardise(records, log, UNMATCHED="warn")[1] == [None] * 4
    assert "not in the layer: Rio" in log.warnings[-1]


def test_empty_rows_are_passed_over_and_a_wrong_encoding_is_named():
    assert standardise([(None,) * 4, *STRATA, (" ", "", None, None)]) == standardise()
    log = Log()
    standardise([*STRATA, ("S\ufffdo Paulo", "old", 1, 9)], log, UNMATCHED="warn")
    assert any("Set the table's encoding" in text for text in log.warnings)


@pytest.mark.parametrize(
    ("name", "message"), [("strata.csv", "holds no table"), ("strata.gpkg", "QGIS cannot read")]
)
def test_an_unreadable_table_is_not_called_missing(name, message, tmp_path):
    (table := tmp_path / name).write_bytes(b"")
    with pytest.raises(QgsProcessingException, match=rf"TABLE\).*{message}"):
        standardise(TABLE=str(table))


def test_an_area_with_an_unknown_stratum_is_left_out_whole():
    assert standardise([*STRATA[:3], ("sao paulo", "old", None, 100)], MISSING="omit") == [
        [9, 200, 9, 1],
        [None] * 4,
    ]


def test_edited_links_steer_the_genetic_scan(tmp_path):
    links = opened(
        run("neighbours", INPUT=COUNTS["INPUT"], ID_FIELD="id", OUTPUT=str(tmp_path / "links.shp"))["OUTPUT"]
    )

    def best(**settings):
        return members(
            run("genetic", **QUICK, MAX_AREAS=6, MAX_CLUSTERS=1, MEMBERS="memory:", **settings)["MEMBERS"]
        )[0]

    found = best()
    assert best(LINKS=links) == found
    severed = min(found)
    links.setSubsetString(f"\"from\" <> '{severed}' AND \"to\" <> '{severed}'")
    assert severed not in best(LINKS=links)
    with pytest.raises(QgsProcessingException, match="names an unknown area"):
        run("genetic", **{**QUICK, "ID_FIELD": "name"}, LINKS=links)


def test_regularity_of_a_scans_clusters_is_the_scans_own():
    scan = run("genetic", **QUICK, REGULARITY="none", MAX_CLUSTERS=3, CLUSTERS="memory:", AREAS="memory:")
    made = run(
        "regularity",
        **{**COUNTS, "INPUT": scan["AREAS"]},
        ZONE_FIELD="cs_cluster",
        OUTPUT="memory:",
        AREAS="memory:",
    )
    for field in ("llr", "compact", "connect", "cohesion", "n_areas"):
        assert column(made["OUTPUT"], field) == pytest.approx(column(scan["CLUSTERS"], field))
    assert column(made["AREAS"], "cs_cut").count(1) == sum(column(made["OUTPUT"], "n_cut")) > 0


def test_the_sets_fronts_hold_the_first_sites_outlines():
    made = run(
        "paretocircular",
        **QUICK,
        MAX_SITES=1,
        CLUSTERS="memory:",
        FRONTS="memory:",
        AREAS="memory:",
        MEMBERS="memory:",
    )
    clusters = rows(made["CLUSTERS"])
    marked = [row for row in rows(made["FRONTS"]) if row["cluster"]]
    assert 1 in [row["cluster"] for row in marked]
    assert all(row["llr"] == pytest.approx(clusters[row["cluster"] - 1]["llr"]) for row in marked)
    earned = [row["llr"] - 2 * row["n_areas"] * (1 - row["occupation"]) for row in clusters]
    merits = [each * row["occupation"] ** 0.5 for each, row in zip(earned, clusters)]
    assert merits == sorted(merits, reverse=True)
    groups = members(made["MEMBERS"])
    assert all(
        row["cs_share"] == sum(row["id"] in ids for ids in groups) / len(groups)
        for row in rows(made["AREAS"])
    )


@pytest.mark.parametrize("shape", ["native:buffer", "native:pointstopath", None])
def test_sources_of_any_kind_in_another_crs(shape):
    options = {"DISTANCE": 3000} if shape == "native:buffer" else {}
    sources = (
        run(shape, INPUT=FOCUSED["SOURCES"], OUTPUT="memory:", **options)["OUTPUT"]
        if shape
        else opened(FOCUSED["SOURCES"])
    )
    moved = run("native:reprojectlayer", INPUT=sources, TARGET_CRS="EPSG:4326", OUTPUT="memory:")["OUTPUT"]
    areas = run("stone", **COUNTS, SOURCES=moved, AREAS="memory:")["AREAS"]
    nearest = [
        min(area.geometry().centroid().distance(source.geometry()) for source in sources.getFeatures())
        for area in areas.getFeatures()
    ]
    assert column(areas, "cs_dist") == pytest.approx(nearest, abs=5)


def test_an_exposure_field_stands_in_for_the_sources():
    by_distance = run("score", **FOCUSED, RESULTS="memory:", AREAS="memory:")
    by_field = run(
        "score",
        **{**COUNTS, "INPUT": by_distance["AREAS"]},
        EXPOSURE="field",
        EXPOSURE_FIELD="cs_expose",
        RESULTS="memory:",
    )
    (joint,) = (row for row in rows(by_distance["RESULTS"]) if row["source"] == "nearest site")
    assert column(by_field["RESULTS"], "z") == [pytest.approx(joint["z"])]
    with pytest.raises(
        QgsProcessingException, match=r"\(DECAY\) is set but 'Exposure' \(EXPOSURE\) is 'inverse'"
    ):
        run("score", **FOCUSED, DECAY="5 km")


def test_simulation_plants_the_selected_areas():
    made = run("simulate", **PLANTED, TOTAL_CASES=5e9, RELATIVE_RISK=3, OUTPUT="memory:")
    areas = rows(made["OUTPUT"])
    assert all(row["cs_true"] == (row["planted"] == "round") for row in areas)
    rates = [
        [row["cs_cases"] / row["population"] for row in areas if row["cs_true"] == inside]
        for inside in (1, 0)
    ]
    assert (sum(row["cs_cases"] for row in areas), rates[0][0] / rates[1][0]) == (
        5e9,
        pytest.approx(3, rel=0.01),
    )
    for expression, message in (
        ('"absent" = 1', "Correct the expression"),
        ("false", "selects 0 of 320"),
        ('"name"', "not true or false"),
    ):
        with pytest.raises(QgsProcessingException, match=message):
            run("simulate", **{**PLANTED, "TRUE_CLUSTER": expression})
