"""Scripts written for earlier releases import `Evolution` from here."""

from ..settings import Evolution

__all__ = ["Evolution"]
