"""Dated events. Scripts written for earlier releases import these two from here."""

from .reading import make_events, map_of_points

__all__ = ["make_events", "map_of_points"]
