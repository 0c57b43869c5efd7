"""The Pareto panel."""
