"""Scripts written for earlier releases import `SpaceTimeResult` from here."""

from ..results import SpaceTimeResult

__all__ = ["SpaceTimeResult"]
