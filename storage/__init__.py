"""The ledger: streams of hash-chained events, on the eventsourcing library."""
