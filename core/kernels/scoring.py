"""How a compiled search calls the score of whichever model it is given."""

from __future__ import annotations

from typing import Any, Callable, TypeVar

from numba.extending import overload

from ..arrays import Floats

_Score = TypeVar("_Score", bound=Callable[..., float])


def score(rule: Any, inside: Floats, whole: Floats) -> float:
    """A window's log likelihood ratio, or 0 where it is not of the kind sought. For compiled code only.

    `inside` holds the window's sum of each of the model's columns, and `whole` the sums over all that the
    window is compared with, itself included. The class of `rule`, a named tuple, picks the model's function.
    """
    raise NotImplementedError


def score_of(rule_class: type) -> Callable[[_Score], _Score]:
    """Makes the decorated function the `score` of rules of this class."""

    def register(function: _Score) -> _Score:
        def choose(rule: Any, inside: Floats, whole: Floats) -> Any:
            return function if getattr(rule, "instance_class", None) is rule_class else None

        overload(score, strict=False, jit_options={"error_model": "numpy"})(choose)
        return function

    return register
