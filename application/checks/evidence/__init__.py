"""What a detector is given: one day of the market, each line's habits, calendars and cures."""
