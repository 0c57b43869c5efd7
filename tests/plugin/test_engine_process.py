import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from clusterscan.algorithms.engine import client, interpreter, pulse, record
from examples import COUNTS
from layers import CommandLine, Log, run, wait_until
from qgis.core import QgsProcessingException, QgsSettings

ENDLESS = {**COUNTS, "REPLICATES": 9_999_999}


def is_alive(pid):
    status = Path(f"/proc/{pid}/stat")
    return status.exists() and status.read_text().rpartition(")")[2].split()[0] != "Z"


def interrupted(action, ready, **parameters):
    """Runs an endless scan, acts on it once it is ready, and returns its error, its worker and the delay."""
    log, seen = Log(), {}

    def interrupt():
        while not (client._busy and ready(log)):
            time.sleep(0.01)
        seen.update(pid=next(iter(client._busy)).process.pid, at=time.monotonic())
        action(log, seen["pid"])

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(QgsProcessingException) as error:
        run("elliptic", log, **ENDLESS, **parameters)
    return str(error.value), seen["pid"], time.monotonic() - seen["at"]


@pytest.mark.parametrize("compiling", [False, True])
def test_cancel_takes_under_a_second_and_leaves_nothing(compiling, tmp_path, monkeypatch):
    cache = tmp_path / "cache"
    if compiling:
        client.stop_all()
        monkeypatch.setenv("CLUSTERSCAN_CACHE", str(cache))
    ready = (lambda _: any(cache.rglob("*.nbi"))) if compiling else (lambda log: log.progress() >= 5)
    outputs = {"CLUSTERS": str(tmp_path / "out.gpkg"), "REPORT": str(tmp_path / "out.html")}
    message, pid, delay = interrupted(lambda log, _: log.cancel(), ready, **outputs)
    assert ("Cancelled" in message, is_alive(pid), delay < 1) == (True, False, True)
    assert not list(tmp_path.glob("out*"))


def test_a_wait_for_the_compiler_is_explained_and_shows_signs_of_life(tmp_path, monkeypatch):
    client.stop_all()
    monkeypatch.setenv("CLUSTERSCAN_CACHE", str(tmp_path))
    monkeypatch.setattr(pulse, "_SILENCES", (0.0, 0.0))
    heard = []

    def is_explained(log):
        heard[:] = [text.split()[0] for text in log.statuses]
        return "Compiling" in heard[:-1]

    interrupted(lambda log, _: log.cancel(), is_explained)
    assert heard[heard.index("Compiling") + 1] == "Still"


@pytest.mark.parametrize(("silence", "shown"), [(0.0, {"Reading", "Writing"}), (1e9, set())])
def test_long_reading_and_writing_show_their_progress(silence, shown, monkeypatch):
    monkeypatch.setattr(pulse, "_SILENCES", (silence, silence))
    log = Log()
    run("circular", log, **COUNTS, CLUSTERS="memory:")
    assert {text.split()[0] for text in log.statuses} - {"Still", "Compiling"} == shown


def test_a_killed_worker_is_an_error_and_the_next_run_works():
    message, _, _ = interrupted(lambda _, pid: os.kill(pid, signal.SIGKILL), lambda log: log.progress() >= 5)
    assert "stopped unexpectedly" in message
    assert run("circular", **COUNTS)["P_VALUE"] == 0.001


def test_the_worker_stays_warm_even_after_bad_input_and_is_replaced_if_it_dies_idle():
    run("circular", **COUNTS)
    (worker,) = client._idle
    with pytest.raises(QgsProcessingException, match="is not a number"):
        run("circular", **{**COUNTS, "CASES": "name"})
    assert client._idle == [worker]
    worker.process.kill()
    worker.process.wait()
    assert run("circular", **COUNTS)["N_SIGNIFICANT"] > 0


def test_the_worker_does_not_outlive_a_killed_qgis(tmp_path):
    command_line = CommandLine(tmp_path)
    command = [
        part for part in command_line.command("elliptic", {**ENDLESS, "THREADS": 1}) if part != "--json"
    ]
    with subprocess.Popen(
        command, env=command_line.environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as qgis:
        assert any("remaining" in line for line in qgis.stdout), "an estimate of the time comes early"
        (worker,) = subprocess.check_output(["pgrep", "-P", str(qgis.pid)], text=True).split()
        assert "llvmlite" not in Path(f"/proc/{qgis.pid}/maps").read_text()
        assert "llvmlite" in Path(f"/proc/{worker}/maps").read_text()
        qgis.kill()
    wait_until(lambda: not is_alive(worker), 10)


def test_two_runs_at_once_do_not_disturb_each_other(monkeypatch):
    def scan(direction):
        return run("circular", **COUNTS, DIRECTION=direction, REPLICATES=9999)

    alone, together, send = [scan("high"), scan("low")], threading.Barrier(2, timeout=60), client.Worker.send
    monkeypatch.setattr(
        client.Worker, "send", lambda worker, request: (together.wait(), send(worker, request))
    )
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(scan, ["high", "low"])) == alone
    assert alone[0] != alone[1]
    assert (len(client._idle), len(client._busy)) == (1, 0)


def test_progress_rises_steadily_and_qgis_never_imports_numba():
    log = Log()
    run("circular", log, **COUNTS, REPLICATES=19_999)
    assert (log.steps == sorted(log.steps), len(log.steps) > 10, log.steps[-1]) == (True, True, 100)
    assert not {"numba", "llvmlite"} & set(sys.modules)


def test_the_variable_comes_before_the_setting_and_that_before_the_plugins_own(monkeypatch):
    key, engine = "Processing/Configuration/CLUSTERSCAN_PYTHON", os.environ["CLUSTERSCAN_PYTHON"]
    QgsSettings().setValue(key, "/bin/sh")
    try:
        assert record.find_interpreter().python == engine
        monkeypatch.delenv("CLUSTERSCAN_PYTHON")
        assert record.find_interpreter().python == "/bin/sh"
    finally:
        QgsSettings().remove(key)
    assert interpreter.home() in record.find_interpreter().packages.parents


def test_an_unusable_python_says_what_to_do(monkeypatch, tmp_path):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / "bare"], check=True)
    for python, message in (
        (tmp_path / "absent", "is not a program"),
        (tmp_path / "bare/bin/python", "lacks a package.*pip install"),
    ):
        monkeypatch.setenv("CLUSTERSCAN_PYTHON", str(python))
        with pytest.raises(QgsProcessingException, match=message):
            run("circular", **COUNTS)
