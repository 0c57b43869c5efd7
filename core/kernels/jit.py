"""Numba decorators, and the folder where compiled code is kept."""

from __future__ import annotations

import hashlib
import os
import tempfile
from pathlib import Path
from typing import Any, Callable

import numba.extending


def sources_hash(folder: Path) -> str:
    digest = hashlib.sha256(numba.__version__.encode())
    for source in sorted(folder.rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


def _cache_root() -> Path:
    user_cache = os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    return Path(
        os.environ.get("CLUSTERSCAN_CACHE") or os.path.join(os.path.expanduser(user_cache), "clusterscan")
    )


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


def _decorator(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    def decorate(function: Callable[..., Any]) -> Any:
        # Numba reads the folder while decorating; restoring it leaves the caller's own kernels alone.
        previous = numba.config.CACHE_DIR  # type: ignore[attr-defined]
        numba.config.CACHE_DIR = CACHE_FOLDER  # type: ignore[attr-defined]
        try:
            return numba.njit(nogil=True, cache=bool(CACHE_FOLDER), error_model="numpy", **options)(function)
        finally:
            numba.config.CACHE_DIR = previous  # type: ignore[attr-defined]

    return decorate


# An intrinsic is called without its first argument, which its declared type does not say.
intrinsic: Any = numba.extending.intrinsic
kernel = _decorator()
# Without numba's runtime a function cannot allocate, and pays no reference counting on its arrays.
inner = _decorator(_nrt=False)
inline = _decorator(_nrt=False, forceinline=True)
