"""Scripts written for earlier releases import from here."""

from ..api import make_census

__all__ = ["make_census"]
