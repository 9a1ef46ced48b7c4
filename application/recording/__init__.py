"""The use cases that record or withdraw input."""
