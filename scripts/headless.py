"""qgis_process with this checkout as its plugin, in a scratch profile. Takes qgis_process's arguments."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def program() -> str:
    first = shutil.which("qgis_process") or sys.exit("QGIS is not installed.")
    # Debian 12's wrapper passes an option that its own binary rejects.
    return shutil.which(f"{first}.bin") or first


def environment(profile: Path, plugins: Path | None = None) -> dict[str, str]:
    unwanted = ("PYTHONPATH", "VIRTUAL_ENV", "PYTHONDONTWRITEBYTECODE")
    variables = {name: value for name, value in os.environ.items() if name not in unwanted}
    # QGIS's embedded Python takes its library from the first python3 on PATH, which must be the system's.
    variables["PATH"] = os.pathsep.join([str(Path(program()).parent), variables["PATH"]])
    variables.update(QT_QPA_PLATFORM="offscreen", QGIS_CUSTOM_CONFIG_PATH=str(profile))
    return {**variables, "QGIS_PLUGINPATH": str(plugins)} if plugins else variables


def enable(profile: Path, variables: dict[str, str]) -> None:
    """Once for each profile."""
    if not (marker := profile / "clusterscan-enabled").exists():
        profile.mkdir(parents=True, exist_ok=True)
        subprocess.run(
            [program(), "plugins", "enable", "clusterscan"], env=variables, capture_output=True, check=True
        )
        marker.touch()


def main() -> int:
    profile = ROOT / ".build" / "profile"
    with tempfile.TemporaryDirectory() as plugins:
        Path(plugins, "clusterscan").symlink_to(ROOT)
        variables = environment(profile, Path(plugins))
        enable(profile, variables)
        return subprocess.run([program(), *sys.argv[1:]], env=variables).returncode


if __name__ == "__main__":
    sys.exit(main())
