"""Sends a request to a worker process and relays what it says."""

from __future__ import annotations

import atexit
import contextlib
import json
import queue
import tempfile
import threading
from pathlib import Path
from subprocess import PIPE  # nosec B404
from typing import Any

from qgis.core import QgsProcessingException

from ...core.errors import with_labels
from ...processing_provider.resources import PLUGIN_FOLDER
from ...processing_provider.translation import tr
from .interpreter import Interpreter, find_interpreter

POLL_SECONDS = 0.05


class Cancelled(Exception):
    """The user pressed Cancel."""


class Worker:
    def __init__(self, interpreter: Interpreter) -> None:
        self.interpreter = interpreter
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        script = str(Path(__file__).resolve().with_name("start.py"))
        # -S keeps out the system's packages, which may be built for another numpy.
        arguments = ["-S", script, str(interpreter.packages)] if interpreter.packages else [script]
        try:
            self.process = interpreter.spawn(arguments, stdin=PIPE, stdout=PIPE, stderr=self._log)
        except OSError as error:
            raise QgsProcessingException(tr("The engine could not start: {}").format(error)) from None
        self.messages: queue.Queue[list[Any]] = queue.Queue()
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self) -> None:
        with self.process.stdout as pipe:
            for line in pipe:
                with contextlib.suppress(ValueError):  # a line cut short by the worker's death
                    self.messages.put(json.loads(line))
        self.messages.put(["ended", None])

    def send(self, request: dict[str, Any]) -> None:
        def write() -> None:
            with contextlib.suppress(OSError, ValueError):  # the reader reports a dead worker
                self.process.stdin.write(line)
                self.process.stdin.flush()

        # In a thread, since a full pipe would block Cancel.
        line = json.dumps(request).encode() + b"\n"
        threading.Thread(target=write, daemon=True).start()

    def last_words(self) -> str:
        if self._log.closed:
            return ""
        self._log.seek(0)
        return self._log.read()[-2000:].decode(errors="replace")

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()
        with contextlib.suppress(OSError):
            self.process.stdin.close()
        self._log.close()


_lock = threading.Lock()
_idle: list[Worker] = []
_busy: set[Worker] = set()


def _borrow(interpreter: Interpreter) -> Worker:
    with _lock:
        worker = _idle.pop() if _idle else None
        if worker and (worker.interpreter != interpreter or worker.process.poll() is not None):
            worker.stop()
            worker = None
        worker = worker or Worker(interpreter)
        _busy.add(worker)
        return worker


def _give_back(worker: Worker, reusable: bool) -> None:
    with _lock:
        _busy.discard(worker)
        if reusable and not _idle:
            _idle.append(worker)
        else:
            worker.stop()


@atexit.register
def stop_all() -> None:
    with _lock:
        for worker in (*_idle, *_busy):
            worker.stop()
        _idle.clear()


def _no_engine(interpreter: Interpreter, cause: str = "") -> QgsProcessingException:
    if interpreter.packages is None:
        text = tr('The Python chosen for the engine lacks a package ({}). Run: "{}" -m pip install -r "{}"')
        return QgsProcessingException(
            text.format(cause, interpreter.python, PLUGIN_FOLDER / "requirements.txt")
        )
    text = tr(
        "The engine is not installed yet. Click Plugins > Cluster Scan > Set up the engine, or run: "
        "qgis_process run clusterscan:setup"
    )
    return QgsProcessingException(text + (f" ({cause})" if cause else ""))


def _relay(kind: str, value: Any, feedback: Any) -> None:
    if kind == "progress":
        feedback.setProgress(5 + 85 * value)
    else:
        {"info": feedback.pushInfo, "warning": feedback.pushWarning, "status": feedback.setProgressText}[
            kind
        ](value)


def run(request: dict[str, Any], feedback: Any) -> dict[str, Any]:
    """Each run has a worker to itself. Cancel kills it, which works even while it compiles."""
    interpreter = find_interpreter()
    if not interpreter.is_installed:
        raise _no_engine(interpreter)
    worker, kind = _borrow(interpreter), ""
    try:
        worker.send(request)
        while not feedback.isCanceled():
            try:
                kind, value = worker.messages.get(timeout=POLL_SECONDS)
            except queue.Empty:
                continue
            if kind == "result":
                return value
            if kind == "error":
                raise QgsProcessingException(value)
            if kind == "unavailable":
                raise _no_engine(interpreter, value)
            if kind == "ended":
                text = tr(
                    "The engine stopped unexpectedly (exit code {}), perhaps for lack of memory. Run again."
                )
                raise QgsProcessingException(
                    f"{text.format(worker.process.wait())}\n{worker.last_words()}".strip()
                )
            _relay(kind, value if kind == "progress" else with_labels(value, request["labels"]), feedback)
        raise Cancelled
    finally:
        _give_back(worker, reusable=kind in ("result", "error"))
