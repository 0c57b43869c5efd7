"""P-values from observed and null statistics."""
