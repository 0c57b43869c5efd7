"""A report says what was done under its settings, and nothing that was not."""

import html
import re

import pytest
from examples import COUNTS, FOCUSED, PLANTED, QUICK, SOURCES
from layers import Log, column, rows, run

ONE_SOURCE = {**FOCUSED, "SOURCES": f"{SOURCES}|subset=\"name\" LIKE 'Chemical%'"}
FIELD = {**FOCUSED, "EXPOSURE": "field", "EXPOSURE_FIELD": "population"}
GENETIC = {**QUICK, "REPLICATES": 19, "MAX_AREAS": 3}
POWER = {**PLANTED, "RUNS": 10, "REPLICATES": 19}
OUT_OF_REACH = "no p-value can reach 0.005"

# The algorithm, its settings, what the report must say, and what it must not.
CASES = {
    "exposure field": (
        "score",
        {**FIELD, "MAX_DISTANCE": "9 km"},
        ["where exposure is higher", "was not used"],
        ["near the sources", "unexposed", "nearest site", "Risk by distance"],
    ),
    "unnamed sources": (
        "stone",
        {**COUNTS, "SOURCES": SOURCES},
        ["Chemical plant", "highest within", "quote p"],
        ["source 0"],
    ),
    "one source": (
        "score",
        ONE_SOURCE,
        ["raised near Chemical plant", "no distance taken as less"],
        ["taken together", "Bonferroni", "One by one"],
    ),
    "region": (
        "stone",
        {**FOCUSED, "STUDY_RADIUS": "15 km"},
        ["areas within 15 km of a source", "held the total of cases fixed", "One by one"],
        ["320 areas"],
    ),
    "external": (
        "stone",
        {**FOCUSED, "EXPECTED": "population", "BASELINE": "external"},
        ["not scaled to the total", "independent Poisson", "can hide a local excess"],
        ["held the total of cases fixed"],
    ),
    "small k": (
        "focusedbesagnewell",
        {**ONE_SOURCE, "K": "6"},
        ["cannot say", "too small"],
        ["not significantly", "replicates"],
    ),
    "default k": (
        "besagnewell",
        {**QUICK, "CIRCLE_ALPHA": 0.002},
        ["expected counts alone", "below 0.002", "judged at 0.05"],
        ["too small", "None"],
    ),
    "few replicates, focused": (
        "stone",
        {**FOCUSED, "REPLICATES": 99, "ALPHA": 0.005},
        [OUT_OF_REACH],
        ["not significantly", "none stands"],
    ),
    "few replicates, general": (
        "cuzickedwards",
        {**QUICK, "ALPHA": 0.005},
        [OUT_OF_REACH],
        ["No general clustering"],
    ),
    "few replicates, scan": (
        "circular",
        {**QUICK, "ALPHA": 0.005, "MAX_CLUSTERS": 1},
        [OUT_OF_REACH],
        ["No significant", "none of them", "Later clusters were"],
    ),
    "ellipse": (
        "elliptic",
        {**QUICK, "MAX_RADIUS": "9 km", "EXPECTED": "population"},
        ["semi-minor axis of at most 9 km", "50% of the expected cases"],
        ["a radius of"],
    ),
    "regrowth": (
        "genetic",
        {**GENETIC, "PENALTY": 0},
        ["regrown", "deeper search", "annealing", "new searches"],
        ["to the power", "front"],
    ),
    "thesis": (
        "paretogenetic",
        {**GENETIC, "OPERATORS": "thesis", "MUTATIONS": 0, "MAX_SITES": 1},
        ["thesis's crossover, with at most 80"],
        ["regrown", "deeper", "A mutation changed", "further site"],
    ),
    "tie": (
        "power",
        {**POWER, "RELATIVE_RISK": 50},
        ["Circular and Elliptic tied for the most alarms (100%"],
        ["thesis's rule"],
    ),
    "bernoulli": (
        "power",
        {**POWER, "METHODS": ["paretocircular"], "MODEL": "bernoulli", "MAX_AREAS": 9},
        ["Bernoulli maps", "thesis's rule", "cap of 9 areas"],
        ["most often"],
    ),
}


def prose(path):
    page = path.read_text().partition("<h2>Settings</h2>")[0].partition("<body>")[2]
    return html.unescape(re.sub(r"<[^>]*>", " ", page))


@pytest.mark.parametrize("case", CASES)
def test_sentences_follow_the_settings(case, tmp_path):
    name, settings, said, unsaid = CASES[case]
    run(name, **settings, REPORT=str(tmp_path / "report.html"))
    text = prose(tmp_path / "report.html")
    assert ([words for words in said if words not in text], [words for words in unsaid if words in text]) == (
        [],
        [],
    )


def test_data_driven_inference_names_the_remedy_that_works(tmp_path):
    scan, report = run("circular", **COUNTS, CLUSTERS="memory:", NULLS="memory:"), tmp_path / "report.html"
    stored, log = {"CLUSTERS": scan["CLUSTERS"], "NULLS": scan["NULLS"], "ALPHA": 0.005}, Log()
    run("datadriven", log, **stored, REPORT=str(report))
    assert "MIN_MATCHES) to at least 199" in log.warnings[0]
    assert ("cannot say" in prose(report), "borderline" in prose(report)) == (True, False)
    assert run("datadriven", **stored, MIN_MATCHES=199)["P_VALUE"] <= 0.005


def test_mouras_outputs_and_fractional_cases_chain(sample, tmp_path):
    thirds = run(
        "native:fieldcalculator",
        INPUT=sample[0],
        FIELD_NAME="part",
        FIELD_TYPE=0,
        FORMULA="cases / 7",
        OUTPUT="memory:",
    )
    tables = dict.fromkeys(("CLUSTERS", "NULLS", "FRONTS", "AREAS"), "memory:")
    scan = run(
        "paretocircular",
        **{**QUICK, "INPUT": thirds["OUTPUT"], "CASES": "part"},
        **tables,
        REPORT=str(tmp_path / "report.html"),
    )
    assert sorted(column(scan["AREAS"], "cs_set"))[:5] == [1, 2, 3, 5, 5]
    assert set(column(scan["FRONTS"], "knee")) == {0, 1}
    assert all(
        words in prose(tmp_path / "report.html")
        for words in ("The selective sets", "Isolines from the strips", "fractions of a case")
    )
    assert any(row["tested"] < row["llr"] - 0.01 for row in rows(scan["CLUSTERS"]))
    for step in ("paretostrips", "attainment"):
        again = run(step, CLUSTERS=scan["CLUSTERS"], NULLS=scan["NULLS"], OUTPUT="memory:")["OUTPUT"]
        for before, after in zip(rows(scan["CLUSTERS"]), rows(again)):
            assert after == pytest.approx(before)
