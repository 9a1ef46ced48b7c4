"""Securities, prices, rates and the parent series, stepped from one day to the next."""
