"""From a search to clusters: their p-values, the later ones, their borders, and cautions."""
