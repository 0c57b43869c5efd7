"""Turns what users supply into checked values, or says what to mend."""
