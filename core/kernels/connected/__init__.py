"""Searches of connected zones that need no random numbers.

Each takes `counts` as rows of cases, measure, and the measure that the cap goes by; and `caps` as the largest
such measure and the most areas. Each returns the best LLR and that zone's areas.
"""
