"""Searches whose zones depend on the counts."""
