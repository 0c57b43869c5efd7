"""Circles and ellipses around centres."""
