"""Further p-values for a finished scan."""
