"""The worker, and what several tasks read or write."""
