"""Numba decorators."""

from __future__ import annotations

from contextlib import suppress
from typing import Any, Callable

import numba.extending

from .cache import CACHE_FOLDER, MODEL_CACHE_FOLDER, locked


def _saving_in_turn(dispatcher: Any) -> Any:
    """Numba numbers a kernel's files by its index, so two processes saving at once could mix them up."""
    save = dispatcher._cache.save_overload

    def save_overload(*arguments: Any) -> None:
        with suppress(OSError), locked():  # unsaved code is only compiled again
            save(*arguments)

    dispatcher._cache.save_overload = save_overload
    return dispatcher


def _decorator(folder: str = CACHE_FOLDER, **options: Any) -> Callable[[Callable[..., Any]], Any]:
    def decorate(function: Callable[..., Any]) -> Any:
        # Numba reads the folder while decorating; restoring it leaves the caller's own kernels alone.
        previous = numba.config.CACHE_DIR  # type: ignore[attr-defined]
        numba.config.CACHE_DIR = folder  # type: ignore[attr-defined]
        try:
            made = numba.njit(nogil=True, cache=bool(CACHE_FOLDER), error_model="numpy", **options)(function)
            return _saving_in_turn(made) if CACHE_FOLDER and hasattr(made, "_cache") else made
        finally:
            numba.config.CACHE_DIR = previous  # type: ignore[attr-defined]

    return decorate


# An intrinsic is called without its first argument, which its declared type does not say.
intrinsic: Any = numba.extending.intrinsic
kernel = _decorator()
# For a kernel that calls a model's score, whose source is not among the kernels'.
model_kernel = _decorator(MODEL_CACHE_FOLDER)
# Without numba's runtime a function cannot allocate, and pays no reference counting on its arrays.
inner = _decorator(_nrt=False)
inline = _decorator(_nrt=False, forceinline=True)
