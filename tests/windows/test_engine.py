"""The plugin's own set-up, start script and client, on Windows' Python in an OSGeo4W-like folder."""

import ctypes
import json
import os
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest
import shapely
from clusterscan.algorithms.engine import client, interpreter, record
from clusterscan.algorithms.engine.install import Installer
from clusterscan.algorithms.engine.provision import Provision
from clusterscan.core.kernels.checksum import sources_checksum
from shared_data import ROOT


class Feedback:
    def __init__(self):
        self.cancelled, self.done, self.said = False, 0, []
        self.pushInfo = self.pushWarning = self.setProgressText = self.said.append
        self.isCanceled, self.progress = lambda: self.cancelled, lambda: self.done

    def setProgress(self, value):
        self.done = value


def set_up(profile, afresh=False):
    """The tests' own Python has no pip, so it comes from the folder of wheels."""
    installer = Installer(os.environ["WHEELS"], profile, Feedback())
    return Provision(installer, record.requirements(), False).ensure(afresh)


@pytest.fixture(scope="module")
def engine(profile):
    yield set_up(profile)
    client.stop_all()


def scan(replicates):
    squares = [shapely.box(1000 + at % 8, at // 8, 1001 + at % 8, at // 8 + 1).wkb_hex for at in range(64)]
    fields = {
        "cases": [30, *[5, 6, 4] * 21],
        "people": [1000] * 64,
        "name": ["São João 李", *map(str, range(63))],
    }
    values = {
        "CASES": "cases",
        "POPULATION": "people",
        "NAME_FIELD": "name",
        "MISSING": "stop",
        "DIRECTION": "high",
    }
    values.update(
        MAX_POPULATION=50, MAX_AREAS=0, MAX_CLUSTERS=0, PER=1000, REPLICATES=replicates, SEED=1, ALPHA=0.05
    )
    values.update(THREADS=0, CONTIGUITY="rook", TOLERANCE=None, LINK_ISLANDS=False, SUPPRESS=0)
    layer = {"features": list(map(str, range(64))), "fields": fields, "wkb": squares, "crs": "EPSG:32723"}
    page = {"wanted": ["CLUSTERS", "REPORT"], "labels": {}, "settings": [], "subject": ""}
    return {"task": "circular", "values": values, "layers": {"INPUT": layer}, **page}


def is_alive(pid):
    kernel = ctypes.windll.kernel32
    handle = kernel.OpenProcess(0x00100000, False, pid)
    alive = bool(handle) and kernel.WaitForSingleObject(handle, 0) != 0
    kernel.CloseHandle(handle)
    return alive


def first_words(start, packages):
    command = [sys.executable, "-S", str(start), str(packages)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(
        command, env=record.find_interpreter().environment() | {"CLUSTERSCAN_QGIS_BIN": ""}, **pipes
    ) as process:
        return process.stdout.readline().decode()


def test_the_released_start_up_fails_here_and_todays_does_not(engine):
    released = ROOT.with_name("released") / "algorithms" / "engine" / "start.py"
    assert (
        json.loads(first_words(ROOT / "algorithms" / "engine" / "start.py", engine.packages))[0] == "loaded"
    )
    assert first_words(released, engine.packages).startswith(("Traceback", '["unavailable"'))


def test_a_scan_with_a_report_runs_from_accented_folders(engine, profile):
    reply = client.run(scan(999), Feedback())
    assert (engine.is_own, profile in engine.packages.parents, reply["P_VALUE"]) == (True, True, 0.001)
    assert "at São João 李" in reply["REPORT"]
    assert "PYTHONEXECUTABLE" not in engine.environment()


def test_cancel_kills_the_worker(engine):
    feedback, pids = Feedback(), []

    def cancel():
        while feedback.done < 5:
            time.sleep(0.01)
        pids.extend(worker.process.pid for worker in client._busy)
        feedback.cancelled = True

    threading.Thread(target=cancel, daemon=True).start()
    with pytest.raises(client.Cancelled):
        client.run(scan(9_999_999), feedback)
    assert list(map(is_alive, pids)) == [False]


def test_a_worker_does_not_outlive_a_killed_parent(engine):
    script = """
import subprocess, sys, time
worker = subprocess.Popen([sys.executable, "-S", *sys.argv[1:]], stdin=-1, stdout=-1)
worker.stdin.write(sys.stdin.buffer.readline()); worker.stdin.flush()
next(line for line in worker.stdout if b"progress" in line)
print(worker.pid, flush=True); time.sleep(600)
"""
    arguments = ["-c", script, str(ROOT / "algorithms" / "engine" / "start.py"), str(engine.packages)]
    with engine.spawn(arguments, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as parent:
        parent.stdin.write(json.dumps(scan(9_999_999)).encode() + b"\n")
        parent.stdin.flush()
        pid = int(parent.stdout.readline())
        assert is_alive(pid)
        parent.kill()
    deadline = time.monotonic() + 10
    while is_alive(pid):
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_compiled_code_is_kept_past_the_limit_on_paths(engine, tmp_path, monkeypatch):
    monkeypatch.setenv("CLUSTERSCAN_CACHE", str(cache := tmp_path / ("ç" * 120)))
    client.stop_idle()
    client.run(client.setup_request("first"), Feedback())
    client.stop_idle()
    assert max(len(str(path)) for path in Path(f"\\\\?\\{cache}").rglob("*.nbc")) > 270


def test_a_long_profile_gets_a_shorter_home(profile, monkeypatch):
    monkeypatch.setattr(
        interpreter.QgsApplication.qgisSettingsDirPath, "side_effect", lambda: str(profile / ("x" * 90))
    )
    assert Path(os.environ["LOCALAPPDATA"]) in interpreter.home().parents


def test_checksums_survive_windows_line_endings():
    assert b"\r\n" in (ROOT / "core" / "api.py").read_bytes()
    assert sources_checksum(ROOT / "core") == os.environ["CHECKSUM"]


def test_locked_files_neither_stop_a_reinstall_nor_lose_the_engine(engine, profile):
    with open(engine.packages / "numpy" / "version.py"):
        fresh = set_up(profile, afresh=True)
    assert fresh.packages != engine.packages
    held = open(next(interpreter.home().glob("python*.json")))  # noqa: SIM115
    threading.Timer(1, held.close).start()
    record.Record.read().write()
    assert held.closed
    assert client.run(scan(99), Feedback())["P_VALUE"] == 0.01
