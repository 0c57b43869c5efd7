"""The probability models. Each file that defines `MODEL` is one, and is found by its name."""
