"""The folder where compiled code is kept, which several processes may fill at once."""

from __future__ import annotations

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numba

from .checksum import sources_checksum


def sources_hash(folder: Path) -> str:
    return sources_checksum(folder, numba.__version__)


def _cache_root() -> Path:
    user_cache = os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    root = os.path.abspath(
        os.environ.get("CLUSTERSCAN_CACHE") or os.path.join(os.path.expanduser(user_cache), "clusterscan")
    )
    if sys.platform == "win32" and not root.startswith("\\\\"):
        root = "\\\\?\\" + root  # numba's file names can pass Windows' limit of 260 characters
    return Path(root)


def _cache_folder() -> str:
    """A writable folder, or "" when there is none and kernels must compile in every process."""
    # Numba checks only a kernel's own file, and would miss an edit to a callee elsewhere.
    folder = CACHE_ROOT / "kernels" / sources_hash(Path(__file__).parent)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return ""
    return str(folder)


CACHE_ROOT = _cache_root()
CACHE_FOLDER = _cache_folder()
# Apart from the rest, so that a change to a model compiles only what holds the models' scores again.
MODEL_CACHE_FOLDER = CACHE_FOLDER and os.path.join(
    CACHE_FOLDER, sources_hash(Path(__file__).parents[1] / "models")
)


@contextmanager
def locked() -> Iterator[None]:
    """Against other processes. The system releases it if this one dies."""
    os.makedirs(CACHE_FOLDER, exist_ok=True)
    with open(os.path.join(CACHE_FOLDER, "lock"), "wb") as file:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_LOCK, 1)
        else:
            import fcntl

            with suppress(OSError):  # some network drives have no locks
                fcntl.flock(file, fcntl.LOCK_EX)
        yield


def clear_stale() -> None:
    """Removes the code compiled for other versions."""
    for folder in (CACHE_ROOT / "kernels").iterdir() if CACHE_FOLDER else ():
        if str(folder) != CACHE_FOLDER:
            shutil.rmtree(folder, ignore_errors=True)
