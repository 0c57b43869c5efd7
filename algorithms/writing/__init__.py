"""From the engine's tables to files and layers."""
