"""The Processing algorithms, a folder per toolbox group, and what they share."""
