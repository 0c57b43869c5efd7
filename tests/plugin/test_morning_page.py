"""The morning run's tables, report and bulletin, under a department's settings."""

import re
from datetime import date

import numpy as np
import pytest
from layers import Log, column, make_layer, rows, run
from mornings import DAYS, ago, recipe, visits
from qgis.core import QgsProcessingException


def page(folder):
    return re.sub(r'src="data:[^"]*"', "", (folder / "signals.html").read_text())


def bulletin_headline(folder, results, **settings):
    log = Log()
    layers = {"CLUSTERS": results["SIGNALS"], "STATUS": results["STATUS"], **settings}
    run("bulletin", log, **layers, OUTPUT=str(folder / "page.png"))
    return next(text for text in log.notes if text.startswith("As of"))


def test_a_quiet_day_says_how_each_group_stands(tmp_path):
    results = run("surveillance", **recipe(tmp_path), AS_OF=ago(3), STATUS=str(tmp_path / "status.csv"))
    states = rows(results["STATUS"])
    assert [(each["group"], each["state"]) for each in states] == [("flu", "quiet"), ("measles", "quiet")]
    assert float(states[0]["observed"]) == 14 * 18 == pytest.approx(float(states[0]["expected"]), rel=0.02)
    assert states[0]["curve"].split() == ["18"] * 26
    assert "<td>252</td>" in page(tmp_path) and "Cases on the whole map" in page(tmp_path)
    said = bulletin_headline(tmp_path, results, AREAS=str(tmp_path / "zips.gpkg"))
    assert said.endswith("there is no current signal. The reports were up to date.")


def test_a_bulletin_gives_no_all_clear_for_a_group_that_has_stopped_or_beside_a_signal(tmp_path):
    table = [row for row in visits() if row[3] == "measles" or row[2] < ago(8)]
    settings = {**recipe(tmp_path, table), "HISTORY": None, "SIGNALS": "memory:", "STATUS": "memory:"}
    quiet = run("surveillance", **settings, AS_OF=ago(3))
    assert column(quiet["STATUS"], "state") == ["stale", "quiet"]
    assert "no all-clear for flu" in bulletin_headline(tmp_path, quiet)
    with pytest.raises(QgsProcessingException, match="do not agree"):
        bulletin_headline(tmp_path, quiet, STATUS=run("surveillance", **settings)["STATUS"])


def test_a_replay_lists_members_marks_growth_and_shows_what_was_not_checked(tmp_path):
    table = [row for row in visits() if row[3] == "measles" or row[2] < ago(2)]
    table += [[f"More{number}", "Z4", ago(1), "measles"] for number in range(200)]
    results = run("surveillance", **recipe(tmp_path, table), REPLAY_FROM=ago(4), MEMBERS="memory:")
    assert (results["N_NEW"], results["N_GROWN"], results["N_RARE"]) == (1, 1, 0)
    signals = rows(results["SIGNALS"])
    assert [(each["grown"], each["rare"]) for each in signals] == [(1, None), (0, None)]
    members = [each for each in rows(results["MEMBERS"]) if each["day"] == ago(1)]
    assert members[0]["area_id"] == "Z4" and len(members) == signals[0]["n_areas"]
    assert sum(each["observed"] for each in members) == signals[0]["observed"]
    for words in (
        "1 signal goes on",
        "It has grown.",
        "2 had a signal (50%)",
        "Periods that were not checked",
    ):
        assert words in page(tmp_path)


