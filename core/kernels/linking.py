"""Compiles the functions that a kernel calls only as parts of that kernel.

Left to itself, numba gives each its own entry from Python, optimises it and makes its machine code, and then
does so again within every caller. This leans on private names; `is_possible` says whether they are there.
"""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Callable

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_OVERRIDDEN = ("_optimize_functions", "_optimize_final_module", "_finalize_final_module")


def is_possible() -> bool:
    return all(hasattr(JITCodeLibrary, name) for name in _OVERRIDDEN)


@contextmanager
def _without_collecting() -> Iterator[None]:
    """The compiler makes millions of objects, which the garbage collector would visit again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


class _Whole(JITCodeLibrary):
    """Optimised once, when all its parts are in."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class _Part(JITCodeLibrary):
    """Holds LLVM's code, only tidied, for callers to link in."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class KernelCompiler(Compiler):
    """For a call from Python."""

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        state = self.state
        state.library = _Whole(state.targetctx.codegen(), function.__qualname__)
        state.library.enable_object_caching()
        with _without_collecting():
            return super().compile_extra(function)


class _PartCompiler(Compiler):
    def define_pipelines(self) -> Any:
        # Set this late, these are hidden from numba's own functions, which would be compiled again for them.
        self.state.flags.no_compile = True
        self.state.flags.no_cpython_wrapper = True
        return super().define_pipelines()

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        state = self.state
        state.library = _Part(state.targetctx.codegen(), function.__qualname__)
        result = super().compile_extra(function)
        # Numba files a function's code under its entry, which must be a built-in. This one is never called.
        entry = object().__dir__
        state.targetctx.insert_user_function(entry, result.fndesc, [result.library])
        return result._replace(entry_point=entry)


def as_part(function: Callable[..., Any], **options: Any) -> Any:
    """For calls from compiled code."""
    part = numba.njit(pipeline_class=_PartCompiler, **options)(function)
    template_for = part.get_call_template

    def template_for_any_value(arguments: Any, keywords: Any) -> Any:
        """Numba would compile it again for each constant that it is given."""
        return template_for(tuple(map(numba.types.unliteral, arguments)), keywords)

    part.get_call_template = template_for_any_value
    return part
