"""The use case that records input, and what it refuses or warns of."""
