"""Tests around a source."""
