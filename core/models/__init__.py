"""The probability models, a file each. `catalogue` lists them."""
