"""What several tasks read of a request."""
