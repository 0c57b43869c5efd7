"""From layers and parameters to a request for the engine."""
