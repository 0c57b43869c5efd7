"""The averaged scan."""
