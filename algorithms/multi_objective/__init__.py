"""The scans that trade strength against shape, and the steps that follow them."""
