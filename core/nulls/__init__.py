"""The ways of drawing chance, a file for each."""
