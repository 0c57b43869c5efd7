"""SaTScan's studies, run from their own files."""

import shutil
from pathlib import Path

import pytest
from examples import STUDY
from layers import CommandLine, Log, column, make_layer, members, one_of_series, opened, rows, run, save
from qgis.core import QgsProcessingException
from shared_data import reference, shared

TABLES = ("CLUSTERS", "AREAS", "MEMBERS", "NULLS", "WINDOWS", "OUTLINES", "BREAKDOWN", "SETTINGS")


@pytest.fixture(scope="module")
def command_line(tmp_path_factory):
    return CommandLine(tmp_path_factory.mktemp("qgis"))


@pytest.mark.parametrize("at", [one_of_series(at, at % 7 == 0) for at in range(20)])
def test_a_study_runs_from_a_folder_with_spaces_and_accents(at, command_line, tmp_path):
    known = [each for each in reference("models") if "study" in each][at]
    folder = shutil.copytree(Path(shared(known["study"])).parent, tmp_path / "Estudo de São João")
    before = sorted(folder.iterdir())
    tables = tmp_path / "tables"
    outputs = {name: tmp_path / f"{name}.gpkg" for name in TABLES}
    made = command_line.run(
        "satscan", FILE=folder / "study.prm", REPORT=tmp_path / "report.html", TABLES=tables, **outputs
    )
    holds = known.get("same_by_shortest_paths", [True] * len(known["clusters"]))
    clusters = [each for each, is_right in zip(known["clusters"], holds) if is_right]
    assert column(made["CLUSTERS"], "llr")[: len(clusters)] == pytest.approx(
        [each["llr"] for each in clusters], abs=1e-4
    )
    assert members(made["MEMBERS"])[: len(clusters)] == [set(each["ids"]) for each in clusters if each["ids"]]
    listed = rows(tables / "results.col.dbf")[: len(clusters)]
    assert [row.get("LLR", row.get("TEST_STAT")) for row in listed] == pytest.approx(
        [each["llr"] for each in clusters][: len(listed)], abs=1e-4
    )
    assert "How it was taken" in (tmp_path / "report.html").read_text()
    assert sorted(folder.iterdir()) == before


def squares(ids):
    records = [
        (id_, f"Ward {id_}", f"Polygon(({at} 0, {at + 1} 0, {at + 1} 1, {at} 1, {at} 0))")
        for at, id_ in enumerate(ids)
    ]
    return make_layer("Polygon?crs=EPSG:32618", "code:string name:string", records)


def test_it_draws_on_polygons_and_scans_by_its_own_coordinates(tmp_path):
    outputs = dict.fromkeys(TABLES, "memory:")
    own = run("satscan", FILE=STUDY, **outputs)
    ids = [f"{at:02}" for at in reversed(range(17))]
    drawn = run(
        "satscan", FILE=STUDY, INPUT=squares(ids), ID_FIELD="code", REPORT=str(tmp_path / "r.html"), **outputs
    )
    assert members(drawn["MEMBERS"]) == members(own["MEMBERS"]) and members(own["MEMBERS"])[0] == {"05", "06"}
    assert column(drawn["CLUSTERS"], "p_value") == column(own["CLUSTERS"], "p_value")
    assert column(drawn["CLUSTERS"], "name")[0].startswith("Ward 0")
    assert next(drawn["CLUSTERS"].getFeatures()).geometry().area() == 2
    assert [row["code"] for row in rows(drawn["AREAS"]) if row["cs_cluster"] == 1] == ["06", "05"]
    assert rows(drawn["AREAS"])[0]["cs_expect"] is None
    systems = [layer.crs().authid() for layer in (own["CLUSTERS"], drawn["CLUSTERS"], drawn["WINDOWS"])]
    assert systems == ["EPSG:4326", "EPSG:32618", "EPSG:4326"]
    with pytest.raises(QgsProcessingException, match="lacks 1 location of the study's 16: 00"):
        run("satscan", FILE=STUDY, INPUT=squares(ids[:-1]), ID_FIELD="code")


def test_a_shapefile_and_a_dbase_table_as_its_sources(tmp_path):
    folder = shutil.copytree(Path(STUDY).parent, tmp_path / "study")
    places = (line.split() for line in (folder / "clinics.geo").read_text().splitlines())
    save(
        make_layer("Point?crs=EPSG:4326", "id:string", [(id_, f"Point({x} {y})") for id_, y, x in places]),
        folder / "places.shp",
    )
    cases = (line.split() for line in (folder / "clinics.cas").read_text().splitlines())
    save(
        make_layer("Point", "n:double id:string", [(float(n), id_, "Point(0 0)") for id_, n in cases]),
        folder / "cases.shp",
    )
    text = Path(STUDY).read_text().replace("clinics.geo", "places.shp").replace("clinics.cas", "cases.dbf")
    text += "CoordinatesFile-SourceType=2\nCoordinatesFile-SourceFieldMap=1,shapeX,shapeY\n"
    (folder / "other.prm").write_text(text + "CaseFile-SourceType=1\nCaseFile-SourceFieldMap=2,1\n")
    plain, other = (
        rows(run("satscan", FILE=str(path), CLUSTERS="memory:")["CLUSTERS"])
        for path in (STUDY, folder / "other.prm")
    )
    assert other == plain


