"""The studies and tables of the shared folders exports and mishaps, through qgis_process."""

import json
import re
import shutil

import pytest
from layers import CommandLine, column, members, one_of_series, rows
from shared_data import SHARED, shared

EXPORTS = sorted(path.parent.name for path in SHARED.glob("inputs/exports/*/case.json"))
TOWNS = "INPUT=towns.geojson ID_FIELD=id"
EVENTS = f"{TOWNS} EVENT_ID=id"
COUNTS = f"{TOWNS} CASES=cases POPULATION=pop"


@pytest.fixture(scope="module")
def command_line(tmp_path_factory):
    return CommandLine(tmp_path_factory.mktemp("qgis"))


def in_a_copy(monkeypatch, tmp_path, *parts):
    folder = shutil.copytree(shared("inputs", *parts), tmp_path / "copy", copy_function=shutil.copyfile)
    folder.chmod(0o755)
    monkeypatch.chdir(folder)
    return folder


def outcome(command_line, algorithm, **parameters):
    """The results, or None if the run stopped; and its warnings or its error."""
    done = command_line.attempt(algorithm, **parameters)
    if done.returncode:
        return None, done.stderr
    answer = json.loads(done.stdout)
    return answer["results"], " ".join(answer["log"].get("warning", []))


@pytest.mark.parametrize("name", [one_of_series(name, name == "dbf-output") for name in EXPORTS])
def test_an_export(name, command_line, tmp_path, monkeypatch):
    folder = in_a_copy(monkeypatch, tmp_path, "exports", name)
    case = json.loads((folder / "case.json").read_text())
    right = case["right"]
    results, said = outcome(command_line, case["algorithm"].partition(":")[2], **case["parameters"])
    if "message_must_name" in right:
        assert all(word in said for word in right["message_must_name"]) and "damaged" not in said
        assert results is None if name.startswith("binary") else results["N_SIGNIFICANT"] == 0
        assert name != "areas-with-no-rows" or "2,152 of the cases" in said
        return
    first = {"ids": right.get("cluster_1_ids"), "llr": right.get("cluster_1_llr")}
    known = right.get("first_five") or right.get("first_clusters") or [first]
    assert members(results["MEMBERS"])[: len(known)] == [set(each["ids"]) for each in known]
    clusters = rows(results["CLUSTERS"])[: len(known)]
    assert [float(row["llr"]) for row in clusters] == pytest.approx([each["llr"] for each in known], abs=1e-5)
    assert (not clusters[0]["p_value"]) == (name == "zero-replicates")


@pytest.fixture
def mishap(command_line, tmp_path, monkeypatch):
    folder = in_a_copy(monkeypatch, tmp_path, "mishaps")

    def attempt(algorithm, settings, **further):
        parameters = dict(word.split("=") for word in settings.split())
        results, said = outcome(command_line, algorithm, **parameters, **further, REPORT="report.html")
        page = (folder / "report.html").read_text() if results else ""
        return results, said, re.sub(r'base64,[^"]*', "", page)

    return attempt


@pytest.mark.commands
def test_a_forecast_does_not_go_with_data_sets(mishap):
    settings = f"{EVENTS} EVENTS=events.csv DATE=date FORECAST=forecast.csv FORECAST_ID=id FORECAST_DATE=date"
    results, said, _ = mishap("spacetime", f"{settings} FORECAST_COUNT=mu SETS=dis")
    assert results is None and "cannot go with a" in said
    results, said, _ = mishap("spacetime", f"{settings} FORECAST_COUNT=mu CLUSTERS=c.gpkg")
    assert results, said
    best = rows(results["CLUSTERS"])[0]
    assert (best["observed"], round(best["expected"], 2), best["p_value"]) == (103, 24.06, 0.001)


@pytest.mark.commands
@pytest.mark.parametrize(
    ("table", "cases"), [("villages_by_month", 150), ("lastonly", 150), ("wards_two", 50)]
)
def test_real_rows_are_no_totals(table, cases, mishap):
    results, said, _ = mishap("temporal", f"EVENTS={table}.csv DATE=date CASES=n PERIODS=p.gpkg")
    assert sum(column(results["PERIODS"], "observed")) == cases and "totals" not in said


RARE_GROUP = (
    f"{EVENTS} EVENTS=groups_zeros.csv DATE=date CASES=n GROUP=disease AS_OF=2024-02-11 HISTORY=h.gpkg"
)


@pytest.mark.commands
def test_a_rare_group_is_no_total_and_gets_no_all_clear(mishap):
    results, said, _ = mishap("surveillance", RARE_GROUP)
    assert (
        "totals" not in said and "rash: No scan, so this is no all-clear. All its 9 cases are in one" in said
    )
    assert results["N_UNCHECKED"] == 2


@pytest.mark.commands
@pytest.mark.xfail(
    strict=True, reason="its cases are all in one area, which the permutation model cannot judge"
)
def test_a_rare_group_is_scanned(mishap):
    mishap("surveillance", RARE_GROUP)
    outcomes = {row["group"]: row["outcome"] for row in rows("h.gpkg|layername=cs_runs")}
    assert outcomes["rash"] == "scanned"


@pytest.mark.commands
def test_a_code_among_values(mishap):
    results, said, _ = mishap("values", f"{EVENTS} EVENTS=values_9999.csv VALUE=v")
    assert results is None and "9999" in said and "missing_codes" in said


@pytest.mark.commands
def test_a_report_of_categories_shows_no_name_and_no_small_count(mishap):
    page = mishap("values", "EVENTS=people.geojson VALUE=cat MODEL=multinomial")[2]
    table = page.partition("Each category")[2].partition("</table>")[0]
    counts = [re.findall(r"<td[^>]*>(.*?)</td>", row)[2] for row in table.split("<tr")[2:]]
    assert not {"1", "2", "3", "4"} & set(counts) and "RareStrainX" not in page
    results, said, _ = mishap("values", "EVENTS=people45.geojson VALUE=name MODEL=multinomial")
    assert results is None and "as names or record numbers do" in said and "Zelda" not in said


@pytest.mark.commands
def test_a_risk_with_no_upper_limit_has_no_figure(mishap):
    results, _, page = mishap("circular", "INPUT=allone.geojson CASES=cases POPULATION=pop CLUSTERS=c.gpkg")
    best = rows(results["CLUSTERS"])[0]
    assert (best["rr_adj"], best["rr_high"]) == (None, None) and best["rr_low"] > 1
    assert "Its risk was at least" in page


@pytest.mark.commands
def test_lengths_of_links(mishap):
    assert "'length_km', which was not used" in mishap("circular", f"{COUNTS} NETWORK=net_length_km.csv")[1]
    said = mishap("circular", f"{COUNTS} NETWORK=net_km.csv", MAX_RADIUS="1 km")[1]
    assert "was read in metres" in said and "kilometres" in said


@pytest.mark.commands
def test_the_finding_says_how_many_were_deaths(mishap):
    page = mishap("values", f"{EVENTS} EVENTS=values_9999.csv VALUE=t CENSORED=cen MODEL=exponential")[2]
    censored = column("values_9999.csv", "cen").count("1")
    finding = re.search(r'class="finding">(.*?)</p>', page)[1]
    assert f"{288 - censored} were taken as deaths (or other events), and the {censored} marked 1" in finding
