"""Set-up among Pythons that fail as real ones do. Links to ready packages replace the download."""

import hashlib
import os
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from clusterscan.algorithms.engine import (
    background,
    candidates,
    client,
    interpreter,
    network,
    record,
    remedies,
)
from clusterscan.algorithms.engine.install import Installer, NotInstalled
from clusterscan.algorithms.engine.interpreter import Facts, Interpreter
from examples import QUICK
from layers import Log, run
from qgis.core import QgsApplication, QgsNetworkAccessManager, QgsProcessingException
from qgis.PyQt.QtNetwork import QNetworkProxy

ENGINE, REAL_RUN = os.environ["CLUSTERSCAN_PYTHON"], Installer.run
RUN_SCRIPT = "del sys.argv[0]; runpy.run_path(sys.argv[0], run_name='__main__')"
# What each stand-in does before it runs the engine's start script.
FAULTS = {
    "sound": "",
    "signed": """
class Refusal:
    def find_spec(self, name, *_):
        if name.endswith("_multiarray_umath"):
            raise ImportError("dlopen: mapping process and mapped file have different Team IDs")
sys.meta_path.insert(0, Refusal())
""",
    "no runtime": """
def hook(event, arguments):
    if event == "ctypes.dlopen" and "llvmlite" in str(arguments[0]):
        raise OSError("Could not find module msvcp140.dll")
sys.addaudithook(hook)
""",
    "crashing": """
sys.path.insert(0, sys.argv[2])
from llvmlite.binding import ExecutionEngine
ExecutionEngine.finalize_object = lambda _: os.kill(os.getpid(), 11) if "jinja2" in sys.modules else None
""",
}


@pytest.fixture
def computer(tmp_path, monkeypatch):
    """Call it with the faults of QGIS's Python and of the others. It has an empty profile."""
    monkeypatch.delenv("CLUSTERSCAN_PYTHON")
    monkeypatch.setattr(QgsApplication, "qgisSettingsDirPath", lambda: str(tmp_path))
    ready = Path(
        subprocess.check_output([ENGINE, "-c", "import numba; print(numba.__path__[0])"], text=True).strip()
    ).parent
    downloads = []

    def link(self, command, environment):
        if "--target" not in command or "pipless" in command[0]:
            return REAL_RUN(self, command, environment)
        downloads.append(target := Path(command[command.index("--target") + 1]))
        target.mkdir()
        for package in ready.iterdir():
            (target / package.name).symlink_to(package)

    def stand_in(fault):
        prelude, script = tmp_path / f"{fault}.py", tmp_path / fault
        prelude.write_text(f"import os, runpy, sys\n{FAULTS.get(fault, '')}\n{RUN_SCRIPT}")
        otherwise = '-S "$@"' if fault == "pipless" else '"$@"'
        script.write_text(
            f'#!/bin/sh\n[ "$1" = -S ] && shift && exec "{ENGINE}" -S "{prelude}" "$@"\n'
            f'exec "{ENGINE}" {otherwise}\n'
        )
        script.chmod(0o755)
        return str(script)

    def having(own, *others):
        found, rest = (
            Interpreter(stand_in(own), is_own=True),
            [Interpreter(stand_in(fault)) for fault in others],
        )
        for module in (candidates, record):
            monkeypatch.setattr(module, "own_python", lambda: found)
        monkeypatch.setattr(candidates, "other_pythons", lambda: rest)
        client.stop_all()
        return downloads

    monkeypatch.setattr(Installer, "run", link)
    yield having
    background.compiler.stop()
    client.stop_all()


def folders():
    return sorted(path.name for path in interpreter.home().iterdir() if path.is_dir())


def test_set_up_passes_over_pythons_that_refuse_binaries_or_crash_and_remembers(computer, tmp_path):
    downloads, log = computer("signed", "crashing", "sound"), Log()
    run("setup", log, DIAGNOSIS=str(tmp_path / "diagnosis.txt"))
    said = (tmp_path / "diagnosis.txt").read_text()
    assert "different Team IDs" in said
    assert "crashed on running compiled code" in said
    assert (record.find_interpreter().python, folders()) == (str(tmp_path / "sound"), [downloads[0].name])
    assert run("circular", **QUICK)["P_VALUE"] == 0.025
    run("setup")
    assert len(downloads) == 1


def test_with_no_python_that_serves_there_is_one_message_and_nothing_left(computer, tmp_path):
    computer("pipless", "no runtime")
    (wheels := tmp_path / "wheels").mkdir()
    with pytest.raises(QgsProcessingException) as error:
        run("setup", WHEELS=str(wheels))
    for words in ("No Python on this computer", "has no pip", "msvcp140.dll", "STANDALONE", "diagnosis.txt"):
        assert words in str(error.value)
    assert ("memory" in str(error.value), "Traceback" in str(error.value), folders()) == (False, False, [])


def test_a_failed_reinstall_keeps_the_engine_and_one_that_cannot_load_says_why(computer):
    computer("sound")
    run("setup")
    before = record.Record.read()
    computer("no runtime")
    with pytest.raises(QgsProcessingException, match="No Python on this computer"):
        run("setup", REINSTALL=True)
    assert (record.Record.read(), folders()) == (before, [before.packages])
    with pytest.raises(
        QgsProcessingException, match=r"is installed, but .* cannot load it: OSError: .*msvcp140"
    ) as error:
        run("circular", **QUICK)
    assert "memory" not in str(error.value)


