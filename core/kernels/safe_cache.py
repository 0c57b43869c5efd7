"""Makes numba's files of compiled code safe against damage, and against two processes saving at once."""

from __future__ import annotations

import hashlib
from contextlib import suppress
from pathlib import Path
from typing import Any

from .cache import locked

_SEAL = hashlib.sha256().digest_size


def _seal(files: Any) -> None:
    """A power cut can leave zeros within a file, which would still load, and run as code."""
    dump = files._dump
    load = files._load_data
    path_of = files._data_path

    def sealed_dump(value: Any) -> bytes:
        content = dump(value)
        return bytes(content + hashlib.sha256(content).digest())  # a pickle's reader ignores what follows it

    def checked_load(name: str) -> Any:
        content = Path(path_of(name)).read_bytes()
        if hashlib.sha256(content[:-_SEAL]).digest() != content[-_SEAL:]:
            raise OSError(f"{name} is damaged")
        return load(name)

    files._dump = sealed_dump
    files._load_data = checked_load


def make_safe(dispatcher: Any) -> Any:
    """Raises AttributeError where numba lacks one of the private names that this needs."""
    cache = dispatcher._cache
    load = cache.load_overload
    save = cache.save_overload
    empty_index = cache.flush
    _seal(cache._cache_file)

    def load_overload(*arguments: Any) -> Any:
        try:
            return load(*arguments)
        except Exception:  # damaged pickles raise almost anything
            return None

    def save_overload(*arguments: Any) -> None:
        # In turn, since numba numbers a kernel's files by its index. Unsaved code is only compiled again.
        with suppress(OSError), locked():
            try:
                save(*arguments)
            except OSError:
                raise
            except Exception:
                empty_index()
                save(*arguments)

    cache.load_overload = load_overload
    cache.save_overload = save_overload
    return dispatcher
