"""The parameters and outputs that algorithms declare."""
