"""Fills the plugin's private package folder with pip. QGIS's own packages are never touched."""

from __future__ import annotations

import queue
import shutil
import tempfile
import threading
from pathlib import Path
from subprocess import DEVNULL, PIPE, STDOUT  # nosec B404
from typing import Any
from urllib.parse import quote

from qgis.core import QgsNetworkAccessManager, QgsProcessingException
from qgis.PyQt.QtNetwork import QNetworkProxy

from ...processing_provider.resources import PLUGIN_FOLDER
from ...processing_provider.translation import tr
from . import client
from .interpreter import Interpreter

REQUIREMENTS = PLUGIN_FOLDER / "requirements.txt"
_DASK = "dask[distributed]>=2024.1"
_RECORD = "installed-for.txt"
_STEPS = 40  # about how many packages pip announces, for the progress bar


def _wanted(with_dask: bool) -> list[str]:
    return REQUIREMENTS.read_text().split() + [_DASK] * with_dask


def is_current(packages: Path, with_dask: bool) -> bool:
    record = packages / _RECORD
    return record.is_file() and set(_wanted(with_dask)) <= set(record.read_text().split())


def _proxy() -> dict[str, str]:
    """QGIS's proxy, in the form that pip reads."""
    proxy = QgsNetworkAccessManager.instance().fallbackProxy()
    if proxy.type() not in (QNetworkProxy.ProxyType.HttpProxy, QNetworkProxy.ProxyType.HttpCachingProxy):
        return {}
    login = f"{quote(proxy.user(), safe='')}:{quote(proxy.password(), safe='')}@" if proxy.user() else ""
    return {"PIP_PROXY": f"http://{login}{proxy.hostName()}:{proxy.port()}"}


def _follow(process: Any, feedback: Any) -> list[str]:
    """pip's output, once it has ended."""
    lines: queue.Queue[str | None] = queue.Queue()

    def read() -> None:
        with process.stdout:
            for line in process.stdout:
                lines.put(line.decode(errors="replace").strip())
        lines.put(None)

    threading.Thread(target=read, daemon=True).start()
    said: list[str] = []
    while not feedback.isCanceled():
        try:
            line = lines.get(timeout=client.POLL_SECONDS)
        except queue.Empty:
            continue
        if line is None:
            process.wait()
            return said
        said.append(line)
        if line.startswith(("Collecting", "Processing", "Downloading", "Installing")):
            feedback.setProgressText(line[:100])
            feedback.setProgress(min(feedback.progress() + 100 / _STEPS, 100))
    process.kill()
    process.wait()
    raise client.Cancelled


def _remedy(interpreter: Interpreter, said: list[str], wheels: str) -> str:
    if any("No module named pip" in line for line in said):
        return tr("QGIS's Python has no pip. On Debian or Ubuntu run: sudo apt-get install python3-pip")
    version = interpreter.packages.name.removeprefix("python") if interpreter.packages else ""
    download = f"pip download --only-binary=:all: --python-version {version} -d wheels -r requirements.txt"
    if wheels:
        return tr("The folder '{}' lacks a wheel for this Python and system. Fill it with: {}").format(
            wheels, download
        )
    return tr(
        "The engine's packages could not be installed. If you are behind a proxy, enter it under Settings > "
        "Options > Network. If you are offline, copy {} to a connected computer with the same system, run "
        "there: {} and choose that folder as 'Folder of wheels' (WHEELS)."
    ).format(REQUIREMENTS, download)


def install(interpreter: Interpreter, packages: Path, wheels: str, with_dask: bool, feedback: Any) -> None:
    """Into a new folder that replaces the old one only when complete."""
    try:
        packages.parent.mkdir(parents=True, exist_ok=True)
        staging = Path(tempfile.mkdtemp(prefix="installing-", dir=packages.parent))
    except OSError as error:
        raise QgsProcessingException(
            tr("The QGIS profile folder must be writable: {}").format(error)
        ) from None
    try:
        arguments = ["-m", "pip", "install", "--only-binary=:all:", "--no-input", "--no-user", "--retries=1"]
        arguments += ["--disable-pip-version-check", "--no-warn-conflicts", "--target", str(staging / "new")]
        arguments += ["--no-index", "--find-links", Path(wheels).resolve().as_uri()] if wheels else []
        pipes = {"stdin": DEVNULL, "stdout": PIPE, "stderr": STDOUT}
        process = interpreter.spawn([*arguments, *_wanted(with_dask)], _proxy(), **pipes)
        said = _follow(process, feedback)
        if process.returncode:
            raise QgsProcessingException("\n".join([_remedy(interpreter, said, wheels), "", *said[-3:]]))
        (staging / "new" / _RECORD).write_text("\n".join(_wanted(with_dask)))
        client.stop_all()
        if packages.exists():
            packages.rename(staging / "old")
        (staging / "new").rename(packages)
    finally:
        shutil.rmtree(staging, ignore_errors=True)
