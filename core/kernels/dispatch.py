"""Keeps numba 0.60 from running the code of one type on another.

To choose a kernel's code, numba writes down each argument's type. That release loses the start of any
description over 40 bytes, so it can take one model's rule for another's, and give a wrong score.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numba

from .versions import IS_TESTED


class _ProbeWhoseDescriptionIsLongerThanFortyBytes(NamedTuple):
    value: int = 0


def _confuses_tuples() -> bool:
    probe = _ProbeWhoseDescriptionIsLongerThanFortyBytes()
    describe = getattr(getattr(numba, "_dispatcher", None), "compute_fingerprint", None)
    return describe is not None and type(probe).__name__.encode() not in describe(probe)


CONFUSES_TUPLES = IS_TESTED and _confuses_tuples()


def exact_entry(dispatcher: Any, arguments: tuple[Any, ...]) -> Any:
    """The code for these arguments, chosen in Python, which takes some microseconds longer."""
    types = tuple(map(numba.typeof, arguments))
    compiled = dispatcher.overloads.get(types)
    return compiled.entry_point if compiled else dispatcher.compile(types)
