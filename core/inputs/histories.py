"""Scripts written for earlier releases import from here."""

from ..api import make_history

__all__ = ["make_history"]
