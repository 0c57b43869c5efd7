"""The readers of SaTScan's parameter and data files."""

import re
import unicodedata

import numpy as np
import pytest
from clusterscan import core
from model_twins import Quiet

DAYS = [f"2020/1/{day}" for day in range(1, 9)]
SETTINGS = {
    "CaseFile": "a.cas",
    "ControlFile": "a.ctl",
    "PopulationFile": "a.pop",
    "CoordinatesFile": "a.geo",
    "GridFile": "a.grd",
    "LocationsNetworkFilename": "a.nwk",
    "CoordinatesType": 0,
    "PrecisionCaseTimes": 3,
    "StartDate": DAYS[0],
    "EndDate": DAYS[-1],
    "AnalysisType": 3,
    "TimeAggregationUnits": 3,
    "TimeAggregationLength": 1,
    "MonteCarloReps": 19,
    "Version": "10.3.2",
}
CASES = [f"Zq{at % 6} {1 + at % 3 + 9 * (at == 8)} {DAYS[at * 5 % 8]}" for at in range(20)]
FILES = {
    "a.geo": [f"Zq{at} {at * at} {at % 2}" for at in range(6)],
    "a.pop": [f"Zq{at} 2020 {100 + 10 * at}" for at in range(6)],
    "a.cas": CASES,
    "v.cas": [f"{line} {1 + at % 3}" for at, line in enumerate(CASES)],
    "a.ctl": [f"Zq{at % 6} 2 {DAYS[at % 8]}" for at in range(30)],
    "a.grd": ["1 1", "20 0"],
    "a.nwk": ["Zq0 Zq1", "Zq1 Zq2 3.5", "Zq2 Zq3", "Zq4 Zq3", "Zq5"],
}
KINDS = [
    {},
    {"AnalysisType": 1, "UseGridFile": "y", "ReportGiniClusters": "y"},
    {"AnalysisType": 4, "ModelType": 2, "UseLocationsNetworkFile": "y"},
    {"ModelType": 1, "CaseFile2": "a.cas", "ControlFile2": "a.ctl"},
    {"AnalysisType": 5},
    {"AnalysisType": 2, "TimeTrendAdjustmentType": 3},
    *({"ModelType": model, "CaseFile": "v.cas", "AnalysisType": 1} for model in (3, 4, 5, 7)),
    {"CaseFile-SourceType": 0, "CaseFile-SourceFieldMap": "1,2,3", "CaseFile-SourceDelimiter": ""},
]


def written(folder, files=None, **settings):
    prm = [f"{key}={value}" for key, value in {**SETTINGS, **settings}.items()]
    for name, lines in {**FILES, "a.prm": prm, **(files or {})}.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(lines if isinstance(lines, bytes) else "\n".join(lines).encode())
    return folder / "a.prm"


def read(folder, files=None, monitor=None, **settings):
    return core.read_satscan(written(folder, files, **settings), monitor=monitor or Quiet())


@pytest.mark.parametrize(
    "path",
    [
        "a.cas",
        r"C:\Users\Ana\Estudo\A.CAS",
        "/home/someone/a.cas",
        r"\\server\share\a.cas",
        "../old/a.cas",
        "C:a.cas",
        r"D:\x\Dados\ação.cas",
    ],
)
def test_a_file_is_found_whatever_computer_its_path_is_from(path, tmp_path):
    study = read(tmp_path, {unicodedata.normalize("NFD", "dados/ação.cas"): CASES}, CaseFile=path)
    assert study.data.total == 48
    assert not [each for each in study.settings if re.search("Ana|someone|server", each.value + each.how)]


def test_two_paths_that_fall_on_one_file_are_refused(tmp_path):
    with pytest.raises(core.InputError, match=r"CaseFile2 was not found where it says"):
        read(tmp_path, CaseFile="C:/men/a.cas", CaseFile2="C:/women/a.cas", PopulationFile2="a.pop")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("end", ["\r\n", "\r", "\n\n"])
def test_encodings_and_line_ends(encoding, end, tmp_path):
    files = {
        name: end.join(lines).replace("Zq", "0ã").replace(" ", "\t ").encode(encoding)
        for name, lines in FILES.items()
    }
    study = read(tmp_path, files)
    assert (study.ids[1], study.data.total) == ("0ã1", 48)


