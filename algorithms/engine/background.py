"""In the desktop, compiles the other methods while the first scans already run."""

from __future__ import annotations

import contextlib
import threading
from typing import Any

from qgis.core import QgsProcessingException, QgsProcessingFeedback

from . import client
from .interpreter import Interpreter
from .record import Record, kernels_checksum


def compile_all(interpreter: Interpreter, feedback: Any) -> None:
    client.run(client.setup_request("all"), feedback, interpreter)
    if (record := Record.read()).interpreter == interpreter:
        record.compiled = kernels_checksum()
        record.write()


class _Compiler:
    def __init__(self) -> None:
        self.is_wanted = False  # qgis_process would exit before it had finished
        self._feedback: Any = None
        self.thread: threading.Thread | None = None

    def start(self, interpreter: Interpreter) -> None:
        def work(feedback: Any) -> None:
            # A scan compiles what it lacks, and reports any fault itself.
            with contextlib.suppress(client.Cancelled, QgsProcessingException, OSError):
                compile_all(interpreter, feedback)

        self.stop()
        self._feedback = QgsProcessingFeedback(False)
        self.thread = threading.Thread(target=work, args=(self._feedback,), daemon=True)
        self.thread.start()

    def stop(self) -> None:
        if self.thread:
            self._feedback.cancel()
            self.thread.join()
            self.thread = None


compiler = _Compiler()
