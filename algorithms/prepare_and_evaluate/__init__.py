"""Set-up, data preparation and power studies."""
