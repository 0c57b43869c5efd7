"""Finds, installs and talks to the engine's child process."""