@pytest.mark.parametrize(
    "form",
    ["2020-01-0{}", "1/{}/2020", "20-01-0{}", '"2020-01-0{} 23:59:00"', "2020-01-0{}T08:00:00.5-03:00"],
)
def test_dates_are_year_first_or_month_first(form, tmp_path):
    cases = [re.sub(r"2020/1/(.)", lambda day: form.format(day[1]), line) for line in CASES]
    assert (read(tmp_path, {"a.cas": cases}).data.cases == read(tmp_path).data.cases).all()


def test_a_source_with_its_own_layout(tmp_path):
    rows = [f'{day};"a; b";"{id_}"' for id_, count, day in map(str.split, CASES) for _ in range(int(count))]
    layout = {
        "Type": 0,
        "FieldMap": "3,oneCount,1",
        "Delimiter": ";",
        "Grouper": '"',
        "Skip": 1,
        "FirstRowHeader": "y",
    }
    study = read(
        tmp_path,
        {"a.cas": ["A title", "date;note;id", *rows]},
        **{f"CaseFile-Source{key}": value for key, value in layout.items()},
    )
    assert (study.data.cases == read(tmp_path).data.cases).all()


def test_a_days_population_holds_all_that_day_and_a_missing_one_is_nobody(tmp_path):
    people = [f"Zq{at} {day} {100 * (1 + number % 2)}" for at in range(6) for number, day in enumerate(DAYS)]
    history = read(tmp_path, {"a.pop": people[:1] + people[2:]}).data
    assert history.people[history.areas.rows.argmin()].tolist() == [100, 0, *[100, 200] * 3]


@pytest.mark.parametrize(
    ("name", "line", "words"),
    [
        ("a.cas", "Zq9 1 2020/1/2", "the id is not in the coordinates file"),
        ("a.cas", "zq1 1 2020/1/2", "the id is not in the coordinates file"),
        ("a.cas", "Zq1 1.5 2020/1/2", "not a whole number"),
        ("a.cas", "Zq1 -1 2020/1/2", "the count, is not a number from 0"),
        ("a.cas", "Zq1 1 13/1/2020", "the month before the day"),
        ("a.cas", "Zq1 1 2020/1", "the date, is not a date such as"),
        ("a.cas", "Zq1 1 2020/2/2", "outside the study period"),
        ("a.cas", "Zq1 1", "the date, is missing"),
        ("a.cas", "Zq1 1 2020/1/2 Zq", "it has 4 columns"),
        ("a.pop", "Zq1 2020 1,000", "the population, is not a number"),
        ("a.geo", "Zq1 5 5", "other coordinates on line 2"),
        ("a.geo", "Zq Zq 5 5", "x, is not a number"),
    ],
)
def test_a_bad_line_gets_its_file_and_number_and_is_not_quoted(name, line, words, tmp_path):
    with pytest.raises(core.InputError, match=f"{name}, line 5: .*{words}") as error:
        read(tmp_path, {name: [*FILES[name][:3], "", line, *FILES[name][3:]]})
    assert "Zq" not in str(error.value)


def test_records_that_the_study_lets_pass_are_left_out_with_a_warning(tmp_path):
    monitor = Quiet()
    cases = [*CASES, "Zq9 1 2020/1/2", "Zq1 1 2021/1/2"]
    study = read(
        tmp_path, {"a.cas": cases}, monitor, StudyPeriodCheckType=1, GeographicalCoordinatesCheckType=1
    )
    assert study.data.total == 48
    assert [text[-8:] for text in monitor.warnings] == ["line 21.", "line 22."]


@pytest.mark.parametrize(
    ("key", "value"),
    [
        *(
            (key, "y")
            for key in ("UseNeighborsFile", "UseMetaLocationsFile", "UseMaxCirclePopulationFileOption")
        ),
        *((key, "y") for key in ("UseAdjustmentsByRRFile", "IncludePurelySpatial", "IncludePurelyTemporal")),
        *(
            (key, "y")
            for key in ("PerformStandardDrilldown", "PerformBernoulliDrilldown", "PerformPowerEvaluation")
        ),
        *((key, 2) for key in ("IncludeClusters", "TimeTrendAdjustmentType", "SimulatedDataMethodType")),
        *((key, 1) for key in ("MultipleCoordinatesType", "IsotonicScan", "IterativeScan")),
        ("CriteriaForReportingSecondaryClusters", 6),
        ("AnalysisType", 8),
    ],
)
def test_what_we_lack_is_refused_by_name(key, value, tmp_path):
    with pytest.raises(
        core.InputError, match=rf"a.prm, line \d+: {key} asks for .* which Cluster Scan lacks"
    ):
        read(tmp_path, **{key: value})


