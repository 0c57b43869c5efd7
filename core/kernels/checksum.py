"""A checksum of source files. Plain Python, since QGIS's side needs it too."""

from __future__ import annotations

import hashlib
from pathlib import Path


def sources_checksum(folder: Path, salt: str = "") -> str:
    """The same on every system, whatever the line endings of the clone."""
    digest = hashlib.sha256(salt.encode())
    for source in sorted(folder.rglob("*.py"), key=Path.as_posix):
        digest.update(source.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]
