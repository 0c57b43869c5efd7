"""Random maps, and running work over many of them."""