def test_every_setting_is_accounted_for_and_a_value_counts_only_when_its_switch_is_on(tmp_path):
    monitor = Quiet()
    own = {
        "RiskThresholdHighClusters": 9,
        "EmailAlwaysSummary": "y",
        "EmailAlwaysRecipients": "Zq@example.org",
        "Mistyped": 3,
    }
    study = read(tmp_path, monitor=monitor, ResultsFile="out.txt", **own)
    taken = {each.key: each for each in study.settings}
    assert taken.keys() == {*SETTINGS, *own, "ResultsFile"}
    assert study.plan.caps.min_risk == 1 and not taken["RiskThresholdHighClusters"].is_used
    assert taken["EmailAlwaysRecipients"][1:3] == ("", "Never acted on: no e-mail is sent")
    assert "Mistyped" in monitor.warnings[0]
    core.satscan_scan(study, monitor=monitor)
    assert {path.name for path in tmp_path.iterdir()} == {*FILES, "a.prm"}
    with pytest.raises(core.InputError, match="Mistyped asks for something new"):
        read(tmp_path, Mistyped=3, Version="11.0.0")


def test_gini_clusters_join_the_list_and_are_marked(tmp_path):
    files = {
        "a.geo": [f"{at} {at} 0" for at in range(40)],
        "a.pop": [f"{at} 2020 1000" for at in range(40)],
        "a.cas": [f"{at} {90 if at in (3, 9) else 40 if 3 < at < 9 else 10} {DAYS[0]}" for at in range(40)],
    }
    monitor = Quiet()
    result = core.satscan_scan(read(tmp_path, files, AnalysisType=1, ReportGiniClusters="y"), monitor=monitor)
    assert (len(result.clusters[0].ids), result.clusters[0].extra["gini"]) == (7, False)
    assert ["3"] in [each.ids for each in result.clusters if each.extra["gini"]]
    assert "two views" in monitor.warnings[-1]


def test_a_date_of_three_short_numbers_begins_with_its_year(tmp_path):
    span = {"StartDate": "2003/1/1", "EndDate": "2012/12/31", "TimeAggregationUnits": 1}
    history = read(tmp_path, {"a.cas": ["Zq0 3 07/03/12"]}, **span).data
    assert str(history.periods.edges[history.totals.argmax()]) == "2007-01-01"


def test_quotes_enclose_a_value_and_are_no_part_of_it(tmp_path):
    files = {name: [re.sub(r"Zq(\d)", r'"Zq \1"', line) for line in lines] for name, lines in FILES.items()}
    study = read(tmp_path, files, StartDate=f'"{DAYS[0]}"', CaseFile='"a.cas"')
    assert (study.ids[1], study.data.total) == ("Zq 1", 48)


def test_data_in_a_folder_beside_the_file_s_but_not_in_any_folder(tmp_path):
    (tmp_path / "Settings").mkdir()
    written(tmp_path, {"Inputs/b.cas": CASES[:3]})
    assert read(tmp_path / "Settings", CaseFile=r"D:\work\Inputs\b.cas").data.total == 6
    with pytest.raises(core.InputError, match="which was not found"):
        read(tmp_path / "Settings", CaseFile=r"D:\work\Other\b.cas")


def in_sections(folder, version, further):
    lines = ["[Input]", *(f"{key}={value}" for key, value in list(SETTINGS.items())[:4]), "CoordinatesType=0"]
    lines += ["PrecisionCaseTimes=3", "StartDate=2020/1/1", "EndDate=2020/1/8", *further]
    monitor = Quiet()
    study = read(folder, {"a.prm": [*lines, "[System]", f"Version={version}"]}, monitor)
    return study, " ".join(monitor.warnings)


