"""The Python API: the `Ledger` and its verbs."""
