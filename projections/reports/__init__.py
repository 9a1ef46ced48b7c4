"""What a period comes to: its turnover, and what the desk held, accepted and mended in it."""
