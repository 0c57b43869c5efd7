"""Times whole runs of qgis_process."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from datasets import ROOT


class Run(NamedTuple):
    seconds: float
    megabytes: float  # of QGIS and the engine together, at their highest
    results: dict[str, Any]


def _resident(process: int) -> float:
    """With its descendants. Linux only."""
    total = 0.0
    with suppress(OSError):
        total = int(Path(f"/proc/{process}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6
        for children in Path(f"/proc/{process}/task").glob("*/children"):
            total += sum(_resident(int(child)) for child in children.read_text().split())
    return total


def qgis_process(algorithm: str, **inputs: Any) -> Run:
    command = [sys.executable, ROOT / "scripts" / "headless.py", "--json", "run", algorithm, "--"]
    command += [f"{name}={value}" for name, value in inputs.items()]
    started = time.perf_counter()
    peak = 0.0
    output = None
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        while output is None:
            peak = max(peak, _resident(process.pid))
            with suppress(subprocess.TimeoutExpired):
                output = process.communicate(timeout=0.05)[0]
    return Run(time.perf_counter() - started, peak, json.loads(output)["results"])
