"""What a check is given, and what it answers with: one day of the market, its habits, findings and cures."""
