"""Scripts written for earlier releases import from here."""

from ..api import make_map, make_study

__all__ = ["make_map", "make_study"]
