"""The vector paths, for the models that give a bound on their score."""