@pytest.mark.parametrize(
    ("version", "section", "counts"),
    [("10.1.0", "Inference", True), ("10.1.0", "Analysis", False), ("8.0.1", "analysis", True)],
)
def test_a_key_counts_only_in_its_own_section(version, section, counts, tmp_path):
    study, said = in_sections(tmp_path, version, [f"[{section}]", "MonteCarloReps=49"])
    assert (study.plan.replicates == 49) == counts
    assert ("MonteCarloReps on line 11 (under [Inference])" in said) != counts


def test_lines_that_are_no_settings_are_passed_over(tmp_path):
    comment = ["[Analysis]", "; which areas (1=high, 2=low", "rates of disease, 3=both)", "ScanAreas=2"]
    study, said = in_sections(tmp_path, "10.1.0", comment)
    assert (study.plan.direction, said) == ("low", "")
    assert "line 11" in in_sections(tmp_path, "10.1.0", ["[Analysis]", "ScanAreas: 2"])[1]


def test_further_columns_of_a_bernoulli_study_are_not_used(tmp_path):
    monitor = Quiet()
    study = read(tmp_path, monitor=monitor, ModelType=1, CaseFile="v.cas")
    assert (study.data.cases == read(tmp_path, ModelType=1).data.cases).all()
    assert "not adjusted for any covariate" in monitor.warnings[0]


@pytest.mark.parametrize("analysis", [4, 6])
def test_the_recurrence_interval_goes_by_how_often_the_study_is_run(analysis, tmp_path):
    study = read(
        tmp_path, AnalysisType=analysis, ProspectiveFrequencyType=2, ProspectiveFrequency=3, ScanAreas=3
    )
    best = core.satscan_scan(study, monitor=Quiet()).clusters[0]
    assert best.extra["recurrence"] == pytest.approx(21 / best.p_value)


@pytest.mark.parametrize("kind", KINDS)
def test_with_no_replicates_the_same_clusters_have_no_p_values(kind, tmp_path):
    settings = {**kind, "ReportGiniClusters": "n"}
    tested, untested = (
        core.satscan_scan(read(tmp_path, **settings, MonteCarloReps=count), monitor=Quiet())
        for count in (19, 0)
    )
    assert [each.llr for each in untested.clusters] == pytest.approx([each.llr for each in tested.clusters])
    assert untested.nulls.replicates == 0 and all(np.isnan(each.p_value) for each in untested.clusters)
    assert core.read_satscan(tmp_path / "a.prm", replicates=99, monitor=Quiet()).plan.replicates == 99


def line_of(folder, cases, order=1, **settings):
    """Areas in a row, with ids that rise or fall along it."""
    ids = [f"{at:02}" for at in range(len(cases))][::order]
    files = {
        "a.geo": [f"{id_} {at + at * at / 100} 0" for at, id_ in enumerate(ids)],
        "a.pop": [f"{id_} 2020 1000" for id_ in ids],
        "a.cas": [f"{id_} {count} {DAYS[0]}" for id_, count in zip(ids, cases)],
    }
    study = read(folder, files, AnalysisType=1, **settings)
    return study, core.satscan_scan(study, monitor=Quiet())


@pytest.mark.parametrize("order", [1, -1])
def test_of_two_centres_of_one_cluster_the_first_by_id_is_kept(order, tmp_path):
    study, result = line_of(tmp_path, [50, 50, *[10] * 10], order)
    best = result.clusters[0]
    assert study.data.areas.ids[best.window.centre] == min(best.ids)


@pytest.mark.parametrize(
    ("code", "is_allowed"),
    [
        (1, lambda in_stronger, holds_stronger: not (in_stronger or holds_stronger)),
        (2, lambda in_stronger, holds_stronger: not in_stronger),
        (3, lambda in_stronger, holds_stronger: not holds_stronger),
        (4, lambda in_stronger, holds_stronger: not (in_stronger and holds_stronger)),
    ],
)
def test_the_rules_about_centres_pick_from_the_unrestricted_list(code, is_allowed, tmp_path):
    cases = np.random.default_rng(3).poisson(np.repeat([20, 40, 25, 35, 20], 6))
    study, ruled = line_of(tmp_path, cases, CriteriaForReportingSecondaryClusters=code)
    study = line_of(tmp_path, cases, CriteriaForReportingSecondaryClusters=5)[0]
    kept = []
    for each in core.satscan_scan(study, max_clusters=30, monitor=Quiet()).clusters:
        if all(
            is_allowed(each.window.centre in other.members, other.window.centre in each.members)
            for other in kept
        ):
            kept.append(each)
    assert [each.ids for each in ruled.clusters] == [each.ids for each in kept[: len(ruled.clusters)]]
    assert len(ruled.clusters) >= min(len(kept), 10)


