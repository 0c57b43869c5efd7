"""Which Python runs the engine, and how child processes are started."""

from __future__ import annotations

import os
import shutil
import subprocess  # nosec B404
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProcessingException

from ...processing_provider import settings
from ...processing_provider.translation import tr

# QGIS's own libraries and data files must not leak into the engine's.
_DROPPED = ("PYTHONPATH", "PYTHONSTARTUP", "PROJ_LIB", "PROJ_DATA")
_PROBE = "import sys; print('python%d.%d' % sys.version_info[:2] if sys.version_info >= (3, 9) else '')"


@dataclass(frozen=True)
class Interpreter:
    """`packages` is the plugin's private folder, or None for a Python that the user chose."""

    python: str
    packages: Path | None = None

    @property
    def is_installed(self) -> bool:
        return self.packages is None or self.packages.is_dir()

    def spawn(self, arguments: Sequence[str], extra: Mapping[str, str] | None = None, **pipes: Any) -> Any:
        dropped = _DROPPED if self.packages else (*_DROPPED, "PYTHONHOME")
        environment = {name: value for name, value in os.environ.items() if name not in dropped}
        environment.setdefault("CLUSTERSCAN_CACHE", str(home() / "cache"))
        environment.update(MPLCONFIGDIR=str(Path(environment["CLUSTERSCAN_CACHE"], "matplotlib")))
        environment.update(
            MPLBACKEND="agg", OPENBLAS_NUM_THREADS="1", PYTHONIOENCODING="utf-8", **(extra or {})
        )
        no_console = getattr(subprocess, "CREATE_NO_WINDOW", 0)
        # No shell; the arguments are the plugin's own files and paths that the user chose.
        return subprocess.Popen([self.python, *arguments], env=environment, creationflags=no_console, **pipes)  # nosec B603


def home() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath(), "clusterscan")


def _candidates() -> list[Path]:
    """QGIS's own Python first. `sys.executable` may be QGIS itself, so only its folder is used."""
    versioned = "python{}.{}".format(*sys.version_info)
    prefix, beside = Path(sys.base_prefix), Path(sys.executable or ".").parent
    paths = [prefix / "python.exe", prefix / "bin" / versioned, beside / "python", beside / "bin" / "python3"]
    return paths + [Path(found) for found in map(shutil.which, (versioned, "python3")) if found]


@cache
def _own_python() -> tuple[str, str]:
    """Its path, and its version as the name of the package folder."""
    for path in filter(Path.is_file, _candidates()):
        try:
            pipes: dict[str, Any] = {
                "stdin": subprocess.DEVNULL,
                "stdout": subprocess.PIPE,
                "stderr": subprocess.DEVNULL,
            }
            version = Interpreter(str(path), home()).spawn(["-S", "-c", _PROBE], **pipes).communicate()[0]
        except OSError:
            continue
        if version.startswith(b"python"):
            return str(path), version.decode().strip()
    raise QgsProcessingException(
        tr(
            "No Python 3.9 or later was found. Choose one under Settings > Options > Processing > "
            "Providers > Cluster Scan."
        )
    )


def find_interpreter() -> Interpreter:
    chosen = os.environ.get(settings.PYTHON, "").strip() or settings.chosen_python()
    if not chosen:
        python, version = _own_python()
        return Interpreter(python, home() / version)
    if not (found := shutil.which(chosen)):
        raise QgsProcessingException(
            tr(
                "The engine's Python, '{}', is not a program. Correct or clear CLUSTERSCAN_PYTHON, or the "
                "setting under Settings > Options > Processing > Providers > Cluster Scan."
            ).format(chosen)
        )
    return Interpreter(found)
