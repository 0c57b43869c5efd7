"""The public typed functions, a module for each method."""
