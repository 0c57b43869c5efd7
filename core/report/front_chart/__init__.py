"""The chart of a Pareto front, laid out once for the panel and for figures."""
