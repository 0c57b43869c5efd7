"""Maps of areas, and the counts on them."""
