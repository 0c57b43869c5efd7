"""Layer styles, the menu and the Pareto panel."""
