"""Tables: their files, numbers, ids and totals."""
