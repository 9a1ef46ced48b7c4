"""Why something was published, and who recorded its cause."""
