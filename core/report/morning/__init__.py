"""The report of a surveillance run."""
