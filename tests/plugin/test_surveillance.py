"""The morning run of docs/surveillance.md."""

import re
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from layers import CommandLine, Log, column, make_layer, opened, rows, run
from mornings import DAYS, ago, recipe, visits
from qgis.core import QgsProcessingException, QgsProject


def headline(folder):
    return re.search(r'class="finding">(.*?)</p>', (folder / "signals.html").read_text())[1]


def test_two_mornings_on_the_command_line(tmp_path):
    command_line = CommandLine(tmp_path)
    settings = recipe(tmp_path)
    assert command_line.run("surveillance", **settings, AS_OF=ago(2))["N_NEW"] == 1
    assert headline(tmp_path).startswith(f"As of {ago(2)} there is 1 new signal. Signal 1, measles, Z")
    results = command_line.run("surveillance", **settings)
    assert (results["N_NEW"], results["N_ONGOING"], results["N_UNCHECKED"]) == (0, 1, 0)
    (signal,) = rows(results["SIGNALS"])
    assert [
        signal[name] for name in ("signal", "group", "status", "first_seen", "last_case", "new_cases")
    ] == [1, "measles", "ongoing", ago(2), ago(1), 46]
    assert "about 2 a year, over the 2 groups" in (tmp_path / "signals.html").read_text()
    history = opened(f"{results['HISTORY']}|layername=cs_signals")
    assert column(history, "status") == ["new", "ongoing"]
    assert history.crs().authid() == "EPSG:32631"
    assert next(history.getFeatures()).geometry().area() == pytest.approx(3 * 3000**2)


def test_signals_have_the_fields_of_clusters_even_on_a_quiet_day(tmp_path):
    settings = {**recipe(tmp_path), "SIGNALS": "memory:", "HISTORY": None}
    events = {name: settings[name] for name in ("EVENTS", "DATE", "EVENT_ID", "INPUT", "ID_FIELD")}
    clusters = run("spacetime", **events, ANALYSIS="prospective", CLUSTERS="memory:")["CLUSTERS"]
    quiet = run("surveillance", **settings, AS_OF=ago(5))["SIGNALS"]
    assert not rows(quiet)
    kinds = [{field.name(): field.type() for field in layer.fields()} for layer in (clusters, quiet)]
    verdicts = {"p_patchy", "evidence", "extent", "within", "on_trend"}  # a signal has `rare` in their place
    assert {name for name, _ in kinds[0].items() - kinds[1].items()} == verdicts


def test_the_case_list_is_the_events_counted_and_marks_the_new(tmp_path):
    table = visits()
    run("surveillance", **recipe(tmp_path, table), AS_OF=ago(2))
    table.append(["Late", "Z3", ago(2), "measles"])
    results = run("surveillance", **recipe(tmp_path, table), CASE_LIST="memory:")
    counted = [
        row for row in table if row[1] in ("Z3", "Z4", "Z5") and row[2] >= ago(2) and row[3] == "measles"
    ]
    listed = rows(results["CASE_LIST"])
    assert [(row["patient"], row["signal"]) for row in listed] == [(row[0], 1) for row in counted]
    assert len(listed) == rows(results["SIGNALS"])[0]["observed"]
    assert {row["patient"] for row in listed if row["is_new"]} == {
        "Late",
        *(row[0] for row in counted if row[2] == ago(1)),
    }


def test_one_group_s_bad_date_does_not_stop_the_other(tmp_path):
    table = visits()
    table[5][2] = "the other day"
    log = Log()
    results = run("surveillance", log, **recipe(tmp_path, table))
    assert (results["N_NEW"], results["N_UNCHECKED"]) == (1, 1)
    assert headline(tmp_path).startswith("No all-clear for flu")
    assert any(text.startswith("flu: No scan") and "'date'" in text for text in log.warnings)


def test_slips_in_the_groups_name_no_patient_and_rename_no_disease(tmp_path):
    table = visits()
    table[5][3] = "flu - Patsy Quill's mother called"
    table[-1][3] = "Measles "
    log = Log()
    results = run("surveillance", log, **recipe(tmp_path, table))
    assert column(results["SIGNALS"], "group") == ["measles"]
    assert any("same 'Scan each value of' (GROUP) as row 6" in text for text in log.warnings)
    assert "Quill" not in str([log.notes, log.warnings])
    assert not any(b"Quill" in (tmp_path / name).read_bytes() for name in ("history.gpkg", "signals.html"))


def test_a_stopped_feed_leads_the_report(tmp_path):
    results = run("surveillance", **recipe(tmp_path, [row for row in visits() if row[2] < ago(3)]))
    assert results["N_UNCHECKED"] == 2
    assert headline(tmp_path).startswith(
        f"No all-clear: the feed looks to have stopped, and its newest event is dated {ago(4)}."
    )


def test_a_replay_lists_every_day(tmp_path):
    results = run("surveillance", **recipe(tmp_path), REPLAY_FROM=ago(6))
    assert [(row["day"], row["status"]) for row in rows(results["SIGNALS"])] == [
        (ago(1), "ongoing"),
        (ago(2), "new"),
    ]
    assert f"The replay from {ago(6)} raised 1 signal in all." in headline(tmp_path)


def test_no_history_is_warned_of(tmp_path):
    log = Log()
    run("surveillance", log, **{**recipe(tmp_path), "HISTORY": None})
    assert any("every signal is called new" in text for text in log.warnings)


