"""The steps of an index's day, in order: leave, inclusion, challenge, refill, review, holdings."""