def test_homes_are_hidden_unless_the_user_says_that_they_are_places(tmp_path):
    (tmp_path / "a.geo").write_text(
        "".join(f"Zq{at} {500_137 + at % 8 * 1000} {100_731 + at // 8 * 1000}\n" for at in range(64))
    )
    (tmp_path / "a.cas").write_text("".join(f"Zq{at} 1\n" for at in range(64) if at < 12 or at == 50))
    (tmp_path / "a.ctl").write_text("".join(f"Zq{at} 1\n" for at in range(12, 64)))
    settings = (
        "CaseFile=a.cas ControlFile=a.ctl CoordinatesFile=a.geo CoordinatesType=0 PrecisionCaseTimes=0 "
        "ModelType=1"
    )
    (tmp_path / "a.prm").write_text(settings.replace(" ", "\n"))
    for locations, is_shown in (("auto", False), ("places", True)):
        log = Log()
        made = run(
            "satscan",
            log,
            FILE=str(tmp_path / "a.prm"),
            LOCATIONS=locations,
            REPORT=str(tmp_path / "r.html"),
            MEMBERS="memory:",
            OUTLINES="memory:",
        )
        page = (tmp_path / "r.html").read_text()
        said = " ".join(
            [
                *log.notes,
                *log.warnings,
                *(part[-5000:] for part in page.split("base64,")),
                str(rows(made["OUTLINES"])),
            ]
        )
        assert (">Zq" in page or " Zq" in said) == is_shown
        assert "Zq0" in members(made["MEMBERS"])[0]
        assert opened(made["OUTLINES"]).featureCount() == 1


def test_whole_numbers_as_times_come_back_as_such(tmp_path):
    (tmp_path / "a.cas").write_text(
        "".join(f"x {30 if time in (-1, 0) else 5} {time}\n" for time in range(-4, 9))
    )
    settings = (
        "CaseFile=a.cas AnalysisType=2 PrecisionCaseTimes=4 TimeAggregationUnits=4 StartDate=-4 EndDate=8"
    )
    (tmp_path / "a.prm").write_text(settings.replace(" ", "\n"))
    best = rows(run("satscan", FILE=str(tmp_path / "a.prm"), CLUSTERS="memory:")["CLUSTERS"])[0]
    assert (best["time_from"], best["time_to"]) == (-1, 0)


def test_tables_change_no_other_output_and_leave_none_of_an_earlier_study(tmp_path):
    (tmp_path / "a.cas").write_text("".join(f"x {30 if time == 3 else 5} {time}\n" for time in range(9)))
    settings = (
        "CaseFile=a.cas AnalysisType=2 PrecisionCaseTimes=4 TimeAggregationUnits=4 StartDate=0 EndDate=8"
    )
    (tmp_path / "clinics.prm").write_text(settings.replace(" ", "\n"))
    folder = tmp_path / "tables"
    plain = run("satscan", FILE=STUDY, CLUSTERS="memory:")
    made = run("satscan", FILE=STUDY, CLUSTERS="memory:", TABLES=str(folder))
    assert rows(made["CLUSTERS"]) == rows(plain["CLUSTERS"])
    assert len(list(folder.iterdir())) == 6
    run("satscan", FILE=str(tmp_path / "clinics.prm"), TABLES=str(folder))
    assert not list(folder.glob("*.rr.*"))
    assert [rows(folder / "clinics.col.dbf")[0][name] for name in ("LOC_ID", "START_DATE")] == ["All", "3"]


def test_with_no_replicates_every_output_is_made_and_claims_nothing(tmp_path):
    outputs = {name: str(tmp_path / f"{name}.gpkg") for name in TABLES}
    made = run("satscan", FILE=STUDY, REPLICATES=0, REPORT=str(tmp_path / "r.html"), **outputs)
    best = rows(made["CLUSTERS"])[0]
    assert (best["n_sims"], best["p_value"], made["P_VALUE"], made["N_SIGNIFICANT"]) == (0, None, None, 0)
    page = (tmp_path / "r.html").read_text()
    assert 'class="finding">This analysis cannot say' in page and "No replicate was run" in page
    assert "none of them significant" not in page and "not significant" not in page
    with pytest.raises(QgsProcessingException, match="ran no replicates"):
        run("bulletin", CLUSTERS=made["CLUSTERS"], AREAS=made["AREAS"], OUTPUT=str(tmp_path / "page.pdf"))


@pytest.mark.parametrize("name", ["minimum-cases", "purely-temporal", "multinomial"])
def test_with_no_replicates_every_kind_of_study_has_a_report(name, tmp_path):
    (file,) = (shared(each["study"]) for each in reference("models") if f"/{name}/" in each.get("study", ""))
    made = run("satscan", FILE=str(file), REPLICATES=0, CLUSTERS="memory:", REPORT=str(tmp_path / "r.html"))
    assert made["N_SIGNIFICANT"] == 0 and "No replicate was run" in (tmp_path / "r.html").read_text()
