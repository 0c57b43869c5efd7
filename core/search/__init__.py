"""The best zones of one data set."""
