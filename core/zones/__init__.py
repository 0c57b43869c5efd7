"""The families of windows, a file for each. None depends on the cases."""