def test_installing_afresh_removes_the_compiled_code(computer):
    computer("sound")
    damaged = interpreter.home() / "cache" / "kernels" / "any" / "scan.nbi"
    damaged.parent.mkdir(parents=True)
    damaged.touch()
    run("setup", REINSTALL=True)
    assert not damaged.exists()


def test_an_upgrade_keeps_the_released_packages_and_clears_stale_code(computer, monkeypatch):
    downloads, old = computer("sound"), interpreter.home() / "python{}.{}".format(*sys.version_info)
    old.parent.mkdir()
    Installer("", old.parent, Log()).fill(old, Interpreter(ENGINE), Facts((3, 11), "", 64, ["-m", "pip"]), [])
    (old / "installed-for.txt").write_text("\n".join(record.requirements()))
    (stale := Path(os.environ["CLUSTERSCAN_CACHE"], "kernels", "0123456789abcdef")).mkdir(exist_ok=True)
    assert run("circular", **QUICK)["P_VALUE"] == 0.025
    monkeypatch.setattr(background.compiler, "is_wanted", True)
    log = Log()
    run("setup", log)
    assert any("go on compiling" in note for note in log.notes)
    assert run("circular", **QUICK)["P_VALUE"] == 0.025
    background.compiler.thread.join()
    assert (downloads, stale.exists(), record.Record.read().compiled) == (
        [old],
        False,
        record.kernels_checksum(),
    )


@pytest.mark.parametrize("intact", [True, False])
def test_a_python_without_pip_fetches_it_and_checks_it(intact, tmp_path, monkeypatch):
    (tmp_path / "pip").mkdir()
    links = []
    for version, needs in (("9.0", "3.3"), ("24.0", "3.7"), ("99.0", "3.99")):
        (wheel := tmp_path / f"pip-{version}-py3-none-any.whl").write_text(version)
        digest = hashlib.sha256(version.encode() * intact).hexdigest()
        links.append(f'<a href="../{wheel.name}#sha256={digest}" data-requires-python="&gt;={needs}"></a>')
    (tmp_path / "pip" / "index.html").write_text("".join(links))
    with ThreadingHTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)
    ) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        monkeypatch.setenv("PIP_INDEX_URL", f"http://127.0.0.1:{server.server_port}")
        try:
            if intact:
                assert network.fetch_pip((3, 11), tmp_path / "pip", None).read_text() == "24.0"
            else:
                with pytest.raises(ConnectionError, match="checksum"):
                    network.fetch_pip((3, 11), tmp_path / "pip", None)
        finally:
            server.shutdown()


def test_no_password_reaches_a_message_or_the_diagnosis(computer, tmp_path, monkeypatch):
    computer("sound")
    monkeypatch.setattr(
        Installer,
        "fill",
        lambda self, *_: REAL_RUN(
            self, ["sh", "-c", 'echo "ProxyError $PIP_PROXY h@mster/7"; exit 1'], os.environ
        ),
    )
    manager = QgsNetworkAccessManager.instance()
    manager.setFallbackProxyAndExcludes(
        QNetworkProxy(QNetworkProxy.ProxyType.HttpProxy, "127.0.0.1", 9, "ana", "h@mster/7"), [], []
    )
    try:
        with pytest.raises(QgsProcessingException, match="If you are behind a proxy") as error:
            run("setup", DIAGNOSIS=str(tmp_path / "diagnosis.txt"))
    finally:
        manager.setFallbackProxyAndExcludes(QNetworkProxy(), [], [])
    for text in (str(error.value), (tmp_path / "diagnosis.txt").read_text()):
        assert ("127.0.0.1:9" in text, "mster" in text) == (True, False)


@pytest.mark.parametrize(("system", "words"), [("win32", "Visual C++"), ("darwin", "Homebrew")])
def test_remedies_suit_the_system(system, words, monkeypatch):
    monkeypatch.setattr(sys, "platform", system)
    text = remedies.cannot_load(Interpreter("python", Path("packages")), "cause")
    assert (words in text, "apt-get" in text) == (True, False)


def test_other_pythons_are_found_once_each_and_get_a_clean_environment(tmp_path, monkeypatch):
    for path in ("miniforge3/bin/python3", "bin/python3.12"):
        (tmp_path / path).parent.mkdir(parents=True)
        (tmp_path / path).touch(0o755)
    (tmp_path / "bin" / "python3").symlink_to("python3.12")
    for name, value in {
        "HOME": tmp_path,
        "PATH": tmp_path / "bin",
        "PYTHONHOME": "x",
        "PYTHONEXECUTABLE": "x",
    }.items():
        monkeypatch.setenv(name, str(value))
    found = [each for each in candidates.other_pythons() if tmp_path in Path(each.python).parents]
    assert [each.python for each in found] == [
        str(tmp_path / "miniforge3/bin/python3"),
        str(tmp_path / "bin/python3"),
    ]
    assert not {"PYTHONHOME", "PYTHONEXECUTABLE"} & set(found[0].environment())
    assert {"PYTHONHOME", "PYTHONEXECUTABLE"} & set(candidates.own_python().environment()) == {"PYTHONHOME"}


def test_a_failed_download_of_python_gives_its_address_and_its_cause(tmp_path):
    said = (
        "error: Failed to install cpython-3.12",
        "  Caused by: Failed to download https://example.invalid/cpython-3.12.tar.gz",
        "  Caused by: invalid peer certificate: UnknownIssuer",
    )
    command = [sys.executable, "-c", f"raise SystemExit({chr(10).join(said)!r})"]
    with pytest.raises(NotInstalled, match=r"https://example\.invalid/cpython-3\.12\.tar\.gz; invalid peer"):
        Installer("", tmp_path, Log()).run(command, dict(os.environ))
