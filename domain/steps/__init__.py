"""The steps of an index's day: leave, inclusion, challenge, refill, review, holdings, then the schedule."""
