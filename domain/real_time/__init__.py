"""Values between closes: when they are due, and what the latest ticks make them."""
