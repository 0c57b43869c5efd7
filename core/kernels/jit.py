"""Numba decorators."""

from __future__ import annotations

import threading
from functools import cached_property, partial, update_wrapper
from typing import Any, Callable

import numba.extending

from .cache import CACHE_FOLDER, MODEL_CACHE_FOLDER
from .dispatch import CONFUSES_TUPLES, exact_entry
from .safe_cache import make_safe
from .versions import IS_TESTED

if IS_TESTED:  # it imports private names
    from . import linking

_DECORATING = threading.Lock()
# The last two are stated, or a function would take them from whichever caller was compiled first.
_USUAL = {
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "fastmath": False,
    "forceinline": False,
}


def _without_runtime() -> dict[str, bool]:
    """The option is private to numba. Without it the same code runs, more slowly."""
    if not IS_TESTED:
        return {}
    from numba.core.cpu import CPUTargetOptions

    return {"_nrt": False} if hasattr(CPUTargetOptions, "_nrt") else {}


def _can_link() -> bool:
    return IS_TESTED and linking.is_possible()


def _cached(compile_with: Callable[..., Any], folder: str) -> Any:
    if not folder:
        return compile_with(cache=False)
    # Numba reads the folder while decorating; restoring it leaves the caller's own kernels alone.
    with _DECORATING:
        previous = getattr(numba.config, "CACHE_DIR", "")
        numba.config.CACHE_DIR = folder  # type: ignore[attr-defined]
        try:
            dispatcher = compile_with(cache=True)
            return make_safe(dispatcher) if IS_TESTED else dispatcher
        except AttributeError:  # numba keeps its files in another way, so each process compiles afresh
            return compile_with(cache=False)
        finally:
            numba.config.CACHE_DIR = previous  # type: ignore[attr-defined]


class Compiled:
    """A function that is compiled when first needed: whole for Python, and as a part for other such code."""

    def __init__(self, function: Callable[..., Any], folder: str, options: dict[str, Any]) -> None:
        update_wrapper(self, function)
        self.py_func = function
        self._folder = folder
        self._options = {**_USUAL, **options}

    @cached_property
    def whole(self) -> Any:
        pipeline = {"pipeline_class": linking.KernelCompiler} if _can_link() else {}
        return _cached(partial(numba.njit, self.py_func, **pipeline, **self._options), self._folder)

    @cached_property
    def _part(self) -> Any:
        return linking.as_part(self.py_func, **self._options) if _can_link() else self.whole

    def __call__(self, *arguments: Any) -> Any:
        if CONFUSES_TUPLES:
            return exact_entry(self.whole, arguments)(*arguments)
        return self.whole(*arguments)

    def __reduce__(self) -> str:
        return self.py_func.__qualname__


@numba.extending.typeof_impl.register(Compiled)
def _type_of(function: Compiled, _: Any) -> Any:
    return numba.typeof(function._part)


def _decorator(folder: str = CACHE_FOLDER, **options: Any) -> Callable[[Callable[..., Any]], Any]:
    return partial(Compiled, folder=folder, options=options)


# An intrinsic is called without its first argument, which its declared type does not say.
intrinsic: Any = numba.extending.intrinsic
kernel = _decorator()
# For a kernel that calls a model's score, whose source is not among the kernels'.
model_kernel = _decorator(MODEL_CACHE_FOLDER)
# Without numba's runtime a function cannot allocate, and pays no reference counting on its arrays.
NO_RUNTIME = _without_runtime()
inner = _decorator(CACHE_FOLDER, **NO_RUNTIME)
inline = _decorator(CACHE_FOLDER, forceinline=True, **NO_RUNTIME)
model_inner = _decorator(MODEL_CACHE_FOLDER, **NO_RUNTIME)
model_inline = _decorator(MODEL_CACHE_FOLDER, forceinline=True, **NO_RUNTIME)
# For bounds, which leave room for rounding: the compiler may reorder their arithmetic.
loose_inline = _decorator(CACHE_FOLDER, forceinline=True, fastmath=True, **NO_RUNTIME)
# A product and a sum may become one step, rounded once.
fused = _decorator(CACHE_FOLDER, forceinline=True, fastmath={"contract"}, **NO_RUNTIME)
# A sum may be taken in any order.
summing = _decorator(CACHE_FOLDER, forceinline=True, fastmath={"reassoc"}, **NO_RUNTIME)
