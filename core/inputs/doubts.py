"""Checks that stop a run on a suspicion, and that the analyst can overrule."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

from .. import defaults
from ..errors import InputError, require_choice
from ..messages import caution
from ..monitor import Monitor


@dataclass(frozen=True)
class Doubts:
    accepted: Collection[str]
    monitor: Monitor

    def __post_init__(self) -> None:
        for check in self.accepted:
            require_choice("A value in ACCEPT", check, defaults.CHECKS)

    def stop(self, check: str, finding: str, remedy: str) -> None:
        if check not in self.accepted:
            raise InputError(
                f"{finding} {remedy} If the data are right as they are, go on with ACCEPT={check}."
            )
        self.monitor.info(f"{finding} This was accepted (ACCEPT={check}).")

    def note(self, check: str, text: str) -> None:
        """A warning, unless the analyst has vouched for the data."""
        (self.monitor.info if check in self.accepted else self.monitor.warn)(caution(check, text))

    def mends(self, check: str, text: str) -> bool:
        """Whether to go ahead with a certain correction, which `text` describes."""
        if check not in self.accepted:
            self.monitor.warn(f"{text} To keep everything, run with ACCEPT={check}.")
        return check not in self.accepted
