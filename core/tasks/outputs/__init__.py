"""The tables and numbers that several tasks give."""