def test_the_gini_rule_compares_the_file_s_own_caps_and_lists_its_weak_clusters(tmp_path):
    cases = [90 if at in (3, 9) else 40 if 3 < at < 9 else 26 if at == 30 else 10 for at in range(40)]
    settings = {"ReportGiniClusters": "y", "ReportHierarchicalClusters": "n", "MonteCarloReps": 99}
    result = line_of(tmp_path, cases, **settings, SpatialMaxima="2.5,70")[1]
    assert result.reporting_cap == 2.5
    assert (result.clusters[-1].ids, result.clusters[-1].extra["gini"]) == (["30"], False)


JUNK = [
    "",
    " ",
    "=",
    "-1",
    "0",
    "1",
    "2",
    "3",
    "4",
    "7",
    "y",
    "1e400",
    "nan",
    "9" * 30,
    "1e-320",
    "0.5",
    "２",
    "²",
    "\0",
    '"',
    "\\",
    "/",
]
JUNK += [
    "..",
    ".",
    "a.geo",
    "2020",
    "0001/1/1",
    "9999/12/31",
    "2/30/2020",
    "2020/1/3",
    "unspecified",
    "Zq1",
    "Zq1 Zq2",
    ",",
    "1,2",
    "ã" * 300,
    "\n",
]
MORE_KEYS = [
    "ScanAreas",
    "MaxTemporalSize",
    "MinimumTemporalClusterSize",
    "MaxTemporalSizeInterpretation",
    "SpatialAdjustmentType",
    "IsotonicScan",
    "TimeTrendAdjustmentType",
    "SpatialWindowShapeType",
    "EllipseShapes",
    "MaxSpatialSizeInPopulationAtRisk",
    "AdjustForWeeklyTrends",
    "ModelType",
    "UseDistanceFromCenterOption",
    "IterativeScan",
    "CaseFile-SourceFieldMap",
    "CaseFile-SourceGrouper",
    "CaseFile-SourceSkip",
    "CaseFile²",
    "CaseFile-SourceType",
    "StudyPeriodCheckType",
    "GeographicalCoordinatesCheckType",
    "ReportHierarchicalClusters",
    "CaseFile3",
]


def spoiled(content, generator):
    if generator.random() < 0.1:
        return generator.bytes(generator.integers(200))
    words = re.split(r"([ \n])", content)
    for at in generator.integers(len(words), size=generator.integers(1, 3)):
        words[at] = JUNK[generator.integers(len(JUNK))]
    return "".join(words)[: None if generator.random() < 0.8 else generator.integers(len(content))].encode()


@pytest.mark.parametrize("kind", range(len(KINDS)))
def test_any_text_gives_a_result_or_a_clear_error(kind, tmp_path):
    generator = np.random.default_rng(kind)
    keys = [*SETTINGS, *MORE_KEYS]
    outcomes = []
    for _ in range(250):
        changed = generator.choice(keys, generator.integers(3))
        path = written(
            tmp_path,
            **{
                **KINDS[kind],
                **{
                    key: JUNK[generator.integers(len(JUNK) if generator.random() < 0.5 else 11)]
                    for key in changed
                },
            },
        )
        if not len(changed):
            target = tmp_path / generator.choice([*FILES, "a.prm"])
            target.write_bytes(spoiled(target.read_text(), generator))
        try:
            result = core.satscan_scan(
                core.read_satscan(path, monitor=Quiet()),
                simulation=core.Simulation(threads=1),
                monitor=Quiet(),
            )
            for each in result.clusters:
                assert np.isfinite(each.llr)
                assert 0 < each.p_value <= 1 if result.nulls.replicates else np.isnan(each.p_value)
            outcomes.append(True)
        except core.InputError:
            outcomes.append(False)
    assert 0.1 < np.mean(outcomes) < 0.9