def test_each_disease_has_its_own_settings(tmp_path):
    own = tmp_path / "diseases.csv"
    own.write_text("Disease,Delay,max duration,recurrence,colour,note\nMeasles,1,3,,red,\nflu,,,30,,common\n")
    log = Log()
    results = run("surveillance", log, **recipe(tmp_path), GROUP_SETTINGS=str(own), STATUS="memory:")
    assert column(results["STATUS"], "day") == [ago(1), ago(2)]
    assert column(results["SIGNALS"], "day") == [ago(2)] and "about 13 a year" in page(tmp_path)
    assert any("'colour' is no setting" in text for text in log.warnings)
    assert f"cases from {ago(2)} to {ago(2)}" in page(tmp_path) and "Scanned up to" in page(tmp_path)
    yesterday = date.fromisoformat(ago(1))
    assert f"As of {yesterday.day} {yesterday:%b %Y} there is one current" in bulletin_headline(
        tmp_path, results
    )


@pytest.mark.parametrize(
    "text, problem",
    [
        ("group,delay\nflu,1.5\n", "fractional.*'flu'"),
        ("group,delay\nflu,1\nFlu,2\n", "repeats a group"),
        ("group,max_radius\nflu,far\n", "the row of 'flu'"),
        ("illness,delay\nflu,1\n", "field of groups"),
    ],
)
def test_bad_settings_of_a_group_stop_the_run(tmp_path, text, problem):
    (tmp_path / "diseases.csv").write_text(text)
    with pytest.raises(QgsProcessingException, match=problem):
        run("surveillance", **recipe(tmp_path), GROUP_SETTINGS=str(tmp_path / "diseases.csv"))
    assert not (tmp_path / "history.gpkg").exists()


def test_a_patient_counts_once_and_reaches_only_the_case_list(tmp_path):
    table = [row for row in visits() if row[3] == "measles"]
    once = run("surveillance", **{**recipe(tmp_path, table), "HISTORY": None, "SIGNALS": "memory:"})
    table += [[patient, "Z4", *rest] for patient, place, *rest in table if place == "Z3"]
    settings = {**recipe(tmp_path, table), "PATIENT_ID": "patient"}
    log = Log()
    tables = {name: str(tmp_path / f"{name}.csv") for name in ("MEMBERS", "STATUS")}
    results = run("surveillance", log, **settings, **tables, CASE_LIST="memory:")
    listed = column(results["CASE_LIST"], "patient")
    assert [len(listed)] == [len(set(listed))] == column(results["SIGNALS"], "observed")
    assert len(listed) == column(once["SIGNALS"], "observed")[0]
    written = b"".join(path.read_bytes() for path in tmp_path.iterdir() if path.name != "visits.csv")
    assert not re.search(rb"(?i)patient\d+x", written + str(log.notes + log.warnings).encode())

    events = {
        name: settings[name] for name in ("EVENTS", "DATE", "EVENT_ID", "INPUT", "ID_FIELD", "PATIENT_ID")
    }
    clusters = run("spacetime", **events, ANALYSIS="prospective", CLUSTERS="memory:")["CLUSTERS"]
    assert column(clusters, "observed")[0] == len(listed)


def test_a_spot_is_named_as_in_its_district(tmp_path):
    generator = np.random.default_rng(0)
    xy = np.vstack([generator.uniform(0, 6000, (600, 2)), generator.normal(1500, 100, (30, 2))])
    days = [*generator.integers(1, DAYS, 600), *[1] * 30]
    homes = [(ago(int(day)), f"POINT({500_000 + x} {5_000_000 + y})") for day, (x, y) in zip(days, xy)]
    square = "POLYGON((500000 5000000, 503000 5000000, 503000 5006000, 500000 5006000, 500000 5000000))"
    results = run(
        "surveillance",
        EVENTS=make_layer("Point?crs=EPSG:32631", "date:string", homes),
        DATE="date",
        NAME_AREAS=make_layer("Polygon?crs=EPSG:32631", "name:string", [("District 6", square)]),
        NAME_AREAS_FIELD="name",
        SIGNALS="memory:",
        STATUS="memory:",
        REPORT=str(tmp_path / "signals.html"),
    )
    assert column(results["SIGNALS"], "name") == ["in District 6"]
    assert "It is new: in District 6." in bulletin_headline(tmp_path, results)
