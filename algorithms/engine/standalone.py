"""The last resort: a Python of the plugin's own in the profile, fetched by uv."""

from __future__ import annotations

import os
from pathlib import Path

from ...processing_provider.translation import tr
from .install import Installer, NotInstalled
from .interpreter import Facts, Interpreter, home

# Old enough for every package to have wheels for it.
VERSION = "3.12"
_UV = "uv>=0.8"


def installed() -> list[Interpreter]:
    patterns = ("cpython-3.*.*-*/python.exe", "cpython-3.*.*-*/bin/python3")
    return [
        Interpreter(str(path))
        for pattern in patterns
        for path in sorted((home() / "standalone").glob(pattern))
    ]


def fetch(installer: Installer, helper: Interpreter, facts: Facts) -> None:
    """`helper` is any Python that runs at all: uv is a program, and loads nothing into it."""
    installer.fill(installer.tools / "uv", helper, facts, [_UV])
    program = next(
        (path for path in (installer.tools / "uv").glob("*/uv*") if path.name in ("uv", "uv.exe")), None
    )
    if program is None:
        raise NotInstalled(tr("the uv package holds no program for this system"))
    # It must leave nothing outside the profile: no link on PATH, no registry key, no cache.
    settings = {"UV_PYTHON_INSTALL_BIN": "0", "UV_PYTHON_INSTALL_REGISTRY": "0"}
    # The system's certificates, as a proxy that inspects traffic needs; uv has renamed the setting.
    settings.update(UV_NATIVE_TLS="1", UV_SYSTEM_CERTS="1")
    settings.update(
        UV_PYTHON_INSTALL_DIR=str(home() / "standalone"), UV_CACHE_DIR=str(installer.tools / "cache")
    )
    if installer.wheels and "UV_PYTHON_INSTALL_MIRROR" not in os.environ:
        settings.update(UV_PYTHON_INSTALL_MIRROR=Path(installer.wheels).resolve().as_uri())
    installer.run(
        [str(program), "python", "install", "--no-config", VERSION],
        {**Interpreter("").environment(), **settings},
    )
