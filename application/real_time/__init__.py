"""Real time: from a feed of ticks to published values."""