@pytest.mark.parametrize(
    ("output", "file"), [("SIGNALS", "history.gpkg"), ("SIGNALS", "history"), ("HISTORY", "zips.gpkg")]
)
def test_the_history_shares_its_file_with_nothing(output, file, tmp_path):
    with pytest.raises(QgsProcessingException, match="would overwrite"):
        run("surveillance", **{**recipe(tmp_path), output: str(tmp_path / file)})


def test_a_field_of_names_is_no_group(tmp_path):
    with pytest.raises(QgsProcessingException, match="different values") as error:
        run("surveillance", **{**recipe(tmp_path), "GROUP": "patient"})
    assert "Patient1" not in str(error.value)


@pytest.mark.parametrize("names", [None, "patient"])
def test_no_patient_is_in_the_history(names, tmp_path):
    generator = np.random.default_rng(1)
    homes = np.vstack([generator.uniform(0, 20_000, (400, 2)), generator.normal(7000, 300, (25, 2))]) + 5e5
    dates = [*map(ago, generator.integers(1, DAYS, 400).tolist()), *[ago(1)] * 25]
    records = [
        (f"Patient{at}x", day, f"POINT({x} {y})") for at, (day, (x, y)) in enumerate(zip(dates, homes))
    ]
    events = make_layer("Point?crs=EPSG:32631", "patient:string date:string", records)
    files = {"HISTORY": str(tmp_path / "h.gpkg"), "SIGNALS": "memory:", "REPORT": str(tmp_path / "r.html")}
    log = Log()
    results = run(
        "surveillance", log, EVENTS=events, DATE="date", NAME_FIELD=names, CASE_LIST="memory:", **files
    )
    (signal,) = rows(results["SIGNALS"])
    assert signal["centre_x"] is None
    assert len(rows(results["CASE_LIST"])) == signal["observed"]
    with closing(sqlite3.connect(files["HISTORY"])) as database:
        text = "\n".join(database.iterdump())
    if not names:
        text += (tmp_path / "r.html").read_text() + str([signal, log.notes, log.warnings])
    assert "Patient" not in text
    assert not any(f"{x:.1f}"[:-1] in text for x in homes[400:].ravel())
    outline = next(results["SIGNALS"].getFeatures()).geometry()
    assert all(vertex.x() % 100 == 0 for vertex in outline.vertices())


@pytest.mark.parametrize("as_of, words", [(1, "It is new: measles: Z"), (5, "The list holds no signal.")])
def test_a_bulletin_takes_signals(as_of, words, tmp_path):
    settings = recipe(tmp_path)
    signals = run("surveillance", **settings, AS_OF=ago(as_of))["SIGNALS"]
    log = Log()
    run("bulletin", log, CLUSTERS=signals, AREAS=settings["INPUT"], OUTPUT=str(tmp_path / "page.pdf"))
    assert any(words in text for text in log.notes)
    assert (tmp_path / "page.pdf").read_bytes().startswith(b"%PDF")


def test_a_bulletin_withholds_a_signal_of_few_cases(tmp_path):
    signals = run("surveillance", **recipe(tmp_path))["SIGNALS"]
    log = Log()
    run(
        "bulletin",
        log,
        CLUSTERS=signals,
        AREAS=str(tmp_path / "zips.gpkg"),
        SUPPRESS=100,
        OUTPUT=str(tmp_path / "page.svg"),
    )
    assert any("too few cases" in text for text in log.notes)
    assert "measles" not in (tmp_path / "page.svg").read_text()


def test_loaded_signals_are_drawn_by_status(tmp_path):
    import processing

    processing.runAndLoadResults("clusterscan:surveillance", {**recipe(tmp_path), "REPLAY_FROM": ago(3)})
    (layer,) = [
        each for each in QgsProject.instance().mapLayers().values() if each.name().startswith("Signals")
    ]
    assert [rule.label() for rule in layer.renderer().rootRule().children()] == [
        "Ongoing",
        "New on an earlier day",
    ]


def test_counting_warns_of_areas_with_no_row(tmp_path):
    settings = recipe(tmp_path, [row for row in visits() if row[1] not in ("Z0", "Z1")])
    events = {name: settings[name] for name in ("EVENTS", "EVENT_ID", "INPUT", "ID_FIELD")}
    for dated in ({"DATE": "date"}, {}):
        log = Log()
        run("count", log, **events, **dated, OUTPUT="memory:")
        assert "no row at all for 2 areas" in " ".join(log.warnings)


def test_a_table_with_no_places_is_watched_as_a_whole(tmp_path):
    counts = [3 + week % 3 for week in range(30)] + [40]
    lines = [f"{ago(7 * (len(counts) - week))},{count}" for week, count in enumerate(counts)]
    (tmp_path / "cases.csv").write_text("\n".join(["date,cases", *lines]))
    files = {
        "SIGNALS": "signals.gpkg",
        "REPORT": "report.html",
        "HISTORY": "history.gpkg",
        "EVENTS": "cases.csv",
    }
    made = run(
        "surveillance",
        DATE="date",
        CASES="cases",
        **{name: str(tmp_path / file) for name, file in files.items()},
    )
    (signal,) = rows(made["SIGNALS"])
    assert (made["N_NEW"], signal["scope"], signal["name"], signal["observed"]) == (
        1,
        "whole",
        "Whole map",
        40,
    )
    assert "Signal 1, Whole map: 40 cases" in (tmp_path / "report.html").read_text()
