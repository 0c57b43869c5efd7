"""Any set of areas: its sums, shape and topology."""
