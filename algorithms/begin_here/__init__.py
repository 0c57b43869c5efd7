"""What nearly everyone needs."""
