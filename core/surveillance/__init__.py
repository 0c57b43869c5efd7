"""The morning run: each group's scan of a day, and the memory that follows its signals."""
