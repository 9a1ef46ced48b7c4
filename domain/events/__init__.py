"""What the ledger holds besides facts: recorded prices and launches, decisions, and real-time values."""
